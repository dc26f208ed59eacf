"""Another six-port from the command line: its columns, its units and its slides."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import sixport
from sixport import FileError, InputError, SixportWarning
from tests.reflectometer import foreign
from tests.reflectometer import synthetic as syn

SAMPLES = Path(__file__).parents[1] / "samples"
F = syn.sweep(5, 2e9, 2.4e9)
SLIDES = """standard = [
  { name = "short" },
  { name = "slide", type = "sliding short", positions = 6, magnitude = 0.99, uncertainty = 0.001 },
  { type = "Sliding-Load", positions = 4, note = "the long one" },
]"""


def readings_from(tmp_path, header, row="1,2,3,4,5,6,7,8,9"):
    cells = row.split(",")[: header.count(",") + 1]
    (tmp_path / "r.csv").write_text(f"f_ghz,{header}\n2,{','.join(cells)}\n")
    return sixport.load_readings(tmp_path / "r.csv")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("v1,v2,v3", [1, 2, 3]),
        ("v3,v4,v5,v6", [1, 2, 3, 4]),
        ("P6,P5,P4,P3", [4, 3, 2, 1]),
        ("v0,v1,v2,v3,temperature", [1, 2, 3, 4]),
        ("v1,v2,v3,v4,v5,v6,v7,v8", [1, 2, 3, 4, 5, 6, 7, 8]),
        ("v1,v2,v3,p1,p2,p3", [1, 2, 3]),
    ],
)
def test_every_detectors_column_is_read(tmp_path, header, values):
    assert readings_from(tmp_path, header).values.tolist() == [values]


@pytest.mark.parametrize(
    ("header", "words"),
    [
        ("v1,v2", "no column v3"),
        ("v2,v3,v4", "no column v1"),
        ("p1,p2,p3,p5", "no column p4"),
        ("v1,v2,v3,v4,v5,v6,v7,v8,v9", "9 detectors"),
    ],
)
def test_a_gap_or_too_many_is_refused(tmp_path, header, words):
    with pytest.raises(FileError, match=words):
        readings_from(tmp_path, header)


@pytest.mark.parametrize("other", ["vref", "p5", "detector 5"])
def test_no_column_of_numbers_is_dropped_without_a_word(tmp_path, other):
    with pytest.warns(SixportWarning, match=f"4 detectors are read, and not '{other}'"):
        readings_from(tmp_path, f"v1,v2,v3,v4,{other}")


def test_bare_millivolts_get_the_question(cli):
    bench = foreign.hybrids(*[foreign.DIODE] * 4)
    (power, volts), standards = foreign.table(bench, 24), foreign.read_kit(bench)
    header = "power_w,v1,v2,v3,v4"
    np.savetxt(
        "t.csv", np.column_stack([power, 1e3 * volts]), delimiter=",", header=header, comments=""
    )
    assert "are these millivolts" in cli("detector", "fit", "t.csv", "-o", "d.json").succeeded().err
    with pytest.raises(InputError, match="is the table in millivolts"):
        sixport.calibrate(standards, sixport.load("d.json"))
    large = [
        replace(s, readings=replace(s.readings, values=1e3 * s.readings.values)) for s in standards
    ]
    with pytest.raises(InputError, match="are they millivolts"):
        sixport.calibrate(large, sixport.fit_detector(power, volts))
    assert sixport.calibrate(large, sixport.load("d.json")).trusted.all()  # alike, they serve


def test_slides_come_from_files_and_from_a_kit(cli):
    board = syn.line(F, np.linspace(40, 380, 5), np.geomspace(1.2, 7, 5), noise=3e-4)
    loads = {"short": -1, "dut": 0.4j}
    loads |= {f"slide_{k + 1}": syn.delayed(F, -0.99, 10 + 30 * k) for k in range(6)}
    loads |= {f"sliding_load_{k + 1}": syn.delayed(F, 0.05, 45 * k) for k in range(4)}
    for name, gamma in loads.items():
        sixport.save(f"{name}.csv", board.read(gamma))
    Path("kit.toml").write_text(SLIDES)
    by_kit = [f"--standard={name}={name}.csv" for name in loads if name != "dut"]
    lists = [",".join(f"{n}.csv" for n in loads if n.startswith(s)) for s in ("slide", "sliding")]
    by_option = [
        "--standard=short=short.csv",
        "--sliding-short",
        lists[0],
        "--sliding-load",
        lists[1],
    ]
    for words, tolerance in (["--kit", "kit.toml", *by_kit], 0.002), (by_option, 0.01):
        run = cli("calibrate", *words, "-o", "cal.json").succeeded()
        assert "detector 5" in run.out
        result = sixport.measure(sixport.load("cal.json"), sixport.load("dut.csv"))
        np.testing.assert_allclose(result.gamma, 0.4j, atol=tolerance)
    cli("calibrate", *by_option[:3], "-o", "cal.json").refused("a match or a sliding load")
    cli("measure", "--cal", "cal.json", "--port", "sim", "-o", "z.csv").refused("four detectors")
    cli("upload", "--cal", "cal.json", "--port", "sim").refused("four detectors")


def test_a_kit_keeps_its_slides(cli):
    Path("kit.toml").write_text(SLIDES)
    kit = sixport.load_kit("kit.toml")
    sixport.save_kit("again.toml", kit)
    assert sixport.load_kit("again.toml") == kit
    assert "The kit is good" in cli("kit", "kit.toml").succeeded().out
    for slip, words in ("positions = 4", "number of positions"), ("type = ", "unknown key"):
        Path("kit.toml").write_text(
            SLIDES.replace(slip, "positions = 2" if "4" in slip else "kind = ")
        )
        cli("kit", "kit.toml").refused(words)


@pytest.mark.parametrize("kind", ["detector", "calibration"])
def test_version_2_opens_whole(kind, tmp_path):
    sample = SAMPLES / f"sixport-{kind}-v2.json"
    stored = sixport.load(sample)
    sixport.save(tmp_path / "again.json", stored)
    before, again = (json.loads(path.read_text()) for path in (sample, tmp_path / "again.json"))
    assert again["laws"] == before["laws"]
    assert [law["kind"] for law in again["laws"]].count("logarithmic") == 1
    if kind == "calibration":
        assert again["standards"] == before["standards"]
        assert stored.dead == (5,)
        assert stored.standards[-1].slide.name == "sliding_load"
        assert abs(sixport.measure(stored, stored.standards[0].readings).gamma + 1).max() < 0.002
