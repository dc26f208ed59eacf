"""The steps of a guided calibration: connect, look, sweep, check, and take again."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import click
import numpy as np

from sixport.cli.dialogue import Dialogue, say
from sixport.cli.options import warn
from sixport.cli.progress import sweep_progress
from sixport.core.arrays import Integer, Real
from sixport.core.flags import Flag, summarise
from sixport.core.grid import describe_band
from sixport.core.units import format_quantity
from sixport.errors import CalibrationError, InstrumentError
from sixport.files.stored.captures import Captures, save_captures
from sixport.instrument import Instrument
from sixport.instrument.practice import connect_standard
from sixport.reflectometer import Calibration, Detector, Readings, Standard
from sixport.reflectometer.flags import ADVICE
from sixport.standards.kit import Definition, Kit
from sixport.views.kit import describe_standard
from sixport.views.listing import is_bad, listing, verdict
from sixport.views.readout import level_bars

Solve = Callable[[list[Standard], Detector | None], Calibration]

_QUIT = ("q", "quit")
_ALIKE = 0.004  # of a detector's share of the four readings


@dataclass(frozen=True)
class Steps:
    """The work at the board. `hands` asks for connections, and `choices` for decisions."""

    instrument: Instrument
    kit: Kit
    captures: Captures
    path: Path
    hands: Dialogue
    choices: Dialogue

    def take_all(self) -> None:
        if not self.hands.unattended:
            say("", "At any prompt, r takes the last standard again, and q stops for now.")
            if self.instrument.bench:
                say(
                    "This board is simulated, so Enter connects the standard for you. To see "
                    "what a mistake does, type another standard's name."
                )
        for standard in self.kit.standards:
            if standard.name not in self.captures.readings:
                self.take(standard)

    def take(self, standard: Definition, replacing: Sequence[Definition] = ()) -> None:
        """Have `standard` connected and sweep it, until its readings are sound or are accepted.

        The old readings of those that it is `replacing` are suspect, so it may resemble them.
        """
        while True:
            if not (self._connect(standard) and self._levels_will_do()):
                continue
            readings = self._sweep(standard)
            doubts = summarise(*_flags_by_frequency(readings), ADVICE)
            if twin := self._twin(standard, readings, replacing):
                doubts.append(f"it reads just as {twin!r} did; is that one still connected?")
            warn(*(f"{standard.name}: {doubt}" for doubt in doubts))
            if not doubts or not self.choices.confirm(
                "Take it again?", default=True, silence=False
            ):
                self.captures.readings.pop(standard.name, None)  # the last taken stands last
                self.captures.readings[standard.name] = readings
                save_captures(self.path, self.captures)
                return

    def _connect(self, standard: Definition) -> bool:
        """Wait until `standard` is on the port. False if another was taken again instead."""
        step = f"{self.kit.standards.index(standard) + 1}/{len(self.kit.standards)}"
        note = f" ({standard.note})" if standard.note else ""
        say("", f"[{step}] {standard.name}: {describe_standard(standard)}{note}")
        bench = self.instrument.bench
        while True:
            answer = self.hands.ask("Connect it, then press Enter:")
            if answer is None:
                raise InstrumentError(
                    f"there is no input to say when {standard.name!r} is connected; "
                    "run this in a terminal"
                )
            if answer.lower() in _QUIT:
                raise click.Abort
            last = next(reversed(self.captures.readings), standard.name)
            if answer.lower() == "r" and last != standard.name:
                self.take(self.kit[last])
                return False
            chosen = self._named(answer) if answer else standard
            if bench and chosen:
                connect_standard(bench, self.kit, chosen)
            if chosen is standard or (bench and chosen):
                return True
            again = f", r takes {last} again" * (last != standard.name)
            say(f"Enter goes on{again}, and q stops for now.")

    def _named(self, answer: str) -> Definition | None:
        """The standard that has this name or number."""
        for number, standard in enumerate(self.kit.standards, 1):
            if answer.casefold() in (standard.name.casefold(), str(number)):
                return standard
        return None

    def _levels_will_do(self) -> bool:
        """Show the levels at the first frequency, before a long sweep is spent on a dead source."""
        readings = self.instrument.sweep(self.captures.sweep_hz[:1], samples=self.captures.samples)
        click.echo(f"Levels at {format_quantity(readings.frequency_hz[0], 'Hz')}:")
        click.echo("\n".join(level_bars(readings.values.mean(axis=0), readings.unit)))
        faults = Flag(int(np.bitwise_or.reduce(readings.flags))) & (
            Flag.NO_SIGNAL | Flag.SATURATION
        )
        for fault in faults:
            say(f"{fault.text.upper()}: {ADVICE[fault]}")
        return not faults or self.choices.confirm("Sweep anyway?", default=False, silence=True)

    def _sweep(self, standard: Definition) -> Readings:
        sweep_hz, samples = self.captures.sweep_hz, self.captures.samples
        with sweep_progress(standard.name) as progress:
            readings = self.instrument.sweep(sweep_hz, samples=samples, progress=progress)
        click.echo(f"Swept {describe_band(*readings.sweep_hz[[0, -1]])}.")
        return readings

    def _twin(
        self, standard: Definition, readings: Readings, ignored: Sequence[Definition]
    ) -> str | None:
        """The name of another standard that gave these same readings, though it should not."""
        if np.all(readings.flags & Flag.NO_SIGNAL):
            return None
        for name, earlier in self.captures.readings.items():
            other = self.kit[name]
            if other in (standard, *ignored) or earlier.values.shape != readings.values.shape:
                continue
            if standard.model and other.model:
                apart = standard.reflection(readings.sweep_hz) - other.reflection(readings.sweep_hz)
                if np.median(np.abs(apart)) < 0.1:
                    continue
            gap = np.abs(_shares(readings) - _shares(earlier)).max(axis=1)
            if np.quantile(gap, 0.75) < _ALIKE:
                return name
        return None

    def conclude(self, solve: Solve, at_hz: float | None) -> Calibration:
        """Solve and report, and take standards again for as long as the user wishes."""
        while True:
            standards = [s.measured(self.captures.readings[s.name]) for s in self.kit.standards]
            try:
                calibration = solve(standards, self.instrument.detector)
            except CalibrationError as error:
                if self.choices.unattended:
                    raise
                say("", f"This cannot be solved: {error}.")
                if not self._amend("Press Enter to stop", ("",)):
                    raise
                continue
            click.echo(f"\n{listing(calibration, at_hz)}\n")
            say(*verdict(calibration))
            flagged = summarise(calibration.frequency_hz, calibration.flags, ADVICE)
            # A wrong standard raises other flags too, whose advice would only mislead.
            warn(*calibration.suspects or (*calibration.causes, *flagged))
            # One Enter too many must not put a bad calibration in place of a good one.
            bad = is_bad(calibration)
            to_save = "Type save to keep it as it is" if bad else "Press Enter to save"
            if not self._amend(to_save, ("save",) if bad else ("", "save")):
                return calibration

    def _amend(self, to_finish: str, finishing: tuple[str, ...]) -> bool:
        """Take standards again, or exchange two. False once an answer is one of `finishing`."""
        while not self.choices.unattended:
            answer = self.choices.ask(f"\n{to_finish}, or name standards to take again:")
            if answer is None or answer.lower() in _QUIT:
                raise click.Abort
            if answer.lower() in finishing:
                break
            verb, _, rest = answer.partition(" ")
            if verb.lower() == "swap" and len(pair := self._listed(rest)) == 2:
                readings, (first, second) = self.captures.readings, (s.name for s in pair)
                readings[first], readings[second] = readings[second], readings[first]
                save_captures(self.path, self.captures)
                return True
            last = next(reversed(self.captures.readings))
            if standards := self._listed(last if answer.lower() == "r" else answer):
                for k, standard in enumerate(standards):
                    self.take(standard, replacing=standards[k:])
                return True
            names = ", ".join(f"{k} {s.name}" for k, s in enumerate(self.kit.standards, 1))
            say(
                f"The standards are {names}.",
                "Give names or numbers; `swap 1 2` exchanges two that were mixed up, and q stops.",
            )
        return False

    def _listed(self, answer: str) -> list[Definition]:
        """The standards that an answer lists, or none if any of it is not understood."""
        for words in ([answer], answer.split(","), answer.replace(",", " ").split()):
            named = [self._named(word.strip()) for word in words]
            if all(named):
                return list(dict.fromkeys(filter(None, named)))
        return []


def _shares(readings: Readings) -> Real:
    """(N, 4): each detector's share of the four, which the source's drift leaves alone."""
    total: Real = np.abs(readings.values).sum(axis=1, keepdims=True)
    return readings.values / (total + 1e-30)


def _flags_by_frequency(readings: Readings) -> tuple[Real, Integer]:
    sweep_hz, place = np.unique(readings.frequency_hz, return_inverse=True)
    flags = np.zeros(sweep_hz.size, dtype=np.int64)
    np.bitwise_or.at(flags, place, readings.flags)
    return sweep_hz, flags
