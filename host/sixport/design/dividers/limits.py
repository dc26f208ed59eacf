"""A divider's four figures, and how they stand against limits.

S11 is the input's match, S21 the weakest output, S22 the worst output match, and S32 the worst
leak between two outputs. S21's limit is a floor, and the others are ceilings.
"""

import math
from collections.abc import Mapping

import numpy as np

from sixport.core.arrays import Complex, Real
from sixport.design.checks import check_range
from sixport.errors import InputError

FIGURES = ("S11", "S21", "S22", "S32")
Decibels = Mapping[str, float]
_FLOOR = 1e-15  # −150 dB stands for a perfect null
_S21_STEP_DB = 0.1  # a loss of this much more weighs as much as twice the reflected power


def decibels(power_ratio: Real) -> Real:
    return np.asarray(10 * np.log10(np.maximum(power_ratio, _FLOOR)))


def figure_terms(s: Complex) -> dict[str, Real]:
    """The |S|² (..., F, terms) that each figure is the worst of."""
    power = s.real**2 + s.imag**2
    outputs = np.arange(1, s.shape[-1])
    first, second = np.triu_indices(outputs.size, 1)
    return {
        "S11": power[..., :1, 0],
        "S21": power[..., 1:, 0],
        "S22": power[..., outputs, outputs],
        "S32": power[..., outputs[second], outputs[first]],
    }


def worst_of(figure: str, values: Real, axis: int = -1) -> Real:
    """The worst of a figure's values along `axis`."""
    return np.asarray(values.min(axis) if figure == "S21" else values.max(axis))


def figure_curves_db(s: Complex) -> dict[str, Real]:
    """Each figure against frequency, (..., F)."""
    return {name: decibels(worst_of(name, terms)) for name, terms in figure_terms(s).items()}


def strain(figure: str, value_db: Real, limit_db: float) -> Real:
    """How much of its limit a figure uses: 1 at the limit, and more where it is broken."""
    if figure == "S21":
        return 1 + (limit_db - value_db) / _S21_STEP_DB
    return 10 ** ((value_db - limit_db) / 10)


def broken_limits(worst_db: Decibels, limits_db: Decibels) -> list[str]:
    """The figures that miss their limits."""
    return [
        name
        for name, limit in limits_db.items()
        if strain(name, np.array(worst_db[name]), limit) > 1
    ]


def limit_text(figure: str, limit_db: float) -> str:
    """A limit in words, such as "S11 ≤ -25 dB"."""
    return f"{figure} {'≥' if figure == 'S21' else '≤'} {limit_db:g} dB"


def limit_met_by(figure: str, value_db: float) -> float:
    """The nearest round limit that `value_db` meets with a little to spare."""
    if figure == "S21":
        return math.floor(value_db * 100 - 0.3) / 100
    return math.ceil(value_db * 10 + 0.3) / 10


def default_limits(ways: int, centre_s21_db: float, *, isolated: bool) -> dict[str, float]:
    """The aims where none is stated. S21's is 0.3 dB under an equal share, or lower with loss."""
    s21_db = min(-10 * math.log10(ways) - 0.3, centre_s21_db - 0.2)
    limits = {"S11": -25.0, "S21": round(s21_db, 1)}
    return limits | ({"S22": -15.0, "S32": -15.0} if isolated else {})


def checked_limits(limits_db: Decibels, ways: int) -> dict[str, float]:
    """The stated limits under their proper names, if physics allows each on its own."""
    limits = {str(name).upper(): limit for name, limit in limits_db.items()}
    for name, limit in limits.items():
        if name not in FIGURES:
            raise InputError(f"there is no limit {name!r}; choose from {', '.join(FIGURES)}")
        check_range(f"the limit on {name} in dB", limit, -120, math.inf)
        if limit >= 0:
            raise InputError(f"the limit on {name} is {limit:g} dB, but must be negative")
    share_db = -10 * math.log10(ways)
    if limits.get("S21", -math.inf) >= share_db:
        raise InputError(
            f"{limit_text('S21', limits['S21'])} is more than an equal share of the power: "
            f"with {ways} outputs and no loss at all, S21 is {share_db:.2f} dB"
        )
    return {name: float(limit) for name, limit in limits.items()}
