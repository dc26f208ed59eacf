"""The live sweep, its answers and its files, and the faults that must lose nothing."""

import json
import socket
from urllib.parse import urlsplit

import numpy as np
import pytest

import sixport
from sixport.web.hub import Hub
from sixport_sim import Bench
from tests.instrument.boards import true_gamma
from tests.web.serving import serving, true_dip_hz


def arriving(client):
    changes = json.loads(client.session.hub.since(0)[1])
    return [document for topic, document in changes.items() if topic.startswith("arriving/")]


def test_points_arrive_in_order_and_true_before_the_sweep_ends(client):
    client.send("sweeper.set_detail", points=201, samples=64)
    client.send("sweeper.set_mode", mode="run")
    client.until("sweep", lambda _: len(arriving(client)) >= 3)
    parts = [part["columns"] for part in arriving(client)]
    hz, re, im = (np.concatenate([part[name] for part in parts]) for name in ("hz", "re", "im"))
    assert client.session.hub.read("trace/live/") is None
    assert hz == pytest.approx(np.linspace(2e9, 3e9, 201)[: hz.size])
    assert re + 1j * im == pytest.approx(true_gamma(hz), abs=0.005)

    client.send("sweeper.set_mode", mode="hold")  # what was drawn stays
    assert hz.size <= len(client.until("trace/live/")["columns"]["hz"]) < 201


def test_ranges_are_typed_as_people_type_them(client):
    def swept():
        sweep = client.until("sweep")
        return sweep["start_hz"], sweep["stop_hz"]

    client.send("sweeper.set_range", start="2400", stop="2.5 GHz")
    assert swept() == (2.4e9, 2.5e9)
    client.send("sweeper.set_centre", centre="2.6G", span="20 MHz")
    assert swept() == (2.59e9, 2.61e9)
    client.send("sweeper.set_band", name="ism2400")
    assert swept() == (2.35e9, 2.55e9)
    assert client.sweep().frequency_hz[[0, -1]] == pytest.approx([2.35e9, 2.55e9])


def test_averaging_narrows_the_error_bars(client):
    sizes = []
    for samples in (1, 32):
        client.send("sweeper.set_detail", points=11, samples=samples)
        sizes.append(np.median(client.sweep().uncertainty))
    assert sizes[1] < 0.7 * sizes[0]


def test_the_answers_follow_a_trimmed_antenna(client):
    client.send("simulator.trim", length=0.95)
    client.send("analyst.set_goal", target="2.45 GHz", limit=2)
    client.send("analyst.place", at="2.3 GHz")
    client.sweep()
    analysis = client.until("analysis")
    assert analysis["best_hz"] == pytest.approx(true_dip_hz(0.95), abs=1e6)
    assert "lengthen the antenna by 5.2" in analysis["trim"]["words"]
    match = client.until("match")
    assert match["headline"].startswith("At 2.3 GHz")
    assert [part[-1] for part in match["networks"][0]["path"]] == pytest.approx([0, 0], abs=1e-3)
    client.send("analyst.refer", name="B")
    row = client.until("readout", lambda readout: readout["rows"]["1"]["from"])["rows"]["1"]
    assert float(row["cells"][0].split()[0]) == pytest.approx(2300 - true_dip_hz(0.95) / 1e6, abs=1)


def test_a_warm_board_is_corrected_and_says_so(client):
    client.send("simulator.warm", kelvin=8)
    result = client.sweep()
    assert result.gamma == pytest.approx(true_gamma(result.frequency_hz), abs=0.004)
    trace = client.until("trace/live/")
    assert "warmer" in trace["drift"]
    assert not trace["assumed"]


def test_a_flagged_point_comes_with_its_cause_and_cure(client):
    client.session.station.simulated.bench.warm(30, detector=1)
    flagged = ~client.sweep().trusted
    trace = client.until("trace/live/")
    assert flagged.any()
    assert [bool(words) for words in trace["columns"]["flags"]] == flagged.tolist()
    assert all(
        cause["words"] and cause["cure"] and "GHz" in cause["where"] for cause in trace["causes"]
    )


def test_chopping_cures_pick_up():
    with serving("sim:antenna,pickup=-20dBm", points=5) as client:
        assert "pick up" in client.sweep().flag_words[0]
        client.send("sweeper.set_care", chop=True, active=False)
        result = client.sweep()
        assert result.gamma == pytest.approx(true_gamma(result.frequency_hz), abs=0.005)
        assert result.trusted.all()


def test_saved_files_read_back_with_their_errors(client, tmp_path):
    assert client.request("/download/live.csv").body == b"nothing has been measured yet"
    result = client.sweep()
    for form, name in (("touchstone", "a.s1p"), ("csv", "a.csv")):
        back = sixport.load_measurement(client.download(f"live.{form}", tmp_path / name))
        assert back.gamma == pytest.approx(result.gamma, abs=1e-8)
        assert back.covariance == pytest.approx(result.covariance, rel=1e-3, abs=1e-12)
    saved = client.download("calibration.json", tmp_path / "cal.json")
    assert client.upload("calibration", "mine.json", saved.read_bytes()).status == 200
    assert "mine.json" in client.until("sweep")["calibration"]["label"]


