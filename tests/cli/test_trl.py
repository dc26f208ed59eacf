import csv
import re
import shlex
from pathlib import Path

import numpy as np
import pytest

from sixport.errors import SixportWarning
from sixport.files.formats.networks import read_network
from sixport.files.formats.touchstone import write_touchstone
from sixport.files.stored.correction import load_correction
from tests.network.trl.setups import Analyser

pytestmark = pytest.mark.filterwarnings("ignore:out.s2p. it is flagged")

SWEEP = np.linspace(0.5e9, 6e9, 23)  # a 10 mm line is weak at the first two points
KIT = "trl --line 0mm=thru.s2p --line 10mm=line.s2p --reflect short=short.s2p"
FULL = f"{KIT} --eps-eff 3 --switch-terms forward.s1p,reverse.s1p"


@pytest.fixture
def analyser(cli):
    analyser = Analyser(SWEEP, switch=True, noise=1e-4)
    thru, line = (line.reading for line in analyser.lines(0, 10e-3))
    short, (forward, reverse) = analyser.short().reading, analyser.switch_terms
    both = np.zeros((len(SWEEP), 2, 2), dtype=complex)
    both[:, 1, 0], both[:, 0, 1] = forward.s[:, 0, 0], reverse.s[:, 0, 0]
    files = {"thru.s2p": thru, "line.s2p": line, "short.s2p": short, "forward.s1p": forward}
    files |= {"reverse.s1p": reverse, "short,1.s1p": short.s11, "short,2.s1p": short.s22}
    files |= {"dut.s2p": analyser.read(analyser.amplifier()), "both.s2p": analyser.network(both)}
    files["forward.s2p"] = analyser.network(files["dut.s2p"].s * [1, 0])
    for name, network in files.items():
        write_touchstone(name, network)
    return analyser


@pytest.fixture
def run(cli, analyser):
    return lambda words: cli(*shlex.split(words))


def table(path):
    with Path(path).open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    return {
        name: [row[name] if name in ("flags", "error_record") else float(row[name]) for row in rows]
        for name in rows[0]
    }


@pytest.mark.parametrize(
    "command",
    [
        FULL,
        f"{KIT} --eps-eff 5.2 --switch-terms both.s2p",
        FULL.replace("short.s2p", "short,1.s1p,short,2.s1p").replace("short=", "1@170="),
    ],
)
def test_a_device_is_corrected_and_weak_points_are_reported(run, analyser, command):
    done = run(f"{command} --dut dut.s2p -o out.s2p --propagation gamma.csv").succeeded()
    assert np.abs(read_network("out.s2p").s - analyser.amplifier()).max() < 0.01
    assert "weak kit at 2 of 23 points (500 MHz to 750 MHz)" in done.err
    assert "! flagged at 500000000 Hz: weak kit" in Path("out.s2p").read_text()
    gamma = table("gamma.csv")
    assert list(gamma)[:4] == ["frequency_hz", "eps_eff_re", "eps_eff_im", "loss_db_per_m"]
    assert gamma["eps_eff_re"] == pytest.approx([4] * 23, abs=0.01)
    assert gamma["loss_db_per_m"][-1] == pytest.approx(4.34, abs=0.4)
    assert gamma["reflect1_re"] == pytest.approx([-0.98] * 23, abs=0.005)


def test_the_csv_files_hold_the_uncertainty_in_all_and_by_cause(run, analyser):
    causes = "--reflect-asymmetry 2% --length-uncertainty 10um --monte-carlo 400"
    done = run(f"{FULL} --dut dut.s2p -o out.csv --budget budget.csv {causes}").succeeded()
    out, budget = table("out.csv"), table("budget.csv")
    with pytest.warns(SixportWarning, match="flagged at 2 of 23"):
        assert np.abs(read_network("out.csv").s - analyser.amplifier()).max() < 0.01
    assert out["flags"][1:3] == ["weak kit", ""]
    assert budget["u_s11"] == out["u_s11"]
    assert budget["u_s11_reflect_asymmetry"] == pytest.approx([0.005] * 23, rel=0.01)
    parts = [values for name, values in budget.items() if name.startswith("u_s21_")]
    assert np.linalg.norm(parts, axis=0) == pytest.approx(budget["u_s21"])
    linear, random = (
        list(map(float, row.split())) for row in re.findall(r"total\D+(.*)", done.out)
    )
    assert random == pytest.approx(linear, rel=0.15)


