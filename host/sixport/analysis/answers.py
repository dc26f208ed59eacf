"""What every answer is made of: numbers with error bars, flags, sentences and JSON."""

import math
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from sixport.core.units import format_quantity

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_DIGITS = 10  # an exact input leaves only rounding as the error bar
_UNPREFIXED = ("", "dB", "dB/m", "%", "°", "Ω", "m", "λ")


class Quantity(float):
    """A float that also holds its standard `uncertainty`, which is NaN where it is not known.

    Arithmetic on it gives a plain float.
    """

    uncertainty: float

    def __new__(cls, value: float, uncertainty: float = math.nan) -> Self:
        estimate = super().__new__(cls, value)
        estimate.uncertainty = float(uncertainty)
        return estimate

    def scaled(self, factor: float) -> "Quantity":
        """The value and its uncertainty, times an exact `factor`."""
        return Quantity(self * factor, self.uncertainty * abs(factor))

    def text(self, unit: str = "") -> str:
        """The value in `unit`, to the second figure of its uncertainty: "2.4500 ± 0.0012 GHz"."""
        value, spread = float(self), self.uncertainty
        if unit not in _UNPREFIXED and value and math.isfinite(value):
            number, unit = format_quantity(value, unit, 15).split()
            value, spread = float(number), spread * float(number) / value
        gap = " " * (unit not in ("", "%", "°"))
        if not (0 < spread < math.inf and math.isfinite(value)):
            return f"{value:.6g}{gap}{unit}"
        spread = max(spread, 10.0 ** (2 - _MOST_DIGITS) * max(abs(value), 1))
        decimals = max(1 - math.floor(math.log10(spread)), 0)
        return f"{value:z.{decimals}f} ± {spread:.{decimals}f}{gap}{unit}"

    def __repr__(self) -> str:
        return self.text() if 1e-3 < abs(self) < 1e15 else f"{self:.6g} ± {self.uncertainty:.2g}"


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Answer:
    """The base of every answer.

    Attributes:
        flags: in words, the flags of the points that it rests on; empty if it can be trusted.
    """

    flags: str = ""

    def summary(self) -> str:
        """The answer in plain sentences. ± is one standard uncertainty."""
        doubt = f" This rests on flagged points ({self.flags})." * bool(self.flags)
        return self._sentence() + doubt

    def to_json(self) -> dict[str, Any]:
        """A dictionary for `json.dumps`. Each measured number `x` has its uncertainty in `u_x`."""
        document: dict[str, Any] = {}
        for field in sorted(fields(self), key=lambda field: field.name == "flags"):
            if field.repr:
                value = getattr(self, field.name)
                document[field.name] = _plain(value)
                if "Quantity" in str(field.type):
                    document[f"u_{field.name}"] = _plain(getattr(value, "uncertainty", None))
        return document

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.summary()}>"

    def _sentence(self) -> str:
        raise NotImplementedError


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Report(Answer):
    """The base of what `analyse`, `match` and `tdr` return.

    Attributes:
        notes: sentences on what was assumed, and on what could not be answered.
    """

    notes: tuple[str, ...] = ()

    @property
    def headline(self) -> str:
        """The main answer in one line."""
        return Answer.summary(self)

    def summary(self) -> str:
        """Every answer and note in plain sentences, one to a line."""
        return "\n".join([*self._lines(), *self.notes])

    def plot(self, **options: Any) -> "Figure":
        """A matplotlib figure of the answers. `title=` heads it."""
        from sixport.views.answers import figure_of

        return figure_of(self, **options)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.headline}>"

    def _lines(self) -> list[str]:
        raise NotImplementedError


def hertz(frequency_hz: float) -> str:
    """An exact frequency in a sentence."""
    return format_quantity(frequency_hz, "Hz", 5)


def _plain(value: Any) -> Any:
    if isinstance(value, Answer):
        return value.to_json()
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return value.item() if isinstance(value, np.generic) else value
