"""`sixport web` at 401 points, with a simulated board and Chromium: its pace, and its memory.

Processor time is set against the time that the sweeps take on the board's own clock, and the
simulator's own thread is left out. Then the board runs for an hour of its clock, as fast as it can,
with a second tab frozen. A number on the command line gives other minutes than 60. Linux only.
"""

import gc
import os
import sys
import tempfile
import threading
import time
from pathlib import Path

from tests.web.browsing import chromium, tab, topic
from tests.web.serving import serving

POINTS = 401
PACED_SWEEPS = 12
MOST_SHARE = 1.0  # of the board's time, for the host and for the browser
MOST_GROWTH = 0.05  # after the first sixth of the run, in which caches fill


def host_seconds():
    ours = [t for t in threading.enumerate() if t.name in ("board", "analyst", "http")]
    return sum(time.clock_gettime(time.pthread_getcpuclockid(t.ident)) for t in ours)


def sweeps(client):
    return (client.session.hub.read("ended") or {"sweep": 0})["sweep"]


def wait_for(page, happened):
    while not happened():
        page.wait_for_timeout(250)


def pace(client, page, system, samples):
    def now():
        processes = system.send("SystemInfo.getProcessInfo")["processInfo"]
        browser_s = sum(process["cpuTime"] for process in processes)
        return client.session.station.simulated.time_s, host_seconds(), browser_s, sweeps(client)

    client.send("sweeper.set_detail", points=POINTS, samples=samples)
    first = sweeps(client) + 3
    wait_for(page, lambda: sweeps(client) >= first)
    before = now()
    wait_for(page, lambda: sweeps(client) >= first + PACED_SWEEPS)
    board_s, host_s, browser_s, count = (b - a for a, b in zip(before, now(), strict=True))
    behind = sweeps(client) - topic(page, "ended")["sweep"]
    print(
        f"{samples} sample{'s' * (samples > 1)} a point: a sweep takes the board "
        f"{board_s / count:.2f} s, of which the host needs {host_s / board_s:.0%} and the browser "
        f"{browser_s / board_s:.0%} of a core; the page is {behind} sweeps behind"
    )
    return max(host_s, browser_s) / board_s < MOST_SHARE and behind <= 1


def memory(inspector):
    gc.collect()
    inspector.send("HeapProfiler.collectGarbage")
    metrics = {m["name"]: m["value"] for m in inspector.send("Performance.getMetrics")["metrics"]}
    resident = int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")
    return {"the host": resident / 1e6, "the page's heap": metrics["JSHeapUsedSize"] / 1e6}


def endurance(client, page, minutes):
    board, inspector = client.session.station.simulated, page.context.new_cdp_session(page)
    inspector.send("Performance.enable")
    client.session.sweeper.paced = False
    start_s, first = board.time_s, sweeps(client)
    sizes = []
    for done in (minutes * sixth / 6 for sixth in range(1, 7)):
        wait_for(page, lambda done=done: board.time_s > start_s + 60 * done)
        sizes.append(memory(inspector))
        shown = ", ".join(f"{name} {size:.1f} MB" for name, size in sizes[-1].items())
        print(f"after {done:g} minutes, {sweeps(client) - first} sweeps: {shown}", flush=True)
    early, late = sizes[0], sizes[-1]
    return all(late[name] < early[name] * (1 + MOST_GROWTH) + 0.5 for name in early)


def main(minutes=60.0):
    with chromium() as browser, serving(calibrated=False, points=POINTS) as client:
        client.work("wizard.quick")
        client.send("analyst.place", at="2.3 GHz")
        with tab(browser, client.url) as page, tab(browser, client.url) as frozen:
            debugger = frozen.context.new_cdp_session(frozen)
            debugger.send("Debugger.enable")
            debugger.send("Debugger.pause")
            system = browser.new_browser_cdp_session()
            met = [pace(client, page, system, samples) for samples in (1, 4)]
            return int(not (endurance(client, page, minutes) and all(met)))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as data:
        os.environ["SIXPORT_DATA"] = data
        sys.exit(main(*map(float, sys.argv[1:])))
