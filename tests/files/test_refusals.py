"""A refusal names the true cause, costs little, and is safe to show."""

import io
import os
import sys
import tracemalloc
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import sixport
from sixport import FileError
from sixport.files import limits

SAMPLES = Path(__file__).parents[1] / "samples"
SAVER = b"# Hz ShortR ShortI OpenR OpenI LoadR LoadI\n1000000 -1 0 1 0 0.1 0\n"
ONE_PORT = b"# GHz S RI R 50\n1 0.1 0.2\n2 0.2 0.1\n"


def archive(member):
    with zipfile.ZipFile(data := io.BytesIO(), "w") as file:
        file.writestr(member, "x")
    return data.getvalue()


@pytest.mark.parametrize(
    ("name", "content", "kind"),
    [
        ("a.ods", archive("content.xml"), "OpenDocument"),
        ("a.npz", archive("s.npy"), "NumPy"),
        ("a.zip", archive("a.s2p"), "zip archive; unpack"),
        ("a.xls", b"\xd0\xcf\x11\xe0\xa1\xb1", ".xls"),
        ("a.mat", b"MATLAB 5.0 MAT-file", "MATLAB"),
        ("a.s2p", b"\n<!DOCTYPE html>\n<html>", "web page"),
        ("a.s2p", b"version https://git-lfs.github.com/spec/v1\nsize 9\n", "Git LFS"),
        ("a.csa", b"\x01\x02\x00\x03\x04\x00\x05", "analyser's own state"),
        ("a.xkt", b'<?xml version="1.0"?><CalKit/>', "analyser's own kit"),
        ("a.dat", b"<Qucs Dataset 0.0.19>\n<indep frequency 2>\n", "Qucs"),
        ("a.cal", b"calFileVersion 1\nsolt_tr\n", "NanoVNA-QT"),
        ("a.setup", b'{"Modes": [{}]}', "LibreVNA setup"),
    ],
)
def test_a_format_that_is_known_and_not_read_is_named(tmp_path, name, content, kind):
    (tmp_path / name).write_bytes(content)
    for reader in (sixport.load, sixport.load_readings, sixport.load_kit, sixport.load_detector):
        with pytest.raises(FileError, match=kind):
            reader(tmp_path / name)


def test_so_is_a_file_in_the_wrong_place(cli, tmp_path):
    (tmp_path / "saver.cal").write_bytes(SAVER)
    (tmp_path / "a.s1p").write_bytes(ONE_PORT)
    (tmp_path / "a.csv").write_text("frequency_hz,v1,v2,v3,v4\n1e9,1,2,3,4\n")
    cal = SAMPLES / "sixport-calibration-v1.json"
    cli("measure", "--cal", "saver.cal", "--readings", "a.csv").refused("correct apply")
    cli("measure", "--cal", cal, "--readings", "a.s1p").refused("Touchstone")
    cli("convert", "saver.cal", "-o", "b.s1p").refused("NanoVNA-Saver")
    cli("convert", "a.csv", "-o", "b.s1p").refused("detector readings")
    cli("convert", cal, "-o", "b.s1p").refused("six-port's calibration")
    cli("kit", "a.s1p").refused("Touchstone")


LARGE = 30_000_000
HOSTILE = {
    "random": lambda: np.random.default_rng(0).bytes(LARGE),
    "no zero byte": lambda: b"\xe9\xfa\n" * 100 + b"\xff" * LARGE,
    "text, and then not": lambda: ONE_PORT * 100_000 + b"\x00\x01" * (LARGE // 2),
    "prose": lambda: b"the quick brown fox jumps over it\n" * (LARGE // 34),
    "one line": lambda: b"1," * (LARGE // 2),
    "lines": lambda: b"1\n" * (LARGE // 2),
    "dotted key": lambda: b"a." * 20_000 + b"a = 1\n",
    "dotted table": lambda: b"[" + b'"a" . ' * 20_000 + b"a]\n",
    "dotted inline key": lambda: b"x = {" + b"a." * 20_000 + b"a = 1}\n",
}


@pytest.mark.parametrize("kind", HOSTILE)
def test_a_useless_file_is_refused_in_less_memory_than_it_would_fill(tmp_path, kind):
    (tmp_path / "a.toml").write_bytes(HOSTILE[kind]())
    for reader in (sixport.load, sixport.load_kit, sixport.load_readings):
        tracemalloc.start()
        try:
            with pytest.raises(FileError):
                reader(tmp_path / "a.toml")
            assert tracemalloc.get_traced_memory()[1] < 0.7 * LARGE
        finally:
            tracemalloc.stop()


def test_the_manual_states_every_limit():
    table = (Path(__file__).parents[2] / "docs/file-formats.md").read_text("utf-8")
    for name, most in vars(limits).items():
        if name.isupper():
            stated = f" {most // 10**6:,} MB" if name.endswith("BYTES") else f" {most:,}"
            assert stated in table.partition("## Limits")[2], name


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such names")
@pytest.mark.parametrize("raw", [b"caf\xe9 $x$ <&>", b"a\x1b]0;b\x07\x1b[2J\xc2\x9b\rc"])
def test_an_awkward_file_name_harms_no_terminal_and_no_picture(cli, tmp_path, raw):
    name = os.fsdecode(raw)
    (tmp_path / f"{name}.s1p").write_bytes(ONE_PORT)
    readings = SAMPLES / "sixport-kit-v1.toml"
    (tmp_path / f"{name}.toml").write_bytes(readings.read_bytes().replace(b"\nname", b"\n#", 1))
    runs = [
        cli("correct", "deembed", f"{name}.s1p", "--delay=9ps", "--plot", f"{name}.svg"),
        cli("convert", f"{name}.s1p", "-o", f"{name}.csv"),
        cli("kit", f"{name}.toml", "--sweep=1GHz:2GHz:3", "-o", "k.toml", "--plot", "k.svg"),
    ]
    said = "".join(run.succeeded().out + run.err for run in runs)
    said += cli("convert", f"{name}.gone", "-o", "b.s1p").err
    assert said.replace("\n", "").isprintable()
    assert ("café" in said) == raw.startswith(b"caf")
    for picture in (f"{name}.svg", "k.svg"):
        assert ElementTree.parse(tmp_path / picture).getroot().tag.endswith("svg")
