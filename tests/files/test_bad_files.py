"""Whatever a file holds, a reader gives a result or one line; and nothing in a file is run."""

import os
import pickle
import re
from functools import partial
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sixport
from sixport import FileError
from sixport.files.stored import document as stored
from sixport.files.stored.captures import load_captures
from sixport.files.text import decoding as text
from tests.files import test_exports, test_other_programs, test_readings, test_touchstone

FUZZ_EXAMPLES = int(os.environ.get("SIXPORT_FUZZ", 100))  # raise it for a longer hunt
SAMPLES = Path(__file__).parents[1] / "samples"
MEASURED = "frequency_hz,gamma_re,gamma_im,u_gamma,flags,z0_ohm\n1e9,0.5,0,0.1,,50\n"
MEASURED += "2e9,nan,nan,nan,no signal,50\n"
TWO_PORT = "# MHz H MA R 50\n1 1 2 3 4 5 6 7 8\n! Port Impedance 50 0\n! 50 0\n1 2 0.5 9 0.2\n"
MIXED = "[Version] 2.0\n# GHz Z RI\n[Number of Ports] 2\n[Mixed-Mode Order] D1,2 C1,2\n"
MIXED += "[Network Data]\n1 90 1 2 3 4 5 20 7\n"
BARE = "1e9 0.1 20\n1e9 0.2 30\n2e9 0.3 40\n"
SAVER = "# Hz ShortR ShortI OpenR OpenI LoadR LoadI\n1000 -1 0 1 0 0.1 0 1 0 0.1 0 0 0\n"
CALKIT = """{"standards": [{"type": "Open", "params": {"name": "o", "delay": 3, "C0": 5}},
{"type": "Load", "params": {"Cparallel": 1e-14, "Z0": 51, "delay": 2, "loss": 2}}]}"""
DATASHEET = '[[standard]]\nname = "open"\nC0 = 49.4\nC1 = "-0.3 fF/GHz"\ndelay = 29\nloss = 2\n'
SEEDS = {
    "readings.csv": (sixport.load_readings, test_readings.CLEAN),
    "european.csv": (sixport.load_readings, test_readings.SAME["thousands points"]),
    "units.csv": (sixport.load_readings, test_readings.SAME["units in cells"]),
    "diodes.csv": (sixport.load_diode_table, "power_dbm,v1,v2,v3,v4\n-20,1,2,3,4\n0,5,6,7,8"),
    "measured.csv": (sixport.load_measurement, MEASURED),
    "flagged.csv": (sixport.read_network, MEASURED),
    "export.csv": (sixport.read_network, test_exports.EXPORTS["blocks"]),
    "load.cti": (sixport.read_network, test_exports.EXPORTS["CITI segment"]),
    "load.s1p": (sixport.load_measurement, test_touchstone.CLEAN),
    "load.ts": (sixport.read_network, "[Reference] 50\n" + test_touchstone.VERSION_2),
    "amplifier.s2p": (sixport.read_network, TWO_PORT),
    "part.mdf": (sixport.read_network, test_other_programs.ACDATA),
    "modes.ts": (sixport.read_network, MIXED),
    "cells.csv": (sixport.read_network, "f_ghz,S11\n1,(0.1+0.2j)\n2,0.3-j0.1\n3,0.2\n"),
    "bare.txt": (partial(sixport.load_sparameters, pairs="ma", average=True), BARE),
    "saver.cal": (sixport.load_correction, SAVER),
    "mine.calkit": (sixport.load_kit, CALKIT),
    "datasheet.toml": (sixport.load_kit, DATASHEET),
    "kit.toml": (sixport.load_kit, (SAMPLES / "sixport-kit-v1.toml").read_text("utf-8")),
    "captures.json": (load_captures, (SAMPLES / "sixport-captures-v1.json").read_text("utf-8")),
}
READERS = list(dict.fromkeys(reader for reader, _ in SEEDS.values()))
READERS += [sixport.load_calibration, sixport.load_detector]

NUMBERS = ["0", "-1", "1e308", "-1e308", "1e999", "1e-320", "nan", "inf", "9" * 400, "1,234", "٣"]
MARKS = [*"\n\"',;\t #![]{}=.\\", "", "\nEND\n", "[]", "{}", "null", "true", "dB", "GHz", "R"]
EDITS = st.lists(
    st.tuples(
        st.integers(0, 10**4),
        st.integers(0, 2),
        st.sampled_from(NUMBERS) | st.sampled_from(MARKS) | st.text(max_size=3),
    ),
    min_size=1,
    max_size=4,
)


