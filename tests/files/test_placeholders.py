"""What a file's writer never measured is unknown, and a model's real zeros stay real."""

import warnings

import numpy as np
import pytest
import skrf

import sixport
from sixport import InputError, SixportWarning, SParameters, network

HZ = np.linspace(1e8, 9e8, 9)
TURN = np.exp(-2j * np.pi * HZ * 0.7e-9)
# A 75 ohm line in a 50 ohm system, by the textbook.
S11, S21 = 0.2 * (1 - TURN**2) / (1 - 0.04 * TURN**2), 0.96 * TURN / (1 - 0.04 * TURN**2)


def written(path, *columns, form="RI", top=""):
    """A Touchstone file. A column is S (F,), or the text that stands for it on every line."""

    def pair(value):
        if form == "RI":
            return f"{value.real:.12g} {value.imag:.12g}"
        return f"{20 * np.log10(abs(value)):.12g} {np.degrees(np.angle(value)):.12g}"

    rows = [
        " ".join([f"{hz:.0f}", *(c if isinstance(c, str) else pair(c[k]) for c in columns)])
        for k, hz in enumerate(HZ)
    ]
    path.write_text(f"{top}# Hz S {form} R 50\n" + "\n".join(rows) + "\n")
    return path


FILLERS = {
    "zeros": ("RI", "0.000000 0.000000"),
    "Keysight": ("DB", "-200 45"),
    "Keysight in parts": ("RI", "1e-10 1e-10"),
    "a floor": ("DB", "-999 0"),
    "a high floor": ("DB", "-100 0"),
    "minus infinity": ("DB", "-inf 0"),
    "zeros in dB": ("DB", "0 0"),
    "nan": ("RI", "nan nan"),
    "SCPI": ("RI", "9.91e37 9.91e37"),
}


@pytest.mark.parametrize("filler", FILLERS)
def test_a_one_path_file_is_renormalised_only_if_it_is_said_to_be_symmetric(cli, tmp_path, filler):
    form, text = FILLERS[filler]
    path = written(tmp_path / "cable.s2p", S11, S21, text, text, form=form)
    cli("convert", path, "--z0", 75, "-o", "out.s2p").refused("zeros", "S12 and S22", "--symmetric")
    cli("convert", path, "--z0", 75, "--reciprocal", "-o", "out.s2p").refused("for S22,")
    assert not cli("convert", path, "--z0", 75, "--symmetric", "-o", "out.s2p").succeeded().err
    s = skrf.Network(tmp_path / "out.s2p").s
    np.testing.assert_allclose(s, TURN[:, None, None] * [[0, 1], [1, 0]], atol=1e-9)


@pytest.fixture
def one_path(tmp_path):
    return written(tmp_path / "cable.s2p", S11, S21, "0 0", "0 0")


def test_in_python_they_are_nan_and_nothing_is_made_of_them(one_path):
    result = sixport.load(one_path)
    assert result.unmeasured == ("S12", "S22") == result[2:5].unmeasured
    assert np.isnan(result.s[:, :, 1]).all()
    assert result.trusted.all()
    assert "S12 and S22 not measured" in repr(result)
    assert network.flipped(result).unmeasured == ("S11", "S21")
    whole = sixport.load_sparameters(one_path, symmetric=True)
    with pytest.warns(SixportWarning, match="never measured"):
        peer = sixport.read_network(one_path)
    for use in (
        lambda: result.renormalised(75),
        lambda: network.deembed(whole, left=result),
        lambda: network.deembed(whole, right=peer.copy()),
        lambda: network.deembed(result, right=whole),
    ):
        with pytest.raises(InputError, match="S12 and S22, which were never measured"):
            use()
    with pytest.warns(SixportWarning, match="exactly zero"):
        network.deembed(skrf.Network(one_path), right=whole)
    assert not sixport.load_sparameters(one_path, partial=True).s[:, :, 1].any()


@pytest.mark.filterwarnings("ignore::sixport.SixportWarning")
@pytest.mark.parametrize("name", ["again.s2p", "again.ts", "again.csv"])
def test_they_stay_unknown_through_a_file(cli, one_path, tmp_path, name):
    cli("convert", one_path, "--format", "db", "-o", name).succeeded()
    assert sixport.load(tmp_path / name).unmeasured == ("S12", "S22")
    uncertain = SParameters(
        HZ, sixport.load(one_path).s, covariance=1e-6 * np.eye(8), unmeasured=["S12", "S22"]
    )
    sixport.save(tmp_path / name, uncertain)
    again = sixport.load(tmp_path / name)
    assert again.unmeasured == ("S12", "S22")
    np.testing.assert_allclose(again.uncertainty[:, :, 0], 2**0.5 * 1e-3, rtol=1e-4)


