"""Tables as people save them give the clean file's numbers, or a message with the line."""

import codecs

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sixport import (
    FileError,
    Flag,
    Readings,
    SixportWarning,
    load_diode_table,
    load_readings,
    save_readings,
)

HEADER = "frequency_hz,v1,v2,v3,v4"
ROWS = ["300000000,0.125,1.234,0.0005,-0.00002", "4100000000,0.5,2.125,0.25,0.075"]
CLEAN = "\n".join([HEADER, *ROWS, ""])
HERTZ, VOLTS = [3e8, 4.1e9], [[0.125, 1.234, 0.0005, -0.00002], [0.5, 2.125, 0.25, 0.075]]
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")

SAME = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 big-endian": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "UTF-16 unmarked": CLEAN.encode("utf-16-le"),
    "UTF-32": CLEAN.encode("utf-32"),
    "Windows title": f"Medição, 25 °C\n{CLEAN}".encode("cp1252"),
    "Japanese title": f"測定\n{CLEAN}".encode("cp932"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "DOS padding": CLEAN + "\x1a\x00\x00",
    "no last line end": CLEAN.strip(),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": EUROPEAN,
    "thousands points": EUROPEAN.replace("4100000000", "4.100.000.000"),
    "thousands spaces": EUROPEAN.replace("4100000000", "4\u00a0100\u00a0000\u00a0000"),
    "thousands commas": CLEAN.replace("4100000000", '"4,100,000,000"'),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "spaces after commas": CLEAN.replace(",", ", "),
    "quoted": "\n".join('"' + line.replace(",", '","') + '"' for line in CLEAN.split()),
    "Markdown": "\n".join(f"|{row.replace(',', '|')}|" for row in [HEADER, "-,-,-,-,-", *ROWS]),
    "code fence": f"```csv\n{CLEAN}```\n",
    "capitals": CLEAN.upper(),
    "typographic minus": CLEAN.replace("-", "\u2212"),
    "title": f"sep=,\nShort, 2 March 2024\nGain,20\n\n{CLEAN}",
    "header in a comment": f"# {CLEAN}",
    "comments": f"{HEADER}\n# warm\n{ROWS[0]} # first\n{ROWS[1]}",
    "empty rows": f"\n{HEADER}\n\n{ROWS[0]}\n,,,,\n  \n{ROWS[1]}\n,,,,\n",
    "unsorted": "\n".join([HEADER, *ROWS[::-1]]),
    "two logs": "\n".join([HEADER, ROWS[0], HEADER, ROWS[1]]),
    "column order": "\n".join(",".join(line.split(",")[::-1]) for line in CLEAN.split()),
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "remarks": f'{HEADER},remark\n{ROWS[0]},"two\nlines, here"\n{ROWS[1]}',
    "units in headings": "Freq (GHz),V1 [mV],V2/V,v3_µV,Voltage 4 in mV\n"
    "0.3,125,1.234,500,-0.02\n4.1,500,2.125,250000,75",
    "row of units": "f,v1,v2,v3,v4\nMHz,mV,V,V,V\n300,125,1.234,0.0005,-2e-5\n"
    "4100,500,2.125,.25,.075",
    "units in cells": "f,v1,v2,v3,v4\n300 MHz,125 mV,1.234 V,500uV,-20 µV\n"
    "4.1GHz,0.5,2.125,0.25,75mV",
}

REFUSED = {
    "bare megahertz": ("f,v1,v2,v3,v4\n300,1,2,3,4", "line 1", "Hz, MHz or GHz"),
    "two units": (CLEAN.replace("_hz", "_hz (GHz)"), "line 1", "unit"),
    "foreign unit": (CLEAN.replace("v1", "v1 (mA)"), "line 1", "not V"),
    "two kinds of mark": ("f_mhz;v1;v2;v3;v4\n1.500;0,5;1;1;1", "line 2", "1500 or 1.500"),
    "nothing to go by": ("f_mhz;v1;v2;v3;v4\n300;1,250;1;1;1", "line 2", "1250 or 1.250"),
    "commas twice over": (CLEAN.replace(".", ","), "line 2", "semicolons"),
    "cut short": (CLEAN[:-12], "line 3", "3 cells"),
    "empty cell": (CLEAN.replace("2.125", ""), "line 3", "'v2' is empty"),
    "nan": (CLEAN.replace("2.125", "NaN"), "line 3", "not a number"),
    "formula error": (CLEAN.replace("4100000000", "#REF!"), "line 3", "#REF!"),
    "narrow column": (CLEAN.replace("4100000000", "######"), "line 3", "######"),
    "open quote": (CLEAN.replace("0.5,", '"0.5,'), "line 3", "never closed"),
    "no header": ("\n".join(ROWS), "line 1", "frequency_hz, then v1"),
    "no rows": (HEADER, "line 1", "no rows"),
    "missing column": ("f_ghz,v1,v2,v4\n1,2,3,4", "line 1", "no column v3"),
    "column twice": (CLEAN.replace("v4", "V1"), "line 1", "mean the same"),
    "zero frequency": (CLEAN.replace("300000000", "0"), "line 2", "above zero"),
    "unknown flag": (f"{HEADER},flags\n{ROWS[0]},wobbly", "line 2", "wobbly"),
    "dBm unsaid": ("f_ghz,p1,p2,p3,p4\n1,-20,-31,-12,-9", "line 1", "dBm"),
}


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "table.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", SAME)
def test_a_variant_gives_the_clean_numbers(saved, name):
    readings = load_readings(saved(SAME[name]))
    assert (readings.frequency_hz.tolist(), readings.values.tolist()) == (HERTZ, VOLTS)
    assert readings.unit == "V"


