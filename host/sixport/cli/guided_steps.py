"""The prompts of a guided calibration, and what each answer does."""

from collections.abc import Sequence
from dataclasses import dataclass

import click

from sixport.cli.dialogue import Dialogue, say
from sixport.cli.options import warn
from sixport.cli.progress import sweep_progress
from sixport.core.grid import describe_band
from sixport.core.units import format_quantity
from sixport.errors import CalibrationError, InstrumentError
from sixport.files.ledger import release
from sixport.views.kit import describe_standard
from sixport.views.listing import is_bad, listing
from sixport.views.readout import flag_warnings, level_bars
from sixport.workflows.guided import GuidedCalibration

_QUIT = ("q", "quit")


@dataclass(frozen=True)
class Steps:
    """Drives `guide` from the keyboard. `hands` asks for connections, `choices` for decisions."""

    guide: GuidedCalibration
    hands: Dialogue
    choices: Dialogue

    @property
    def _names(self) -> list[str]:
        return [standard.name for standard in self.guide.kit.standards]

    def take_all(self) -> None:
        if not self.hands.unattended:
            say("", "At any prompt, r takes the last standard again, and q stops for now.")
            if self.guide.instrument.bench:
                say(
                    "This board is simulated, so Enter connects the standard for you. To see "
                    "what a mistake does, type another standard's name."
                )
        for name in self.guide.pending:
            self.take(name)

    def take(self, name: str, suspects: Sequence[str] = ()) -> None:
        """Have a standard connected and sweep it, until its readings are sound or are accepted."""
        while True:
            if not (self._connect(name) and self._levels_will_do()):
                continue
            with sweep_progress(name) as progress:
                capture = self.guide.take(name, progress=progress, suspects=suspects)
            click.echo(f"Swept {describe_band(*capture.readings.sweep_hz[[0, -1]])}.")
            if not capture.complaints:
                return
            warn(*(f"{name}: {complaint}" for complaint in capture.complaints))
            if not self.choices.confirm("Take it again?", default=True, silence=False):
                self.guide.accept()
                return

    def _connect(self, name: str) -> bool:
        """Wait until the standard is on the port. False if another was taken again instead."""
        standard = self.guide.kit[name]
        step = f"{self._names.index(name) + 1}/{len(self._names)}"
        note = f" ({standard.note})" if standard.note else ""
        say("", f"[{step}] {name}: {describe_standard(standard)}{note}")
        while True:
            answer = self.hands.ask("Connect it, then press Enter:")
            if answer is None:
                raise InstrumentError(
                    f"there is no input to say when {name!r} is connected; run this in a terminal"
                )
            if answer.lower() in _QUIT:
                raise click.Abort
            last = (name, *self.guide.taken)[-1]
            if answer.lower() == "r" and last != name:
                self.take(last)
                return False
            chosen = self._named(answer) if answer else name
            if chosen and (chosen == name or self.guide.instrument.bench):
                self.guide.connect_simulated(chosen)
                return True
            again = f", r takes {last} again" * (last != name)
            say(f"Enter goes on{again}, and q stops for now.")

    def _named(self, answer: str) -> str | None:
        """The standard that has this name or number."""
        for number, name in enumerate(self._names, 1):
            if answer.casefold() in (name.casefold(), str(number)):
                return name
        return None

    def _levels_will_do(self) -> bool:
        readings, faults = self.guide.levels()
        click.echo(f"Levels at {format_quantity(readings.frequency_hz[0], 'Hz')}:")
        click.echo("\n".join(level_bars(readings.values.mean(axis=0), readings.unit)))
        say(*flag_warnings(faults))
        return not faults or self.choices.confirm("Sweep anyway?", default=False, silence=True)

    def conclude(self, at_hz: float | None) -> None:
        """Solve and report, and take standards again for as long as the user wishes."""
        while True:
            try:
                calibration = self.guide.solve()
            except CalibrationError as error:
                if self.choices.unattended:
                    raise
                say("", f"This cannot be solved: {error}.")
                if not self._amend("Press Enter to stop", ("",)):
                    raise
                continue
            click.echo(f"\n{listing(calibration, at_hz)}\n")
            report = self.guide.state()["result"]
            say(*report["summary"])
            # A wrong standard raises other flags too, whose advice would only mislead.
            warn(*calibration.suspects or report["warnings"])
            # One Enter too many must not put a bad calibration in place of a good one.
            bad = is_bad(calibration)
            to_save = "Type save to keep it as it is" if bad else "Press Enter to save"
            if not self._amend(to_save, ("save",) if bad else ("", "save")):
                if not self.choices.unattended:
                    release(self.guide.out)
                return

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
                self.guide.swap(*pair)
                return True
            if names := self._listed(self.guide.taken[-1] if answer.lower() == "r" else answer):
                for k, name in enumerate(names):
                    self.take(name, suspects=names[k:])
                return True
            numbered = ", ".join(f"{k} {name}" for k, name in enumerate(self._names, 1))
            say(
                f"The standards are {numbered}.",
                "Give names or numbers; `swap 1 2` exchanges two that were mixed up, and q stops.",
            )
        return False

    def _listed(self, answer: str) -> list[str]:
        """The standards that an answer lists, or none if any of it is not understood."""
        for words in ([answer], answer.split(","), answer.replace(",", " ").split()):
            named = [self._named(word.strip()) for word in words]
            if all(named):
                return list(dict.fromkeys(filter(None, named)))
        return []
