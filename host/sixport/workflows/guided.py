"""A one-port calibration at a board, one step at a time, for any front end to drive."""

import warnings
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sixport.core.flags import explain
from sixport.core.readings import Readings
from sixport.errors import CalibrationError, FileError, InputError, SixportError, SixportWarning
from sixport.files.atomic import PathLike
from sixport.files.stored.calibration import save_calibration
from sixport.files.stored.captures import Captures, captures_path, load_captures, save_captures
from sixport.instrument.acquisition import Progress
from sixport.instrument.driver import DEFAULT_SAMPLES, Instrument
from sixport.instrument.filters import check_filtered
from sixport.instrument.practice import connect_standard
from sixport.reflectometer import Calibration, Detector, Flag, Standard, calibrate
from sixport.reflectometer.flags import ADVICE
from sixport.standards.kit import Kit
from sixport.views.kit import describe_standard
from sixport.views.listing import is_bad
from sixport.workflows.capture import Capture, check_kit, find_doubled, flag_complaints
from sixport.workflows.remembering import remember
from sixport.workflows.reports import calibration_report, plain

Solve = Callable[[list[Standard], Detector | None], Calibration]

STALE = timedelta(hours=2)  # by then a board has drifted, or been moved


@dataclass(frozen=True)
class Unfinished:
    """What an interrupted calibration left on disk.

    Attributes:
        taken: the standards that can be resumed; none if the board, sweep or kit was another.
        age: since it began.
        stale: whether the board has probably drifted since then.
    """

    taken: tuple[str, ...]
    age: timedelta
    stale: bool


