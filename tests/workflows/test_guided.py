"""The guided calibration as a front end other than the terminal drives it."""

import json

import numpy as np
import pytest

import sixport
from sixport import CalibrationError, InputError, InstrumentError, connect, load_kit
from sixport.workflows import GuidedCalibration
from tests.instrument.boards import metered_laws, new_board, true_gamma

KIT, SWEEP_HZ = load_kit("default"), [2e9, 2.5e9, 3e9]


@pytest.fixture
def start(tmp_path, capsys):
    def start(port="sim", sweep_hz=SWEEP_HZ, ask=None, **options):
        instrument = connect(port, ask=ask)
        out = tmp_path / "cal.json"
        return GuidedCalibration(instrument, KIT, sweep_hz, out, samples=4, **options)

    yield start
    assert capsys.readouterr() == ("", "")


def take(guide, *names, really=None):
    for name in names:
        guide.connect_simulated(really or name)
        capture = guide.take(name)
    return capture


def state(guide):
    return json.loads(json.dumps(guide.state(), allow_nan=False))


def test_the_state_follows_the_steps_to_a_true_calibration(start):
    guide, during = start(), []
    assert (state(guide)["step"], state(guide)["next"]) == ("take", "short")
    guide.connect_simulated("short")
    readings, faults = guide.levels()
    assert not faults
    assert state(guide)["levels"]["volts"] == readings.values.mean(axis=0).tolist()
    guide.take("short", progress=lambda *_: during.append(state(guide)))
    assert {each["step"] for each in during} == {"sweeping"}
    assert during[-1]["sweeping"] == {"name": "short", "done": 3, "points": 3}
    assert [each["taken"] for each in state(guide)["standards"]] == [True] + [False] * 6
    take(guide, *guide.pending)
    assert state(guide)["step"] == "solve"
    guide.solve()
    assert (state(guide)["step"], state(guide)["result"]["verdict"]) == ("save", "GOOD")
    guide.save()
    assert (state(guide)["step"], guide.path.exists()) == ("done", False)
    guide.instrument.bench.connect("antenna")
    result = guide.instrument.measure(sixport.load_calibration(guide.out))
    assert (np.abs(result.gamma - true_gamma(result.frequency_hz)) < 4 * result.uncertainty).all()


def test_a_doubled_standard_waits_for_a_decision(start):
    guide = start()
    take(guide, "short")
    assert "just as 'short' did" in take(guide, "open", really="short").complaints[0]
    assert (state(guide)["step"], guide.taken) == ("review", ("short",))
    guide.accept()
    assert state(guide)["standards"][1]["complaints"]
    assert take(guide, "open").complaints == ()
    assert state(guide)["standards"][1]["complaints"] == []


def test_a_bad_calibration_is_not_saved_and_a_change_outdates_the_verdict(start):
    guide = start()
    take(guide, *guide.pending)
    guide.swap("offset_short", "offset_open")
    with pytest.raises(CalibrationError, match="BAD"):
        guide.save()
    assert not guide.out.exists()
    assert "swapped" in " ".join(state(guide)["result"]["warnings"])
    guide.swap("offset_short", "offset_open")
    assert (state(guide)["result"], guide.calibration) == (None, None)
    assert guide.save().trusted.all()


def test_another_object_resumes_with_the_flags_that_were_accepted(start):
    board = new_board()
    board.hardware.synthesiser.can_lock = False
    guide = start(board, detector=metered_laws())
    take(guide, "short")
    guide.accept()
    assert start(sweep_hz=[2e9]).unfinished.taken == ()
    again = start(new_board(), detector=metered_laws())
    assert (state(again)["unfinished"]["taken"], again.taken) == (["short"], ())
    again.resume()
    assert again.taken == ("short",)
    assert "source unlocked" in " ".join(state(again)["standards"][0]["complaints"])


def test_a_step_can_be_repeated_after_the_board_was_unplugged(start):
    board = new_board()
    guide = start(board, detector=metered_laws())
    take(guide, "short")
    board.unplug()
    with pytest.raises(InstrumentError):
        take(guide, "open")
    assert (state(guide)["step"], state(guide)["next"]) == ("take", "open")
    board.plug_in()
    guide.instrument.reconnect()
    take(guide, "open")
    assert guide.taken == ("short", "open")


def test_a_filter_is_asked_for_through_the_callback(start):
    pauses = []
    assert not take(start("sim,filters=ask", ask=pauses.append), "short").complaints
    assert {pause.wants for pause in pauses} == {"filter"}


def test_steps_out_of_order_are_refused_in_words(start):
    guide = start()
    for step, words in [
        (guide.solve, "not been taken yet: short, open"),
        (guide.accept, "no sweep is waiting"),
        (guide.resume, "nothing of this board"),
        (lambda: guide.swap("short", "open"), "not been taken"),
        (lambda: guide.take("shrot"), "shrot"),
    ]:
        with pytest.raises(InputError, match=words):
            step()
