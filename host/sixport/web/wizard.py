"""The wizard's way through its steps, and the standards, the verdict, a refresh and a check."""

from collections.abc import Callable
from datetime import datetime

from sixport.errors import InputError
from sixport.instrument.practice import connect_standard
from sixport.reflectometer import Calibration
from sixport.web.arguments import one_of
from sixport.web.preparation import USUAL_SWEEP, Preparation
from sixport.web.sweeper import MADE, Sweeper
from sixport.workflows import guided_refresh, verification_report, verify_at_board
from sixport.workflows.guided import GuidedCalibration
from sixport.workflows.measuring import zero_board

_STEPS = ("start", "check", "laws", "kit", "standards", "verdict")


class Wizard:
    """Drives a `GuidedCalibration` from the pages, and hands the result to the `sweeper`.

    It fills in `step`, `purpose`, `guide`, `current`, `on_port` and `verification` on the sheet.
    """

    def __init__(self, preparation: Preparation, sweeper: Sweeper) -> None:
        self._preparation, self._sheet, self._sweeper = preparation, preparation.sheet, sweeper
        self._guide: GuidedCalibration | None = None
        self._hands_free = False

    def greet(self) -> None:
        """On the board's thread: start afresh with a new board."""
        instrument, self._guide = self._sheet.instrument, None
        by_hand = instrument.identity.source == "manual" or instrument.settings["filters"] == "ask"
        self._hands_free = not by_hand
        self._preparation.greet()
        self._sheet.show(open=False, step=None, guide=None, hands_free=self._hands_free)

    def open(self) -> None:
        """Show the wizard where it was left, or at its beginning."""
        if not self._sheet.station.instrument:
            raise InputError("there is no board to calibrate")
        if self._sheet["step"] in (None, "start"):
            self.go("start")
        self._sheet.show(open=True)
        self._sheet.station.interrupt_routine()

    def go(self, step: str) -> None:
        """Turn to a step."""
        self._sheet.check_idle()
        if one_of("step", step, _STEPS) in ("standards", "verdict"):
            self._show(self._begun)
        if step == "check" or (step == "start" and not self._sweeper.calibration):
            step = "check"
            self._preparation.examine()
        elif step == "kit":
            self._sheet.work("Checking the kit", self._preparation.plan_as_before)
        elif step == "verdict":
            self._do("Solving", lambda guide: guide.solve())
        purpose = self._sheet["purpose"] if step in ("standards", "verdict") else "full"
        self._sheet.show(step=step, purpose=purpose, verification=None, error=None)

    def begin(self, resume: bool = False) -> None:
        """Start on the standards of the plan, or go on from those of an unfinished run."""

        def job() -> None:
            if (guide := self._preparation.guide) is None:
                raise InputError("choose a kit and a sweep that will do first")
            if resume:
                guide.resume()
            self._start(guide, "full")

        self._sheet.work("Getting ready", job)

    def refresh(self, cable: bool) -> None:
        """Renew the calibration from the open port, or move it to the end of a cable."""

        def job() -> None:
            out, old = self._preparation.file("refreshed"), self._calibration
            guide = guided_refresh(self._sheet.instrument, old, out, cable=cable)
            self._start(guide, "cable" if cable else "refresh")

        self._sheet.work("Getting ready", job)

    def verify(self, name: str) -> None:
        """Measure a standard of the first kit, and say whether it is within the error bars."""
        kit = next(iter(self._preparation.kits.values()))
        standard = kit[name]

        def job() -> None:
            instrument, operator = self._sheet.instrument, self._sheet.operator
            if instrument.bench:
                connect_standard(instrument.bench, kit, standard)
            found = verify_at_board(instrument, self._calibration, standard, operator=operator)
            self._sheet.show(verification=verification_report(found) | {"points": None})

        self._sheet.work(f"Measuring the {standard.name}", job)

    def choose(self, name: str) -> None:
        """Make a standard the one that is asked for, as to take it again."""
        self._sheet.check_idle()
        name = self._begun.kit[name].name
        self._sheet.show(step="standards", current=name, on_port=name, error=None)

    def connect(self, name: str) -> None:
        """Put a standard on a simulated board's port: the wrong one, to see what a mistake does."""
        self._sheet.show(on_port=self._begun.kit[name].name)

    def levels(self) -> None:
        """Read the detectors once, on a board whose readings need a hand."""
        self._do("Reading the levels", lambda guide: guide.levels())

    def take(self, name: str) -> None:
        """Sweep the standard that is asked for. A click meant for an earlier one is refused."""
        if self._begun.kit[name].name != self._sheet["current"]:
            raise InputError(f"the wizard is asking for {self._sheet['current']!r}, not {name!r}")

        def job(guide: GuidedCalibration) -> None:
            # Once all are taken and one is taken again, any of the others may be the wrong one.
            suspects = () if guide.pending else guide.taken
            if not guide.take(name, progress=self._sheet.progress, suspects=suspects).complaints:
                self._move_on(guide)

        self._do(f"Sweeping {name}", job)

    def accept(self) -> None:
        """Keep the last sweep in spite of its complaints."""
        self._do("Keeping it", lambda guide: guide.accept(), self._move_on)

    def swap(self, first: str, second: str) -> None:
        """Exchange two standards that were connected in the wrong order."""
        self._do("Solving", lambda guide: guide.swap(first, second), self._move_on)

    def save(self, force: bool = False) -> None:
        """Keep the calibration, and start measuring with it."""
        self._do("Saving", lambda guide: self._finish(guide, force))

    def quick(self) -> None:
        """Calibrate a simulated board with no help."""

        def job() -> None:
            if not self._sheet.instrument.bench:
                raise InputError("only a simulated board can connect its own standards")
            self._preparation.assess("default", *USUAL_SWEEP)
            guide = self._preparation.guide
            assert guide
            names = guide.pending
            for k, name in enumerate(names):

                def progress(done: int, points: int, k: int = k) -> None:
                    self._sheet.progress(k * points + done, len(names) * points)

                guide.connect_simulated(name)
                if guide.take(name, progress=progress).complaints:
                    guide.accept()
            self._finish(guide, force=False)

        self._sheet.work("Measuring seven standards", job)

    def watch(self) -> None:
        """On the board's thread, between jobs: keep the levels live while a standard is fitted."""
        if self._guide and self._sheet["step"] == "standards" and self._hands_free:
            self._guide.connect_simulated(self._sheet["on_port"])
            self._guide.levels()
            self._show(self._guide)

    @property
    def _begun(self) -> GuidedCalibration:
        if self._guide is None:
            raise InputError("no calibration has been begun")
        return self._guide

    @property
    def _calibration(self) -> Calibration:
        if self._sweeper.calibration is None:
            raise InputError("the board has no calibration yet")
        return self._sweeper.calibration

    def _do(self, label: str, *steps: Callable[[GuidedCalibration], object]) -> None:
        guide = self._begun

        def job() -> None:
            guide.connect_simulated(self._sheet["on_port"])
            try:
                zero_board(guide.instrument, self._sheet.operator)  # again, after a loss of power
                for step in steps:
                    step(guide)
            finally:
                self._show(guide)

        self._sheet.work(label, job)

    def _start(self, guide: GuidedCalibration, purpose: str) -> None:
        self._guide, first = guide, guide.kit.standards[0].name
        self._show(guide, purpose=purpose, current=first, on_port=first)
        self._move_on(guide)

    def _move_on(self, guide: GuidedCalibration) -> None:
        if pending := guide.pending:
            self._show(guide, step="standards", current=pending[0], on_port=pending[0])
        else:
            self._show(guide, step="verdict")
            guide.solve()
            self._show(guide)

    def _finish(self, guide: GuidedCalibration, force: bool) -> None:
        self._sweeper.use(guide.save(force=force), f"{datetime.now():{MADE}}")
        self._guide = self._preparation.guide = None
        self._sheet.show(open=False, step=None)

    def _show(self, guide: GuidedCalibration, **changes: object) -> None:
        state = guide.state()
        if result := state["result"]:
            points = [(point["frequency_hz"], point["flags"]) for point in result["points"]]
            state["result"] = result | {"points": points}
        self._sheet.show(guide=state, **changes)