def test_no_command_makes_use_of_them(cli, one_path, tmp_path):
    whole = written(tmp_path / "whole.s2p", S11, S21, S21, S11)
    sweeps = [f"--sweep={ports}={whole}" for ports in ("1-2", "1-3")]
    for words in (
        ["correct", "deembed", one_path, "--right", whole],
        ["correct", "deembed", whole, "--left", one_path],
        ["correct", "assemble", *sweeps, f"--sweep=2-3={one_path}"],
    ):
        cli(*words, "-o", "out.csv").refused("never measured")
    cli("convert", one_path, "--ports", 2, "-o", "out.s1p").refused("S22", "never measured")
    assert not cli("convert", one_path, "--ports", 1, "-o", "out.s1p").succeeded().err


def test_what_needs_only_the_measured_elements_still_works(cli, one_path, tmp_path):
    fixture = written(tmp_path / "fixture.s2p", 0.1 * TURN, 0.9 * TURN, 0.9 * TURN, "0 0.2")
    both = skrf.Network(fixture) ** skrf.Network(written(tmp_path / "b.s2p", S11, S21, S21, S11))
    seen = written(tmp_path / "seen.s2p", both.s[:, 0, 0], both.s[:, 1, 0], "0 0", "0 0")
    run = cli(
        "correct", "deembed", seen, "--left", fixture, "--s-uncertainty=0.01", "-o", "out.s2p"
    )
    assert "unknown" in run.succeeded().out
    result = sixport.load(tmp_path / "out.s2p")
    np.testing.assert_allclose(result.s[:, :, 0], np.column_stack([S11, S21]), atol=1e-9)
    assert result.unmeasured == ("S12", "S22")
    assert (result.uncertainty[:, :, 0] > 0.005).all()
    assert "Cable" in cli("analyse", one_path).succeeded().out
    reflection = written(tmp_path / "antenna.s2p", S11, "0 0", "0 0", "0 0")
    assert "no S21" in cli("analyse", reflection).succeeded().err
    cli("tdr", written(tmp_path / "a.s2p", "0 0", S21, "0 0", "0 0")).refused(
        "S11, which was never"
    )


def test_one_missing_trace_of_a_keysight_file_is_unknown(tmp_path):
    path = written(tmp_path / "a.s2p", S11, "-200 45", "-200 45", S11, form="DB")
    assert sixport.load(path).unmeasured == ("S12", "S21")


def test_a_models_zeros_are_real(cli, tmp_path):
    with warnings.catch_warnings(action="error"):
        for columns in (("0 0", S21, S21, "0 0"), (S11, "0 0", "0 0", S11), ["0 0"] * 4):
            assert np.isfinite(sixport.load(written(tmp_path / "a.s2p", *columns)).s).all()
    isolator = written(tmp_path / "isolator.s2p", "0 0", TURN, "0 0", "0 0")
    assert "ideal device" in cli("convert", isolator, "--z0", 75, "-o", "b.s2p").succeeded().err
    cli("convert", isolator, "--symmetric", "-o", "line.s2p").succeeded()
    np.testing.assert_allclose(sixport.load(tmp_path / "line.s2p").s[:, 0, 1], TURN)

    amplifier = written(tmp_path / "amplifier.s2p", S11, 10 * S21, "0 0", "0 0")
    assert not cli("convert", amplifier, "--exact-zeros", "-o", "c.s2p").succeeded().err
    assert not sixport.load(tmp_path / "c.s2p").s[:, :, 1].any()


@pytest.mark.parametrize("mark", [0, 9, 9.91e37])
def test_points_that_were_never_swept_are_flagged(tmp_path, mark):
    path = written(tmp_path / "a.s1p", np.where(HZ > 6.5e8, mark, S11))
    with pytest.warns(SixportWarning, match="placeholders stand for 3 of its points"):
        result = sixport.load(path)
    assert result.trusted.tolist() == [True] * 6 + [False] * 3
    assert np.isnan(result.s[6:]).all()


def test_a_scalar_analysers_phase_draws_a_warning(tmp_path):
    with pytest.warns(SixportWarning, match="every phase is zero"):
        sixport.load(written(tmp_path / "a.s1p", np.abs(S11), form="DB"))