def read_or_refuse(reader, path):
    try:
        reader(path)
    except FileError as error:
        assert path.name in str(error)
        assert str(error).isprintable()
        assert len(str(error)) < 700


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::sixport.SixportWarning")
@pytest.mark.parametrize("name", SEEDS)
def test_a_damaged_file_is_read_or_refused_in_one_line(tmp_path, name):
    reader, seed = SEEDS[name]
    path = tmp_path / name
    path.write_text(seed, encoding="utf-8")
    reader(path)

    @settings(max_examples=FUZZ_EXAMPLES)
    @given(EDITS)
    def survives(edits):
        words = re.findall(r"[-+\w.]+|.", seed, re.DOTALL)
        for place, count, word in edits:
            at = place % len(words)
            words[at : at + count] = [word]
        path.write_text("".join(words), encoding="utf-8")
        read_or_refuse(reader, path)

    survives()


@pytest.mark.filterwarnings("ignore::sixport.SixportWarning")
@given(st.sampled_from([b"", b"\xff\xfe", b"{", b"# Hz S RI\n"]), st.binary(max_size=60))
def test_any_bytes_are_read_or_refused_in_one_line(tmp_path_factory, start, rest):
    path = tmp_path_factory.getbasetemp() / "bytes.dat"
    path.write_bytes(start + rest)
    for reader in READERS:
        read_or_refuse(reader, path)


class LeavesAMark:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return os.mkdir, (str(self.path),)


@pytest.mark.filterwarnings("ignore::sixport.SixportWarning")
@pytest.mark.parametrize("protocol", [0, pickle.HIGHEST_PROTOCOL])
def test_no_file_is_unpickled(cli, tmp_path, protocol):
    mark = tmp_path / "unpickled"
    for name in ("a.s1p", "a.ntwk", "a.json"):
        (tmp_path / name).write_bytes(pickle.dumps(LeavesAMark(mark), protocol))
        for reader in READERS:
            with pytest.raises(FileError):
                reader(tmp_path / name)
        cli("convert", name, "-o", "out.s1p").refused(name)
    cli("doctor", "--port", "sim:a.s1p").refused("a.s1p")
    assert not mark.exists()
    pickle.loads((tmp_path / "a.s1p").read_bytes())
    assert mark.exists()  # so the check above could have failed


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "it is empty"),
        (b"PK\x03\x04...", "save the sheet as CSV"),
        (b"\x1f\x8b...", "unpack it"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "not a text file"),
        ("abc".encode("utf-16")[:-1], "cut short"),
    ],
)
def test_another_kind_of_file_is_named(tmp_path, content, cause):
    (tmp_path / "a.csv").write_bytes(content)
    with pytest.raises(FileError, match=cause):
        sixport.load_readings(tmp_path / "a.csv")


@pytest.mark.parametrize("reader", READERS)
def test_a_missing_file_a_folder_and_a_huge_file(tmp_path, reader):
    with pytest.raises(FileError, match="cannot read"):
        reader(tmp_path / "absent.dat")
    (tmp_path / "folder.dat").mkdir()
    with pytest.raises(FileError, match="it is a folder"):
        reader(tmp_path / "folder.dat")
    with (tmp_path / "huge.dat").open("wb") as file:
        file.truncate(stored.MAX_STORED_BYTES + 1)  # sparse, and refused before it is read
    with pytest.raises(FileError, match=r"larger than (256|1,000) MB"):
        reader(tmp_path / "huge.dat")


DIAGONAL = "f_ghz" + "".join(f",S{k}_{k} re,S{k}_{k} im" for k in range(1, 100))
TOO_MUCH = {
    "lines.csv": ("a" + "\n" * (text.MAX_LINES + 1), "4,000,000 lines"),
    "cells.csv": ("f,s11_re,s11_im" + ",x" * 997 + "\n1" * 25_001, "25,000,000 numbers"),
    "sparse.csv": (DIAGONAL + ("\n1" + ",0" * 198) * 1300, "25,000,000 numbers"),
    "line.s1p": ("# Hz S RI\n" + "1 " * 500_001, "line 2: .*1,000,000 characters"),
    "ports.ts": ("[Number of Ports] 999999\n# Hz S RI\n1 2 3", "1 to 99 ports"),
    "sets.csv": (test_exports.EXPORTS["blocks"] * 1001, "1000 sets"),
    "promise.cti": (
        test_exports.citi(test_exports.SEGMENT.replace(" 2\n", " 1e12\n")),
        "does not list",
    ),
    "deep.json": ('{"a":' + "[" * 100_000, "nested too deeply"),
    "many.toml": ('[[standard]]\nname = "open"\n' * 65, "1 to 64"),
}


@pytest.mark.parametrize("name", TOO_MUCH)
def test_a_file_past_a_limit_is_refused(tmp_path, name):
    (tmp_path / name).write_text(TOO_MUCH[name][0])
    reader = sixport.load_kit if name.endswith((".json", ".toml")) else sixport.read_network
    with pytest.raises(FileError, match=TOO_MUCH[name][1]):
        reader(tmp_path / name)
