"""The filter board's model, against ngspice and a maker's S-parameters."""

import os
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sixport_sim import Bench, FilterBoard, Source
from sixport_sim.ladder import Strays, transmission

BOARD = FilterBoard()


def netlist(ladder, strays):
    """Each stray as an element of its own. A resistor that changes with frequency uses `hertz`."""
    lines, here = ["ladder", "V1 source 0 AC 2", "Rs source n0 50"], "n0"
    land = f"Z0={strays.land_ohm} TD={strays.land_s}"
    for k, value in enumerate(ladder, start=1):
        there = f"n{k}"
        if k % 2:
            lines += [f"Ta{k} {here} 0 m{k} 0 {land}", f"Tb{k} m{k} 0 {there} 0 {land}"]
            lines += [f"C{k} m{k} a{k} {value}", f"L{k} a{k} b{k} {strays.capacitor_h}"]
            lines += [f"R{k} b{k} 0 {strays.capacitor_ohm}"]
        else:
            second_h, second_omega = 1.15 * value, 1.68 / (value * strays.coil_f) ** 0.5
            second_f = 1 / (second_h * second_omega**2)
            skin_ohm = 2 * np.pi * value * 250e6**0.5 / strays.coil_q
            lines += [
                f"L{k} {here} a{k} {value}",
                f"R{k} a{k} {there} R={{{skin_ohm}*sqrt(hertz+1)}}",
                f"C{k} {here} {there} {strays.coil_f - second_f / (1 - 1.68**-2)}",
                f"Rp{k} {here} {there} R={{{1 / (2 * np.pi * strays.coil_f * 0.03)}/(hertz+1)}}",
                f"Lr{k} {here} b{k} {second_h}",
                f"Cr{k} b{k} c{k} {second_f}",
                f"Rr{k} c{k} {there} {second_omega * second_h / 43}",
            ]
        here = there
    control = [".control", "ac dec 60 0.1G 22G", f"wrdata out.txt v({here})", "quit", ".endc"]
    return "\n".join([*lines, f"Rl {here} 0 50", *control, ".end", ""])


@pytest.mark.skipif(not shutil.which("ngspice") and not os.environ.get("CI"), reason="no ngspice")
@pytest.mark.parametrize("band", range(8))
def test_each_ladder_agrees_with_ngspice(band, tmp_path):
    ladder = BOARD.lanes[band].ladder
    (tmp_path / "ladder.cir").write_text(netlist(ladder, BOARD.strays))
    subprocess.run(["ngspice", "-b", "ladder.cir"], cwd=tmp_path, check=True, capture_output=True)
    hz, real, imaginary = np.loadtxt(tmp_path / "out.txt").T
    ours, theirs = transmission(np.array(ladder), BOARD.strays, hz), real + 1j * imaginary
    seen = np.abs(theirs) > 1e-6
    assert seen.sum() > 40 and np.abs(theirs).max() > 0.8
    assert np.abs(ours / theirs - 1)[seen].max() < 1e-3


def test_a_coil_follows_muratas_s_parameters_through_both_resonances():
    """The LQW18AN18NG00 in series between 50 Ω ends. The model's re-entry was fitted to it."""
    hz = np.array([0.05, 0.1813, 5.4335, 7.009, 8.516, 9.178, 9.892, 11.49]) * 1e9
    murata_db = [-0.04, -0.21, -43.1, -16.3, -6.0, -2.1, -7.1, -25.3]
    coil = Strays(coil_q=40, coil_f=0.048e-12).coil(17.7e-9, hz)
    assert 20 * np.log10(np.abs(100 / (100 + coil))) == pytest.approx(murata_db, rel=0.16)
    assert (coil.imag / coil.real)[:2] == pytest.approx([18.2, 33.8], rel=0.03)


def test_with_no_strays_it_is_the_textbook_butterworth():
    order, cut_off_hz, hz = 9, 1e9, np.linspace(0.1e9, 2e9, 20)
    g = 2 * np.sin((2 * np.arange(order) + 1) * np.pi / (2 * order))
    values = g * np.where(np.arange(order) % 2, 50, 1 / 50) / (2 * np.pi * cut_off_hz)
    ideal = Strays(coil_q=1e12, coil_f=1e-24, capacitor_h=0, capacitor_ohm=0, land_s=0)
    passed = np.abs(transmission(values, ideal, hz)) ** 2
    assert passed == pytest.approx(1 / (1 + (hz / cut_off_hz) ** (2 * order)), rel=1e-6)


@given(st.integers(0, 7), st.floats(1e6, 3e10))
def test_no_ladder_has_gain(band, hz):
    assert abs(transmission(np.array(BOARD.lanes[band].ladder), BOARD.strays, np.array(hz))) <= 1


def test_the_gain_adds_up():
    hz = np.array(1e9)
    ladder_db = 20 * np.log10(abs(transmission(np.array(BOARD.lanes[4].ladder), BOARD.strays, hz)))
    by_hand_db = -7.7 + 12.3 - 2 * 0.9 - 0.048 * 5.7 + ladder_db
    assert BOARD.response_db(hz)[4] == pytest.approx(by_hand_db, abs=0.1)


def test_leakage_and_not_the_ladder_sets_the_floor():
    sealed, hz = replace(BOARD, isolation_db=200, bypass_db=200), np.array(2.5e9)
    assert sealed.response_db(hz)[3] < -100
    through_two_open_lanes_db = 4 - 2 * 38 + 6
    only_switches = replace(sealed, isolation_db=32).response_db(hz)[3]
    assert only_switches == pytest.approx(through_two_open_lanes_db, abs=1.5)
    assert replace(sealed, bypass_db=50).response_db(hz)[3] == pytest.approx(4 - 56, abs=0.3)


def test_re_entry_leaves_30_dbc_of_a_perfect_square_wave():
    orders, worst = np.arange(1, 109, 2), []
    for band, top_hz in enumerate(BOARD.edges_hz[:7]):
        hz = np.linspace(0.65 * top_hz, min(top_hz, 2.2e9), 30)[:, None] * orders
        power = 10 ** (BOARD.response_db(hz)[..., band] / 10) / orders**2 * (hz < 15e9)
        worst.append(10 * np.log10(power[:, 1:].sum(axis=1) / power[:, 0]).max())
    assert np.argmax(worst) == 4 and max(worst) == pytest.approx(-30, abs=0.5)


def test_the_right_band_is_chosen_up_to_its_edge_and_a_wrong_one_passes_harmonics():
    hz = np.array([144e6, 215e6, 215.001e6, 4.4e9, 5e9])
    chosen = [BOARD.gain(one, band) for one, band in zip(hz, (0, 0, 1, 7, 7), strict=True)]
    assert BOARD.gain(hz) == pytest.approx(np.array(chosen))
    assert BOARD.gain(hz[0], 0)[2] < 1e-5 and BOARD.gain(hz[0], 3)[2] > 1
    assert (BOARD.gain(hz, -1) == 1).all()


def test_behind_it_a_bench_reads_as_with_a_pure_tone():
    hz = np.geomspace(144e6, 4.4e9, 60)
    real, pure = (
        Bench(load="antenna", source=Source(harmonics, BOARD)).clean_volts(hz)
        for harmonics in (True, False)
    )
    assert 0 < np.abs(real / pure - 1).max() < 5e-4
