"""The live trace and the memories, and which of them the answers are about."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, replace

from sixport.core.sparameters import SParameters
from sixport.errors import InputError
from sixport.reflectometer import Measurement
from sixport.web.arguments import one_of
from sixport.web.documents import trace_document
from sixport.web.hub import Hub

LIVE = "live"
MOST_MEMORIES = 8  # more cannot be told apart on a chart
_CUT_SHORT = "cut-short"


@dataclass(frozen=True)
class ShownTrace:
    """A sweep with the user's `name` and `note` for it. `style` picks its colour and dashes."""

    sweep: SParameters
    name: str
    note: str = ""
    style: int = 0
    visible: bool = True


class Traces:
    """Traces by key, with the topics `traces` and `trace/KEY`.

    Attributes:
        changed: is called when the subject is another trace, or has been swept again.
    """

    def __init__(self, hub: Hub) -> None:
        self.changed: Callable[[], object] = lambda: None
        self._hub, self._lock = hub, threading.RLock()
        self._traces: dict[str, ShownTrace] = {}
        self._subject, self._count = LIVE, 0
        self._show()

    @property
    def subject(self) -> SParameters | None:
        """The sweep that the markers and the answers are about."""
        trace = self._traces.get(self._subject)
        return trace.sweep if trace else None

    def __getitem__(self, key: str) -> ShownTrace:
        with self._lock:
            if key == LIVE and LIVE not in self._traces:
                raise InputError("nothing has been measured yet")
            return self._traces[one_of("trace", key, self._traces)]

    def set_live(self, result: Measurement) -> None:
        """Show a new sweep."""
        self._put(LIVE, result, "Live")

    def keep_cut_short(self, result: Measurement) -> None:
        """Keep what a sweep had measured when the board was lost, even if the memories are full."""
        self._put(_CUT_SHORT, result, "Cut short")

    def remember(self) -> None:
        """Keep the live trace as a memory."""
        self.add(self[LIVE].sweep)

    def add(self, sweep: SParameters, name: str = "") -> None:
        """Keep a sweep as a memory. With no live trace, it becomes the subject."""
        with self._lock:
            if len(self._traces.keys() - {LIVE, _CUT_SHORT}) >= MOST_MEMORIES:
                raise InputError(f"there is room for {MOST_MEMORIES} memories; delete one first")
            self._count += 1
            if LIVE not in self._traces:
                self._subject = f"m{self._count}"
            self._put(f"m{self._count}", sweep, name or f"Memory {self._count}")

    def edit(
        self,
        key: str,
        name: str | None = None,
        note: str | None = None,
        visible: bool | None = None,
    ) -> None:
        """Change a trace's name or note, or hide it."""
        with self._lock:
            trace = self[key]
            self._traces[key] = replace(
                trace,
                name=(name or "").strip() or trace.name,
                note=trace.note if note is None else note,
                visible=trace.visible if visible is None else visible,
            )
            self._show()

    def delete(self, key: str) -> None:
        """Forget a memory."""
        with self._lock:
            del self._traces[one_of("memory", key, self._traces.keys() - {LIVE})]
            self._hub.forget(f"trace/{key}/")
            if key == self._subject:
                self._subject = LIVE if LIVE in self._traces else next(iter(self._traces), LIVE)
            self.choose(self._subject)

    def choose(self, key: str) -> None:
        """Make a trace the subject."""
        with self._lock:
            self._subject = one_of("trace", key, {LIVE, *self._traces})
            self._show()
        self.changed()

    def _put(self, key: str, sweep: SParameters, name: str) -> None:
        document = trace_document(reflection_of(sweep))
        with self._lock:
            used = {trace.style for trace in self._traces.values()}
            style = 0 if key == LIVE else min(set(range(1, len(used) + 2)) - used)
            earlier = self._traces.get(key, ShownTrace(sweep, name, style=style))
            self._traces[key] = replace(earlier, sweep=sweep)
            self._hub.publish(f"trace/{key}/", document)
            self._show()
        if key == self._subject:
            self.changed()

    def _show(self) -> None:
        listed = [
            {name: getattr(trace, name) for name in ("name", "note", "style", "visible")}
            | {"key": key, "ports": trace.sweep.ports}
            for key, trace in sorted(self._traces.items(), key=lambda item: item[0] != LIVE)
        ]
        self._hub.publish("traces", {"subject": self._subject, "list": listed})


def reflection_of(sweep: SParameters) -> Measurement:
    """S11, with its errors and flags."""
    if sweep.ports > 1:
        sweep = SParameters(
            sweep.frequency_hz,
            sweep.s[:, :1, :1],
            covariance=None if sweep.covariance is None else sweep.covariance[:, :2, :2],
            flags=sweep.flags,
            z0=sweep.z0,
            shared=None if sweep.shared is None else sweep.shared[:, :1, :1],
        )
    return Measurement.of(sweep)
