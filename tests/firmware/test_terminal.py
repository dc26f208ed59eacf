"""The prompt and its commands, as a person at a serial terminal meets them."""

import re
from pathlib import Path

import pytest

from sixport_sim import Bench
from tests.firmware.rig import PROMPT, Terminal, Volts, calibrated, firmware_module, started

PAGE = (Path(__file__).parents[2] / "docs/terminal.md").read_text(encoding="utf-8")
settings = firmware_module("settings")


@pytest.fixture
def board():
    return started()[0]


@pytest.fixture
def terminal(board):
    return Terminal(board)


def test_enter_gives_a_prompt_and_says_where_to_start(terminal):
    assert "Type 'help'" in terminal.greeting
    assert terminal.type("\r") == "\r\n" + PROMPT


@pytest.mark.parametrize("ending", ["\r", "\n", "\r\n"])
def test_every_line_ending_ends_one_line(board, terminal, ending):
    board.write(f"level{ending}{ending}".encode())
    assert board.read(999).decode() == f"level\r\n5 dBm\r\n{PROMPT}\r\n{PROMPT}"


@pytest.mark.parametrize(
    "keys",
    [
        "phase 3",
        "  PHASE \t 3 ",
        "\bphax\bse 4\x7f3",
        "nonsense\x15phase 3",
        "pha\x1b[D\x1b[1;5C\x1bOB\x1b[3~se 3",
        "phase 3\rphase 4\x15\x1b[A",
    ],
    ids=["plain", "case", "backspace", "ctrl-u", "other keys", "up arrow"],
)
def test_editing(board, terminal, keys):
    assert terminal.type(keys + "\r").endswith("The phase switch is at 3.\r\n" + PROMPT)
    assert board.hardware.phase == 3


def test_keys_are_echoed_and_rubbed_out_but_never_the_prompt(terminal):
    assert terminal.type("ab\b\b\bc", "c") == "ab\b \b\b \bc"


def test_an_overlong_line_is_refused_whole(board, terminal):
    assert "too long" in terminal.run("phase 3" + " " * 200 + "x")
    assert board.hardware.phase == 0


def test_help_and_the_page_list_every_command(terminal):
    shell = firmware_module("terminal.shell")
    commands = {*shell._COMMANDS, *shell._ELSEWHERE} - {"help"}
    text = terminal.run("help")
    assert set(re.findall(r"^[a-z]+", text, re.M)) == commands
    assert text in PAGE


def test_the_page_gives_every_setting_with_its_default(terminal):
    shown = [tuple(line.split()) for line in terminal.run("settings").splitlines()]
    assert re.findall(r"^\| `(\w+)` \| `(\S+)` \|", PAGE, re.M) == shown


def test_the_page_explains_every_warning():
    for _, name, _ in firmware_module("terminal.text").WARNINGS:
        assert f"| {name} |" in PAGE


@pytest.mark.parametrize("gamma", [0, 1, -1, 0.999, 1.3j, 40])
def test_everything_is_plain_ascii_within_80_columns(gamma):
    board, _ = calibrated(gamma, settings={"filters": "ask", "bell": False})
    board.hardware.synthesiser.can_lock = gamma != 0
    terminal = Terminal(board)
    commands = ["help", "read", "cal", "settings", "status", "set bands", "set source x", "x" * 40]
    printed = "".join(map(terminal.run, commands))
    printed += terminal.run("sweep 1G 1.7G 2", "Enter: ") + "\n" + terminal.run("")
    printed += terminal.run("live", "filt") + terminal.type("q")
    printed += "\n" + terminal.run("calibrate", "no) ") + "\n" + terminal.run("yes", "of 5: ")
    for line in re.split("[\r\n]", printed):
        assert re.fullmatch("[ -~]{0,80}", line)


def test_a_new_board_reads_four_powers_and_says_what_is_missing():
    board, _ = started(Bench(load="match"))
    printed = Terminal(board).run("read")
    assert re.search(r"Power( +[\d.]+ [mu]W){4}\n", printed)
    assert "a typical diode law" in printed
    assert "type 'calibrate'" in printed
    assert "Gamma" not in printed


def test_read_gives_gamma_the_impedance_and_the_vswr():
    printed = Terminal(calibrated((25 + 25j - 50) / (25 + 25j + 50))[0]).run("read")
    assert re.search(r"Gamma +0\.447\d @ 116\.5\d deg = -0\.(200|199)\d \+ j0\.(400|399)", printed)
    assert re.search(r"R \+ jX +25\.0\d \+ j25\.0\d ohm", printed)
    assert "2.618 in 50 ohm, return loss 6.99 dB" in printed
    assert "WARNING" not in printed
    assert "Note" not in printed


def test_another_z0_changes_gamma_and_not_the_impedance():
    terminal = Terminal(calibrated(0.2)[0])
    terminal.run("set z0 75")
    printed = terminal.run("read")
    assert re.search(r"Gamma +0\.000", printed)
    assert re.search(r"R \+ jX +(75\.0|74\.9)", printed)
    assert "1.000 in 75 ohm" in printed


def test_the_doubt_from_noise_is_the_scatter_of_repeated_readings():
    terminal = Terminal(calibrated(converter="pico")[0])
    terminal.run("set gain 20")
    text = "".join(terminal.run("read") for _ in range(25))
    doubts = [float(word) for word in re.findall(r"Doubt +(\S+) from noise", text)]
    gammas = [complex(float(a), float(b)) for a, b in re.findall(r"= (\S+) \+ j(\S+)", text)]
    mean = sum(gammas) / 25
    scatter = (sum(abs(gamma - mean) ** 2 for gamma in gammas) / 24) ** 0.5
    assert sum(doubts) / 25 == pytest.approx(scatter, rel=0.35)


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("freq 1.5GHz", "WARNING: interpolated"),
        ("freq 3GHz", "Note: the calibration does not cover this frequency"),
        ("set temperature 40", "Note: the calibration was made at 25 C"),
        ("set gain 2", "Note: the calibration was made with gain 1"),
    ],
)
def test_read_says_when_the_calibration_is_stretched(command, words):
    terminal = Terminal(calibrated()[0])
    terminal.run(command)
    assert words in terminal.run("read")


