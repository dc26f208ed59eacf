"""The wizard before its first standard: the doctor's checks, the diode laws, the kit and sweep."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict
from datetime import datetime
from pathlib import Path

import numpy as np

from sixport.core.arrays import Real
from sixport.errors import FileError
from sixport.files.stored.captures import captures_path, load_captures
from sixport.files.stored.detector import save_detector
from sixport.instrument.doctor import examine
from sixport.instrument.driver import DEFAULT_SAMPLES
from sixport.reflectometer import Detector, find_detector, fit_detector
from sixport.standards.kit import Kit
from sixport.standards.presets import PRESETS
from sixport.views.kit import describe_standard, strength
from sixport.web.arguments import hertz, one_of, within
from sixport.web.hub import Document
from sixport.web.notices import hearing
from sixport.web.sheet import Sheet
from sixport.web.sweeper import MOST_POINTS, check_ends
from sixport.workflows.capture import check_kit
from sixport.workflows.detector import check_detector_table, read_levels
from sixport.workflows.guided import GuidedCalibration
from sixport.workflows.measuring import zero_board
from sixport.workflows.remembering import calibrations_folder
from sixport.workflows.resuming import KeptSweeps

USUAL_SWEEP = 300e6, 4.4e9, 101  # the reference board's band
_LAW_POINTS = 41  # enough standing waves to move each detector over its whole range
_LAW_POINTS_BY_HAND = 3  # where each frequency must be dialled twelve times


class Preparation:
    """Fills in `checks`, `laws`, `kits` and `plan` on the wizard's `sheet`.

    Attributes:
        guide: the calibration that `plan` describes, not yet begun; None if it cannot be done.
    """

    def __init__(self, sheet: Sheet, kits: Sequence[Kit]) -> None:
        self.sheet = sheet
        self.kits = {f"file{number}": kit for number, kit in enumerate(kits, 1)} | dict(PRESETS)
        self.guide: GuidedCalibration | None = None
        self._laws: Detector | None = None

    def greet(self) -> None:
        """On the board's thread: start afresh with a new board."""
        self.guide = self._laws = None
        stored = self.sheet.instrument.identity.has_detector
        laws = ["The board holds diode laws already."] if stored else None
        kits = {key: kit.name for key, kit in self.kits.items()}
        known = [s.name for s in next(iter(self.kits.values())).standards if s.known]
        self.sheet.show(checks=None, laws=laws, plan=None, kits=kits, known=known)

    def file(self, kind: str) -> Path:
        """Where this board's file of a `kind` goes, in the user's data folder."""
        board = re.sub(r"\W", "_", self.sheet.instrument.identity.serial_number)
        folder = calibrations_folder().with_name("browser")
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise FileError(f"cannot make the folder {folder}: {error.strerror}") from error
        return folder / f"{'simulated-' * bool(self.sheet.instrument.bench)}{board}-{kind}.json"

    def examine(self) -> None:
        """Run the doctor's checks, and show each as it is made."""

        def job() -> None:
            instrument, checks = self.sheet.instrument, []
            if instrument.bench:
                instrument.bench.connect("match")
            for check in examine(instrument):
                # The wizard's own steps see to what the board has not stored yet.
                if check.subject not in ("diode laws", "calibration"):
                    checks.append(asdict(check))
                    self.sheet.show(checks=checks)

        self.sheet.work("Checking the board", job)

    def find_laws(self) -> None:
        """Find the diode laws with no power meter, from three loads at four levels."""

        def job() -> None:
            instrument, operator = self.sheet.instrument, self.sheet.operator
            zero_board(instrument, operator)
            points = _LAW_POINTS_BY_HAND if instrument.identity.source == "manual" else _LAW_POINTS
            sweep_hz = np.linspace(*USUAL_SWEEP[:2], points)
            board = instrument.identity.serial_number
            kept = KeptSweeps(self.file("levels"), board, "levels", sweep_hz, DEFAULT_SAMPLES)
            if kept.unfinished and not kept.unfinished.stale:
                kept.resume()
            loads = read_levels(instrument, sweep_hz, operator=operator, kept=kept)
            kept.finish()  # if these give no laws, the next try must not use them again
            laws = find_detector(loads)
            worst = max(law.uncertainty.max() for law in laws.laws)
            self._keep(laws, f"The laws are found, with an uncertainty of {worst:.2%} at worst.")

        self.sheet.work("Reading three loads at four levels", job)

    def fit_laws(self, power_w: Real, volts: Real) -> None:
        """Fit them to a metered table."""

        def job() -> None:
            laws = fit_detector(power_w, volts)
            errors, warnings = check_detector_table(laws, power_w, volts)
            self._keep(laws, f"The laws fit the table to {errors.max():.2%} at worst.", *warnings)

        self.sheet.work("Fitting the diode laws", job)

    def plan(self, kit: str, start: str | float, stop: str | float, points: int) -> None:
        """Say whether a kit will do for a sweep, before any cable is touched."""
        one_of("kit", kit, self.kits)
        within("the number of points", points, 2, MOST_POINTS)
        check_ends(start_hz := hertz(start), stop_hz := hertz(stop))
        self.sheet.work("Checking the kit", lambda: self.assess(kit, start_hz, stop_hz, points))

    def plan_as_before(self) -> None:
        """On the board's thread: the last plan, or that of an unfinished run, or the usual one."""
        key, (start_hz, stop_hz, points) = next(iter(self.kits)), USUAL_SWEEP
        if plan := self.sheet["plan"]:
            key, start_hz, stop_hz, points = (plan[n] for n in ("kit", "start", "stop", "points"))
        else:
            with suppress(FileError, StopIteration):
                left = load_captures(captures_path(self.file("calibration")))
                key = next(key for key, kit in self.kits.items() if kit.name == left.kit)
                (start_hz, stop_hz), points = left.sweep_hz[[0, -1]], left.sweep_hz.size
        self.assess(key, start_hz, stop_hz, points)

    def assess(self, key: str, start_hz: float, stop_hz: float, points: int) -> None:
        """On the board's thread: make the `guide`, and describe it."""
        kit, instrument, self.guide = self.kits[key], self.sheet.instrument, None
        sweep_hz = np.round(np.linspace(start_hz, stop_hz, points))
        plan: Document = {"kit": key, "start": start_hz, "stop": stop_hz, "points": points}
        plan["standards"] = [(s.name, describe_standard(s)) for s in kit.standards]
        plan["ideal"] = key in PRESETS and not instrument.bench
        self.sheet.show(plan=plan)
        report = check_kit(kit, sweep_hz)
        out = self.file("calibration")
        with hearing() as plan["warnings"]:
            self.guide = GuidedCalibration(instrument, kit, sweep_hz, out, detector=self._laws)
        plan |= {
            "strength": [line.strip() for line in strength(report)],
            "weak": bool(report.spans),
        }
        self.sheet.show(plan=plan | {"unfinished": self.guide.state()["unfinished"]})

    def _keep(self, laws: Detector, *report: str) -> None:
        """Laws that a board holds are never replaced, since its own calibration rests on them."""
        save_detector(path := self.file(f"laws-{datetime.now():%Y%m%d-%H%M%S}"), laws)
        self._laws, instrument = laws, self.sheet.instrument
        stored = "The board keeps those that it had, for its own terminal."
        if not instrument.identity.has_detector:
            instrument.upload(laws)
            stored = "The board now holds them too."
        self.sheet.show(
            laws=[*report, f"They are saved as {path.name} in the data folder. {stored}"]
        )