def test_repeated_connections_set_the_repeatability(run, analyser):
    for number, step in enumerate((-0.01, 0, 0.01)):
        write_touchstone(f"{number}.s2p", analyser.read(analyser.matched(0) + step * np.eye(2)))
    done = run(f"{FULL} --dut dut.s2p --repeat 0.s2p --repeat 1.s2p --repeat 2.s2p").succeeded()
    assert (
        "repeatability 0.005 (-46 dB)" in done.out
    )  # 2·0.01² over four S-parameters and two ports


def test_a_band_narrows_the_standards_and_the_device(run):
    done = run(f"{FULL} --band 1GHz:2GHz --dut dut.s2p -o out.s2p").succeeded()
    assert done.err == "" and read_network("out.s2p").f[[0, -1]].tolist() == [1e9, 2e9]
    assert "not stated: repeatability, reflect asymmetry" in done.out


def test_the_plane_is_always_stated(run):
    long_thru = FULL.replace("0mm=thru", "2mm=thru").replace("10mm", "12mm")
    assert "the middle of the 2 mm thru" in run(long_thru).succeeded().out
    assert "the ends of the 2 mm thru" in run(f"{long_thru} --plane ends").succeeded().out
    assert "3 mm towards the analyser" in run(f"{FULL} --plane -3mm").succeeded().out


def test_lengths_in_the_wrong_unit_raise_a_warning(run):
    assert "12 times what their lengths" in run(FULL.replace("10mm", "1mm")).succeeded().err


def test_a_saved_calibration_gives_the_same_answer_later(run):
    options = "--plane 1mm --capacitance 140pF/m --loss-tangent 0.01 --z0 75 --noise 0.002"
    run(f"{FULL} {options} --dut dut.s2p -o out.csv --save cal.json").succeeded()
    later, out = load_correction("cal.json").apply(read_network("dut.s2p")), table("out.csv")
    assert later.z0 == 75
    assert later.s[:, 1, 0].real.tolist() == out["s21_re"]
    assert later.uncertainty[:, 1, 0] == pytest.approx(out["u_s21"])


def test_the_pictures_are_drawn(run):
    run(f"{FULL} --dut dut.s2p --plot s.svg --plot-kit kit.svg --plot-budget u.svg").succeeded()
    for name, words in {
        "s": "95% band",
        "kit": "Figure of merit",
        "u": "noise in the device",
    }.items():
        assert words in Path(f"{name}.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (KIT, "give --eps-eff"),
        (f"{FULL} -o out.s2p", "--dut"),
        (f"{FULL} --dut dut.s2p -o line.s2p", "overwritten"),
        (f"{FULL} --dut forward.s1p -o out.s2p", "2-port"),
        (f"{FULL} --dut absent.s2p -o out.s2p", "absent.s2p"),
        (f"{FULL} --line thru.s2p", "2.5mm=line.s2p"),
        (f"{FULL} --line 3GHz=thru.s2p", "1.524mm"),
        (f"{FULL} --reflect match=short.s2p", "short, open"),
        (f"{FULL} --reflect-offset 1mm --reflect-offset 2mm", "once for each"),
        (f"{FULL} --plane start", "middle, ends"),
        (f"{FULL} --guide WR-90", "cuts off"),
        (f"{FULL} --guide WR-91", "not a known guide"),
        (f"{FULL} --repeat thru.s2p", "at least two"),
        (f"{FULL} --noise -1", "noise"),
        (f"{KIT} --eps-eff 3 --switch-terms forward.s1p", "FORWARD.s1p,REVERSE.s1p"),
        (f"{FULL} --dut dut.s2p -o out.s1p", "must end in .s2p"),
        (f"{KIT} --eps-eff 3 --switch-terms both.s2p --dut dut.s2p -o both.s2p", "overwritten"),
        (f"{FULL} --plane 5", "write 5mm"),
        (f"{FULL} --reflect-offset -2.5", "write -2.5mm"),
        (f"{FULL} --capacitance 110", "110pF/m"),
        (f"{FULL} --repeat thru.s2p --repeat short.s2p", "one standard"),
        (f"{FULL} --dut forward.s2p", "exactly zero while port 2 drives"),
        (FULL.replace("10mm", "10"), "write 10mm"),
        (
            FULL.replace("=thru", "=x").replace("=line", "=thru").replace("=x", "=line"),
            "which file",
        ),
        (FULL.replace("10mm", "0mm"), "every line is 0 m long"),
        (FULL.replace("line.s2p", "thru.s2p"), "file of its own"),
    ],
)
def test_bad_input_gets_one_line_and_writes_nothing(run, command, words):
    run(f"{command} --propagation gamma.csv").refused(words)
    assert not Path("gamma.csv").exists()
