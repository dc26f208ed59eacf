"""Kits typed from a datasheet, LibreVNA's kits, and NanoVNA-Saver's calibrations."""

import json

import numpy as np
import pytest

import sixport
from sixport import FileError, SixportWarning

HZ = np.linspace(1e9, 6e9, 6)
JW = 2j * np.pi * HZ


def gamma(ohms):
    return (ohms - 50) / (ohms + 50)


def kit_from(tmp_path, text, name="kit.toml"):
    (tmp_path / name).write_text(text, encoding="utf-8")
    return sixport.load_kit(tmp_path / name)


@pytest.mark.parametrize(
    "keys",
    [
        "C0 = 49.4\nC1 = -310\nC2 = 23.2\nC3 = -0.16\ndelay = 29.2\nloss = 2.2",
        "c0 = 49.4e-15\nc1 = -310e-27\nc2 = 23.2e-36\nc3 = -0.16e-45\n"
        'delay = "29.2ps"\nloss = 2.2e9',
        'C0 = "49.4 fF"\nC1 = "-0.31 fF/GHz"\nC2 = "0.0232 fF/GHz²"\nC3 = "-0.00016 fF/GHz^3"\n'
        '"Offset Delay" = 29.2\noffset_loss = 2.2\nZ0 = 50',
        'C0 = "49.4 x 10^-15 F"\nC1 = "\u2212310e-27 F/Hz"\nC2 = "23.2"\nC3 = -0.16\n'
        "delay = 29.2e-12\nloss = 2.2",
    ],
)
def test_an_open_as_datasheets_print_it(tmp_path, keys):
    model = kit_from(tmp_path, f'[[standard]]\nname = "open"\n{keys}')["open"].model
    np.testing.assert_allclose(model.capacitance_f, [49.4e-15, -310e-27, 23.2e-36, -0.16e-45])
    assert (model.offset.delay_s, model.offset.loss_ohm_per_s) == (29.2e-12, 2.2e9)


def test_the_rest_of_a_datasheet(tmp_path):
    text = '[[standard]]\nname = "short"\nL0 = 2\nL2 = 2.2\n'
    text += '[[standard]]\nname = "load"\ndelay = 0\nloss = 2.3\n[thru]\ndelay = 84.1\n'
    kit = kit_from(tmp_path, text)
    np.testing.assert_allclose(kit["short"].reflection(HZ), gamma(JW * (2e-12 + 2.2e-33 * HZ**2)))
    assert not kit["match"].reflection(HZ).any()
    assert kit.thru.model.delay_s == 84.1e-12
    with pytest.warns(SixportWarning, match="if your table is per GHz"):
        kit_from(tmp_path, '[[standard]]\nname = "open"\nC1 = -0.3\nlength = "5mm"')


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ('C1 = "3 fF"', "C1 cannot be '3 fF'"),
        ('C0 = "3 pH"', "C0 cannot be"),
        ("C0 = true", "C0 cannot be"),
        ('C0 = 3\ncapacitance = "3fF"', "not both"),
    ],
)
def test_a_doubtful_coefficient_is_refused(tmp_path, keys, cause):
    with pytest.raises(FileError, match=cause):
        kit_from(tmp_path, f'[[standard]]\nname = "open"\n{keys}')


def test_a_librevna_kit(tmp_path):
    load = {"resistance": 51, "Cparallel": 1e-13, "Lseries": 3e-10, "Z0": 50, "delay": 0, "loss": 2}
    points = [
        {"frequency": hz, "Sparams": [{"real": k / 10, "imag": 0} for k in range(1, 5)]}
        for hz in HZ
    ]
    standards = [
        ("Open", {"name": "Default", "id": 7, "delay": 30, "C0": 50, "C1": -300, "C2": 0}),
        ("Short", {"name": "Default", "L0": 10, "L3": 4}),
        ("Load", {"name": "R=51", **load, "Cfirst": True}),
        ("Load", {"name": "other", **load, "Cfirst": False}),
        ("Through", {"name": "Default", "touchstone": {"ports": 2, "datapoints": points}}),
        ("Line", {"name": "long", "delay": 74}),
    ]
    text = json.dumps({"standards": [{"params": p, "type": kind} for kind, p in standards]})
    with pytest.warns(SixportWarning, match="left out: ..long"):
        read = kit_from(tmp_path, text, "mine.calkit")
    sixport.save(tmp_path / "again.toml", read)
    expected = {
        "open": gamma(1 / (JW * (50e-15 - 300e-27 * HZ))) * np.exp(-2 * JW * 30e-12),
        "Default short": gamma(JW * (10e-12 + 4e-42 * HZ**3)),
        "R=51": gamma(1 / (1 / (51 + JW * 3e-10) + JW * 1e-13)),
        "other": gamma(JW * 3e-10 + 1 / (1 / 51 + JW * 1e-13)),
    }
    for kit in (read, sixport.load(tmp_path / "again.toml")):
        for name, truth in expected.items():
            np.testing.assert_allclose(kit[name].reflection(HZ), truth, err_msg=name)
        assert kit.thru.s(HZ)[0].tolist() == [[0.1, 0.2], [0.3, 0.4]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"standards": [{"type": "Open"}]}', "damaged LibreVNA kit"),
        ('{"SOLT": {"Open": {}}}', "old format; open it there"),
    ],
)
def test_a_librevna_kit_that_cannot_be_read(tmp_path, text, cause):
    with pytest.raises(FileError, match=cause):
        kit_from(tmp_path, text, "mine.calkit")


