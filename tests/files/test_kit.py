from pathlib import Path

import numpy as np
import pytest

from sixport import FileError, InputError, SixportWarning, load_kit, save_kit
from sixport.files.formats.definitions import parse_definition
from sixport.standards.kit import Circuit, Offset, Thru
from sixport.standards.presets import PRESETS

SAMPLE = Path(__file__).parents[1] / "samples/sixport-kit-v1.toml"
HERTZ = np.array([1e9, 2e9])


@pytest.fixture
def standard(tmp_path):
    def load(keys):
        (tmp_path / "kit.toml").write_text(f"[[standard]]\n{keys}", encoding="utf-8")
        return load_kit(tmp_path / "kit.toml").standards[0]

    return load


def test_version_1_opens_whole():
    kit = load_kit(SAMPLE)
    assert (kit.name, kit.z0, kit.thru) == ("Every key", 75, Thru(Offset(delay_s=5e-11), 0.002, 75))
    line = Offset(delay_s=30e-12, loss_ohm_per_s=2.2e9, z0=74.5)
    assert kit["open"].model == Circuit("open", line, (50e-15, -300e-27, 20e-36, -0.2e-45))
    assert (kit["open"].uncertainty, kit["open"].note) == (0.005, "the red cap")
    guide = Offset(delay_s=0.01 / 299_792_458, cutoff_hz=6.557e9)
    assert kit["guide"].model == Circuit("short", guide, inductance_h=(2e-12,))
    assert kit["LOAD"].reflection(1e9) == pytest.approx(0.3 / 150.3)
    assert kit["mismatch"].reflection(1e9) == pytest.approx(0.1002j, abs=1e-4)
    assert kit["measured"].reflection(2e9) == 0.25 - 0.45j
    assert kit["cable"].model.offset.delay_s == pytest.approx(714.8e-12, rel=1e-4)
    assert 20 * np.log10(abs(kit["cable"].reflection(1e9))) == pytest.approx(-0.2, abs=0.02)
    assert [s.name for s in kit.standards if not s.known] == ["cable", "anything"]
    assert kit["anything"].model is None


@pytest.mark.parametrize("source", [SAMPLE, *PRESETS])
def test_a_saved_kit_is_the_same_kit(tmp_path, source):
    kit = load_kit(source)
    save_kit(tmp_path / "again.toml", kit)
    again = load_kit(tmp_path / "again.toml")
    assert (again.name, again.thru) == (kit.name, kit.thru)
    for old, new in zip(kit.standards, again.standards, strict=True):
        assert vars(new) | {"model": None} == vars(old) | {"model": None}
        if old.model:
            assert new.reflection(HERTZ) == pytest.approx(old.reflection(HERTZ), abs=1e-10)


def test_a_file_is_found_beside_the_kit_and_referred_to_its_impedance(standard, tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/load75.s1p").write_text("# GHz S RI R 75\n1 0 0\n2 0 0\n")
    definition = standard(r"file = 'data\load75.s1p'")
    assert (definition.name, definition.reflection(1.5e9)) == ("load75", pytest.approx(0.2))


@pytest.mark.parametrize(
    ("head", "doubt"),
    [("# GHz S RI R 1", "marked R 1"), ("! flagged at 1000000000 Hz: x\n# GHz S RI", "flagged")],
)
def test_a_raw_or_flagged_file_keeps_its_numbers_with_a_warning(standard, tmp_path, head, doubt):
    (tmp_path / "a.s1p").write_text(f"{head}\n1 0.5 0\n")
    with pytest.warns(SixportWarning, match=doubt):
        assert standard('file = "a.s1p"').reflection(1e9) == 0.5


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ('dealy = "30ps"', "did you mean 'delay'"),
        ("delay = 30", "check its unit"),
        ("delay = 30ps", r"line 3.*straight quotes"),
        ("length = 15", '"15mm"'),
        ("cutoff = 6.557", '"6.557GHz"'),
        ("capacitance = 49.4", "check its unit"),
        ("capacitance = [49e-15, -310e-15]", "write each exponent"),
        ('delay = "30ps"\nloss = 2.2', "loss needs its unit"),
        ('loss = "3dB"', "an attenuator is a pad"),
        ('delay = "30ps"\nlength = "9mm"', "not both"),
        ('delay = "30ps"\nvelocity_factor = 0.7', "goes with a length"),
        ('pad = "-3dB"', "negative"),
        ('type = "opne"', "not 'opne'"),
        ('gamma = "75"', "not by its impedance"),
        ("resistance = 75", "goes with"),
        ('known = "no"', "true or false"),
        ('file = "a.s1p"\ndelay = "1ps"', "leave out delay"),
        ('file = "absent.s1p"', "cannot read"),
        ("data = [[2e9, 0, 0], [1e9, 0, 0]]", "rising frequency"),
        ('[[standard]]\nname = "Open"', "two standards are called 'open'"),
        ('name = "short"', "stands once"),
    ],
)
def test_a_slip_is_refused_and_not_taken_for_another_standard(standard, keys, cause):
    with pytest.raises(FileError, match=f"kit.toml: .*{cause}"):
        standard(f'name = "open"\n{keys}')


def test_an_unknown_name_lists_the_kits():
    with pytest.raises(FileError, match="default, vhf, four-shorts, sol"):
        load_kit("solt")


@pytest.mark.parametrize(
    ("text", "gamma"),
    [
        ("Short", -1),
        ("load", 0),
        ("0.5@90", 0.5j),
        ("0.5 ∠ −90°", -0.5j),
        ("0.3-j0.2", 0.3 - 0.2j),
        ("short+125ps", 1j),
        ("open + 250ps + 10dB", -0.1),
    ],
)
def test_a_typed_definition_at_1_gigahertz(text, gamma):
    assert parse_definition(text).reflection(1e9) == pytest.approx(gamma, abs=1e-12)


@pytest.mark.parametrize("text", ["shrot", "50", "short+50", "short+5mm", "open+-3dB", "nan", ""])
def test_a_mistyped_definition_is_refused(text):
    with pytest.raises(InputError):
        parse_definition(text)


def test_version_2_keeps_a_tables_covariance_and_flags(tmp_path):
    sample = Path(__file__).parents[1] / "samples/sixport-kit-v2.toml"
    save_kit(tmp_path / "again.json", load_kit(sample))
    table = load_kit(tmp_path / "again.json").standards[0].model.sparameters(50)
    assert table.covariance[0].tolist() == [[4e-6, 1e-6], [1e-6, 9e-6]]
    assert table.flag_words == ["", "weak kit"]
    for good, bad in [("4e-6, ", ""), ("4e-6", "-4e-6"), ('"", ', ""), ("data =", "file =")]:
        (tmp_path / "bad.toml").write_text(sample.read_text().replace(good, bad))
        with pytest.raises(FileError, match="data"):
            load_kit(tmp_path / "bad.toml")
