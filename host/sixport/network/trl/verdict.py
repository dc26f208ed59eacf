"""What is wrong with a TRL kit.

Any three readings give some solution, so a mislabelled file shows only in what physics forbids:
a line that is not reciprocal, that amplifies or that runs backwards, or a reflect that does.
"""

from itertools import pairwise

import numpy as np

from sixport.core.arrays import SPEED_OF_LIGHT, Boolean, Complex, Real
from sixport.core.units import format_quantity
from sixport.errors import CalibrationError
from sixport.network.error_terms import entries, remove_switch_terms
from sixport.network.passivity import describe_gain, has_gain
from sixport.network.switch import PLAIN_MISFIT, name_wrong_switch
from sixport.network.trends import FEWEST_POINTS, phase_rise, spikes, widespread
from sixport.network.trl.kit import TrlStandards
from sixport.network.trl.propagation import fits_only_backwards

_DISAGREEMENT = 0.1  # between a corrected standard and its model; half that between S21 and S12
_PLAIN_PHASE = 0.1  # rad over the sweep, which no noise explains
_FAR_FROM_ESTIMATE = 1.21  # of √ε, either way: just beyond an ε_eff that is 30% low


def check_order(transmission: Complex, kit: TrlStandards, strong: Boolean) -> Boolean:
    """Refuse a line whose delay is below a shorter one's; (F,), where that is only likely."""
    beta, forwards = kit.estimated_beta, False
    for short, long in pairwise(np.unique(kit.extra_m, return_index=True)[1]):
        apart_m = kit.extra_m[long] - kit.extra_m[short]
        dense = np.diff(beta).max(initial=0) * apart_m < np.pi / 2
        lag = np.angle(transmission[short] / transmission[long])
        rise = phase_rise(beta, lag, strong & np.isfinite(lag)) if dense else 0.0
        if rise < -_PLAIN_PHASE:
            shorter, longer = (format_quantity(m, "m") for m in kit.lengths_m[[short, long]])
            raise CalibrationError(
                f"the {longer} line has less delay than the {shorter} line; check which file is "
                "which, and their lengths"
            )
        forwards |= rise > _PLAIN_PHASE
    return strong & (not forwards and fits_only_backwards(transmission, kit, strong))


def disagreement(
    kit: TrlStandards,
    lines: Complex,
    reflects: Complex,
    stray: Complex,
    weight: Real,
) -> Boolean:
    """(F,), where the corrected standards, (N, F, 2, 2) and (R, F, 2, 2), are not what they should.

    `stray` (N, F) is each line's misfit to e^(−γl). `weight` is the merit up to 1, and 0 where the
    kit is weak.
    """
    s11, s12, s21, s22 = entries(lines)
    first, _, leak, second = entries(reflects)
    misfit = np.concatenate([s11, s22, 2 * (s21 - s12), stray * s21, first - second, leak])
    wrong = widespread(np.abs(misfit).max(axis=0) > _DISAGREEMENT, weight > 0)
    for reflection in first:
        wrong |= spikes(kit.estimated_beta, reflection, weight)
    return wrong


def with_gain(
    kit: TrlStandards, reflects: Complex, gamma: Complex, usable: Boolean
) -> tuple[Boolean, tuple[str, ...]]:
    """(F,), where the lines or the solved `reflects` (R, F) have gain; and sentences on it."""
    # A reflect that stands before the plane seems to gain what the line between them loses.
    stated_m = np.maximum(kit.lengths_m[0], -2 * kit.reflect_offsets_m)
    x, beta = kit.estimated_beta, gamma.imag[usable]
    advance = np.array([phase_rise(x, 2 * np.angle(one), usable) / 2 for one in reflects])
    seen_m = advance / np.ptp(beta) if len(beta) > 1 else 0.0
    behind_m = np.fmax(stated_m, seen_m)[:, None]
    gains = {
        "the reflect": (np.abs(reflects) * np.exp(-np.fmax(gamma.real, 0) * behind_m)).max(axis=0),
        "the longest line": np.exp(-gamma.real * np.ptp(kit.extra_m)),
    }
    each = {name: has_gain(gain, usable) for name, gain in gains.items()}
    named = (describe_gain(name, kit.frequency_hz, gains[name], at) for name, at in each.items())
    return np.any([*each.values()], axis=0), tuple(filter(None, named))


def diagnose(kit: TrlStandards, gamma: Complex, usable: Boolean) -> tuple[str, ...]:
    """Sentences on what looks wrong over the `usable` points as a whole."""
    if not usable.any():
        return ()
    of_switch = _of_no_switch(kit, usable) or wrong_switch(kit, usable)
    return tuple(filter(None, (_of_estimate(kit, gamma, usable), of_switch)))


def wrong_switch(kit: TrlStandards, usable: Boolean) -> str:
    """A sentence if the lines show that the switch terms were given wrongly."""
    if kit.switch_terms is None or usable.sum() < FEWEST_POINTS:
        return ""

    def misfit(terms: Complex) -> float:
        return _imbalance(remove_switch_terms(kit.lines, *terms)[:, usable])

    return name_wrong_switch(kit.switch_terms, misfit, misfit(kit.switch_terms))


def _of_estimate(kit: TrlStandards, gamma: Complex, usable: Boolean) -> str:
    cutoff = 2 * np.pi * kit.cutoff_hz / SPEED_OF_LIGHT
    found, stated = gamma.imag[usable], kit.estimated_beta[usable]
    of_index = np.median(np.hypot(found, cutoff) / np.hypot(stated, cutoff))
    ratio = np.median(found / stated)
    if 1 / _FAR_FROM_ESTIMATE < of_index < _FAR_FROM_ESTIMATE and ratio > 0:
        return ""
    return (
        f"the lines' phase is {ratio:.2g} times what their lengths and an eps_eff of "
        f"{kit.eps_eff:g} would give; check the lengths, their units and that estimate"
    )


def _of_no_switch(kit: TrlStandards, usable: Boolean) -> str:
    if kit.switch_terms is not None or (found := _imbalance(kit.lines[:, usable])) < PLAIN_MISFIT:
        return ""
    return (
        f"the lines' S21 and S12 differ by {found:.1%}; unless that is noise, the analyser's "
        "switch terms are needed"
    )


def _imbalance(lines: Complex) -> float:
    """Behind any error boxes, M21/M12 is the same for every reciprocal device."""
    ratio = lines[..., 1, 0] / lines[..., 0, 1]
    return float(np.median(np.abs(ratio[1:] / ratio[0] - 1)))
