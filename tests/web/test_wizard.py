"""The wizard's steps, driven as a page drives them."""

from dataclasses import replace

import numpy as np
import pytest

import sixport
from sixport.workflows import remembered
from tests.instrument.boards import new_board, plug_in, true_gamma
from tests.web.serving import serving

PLAN = {"kit": "default", "start": "2 GHz", "stop": "3 GHz", "points": 11}


def begin(client, **plan):
    client.work("wizard.open")
    client.work("preparation.plan", **PLAN | plan)
    return client.work("wizard.begin")


def take_all(client, wizard):
    while wizard["step"] == "standards":
        wizard = client.work("wizard.take", name=wizard["current"])
        assert not (wizard["error"] or wizard["guide"]["review"])
    return wizard


def assert_measures_the_antenna(client, within=0.005):
    client.send("sweeper.set_detail", points=11, samples=4)
    result = client.sweep()
    assert result.gamma == pytest.approx(true_gamma(result.frequency_hz), abs=within)


def test_mistakes_are_caught_and_put_right():
    with serving(calibrated=False) as client:
        begin(client)
        client.work("wizard.take", name="short")
        assert "asking for 'open'" in client.refusal("wizard.take", name="short")  # a second tab's
        client.send("wizard.connect", name="short")
        wizard = client.work("wizard.take", name="open")
        assert "just as 'short' did" in wizard["guide"]["review"]["complaints"][0]
        client.send("wizard.connect", name="match")
        client.work("wizard.take", name="open")
        client.send("wizard.connect", name="open")
        wizard = take_all(client, client.work("wizard.take", name="match"))
        assert wizard["guide"]["result"]["verdict"] == "BAD"
        assert "BAD" in client.work("wizard.save")["error"]
        assert remembered() == []

        wizard = client.work("wizard.swap", first="open", second="match")
        assert wizard["guide"]["result"]["verdict"] == "GOOD"
        client.send("wizard.choose", name="short")
        assert client.work("wizard.take", name="short")["step"] == "verdict"
        assert not client.work("wizard.save")["open"]
        assert_measures_the_antenna(client)
    with serving(calibrated=False) as tomorrow:
        assert_measures_the_antenna(tomorrow)


def test_it_goes_on_after_an_unplugged_board_and_after_a_restart():
    with serving(calibrated=False) as client:
        begin(client)
        client.work("wizard.take", name="short")
        client.send("simulator.plug", plugged=False)
        assert client.work("wizard.take", name="open")["error"]
        client.send("simulator.plug", plugged=True)
        client.until("board", lambda board: board["state"] == "ready")
        assert client.work("wizard.take", name="open")["current"] == "match"
    with serving(calibrated=False) as client:
        plan = client.work("wizard.go", step="kit")["plan"]
        assert (plan["points"], plan["unfinished"]["taken"]) == (11, ["short", "open"])
        wizard = client.work("wizard.begin", resume=True)
        assert wizard["current"] == "match"
        assert take_all(client, wizard)["guide"]["result"]["verdict"] == "GOOD"


def test_a_kit_or_band_that_will_not_do_is_said_before_any_standard(client):
    plan = client.work("preparation.plan", **PLAN | {"start": "50 MHz", "stop": "3 GHz"})["plan"]
    assert plan["weak"]
    assert "50 MHz" in plan["warnings"][0]
    assert client.work("preparation.plan", **PLAN | {"stop": "9 GHz"})["error"]
    assert "will do" in client.work("wizard.begin")["error"]


def test_the_users_own_kit_comes_first():
    with serving(kits=[replace(sixport.load_kit("four-shorts"), name="mine")]) as client:
        wizard = client.work("wizard.go", step="kit")
        assert wizard["kits"][wizard["plan"]["kit"]] == "mine"
        assert len(client.work("wizard.begin")["guide"]["standards"]) == 5


def test_it_asks_for_a_filter_and_can_be_stopped_there():
    with serving("sim:antenna,filters=ask", calibrated=False) as client:
        begin(client)
        client.send("wizard.take", name="short")
        assert "filter" in client.until("question")["text"]
        assert "busy" in client.refusal("wizard.take", name="short")
        wizard = client.work("sheet.stop")
        assert (wizard["current"], client.session.hub.read("question")) == ("short", None)


@pytest.mark.parametrize(("cable", "count"), [(False, 1), (True, 3)])
def test_a_refresh_takes_few_standards_and_then_passes_a_check(client, cable, count):
    client.send("simulator.warm", kelvin=6)
    assert client.work("wizard.open")["step"] == "start"
    wizard = client.work("wizard.refresh", cable=cable)
    assert len(wizard["guide"]["standards"]) == count
    take_all(client, wizard)
    client.work("wizard.save")
    assert_measures_the_antenna(client)
    assert client.work("wizard.verify", name="match")["verification"]["passed"]


def test_a_new_board_gets_its_laws_from_a_table_and_keeps_them(monkeypatch, tmp_path):
    board = plug_in(new_board(), monkeypatch)
    sixport.save(table := tmp_path / "table.csv", board.bench.diode_table())
    with serving("COM9", calibrated=False) as client:
        client.until("board", lambda board: board["state"] == "ready")
        wizard = client.work("wizard.open")
        assert wizard["laws"] is None
        assert {check["verdict"] for check in wizard["checks"]} == {"ok"}
        assert "only a simulated board" in client.work("wizard.quick")["error"]
        for words in ("now holds them", "keeps those that it had"):
            assert client.upload("table", table.name, table.read_bytes()).status == 200
            assert words in client.until("wizard", lambda wizard: not wizard["busy"])["laws"][-1]


@pytest.mark.slow
def test_laws_that_are_found_with_no_meter_serve_the_calibration():
    with serving(calibrated=False) as client:
        assert "found" in client.work("preparation.find_laws")["laws"][0]
        take_all(client, begin(client))
        client.work("wizard.save")
        used, stored = client.session.sweeper.calibration.detector, sixport.connect("sim").detector
        assert not np.array_equal(used.laws[0].n, stored.laws[0].n)
        assert_measures_the_antenna(client, within=0.01)