# An analyser that drives one port: directivity, source match, the trackings, load match, leakage.
E00, E11, E10E01, E10E32, E22, E30 = 0.05j, 0.1, 0.9 * np.exp(-JW * 1e-10), 0.7j, -0.08, 1e-3


def raw(s11, s21=0.0, s22=0.0):
    """S11 and S21 as it reads a reciprocal device."""
    seen = s11 + s21**2 * E22 / (1 - s22 * E22)
    loop = (1 - E11 * seen) * (1 - s22 * E22)
    return E00 + E10E01 * seen / (1 - E11 * seen), E30 + E10E32 * s21 / loop + 0 * HZ


def rows(*columns):
    table = np.column_stack([HZ, np.column_stack(columns).astype(complex).view(float)])
    return "".join(" ".join(map(repr, row)) + "\n" for row in table.tolist())


def saver_file(path, width, open_gamma=1.0):
    thru = raw(0, 1.0)
    columns = [raw(-1)[0], raw(open_gamma)[0], raw(0)[0], thru[1], thru[0], raw(0)[1]]
    top = (
        "# Calibration data for NanoVNA-Saver\n! a note\n# Hz ShortR ShortI OpenR OpenI LoadR LoadI"
    )
    path.write_text(f"{top} ThroughR ThroughI IsolationR IsolationI\n{rows(*columns[:width])}")


@pytest.mark.parametrize("width", [3, 5, 6])
def test_a_nanovna_saver_calibration_corrects_a_one_port(cli, tmp_path, width):
    saver_file(tmp_path / "a.cal", width, open_gamma=np.exp(-2 * JW * 20e-12))
    (tmp_path / "dut.s1p").write_text("# Hz S RI R 50\n" + rows(raw(0.5j)[0]))
    names = ['"short"', '"open"\ndelay = "20ps"', '"load"']
    (tmp_path / "kit.toml").write_text("".join(f"[[standard]]\nname = {x}\n" for x in names))
    words = ["correct", "apply", "--cal", "a.cal", "--dut", "dut.s1p", "-o", "out.s1p"]
    assert "taken as ideal" in cli(*words).succeeded().out
    assert np.abs(sixport.load(tmp_path / "out.s1p").s - 0.5j).max() > 0.01
    assert not cli(*words, "--kit", "kit.toml").succeeded().err
    np.testing.assert_allclose(sixport.load(tmp_path / "out.s1p").s, 0.5j, atol=1e-12)


def test_and_a_two_port_that_is_turned_round(cli, tmp_path):
    saver_file(tmp_path / "a.cal", 6)
    for name, ends in {"dut.s2p": (0.2, 0.6j, -0.3), "turned.s2p": (-0.3, 0.6j, 0.2)}.items():
        (tmp_path / name).write_text("# Hz S RI R 50\n" + rows(*raw(*ends), 0 * HZ, 0 * HZ))
    devices = ["--dut", "dut.s2p", "--turned", "turned.s2p"]
    cli("correct", "apply", "--cal", "a.cal", *devices, "-o", "out.s2p").succeeded()
    truth = np.broadcast_to([[0.2, 0.6j], [0.6j, -0.3]], (len(HZ), 2, 2))
    np.testing.assert_allclose(sixport.load(tmp_path / "out.s2p").s, truth, atol=1e-12)
    calibration = sixport.load(tmp_path / "a.cal")
    device, turned = (sixport.load(tmp_path / name) for name in ("dut.s2p", "turned.s2p"))
    np.testing.assert_allclose(calibration.apply(device, turned=turned).s, truth, atol=1e-12)


@pytest.mark.parametrize("name", ["R=50", "load, 50 ohm", "a=b,c", "cafe\u0301"])
def test_a_standard_with_an_awkward_name_can_be_chosen(cli, tmp_path, name):
    entries = ['"short"', '"open"', f'"{name}"\ntype = "load"\nresistance = 75']
    text = "".join(f"[[standard]]\nname = {entry}\n" for entry in entries)
    (tmp_path / "kit.toml").write_text(text, encoding="utf-8")
    for file, value in {"s.s1p": -1, "o.s1p": 1, "r=75,a.s1p": 0.2, "dut.s1p": 0.5}.items():
        (tmp_path / file).write_text("# Hz S RI R 50\n" + rows(raw(value)[0]))
    standards = [f"--standard={x}" for x in ("short=s.s1p", "open=o.s1p", f"{name}=r=75,a.s1p")]
    words = ["correct", "one-port", "--kit", "kit.toml", "--dut", "dut.s1p", "-o", "out.s1p"]
    cli(*words, *standards).succeeded()
    np.testing.assert_allclose(sixport.load(tmp_path / "out.s1p").s, 0.5)
    cli(*words, *standards[:2], f"--standard={name}=gone.s1p").refused("cannot read gone.s1p")