class GuidedCalibration:
    """For each of `pending`: have it connected, look at `levels`, `take` it. `solve`, and `save`.

    It asks nothing itself: a sweep that needs a filter calls the `ask` that `connect` was given.
    Every sweep that is kept goes to disk at once, so a step that fails loses nothing and can be
    repeated. Take steps from one thread at a time; `state` can be read from any.

    Args:
        instrument: the board.
        kit: the standards to ask for.
        frequency_hz: (F,), the sweep.
        out: where `save` writes. Until then the sweeps wait beside it, in `path`.
        samples: readings at each frequency.
        detector: diode laws, in place of the board's own.
        solve: takes the standards and the diode laws, in place of `calibrate`.
        board: what tells this board from another on resuming; by default its serial number.

    Attributes:
        unfinished: an earlier run that `resume` can take up, or None. Keeping a sweep replaces it.
        capture: the latest sweep, while its complaints await `accept` or another `take`.
        calibration: what `solve` found, until a standard changes.
    """

    def __init__(
        self,
        instrument: Instrument,
        kit: Kit,
        frequency_hz: ArrayLike,
        out: PathLike,
        *,
        samples: int = DEFAULT_SAMPLES,
        detector: Detector | None = None,
        solve: Solve | None = None,
        board: str | None = None,
    ) -> None:
        sweep_hz, identity = np.ravel(frequency_hz).astype(float), instrument.identity
        if solve is None:
            check_kit(kit, sweep_hz)
        self._detector = detector or instrument.detector
        if self._detector is None:
            raise InputError(
                "the board holds no diode laws; find them first with `sixport detector find`, "
                "or give --detector FILE"
            )
        if identity.source != "manual":
            for end_hz in (sweep_hz.max(), sweep_hz.min()):  # refused before a standard is on
                instrument.tune(end_hz)
        check_filtered(instrument.settings, sweep_hz)
        self.instrument, self.kit = instrument, kit
        self.out, self.path = Path(out), captures_path(out)
        self.capture: Capture | None = None
        self.calibration: Calibration | None = None
        self._solve = solve or (lambda standards, laws: calibrate(standards, laws, z0=kit.z0))
        self._serial_number = identity.serial_number
        self._captures = Captures(board or identity.serial_number, kit.name, sweep_hz, samples)
        self._shown: dict[str, Any] = dict.fromkeys(("levels", "sweeping", "result"))
        self._complaints: dict[str, tuple[str, ...]] = {}
        self._saved = False
        self._earlier, self.unfinished = self._look_for_earlier()

    @property
    def taken(self) -> tuple[str, ...]:
        """The names of the standards that are kept, the latest last."""
        return tuple(self._captures.readings)

    @property
    def pending(self) -> tuple[str, ...]:
        """The names of those that are still wanted, in the kit's order."""
        return tuple(s.name for s in self.kit.standards if s.name not in self._captures.readings)

    def resume(self) -> None:
        """Go on from the sweeps of the `unfinished` run."""
        if not (self.unfinished and self.unfinished.taken):
            raise InputError(f"{self.path} holds nothing of this board, sweep and kit to resume")
        self._captures = self._earlier
        self._keep(self._earlier.readings)
        self._complaints = {n: tuple(_complaints(r)) for n, r in self._earlier.readings.items()}

    def connect_simulated(self, name: str) -> None:
        """Put the standard `name` on a simulated board's port. A real board is left to its user."""
        if self.instrument.bench:
            connect_standard(self.instrument.bench, self.kit, self.kit[name])

    def levels(self) -> tuple[Readings, Flag]:
        """A quick look at the first frequency, before a long sweep is spent on a dead source.

        Returns:
            The readings, in volts, and those of their flags that make a sweep useless.
        """
        readings = self.instrument.sweep(self._captures.sweep_hz[0], samples=self._captures.samples)
        raised = Flag(int(np.bitwise_or.reduce(readings.flags)))
        faults = raised & (Flag.NO_SIGNAL | Flag.SATURATION)
        self._shown["levels"] = {
            "frequency_hz": readings.frequency_hz[0],
            "volts": readings.values.mean(axis=0),
            "faults": [": ".join(cause) for cause in explain(faults, ADVICE)],
        }
        return readings, faults

    def take(
        self, name: str, *, progress: Progress | None = None, suspects: Collection[str] = ()
    ) -> Capture:
        """Sweep the standard that is connected, for the first time or again.

        Args:
            name: the standard's.
            progress: as for `Instrument.sweep`.
            suspects: standards whose kept sweeps may be wrong, so that this one may resemble them.

        Returns:
            The sweep. It is kept at once if it has no complaints, and otherwise on `accept`.
        """
        name, captures = self.kit[name].name, self._captures

        def report(done: int, points: int) -> None:
            self._shown["sweeping"] = {"name": name, "done": done, "points": points}
            if progress:
                progress(done, points)

        self.capture = None
        try:
            report(0, captures.sweep_hz.size)
            readings = self.instrument.sweep(
                captures.sweep_hz, samples=captures.samples, progress=report
            )
        finally:
            self._shown["sweeping"] = None
        complaints = _complaints(readings)
        others = {key: kept for key, kept in captures.readings.items() if key not in suspects}
        if doubled := find_doubled(self.kit, name, readings, others):
            complaints.append(f"it reads just as {doubled!r} did; is that one still connected?")
        capture = self.capture = Capture(name, readings, tuple(complaints))
        if not complaints:
            self.accept()
        return capture

    def accept(self) -> None:
        """Keep the latest sweep in spite of its complaints. Its flags stay with it."""
        if (capture := self.capture) is None:
            raise InputError("no sweep is waiting to be accepted; take a standard first")
        others = {n: kept for n, kept in self._captures.readings.items() if n != capture.name}
        self._keep(others | {capture.name: capture.readings})
        self._complaints[capture.name] = capture.complaints

    def swap(self, first: str, second: str) -> None:
        """Exchange the sweeps of two standards, by name, that were connected in the wrong order."""
        first, second = self.kit[first].name, self.kit[second].name
        self._need(first, second)
        readings, complaints = self._captures.readings, self._complaints
        self._keep(readings | {first: readings[second], second: readings[first]})
        complaints[first], complaints[second] = (complaints.get(n, ()) for n in (second, first))

    def solve(self) -> Calibration:
        """The calibration. After a CalibrationError, standards can still be taken again."""
        self._need(*self.pending)
        standards = [s.measured(self._captures.readings[s.name]) for s in self.kit.standards]
        found = replace(self._solve(standards, self._detector), board=self._serial_number)
        self._shown["result"], self.calibration = calibration_report(found), found
        return found

    def save(self, *, force: bool = False) -> Calibration:
        """Write the calibration to `out`, and return it. A BAD one is refused without `force`."""
        calibration = self.calibration or self.solve()
        if is_bad(calibration) and not force:
            raise CalibrationError("the verdict is BAD; take the standards again, or force saving")
        save_calibration(self.out, calibration)
        self.path.unlink(missing_ok=True)
        self._saved = True
        if not is_bad(calibration):  # it becomes the board's last one
            try:
                remember(calibration, self.instrument)
            except SixportError as error:
                warnings.warn(f"it is saved, but not remembered: {error}", SixportWarning, 2)
        return calibration

    def state(self) -> dict[str, Any]:
        """All that a front end shows, as plain JSON values. It never waits for the board.

        Returns:
            `step`, which is "take", "sweeping", "review", "solve", "save" or "done"; `next`, the
            first pending standard; `standards`, each with `name`, `description`, `note`, `taken`
            and `complaints`; and, each None until it applies, `unfinished`, `levels`, `sweeping`,
            `review` and `result`, which is the `calibration_report`.
        """
        shown, pending = dict(self._shown), self.pending
        capture, earlier = self.capture, self.unfinished
        age_s = earlier and earlier.age.total_seconds()
        steps = {"sweeping": shown["sweeping"], "review": capture, "take": pending}
        steps |= {"solve": not shown["result"], "save": not self._saved}
        standards = [
            {"name": s.name, "description": describe_standard(s), "note": s.note}
            | {"taken": s.name not in pending, "complaints": self._complaints.get(s.name, ())}
            for s in self.kit.standards
        ]
        return plain(
            step=next((step for step, applies in steps.items() if applies), "done"),
            kit=self.kit.name,
            next=pending[0] if pending else None,
            standards=standards,
            unfinished=earlier and {"taken": earlier.taken, "stale": earlier.stale, "age_s": age_s},
            review=capture and {"name": capture.name, "complaints": capture.complaints},
            **shown,
        )

    def _keep(self, readings: dict[str, Readings]) -> None:
        """On disk first, and then in one assignment, so that `state` never sees half a change."""
        captures = replace(self._captures, readings=readings)
        save_captures(self.path, captures)
        self._shown |= {"levels": None, "result": None}
        self._captures, self._saved = captures, False
        self.unfinished = self.capture = self.calibration = None

    def _need(self, *names: str) -> None:
        if missing := [name for name in names if name in self.pending]:
            raise InputError(f"these standards have not been taken yet: {', '.join(missing)}")

    def _look_for_earlier(self) -> tuple[Captures, Unfinished | None]:
        if not self.path.exists():
            return self._captures, None
        try:
            earlier = load_captures(self.path)
        except FileError as error:
            raise FileError(f"{error}; delete it to start afresh") from None
        matches = earlier.matches(self._captures)
        taken = tuple(name for name in self.pending if matches and name in earlier.readings)
        usable = {name: sweep for name, sweep in earlier.readings.items() if name in taken}
        age = self._captures.started - earlier.started
        return replace(earlier, readings=usable), Unfinished(taken, age, age >= STALE)


def _complaints(readings: Readings) -> list[str]:
    """Unfiltered points were told of at the start, and taking a standard again cannot mend them."""
    return flag_complaints(replace(readings, flags=readings.flags & ~int(Flag.UNFILTERED)))