@pytest.mark.parametrize("name", REFUSED)
def test_a_doubtful_file_is_refused_with_its_line_and_cause(saved, name):
    text, line, cause = REFUSED[name]
    with pytest.raises(FileError, match=f"table.csv, {line}: .*{cause}"):
        load_readings(saved(text))


def test_gigahertz_over_plain_hertz_is_read_as_hertz_with_a_warning(saved):
    with pytest.warns(SixportWarning, match="plainly Hz"):
        readings = load_readings(saved(CLEAN.replace("frequency_hz", "Freq (GHz)")))
    assert readings.frequency_hz.tolist() == HERTZ


def test_each_power_has_its_own_unit(saved):
    readings = load_readings(saved("F/MHz,P1 (dBm),P2 [mW],p3_uw,p4\n900,-30,2,3,-1e-9"))
    assert readings.unit == "W"
    assert readings.values[0] == pytest.approx([1e-6, 2e-3, 3e-6, -1e-9], rel=1e-12)


def test_flags_stay_with_their_rows_when_these_are_sorted(saved):
    text = f"{HEADER},flags\n{ROWS[1]},No_Signal; unsteady\n{ROWS[0]},"
    assert load_readings(saved(text)).flags.tolist() == [0, Flag.NO_SIGNAL | Flag.UNSTEADY]


@pytest.mark.parametrize(
    ("heading", "high", "low"),
    [("power_w", 1e-3, 1e-5), ("Power (mW)", 1, 0.01), ("power_dbm", 0, -20)],
)
def test_a_diode_table_comes_in_rising_watts(saved, heading, high, low):
    power_w, volts = load_diode_table(
        saved(f"{heading},v1,v2,v3,v4\n{high},5,6,7,8\n{low},1,2,3,4")
    )
    assert power_w == pytest.approx([1e-5, 1e-3], rel=1e-12)
    assert volts.tolist() == [[1, 2, 3, 4], [5, 6, 7, 8]]


@pytest.mark.parametrize(("heading", "cause"), [("power", "no unit"), ("power_mw", "power_dbm")])
def test_a_diode_table_must_say_what_its_power_is_in(saved, heading, cause):
    with pytest.raises(FileError, match=cause):
        load_diode_table(saved(f"{heading},v1,v2,v3,v4\n-20,1,2,3,4"))


def test_the_benches_read_as_numpy_reads_them(shared):
    paths = sorted(shared.glob("data/benches/*/duts/*.csv"))[::4]
    assert paths
    for path in paths:
        readings, peer = load_readings(path), np.loadtxt(path, delimiter=",", skiprows=1)
        assert np.array_equal(np.column_stack([readings.frequency_hz, readings.values]), peer)


LEVELS = st.lists(st.floats(-1e-3, 1e3), min_size=4, max_size=4)


@given(st.lists(st.tuples(st.floats(1, 1e12), LEVELS, st.integers(0, 2047)), min_size=1))
def test_readings_are_written_to_every_digit(tmp_path_factory, rows):
    path = tmp_path_factory.getbasetemp() / "round.csv"
    hertz, values, flags = map(list, zip(*sorted(rows), strict=True))
    save_readings(path, Readings(hertz, values, "W", flags))
    back = load_readings(path)
    assert [back.frequency_hz.tolist(), back.values.tolist()] == [hertz, values]
    assert back.flags.tolist() == flags


@pytest.mark.parametrize(
    ("separator", "group", "mark"),
    [(";", ".", ","), (";", "", ","), (";", ",", "."), ("\t", " ", ","), ("\t", "'", ".")],
)
@pytest.mark.filterwarnings("ignore:.*are these millivolts")
@given(thousandths=st.lists(st.integers(0, 10**7) | st.integers(0, 2000), min_size=4, max_size=4))
def test_a_local_spelling_is_read_rightly_or_refused(
    tmp_path_factory, separator, group, mark, thousandths
):
    path = tmp_path_factory.getbasetemp() / "local.csv"
    numbers = [2450, *(count / 1000 for count in thousandths)]
    local = str.maketrans({",": group, ".": mark})
    cells = [f"{number:,}".removesuffix(".0").translate(local) for number in numbers]
    path.write_text("f_mhz v1 v2 v3 v4\n".replace(" ", separator) + separator.join(cells))
    try:
        readings = load_readings(path)
    except FileError as error:
        assert "could be" in str(error)
    else:
        assert [readings.frequency_hz[0] / 1e6, *readings.values[0]] == numbers


@pytest.mark.parametrize("header", ["V1 (mV),V2,V3,V4", "P1,P2,P3,P4 (dBm)"])
def test_a_unit_over_only_one_detector_is_refused(tmp_path, header):
    path = tmp_path / "readings.csv"
    path.write_text(f"frequency_hz,{header}\n2.4e9,11,12,13,14\n")
    with pytest.raises(FileError, match="has no unit, unlike"):
        load_readings(path)
