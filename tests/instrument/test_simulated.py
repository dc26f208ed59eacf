import numpy as np
import pytest
import skrf
from hypothesis import given
from hypothesis import strategies as st

from sixport.errors import SixportError
from sixport.files.formats.touchstone import write_touchstone
from sixport.instrument import connect
from sixport.instrument.settings import as_word, parse_settings
from sixport.instrument.simulated import connect_load, parse_port
from sixport_sim import Bench
from sixport_sim.line_file import PRESET_FOLDER
from tests.instrument.boards import sim_calibration


@pytest.mark.parametrize(
    ("port", "load", "options"),
    [
        ("sim", "antenna", {}),
        ("sim:short", "short", {}),
        ("sim:preset=1990", "antenna", {"preset": "1990"}),
        (
            "sim:C:\\a,b.s1p, bands_hz=1G,2G,seed=3",
            "C:\\a,b.s1p",
            {"bands_hz": "1G,2G", "seed": "3"},
        ),
    ],
)
def test_a_name_gives_the_load_and_the_options(port, load, options):
    assert parse_port(port) == (load, options)


@pytest.mark.parametrize(
    ("load", "gamma"), [("short", -1), ("0.5@90", 0.5j), ("150ohm", 0.5), ("50+j100Ω", 0.5 + 0.5j)]
)
def test_a_calibration_holds_in_the_next_run_with_any_load(load, gamma):
    with connect(f"sim:{load},seed=5") as instrument:
        result = instrument.measure(sim_calibration(), 2.5e9)
    assert result.gamma == pytest.approx([gamma], abs=0.005)


def test_a_touchstone_file_is_a_load(tmp_path):
    network = skrf.Network(f=[2e9, 3e9], s=[0.2, 0.4j], z0=50, f_unit="Hz")
    write_touchstone(tmp_path / "my load.s1p", network)
    with connect(f"sim:{tmp_path / 'my load.s1p'}") as instrument:
        result = instrument.measure(sim_calibration(), [2e9, 3e9])
    assert result.gamma == pytest.approx([0.2, 0.4j], abs=0.005)


@pytest.mark.parametrize(
    ("options", "converter", "top_hz"),
    [
        ("converter=ads1115", "ads1115", 4e9),
        ("preset=hybrid", "ads131m04", 4e9),
        ("preset=1990", "pico", 6.5e9),
        (f"preset={PRESET_FOLDER / 'reference.toml'},level_dbm=5", "ads131m04", 4e9),
    ],
    ids=["front end", "hybrid", "1990", "file"],
)
def test_other_boards(options, converter, top_hz):
    with connect(f"sim:match,{options}") as instrument:
        assert instrument.identity.converter == converter
        assert instrument.identity.has_detector
        readings = instrument.sweep([1e9, top_hz], samples=1)
    expected = instrument.bench.clean_volts(readings.frequency_hz)
    assert np.abs(readings.values - expected).max() < 0.08 * expected.max()


def test_a_manual_sources_dial_follows_the_board():
    with connect("sim:short,source=manual,frequency_hz=2GHz") as instrument:
        first = instrument.read()
        instrument.tune(3e9)
        for readings in (first, instrument.read()):
            expected = instrument.bench.clean_volts(readings.frequency_hz)
            assert readings.values == pytest.approx(expected, rel=0.06)


def test_with_no_filters_the_harmonics_get_through():
    with connect("sim:short,filters=none") as instrument:
        volts = instrument.sweep([1e9]).values.mean(axis=0)
    assert volts == pytest.approx(instrument.bench.clean_volts(1e9, filter_band=-1), rel=0.06)


@pytest.mark.parametrize(
    ("port", "words"),
    [
        ("sim:antena", "antenna"),
        ("sim:75", "write 75ohm"),
        ("sim:absent.s1p", "absent.s1p"),
        ("sim:preset=2020", "1990"),
        ("sim:preset=absent.toml", "absent.toml"),
        ("sim:converter=mcp3008", "ads1115"),
        ("sim:source=noise", "manual"),
        ("sim:seed=-1", "whole number"),
        ("sim:colour=red", "no setting 'colour'"),
    ],
)
def test_a_bad_name_is_explained(port, words):
    with pytest.raises(SixportError, match=words):
        connect(port)


@given(st.text("0123456789.,=@+-jeohmΩ_zv naif\x00", max_size=20) | st.text(max_size=20))
def test_any_text_is_understood_or_refused_cleanly(text):
    bench = Bench("hybrid", unit=None)
    load, options = parse_port(f"sim:{text}")
    try:
        words = [as_word(value) for value in parse_settings(options | {"z0_ohm": "1"}).values()]
        connect_load(bench, load)
    except SixportError as error:
        assert "\n" not in str(error)
    else:
        assert all(word.split() == [word] for word in words)
        assert np.isfinite(bench.true_reflection(1e9))
