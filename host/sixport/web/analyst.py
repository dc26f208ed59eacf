"""The thread that answers questions about the subject, so that no sweep waits for an answer."""

import logging
import threading
from collections.abc import Callable
from functools import partial

from sixport.analysis import Analysis, analyse, match, tdr
from sixport.analysis.cable import USUAL_VELOCITY_FACTOR
from sixport.analysis.coax import check_velocity_factor
from sixport.analysis.markers import Markers
from sixport.analysis.windows import WINDOWS
from sixport.core.sparameters import SParameters
from sixport.errors import InputError, SixportError
from sixport.web import documents
from sixport.web.arguments import hertz, one_of, within
from sixport.web.hub import Document, Hub
from sixport.web.traces import Traces, reflection_of

BEST = "B"  # the marker that follows the best match
_MARKERS = "123456"
_TOPICS = ("analysis", "readout", "match", "time")  # in the order in which they are worked out


class Analyst:
    """The markers and the questions, with the topics `questions` and those of the answers.

    It always takes the latest sweep, so when it is slower than the board it skips some.
    """

    def __init__(self, hub: Hub, traces: Traces) -> None:
        self._hub, self._traces = hub, traces
        self._markers: dict[str, float] = {}
        self._selected, self._reference = BEST, ""
        self._limit, self._target_hz = 2.0, 0.0
        self._velocity_factor, self._window = USUAL_VELOCITY_FACTOR, "kaiser"
        self._analysis: Analysis | None = None
        self._stale: set[str] = set()
        self._closing = False
        self._turn = threading.Condition()
        self._thread = threading.Thread(target=self._run, name="analyst", daemon=True)
        traces.changed = partial(self._changed, *_TOPICS)
        self._changed()

    def start(self) -> None:
        """Start the thread."""
        self._thread.start()

    def close(self) -> None:
        """Stop it."""
        with self._turn:
            self._closing = True
            self._turn.notify()
        if self._thread.is_alive():
            self._thread.join()

    def place(self, at: str | float, name: str | None = None) -> None:
        """Put a marker at a frequency, and select it. With no `name`, it is a new one."""
        name = name or next((free for free in _MARKERS if free not in self._markers), None)
        if name is None:
            raise InputError(f"there are {len(_MARKERS)} markers already; remove one first")
        self._markers = self._markers | {one_of("marker", name, list(_MARKERS)): hertz(at)}
        self.select(name)

    def remove(self, name: str) -> None:
        """Take a marker away."""
        self._markers = {kept: hz for kept, hz in self._markers.items() if kept != name}
        self._reference = self._reference * (self._reference != name)
        self.select(self._selected if self._selected != name else max(self._markers, default=BEST))

    def select(self, name: str) -> None:
        """Choose the marker that the keys move, and that the match is for."""
        self._selected = one_of("marker", name, [BEST, *self._markers])
        self._changed("readout", "match")

    def refer(self, name: str) -> None:
        """Show the other markers as differences from this one; or, if it is empty, as they are."""
        self._reference = one_of("marker", name, ["", BEST, *self._markers])
        self._changed("readout")

    def set_goal(self, target: str | float, limit: float) -> None:
        """Where the dip is wanted, if anywhere, and the VSWR that bounds a band."""
        within("the VSWR limit", limit, 1.01, 100)
        self._target_hz, self._limit = hertz(target) if str(target).strip() else 0.0, limit
        self._changed(*_TOPICS)

    def set_time(self, velocity_factor: float, window: str) -> None:
        """The cable's velocity factor, and the time domain's window."""
        check_velocity_factor(velocity_factor)
        self._window, self._velocity_factor = one_of("window", window, WINDOWS), velocity_factor
        self._changed(*_TOPICS)

    def _changed(self, *topics: str) -> None:
        with self._turn:
            document = {"markers": self._markers, "selected": self._selected}
            document |= {"reference": self._reference, "windows": list(WINDOWS)}
            goal = {"limit": self._limit, "target_hz": self._target_hz or None}
            cable = {"velocity_factor": self._velocity_factor, "window": self._window}
            self._hub.publish("questions", document | goal | cable)
            self._stale |= set(topics)
            self._turn.notify()

    def _run(self) -> None:
        while True:
            with self._turn:
                self._turn.wait_for(lambda: self._stale or self._closing)
                stale, self._stale = self._stale, set()
            sweep = self._traces.subject
            for topic in _TOPICS:
                if self._closing:
                    return
                if topic in stale:
                    self._answer(topic, getattr(self, f"_find_{topic}"), sweep)

    def _answer(
        self, topic: str, find: Callable[[SParameters], Document], sweep: SParameters | None
    ) -> None:
        try:
            self._hub.publish(topic, None if sweep is None else find(sweep))
        except SixportError as error:
            self._hub.publish(topic, {"refusal": str(error)})
        except Exception as error:  # a bug must not leave the last sweep's answers standing
            logging.getLogger(__name__).exception("the %s", topic)
            self._hub.publish(topic, {"refusal": f"sixport has a fault of its own: {error!r}"})

    def _places(self, sweep: SParameters) -> dict[str, float]:
        """The markers that lie within the sweep."""
        best = self._analysis and self._analysis.best_match
        places = ({BEST: best.frequency_hz} if best and best.vswr else {}) | self._markers
        low_hz, high_hz = sweep.frequency_hz[[0, -1]]
        return {name: hz for name, hz in places.items() if low_hz <= hz <= high_hz}

    def _find_analysis(self, sweep: SParameters) -> Document:
        self._analysis = None
        self._analysis = analyse(
            sweep if sweep.ports <= 2 else reflection_of(sweep),
            vswr=self._limit,
            target_hz=self._target_hz or None,
            velocity_factor=self._velocity_factor,
        )
        return documents.analysis_document(self._analysis)

    def _find_readout(self, sweep: SParameters) -> Document:
        places, reference = self._places(sweep), self._reference
        markers = Markers(sweep, self._analysis.resonances if self._analysis else ())
        found = {name: markers.at(hz) for name, hz in places.items()}
        rows = {}
        for name, marker in found.items():
            relative = reference in found and name != reference
            row = documents.marker_cells(marker - found[reference] if relative else marker)
            rows[name] = row | {"from": reference * relative}
        return {"rows": rows}

    def _find_match(self, sweep: SParameters) -> Document:
        name = self._selected
        if (at_hz := self._places(sweep).get(name)) is None:
            raise InputError("put a marker on the trace, at the frequency to be matched")
        matching = match(
            reflection_of(sweep),
            float(at_hz),
            vswr=self._limit,
            velocity_factor=self._velocity_factor,
        )
        return documents.match_document(matching) | {"marker": name}

    def _find_time(self, sweep: SParameters) -> Document:
        speed, window = self._velocity_factor, self._window
        return documents.time_document(
            tdr(reflection_of(sweep), velocity_factor=speed, window=window)
        )