def test_memories_stay_as_they_were_and_are_limited(client):
    client.sweep()
    client.send("traces.remember")
    client.send("simulator.trim", length=1.1)
    client.sweep()
    client.until("analysis", lambda analysis: analysis["best_hz"] < 2.3e9)
    client.send("traces.choose", key="m1")
    client.until("analysis", lambda analysis: analysis["best_hz"] > 2.44e9)
    client.send("traces.delete", key="m1")
    client.until("analysis", lambda analysis: analysis["best_hz"] < 2.3e9)
    for _ in range(8):
        client.send("traces.remember")
    assert "delete one first" in client.refusal("traces.remember")


def test_with_no_board_it_analyses_files_and_offers_the_simulator():
    hz = np.linspace(1e9, 4e9, 151)
    gamma = Bench(load="antenna").true_reflection(hz)
    one_path = [f"{f} {g.real} {g.imag} 0.5 0 0 0 0 0" for f, g in zip(hz, gamma, strict=True)]
    with serving(None, calibrated=False) as client:
        board = client.until("board", lambda board: board["state"] == "missing")
        assert board["message"].startswith("no board was found")
        text = "\n".join(["# Hz S RI R 50", *one_path])
        assert client.upload("trace", "theirs.s2p", text).status == 200
        assert client.until("analysis")["best_hz"] == pytest.approx(true_dip_hz(1), abs=1e6)
        client.send("station.look", simulator=True)
        assert client.until("board", lambda board: board["state"] == "ready")["simulated"]


def test_an_unplugged_board_loses_nothing_and_comes_back(client):
    client.send("sweeper.set_detail", points=41, samples=32)
    whole = client.sweep()
    board = client.session.station.simulated

    def read_until_points_are_drawn(size, read=board.read):
        if arriving(client):
            board.unplug()
        return read(size)

    board.read = read_until_points_are_drawn
    client.send("sweeper.set_mode", mode="run")
    assert "unplugged" in client.until("board", lambda board: board["state"] == "lost")["message"]
    kept = client.session.traces["cut-short"].sweep
    assert kept.gamma == pytest.approx(true_gamma(kept.frequency_hz), abs=0.005)
    assert client.session.traces["live"].sweep is whole

    del board.read
    client.session.station.submit(board.plug_in)
    client.until("sweep", lambda _: client.session.traces["live"].sweep is not whole)
    assert client.session.traces["live"].sweep.trusted.sum() == 41


def test_a_filter_is_asked_for_and_a_second_answer_does_not_skip_the_next():
    with serving("sim:antenna,filters=ask,bands_hz=2500000000,4400000000", mode="run") as client:
        first = client.until("question")
        assert "filter" in first["text"]
        client.send("station.answer", number=first["number"], go_on=True)
        second = client.until("question", lambda question: question != first)
        client.send("station.answer", number=first["number"], go_on=False)  # from another tab
        client.send("station.answer", number=second["number"], go_on=True)
        client.until("sweep", lambda sweep: sweep["mode"] == "hold")  # and it does not ask for ever
        assert len(client.session.traces["live"].sweep.gamma) == 21


def test_a_tab_that_stops_reading_holds_nothing_up_and_is_sent_nothing(client):
    with socket.create_connection(("127.0.0.1", urlsplit(client.url).port), timeout=60) as stalled:
        head = f"GET /changes HTTP/1.1\r\nHost: {client.host}\r\nConnection: Upgrade\r\n"
        head += "Upgrade: websocket\r\nSec-WebSocket-Version: 13\r\n"
        stalled.sendall(f"{head}Sec-WebSocket-Key: c2l4cG9ydCB0ZXN0IGtleQ==\r\n\r\n".encode())
        stream = stalled.makefile("rb")
        while stream.readline().strip():
            pass

        def ask():
            stalled.sendall(b"\x81\x81\0\0\0\0m")  # a masked text frame of one letter
            size = stream.read(2)[1]
            size = size if size < 126 else int.from_bytes(stream.read(2 if size == 126 else 8))
            return json.loads(stream.read(size))

        assert "trace/live/" not in ask()
        for _ in range(3):
            last = client.sweep()
        assert ask()["trace/live/"]["columns"]["re"] == pytest.approx(last.gamma.real, abs=1e-6)
        stream.close()
    client.until("sweep", lambda _: not client.session.hub.listeners)


def test_the_hub_keeps_only_the_latest_of_each_topic():
    hub = Hub()
    for count in range(100):
        hub.publish("a", {"count": count})
        hub.publish("b", {"count": 0})
    version, text = hub.since(0)
    assert text == '{"b":{"count":0},"a":{"count":99}}'
    assert hub.since(version) == (version, None)