def test_no_signal_gives_no_impedance():
    terminal = Terminal(calibrated()[0])
    terminal.run("source off")
    printed = terminal.run("read")
    assert "WARNING: no signal" in printed
    assert "R + jX" not in printed


@pytest.mark.parametrize(
    "typed", ["433920000", "433.92MHz", "433.92 mhz", "433.92M", "0.43392 GHz", "4.3392e8"]
)
def test_a_frequency_may_be_typed_in_any_usual_way(board, terminal, typed):
    assert terminal.run("freq " + typed) == "433.92 MHz, locked\n"
    assert board.hardware.synthesiser.frequency_hz == 433_920_000


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("reed", "no command 'reed'; 'help' lists them"),
        ("freq 433", "give its unit, as in 433MHz"),
        ("freq 2,4GHz", "not a frequency"),
        ("freq 1 2G", "more than one value"),
        ("set z0 -50", "z0_ohm is from 1 to 1000"),
        ("set temperature hot", "temperature_c is a number"),
        ("set settle 5\xb5s", "whole number"),
        ("set ref_low 4", "ref_high_v must be above ref_low_v"),
        ("set bands 2G,1G", "rising"),
        ("set colour red", "no setting 'colour'"),
        ("sweep", "usage: sweep START STOP POINTS"),
        ("cal", "no calibration is stored"),
    ],
)
def test_a_mistake_is_explained_and_changes_nothing(terminal, typed, words):
    before = terminal.run("settings") + terminal.run("freq")
    printed = terminal.run(typed)
    assert printed.startswith("error: ")
    assert words in printed
    assert terminal.run("settings") + terminal.run("freq") == before


def test_settings_are_shown_changed_and_kept_only_when_saved(board, terminal):
    for typed in ("z0 75 ohm", "temperature 31.5", "gain 4", "ref_low 0.1V", "frequency 2.4 GHz"):
        assert "error" not in terminal.run("set " + typed)
    changed = terminal.run("settings")
    assert "'save' would keep" in changed
    assert "1 to 1000" in terminal.run("set z0")
    terminal.run("save")
    terminal.run("set gain 8")
    board.plug_in()
    terminal = Terminal(board)
    assert terminal.run("settings") == changed.partition("There are")[0]
    assert board.hardware.synthesiser.frequency_hz == 2.4e9
    terminal.run("defaults")
    assert re.search(r"z0_ohm +50\n", terminal.run("settings"))


def test_save_keeps_the_frequency_and_level_that_are_in_use(board, terminal):
    for typed in ("freq 2.4G", "level -1", "save"):
        terminal.run(typed)
    board.plug_in()
    synthesiser = board.hardware.synthesiser
    assert (synthesiser.frequency_hz, synthesiser.level_dbm) == (2.4e9, -1)


def test_a_sweep_is_a_table_and_leaves_the_frequency_alone():
    terminal = Terminal(calibrated(0.5)[0])
    rows = [line.split() for line in terminal.run("sweep 1G 2.5G 4").splitlines()[1:5]]
    assert [float(cell) for cell in rows[0]] == pytest.approx([1000, 0.5, 0, 150, 0, 3], abs=0.1)
    assert [row[6:] for row in rows] == [[], ["interpolated"], [], ["not", "calibrated"]]
    assert len(terminal.run("sweep").partition("\n\n")[0].splitlines()) == 3
    assert terminal.run("freq") == "1 GHz, locked\n"


def test_a_sweep_asks_for_a_manual_sources_frequencies():
    terminal = Terminal(calibrated(source="manual")[0])
    assert "set the generator to 2 GHz" in terminal.run("sweep", "Enter: ")
    assert "2000.0000" in terminal.run("")


@pytest.mark.parametrize("key", ["x", "\x03"])
def test_a_key_stops_a_sweep(terminal, key):
    terminal.run("sweep 1G 2G 1001", "W\r\n")
    assert "Stopped." in terminal.type(key)
    assert "Power" in terminal.run("read")


def test_ctrl_c_at_the_prompt_says_how_to_come_back(terminal):
    assert "Ctrl-D starts the instrument" in terminal.type("\x03", ">>> ")
    terminal.type("\x04", "Type help.\r\n")
    assert "Power" in terminal.run("read")


def test_zero_asks_for_a_manual_source_to_be_turned_off():
    board, _ = started(Volts(offsets=(2e-4, 0, 0, 0)), source="manual")
    terminal = Terminal(board)
    terminal.run("zero", "Enter: ")
    assert "see a signal" in terminal.run("")
    terminal.run("zero", "Enter: ")
    board.hardware.generator_hz = None
    assert re.match(r"Offsets: (200|199)\.\d+ uV", terminal.run(""))


def test_status_names_a_missing_converter_and_no_lock(board, terminal):
    board.hardware.converter.fault, board.hardware.synthesiser.can_lock = "missing", False
    printed = terminal.run("status")
    assert "NOT LOCKED" in printed
    assert "no ADS131M04 answers" in printed


def test_a_manual_source_brings_a_reminder_to_zero():
    terminal = Terminal(calibrated(source="manual")[0])
    assert "type 'zero'" in terminal.run("read")
