"""What `analyse` returns."""

from dataclasses import dataclass, field, replace

import numpy as np

from sixport.analysis.answers import Answer, Quantity, Report, hertz
from sixport.analysis.bands import Band, BestMatch
from sixport.analysis.cable import Cable
from sixport.analysis.component import Component
from sixport.analysis.resonance import Resonance
from sixport.analysis.two_port import TwoPort
from sixport.core.sparameters import SParameters

_FINEST_TRIM = 1e-4  # a millimetre in ten metres
_MOST_SHOWN = 6  # bands in a summary


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Trim(Answer):
    """How to move an antenna's dip to `target_hz`, if its frequency goes as 1/length.

    Attributes:
        from_hz: where the nearest dip is now.
        change: the share by which the length must grow; negative to shorten it.
        change_m: the same in metres, if the antenna's length was given.
    """

    target_hz: float
    from_hz: Quantity
    change: Quantity
    change_m: Quantity | None

    def _sentence(self) -> str:
        if abs(self.change) <= max(2 * self.change.uncertainty, _FINEST_TRIM):
            return f"The dip is at {hertz(self.target_hz)} already; leave the length as it is."
        sign = float(np.sign(self.change))
        amount = self.change.scaled(100 * sign).text("%")
        if self.change_m is not None:
            amount += f" ({self.change_m.scaled(1e3 * sign).text()} mm)"
        verb = "lengthen" if sign > 0 else "shorten"
        return f"To move the dip to {hertz(self.target_hz)}, {verb} the antenna by {amount}."


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Analysis(Report):
    """The answers for one sweep. What does not apply is None or empty, and `notes` says why.

    Attributes:
        kind: "resonator" (an antenna is one), "component", "cable", "two-port", "active", or
            "unknown".
        resonances: in order of frequency.
        bands: where the VSWR is under `vswr_limit`. For a two-port, that of port 1.
        sweep: what was analysed.
    """

    kind: str = "unknown"
    best_match: BestMatch | None = None
    resonances: tuple[Resonance, ...] = ()
    vswr_limit: float
    bands: tuple[Band, ...] = ()
    trim: Trim | None = None
    component: Component | None = None
    cable: Cable | None = None
    two_port: TwoPort | None = None
    sweep: SParameters = field(repr=False)

    @property
    def headline(self) -> str:
        """The main answer in one line."""
        if main := self.cable or self.two_port or self.component:
            return main.summary()
        best = self.best_match
        if best is None or best.vswr is None:
            return best.summary() if best else self.notes[0]
        line = f"Best match: VSWR {best.vswr.text()} at {best.frequency_hz.text('Hz')}"
        line += ", the end of the sweep" * best.at_end
        doubt = best.flags
        for band in self.bands:
            if band.low_hz <= best.frequency_hz <= band.high_hz:
                line += f"; under {self.vswr_limit:g} from {hertz(band.low_hz)}"
                line += " or lower" * band.open_below + f" to {hertz(band.high_hz)}"
                line += " or higher" * band.open_above
                doubt = doubt or band.flags
        line = f"No resonance was found. {line}" if self.kind == "unknown" else line
        return f"{line}." + f" This rests on flagged points ({doubt})." * bool(doubt)

    def _lines(self) -> list[str]:
        lines = [part.summary() for part in (self.cable, self.component, self.two_port) if part]
        if self.two_port:
            lines += [
                f"Within 3 dB of the best {band.summary()}" for band in self.two_port.passbands
            ]
        lines += [resonance.summary() for resonance in self.resonances]
        reactive = self.kind == "component" and not self.bands
        reactive |= self.kind == "cable" and bool(self.cable and self.cable.loss_db is not None)
        if self.best_match and not reactive:
            port = "Port 1: " * bool(self.two_port)
            limit = f"under {self.vswr_limit:g}"
            lines.append(port + self.best_match.summary())
            lines += [f"{port}VSWR is {limit} {band.summary()}" for band in self.bands][
                :_MOST_SHOWN
            ]
            if len(self.bands) > _MOST_SHOWN:
                lines.append(f"{port}It is {limit} in more bands above those.")
            if self.best_match.vswr and not self.bands:
                lines.append(f"{port}VSWR is nowhere {limit}.")
        return [*lines, self.trim.summary()] if self.trim else lines


def noted(result: Analysis, *notes: str) -> Analysis:
    """The same result with more notes."""
    return replace(result, notes=(*result.notes, *notes))
