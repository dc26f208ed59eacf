"""What a two-port passes: its loss, its −3 dB bands, its ripple and its group delay."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from sixport.analysis.answers import Answer, Quantity, hertz
from sixport.analysis.bands import Band, bands_below, merged_flags
from sixport.analysis.cable import Cable, Given
from sixport.analysis.curve import LocalCurve, Values, detuning, power
from sixport.analysis.features import dips_of, margin_of
from sixport.analysis.fitting import Problem
from sixport.analysis.resonance import MOST_MISFIT, Resonance
from sixport.analysis.scatter import FEWEST_POINTS, delay_of
from sixport.analysis.trace import NoisyTrace
from sixport.analysis.uncertain import Uncertain
from sixport.core.arrays import Complex, Real

_STRAIGHT = 0.05  # radians, rms, by which a cable's phase may stray from a straight line
_PASSES = 5.0  # standard uncertainties by which the strongest |S21| must stand clear of zero


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class TwoPort(Answer):
    """Transmission from port 1 to port 2.

    Attributes:
        least_loss_db, least_loss_hz: the least insertion loss, negative for gain, and where it is.
        passbands: where the power is more than half of that peak's.
        ripple_db: from the peak down to the deepest trough within its passband; None if no trough.
        loss_db, group_delay_s: at `at_hz`, which by default is the middle of that passband.
    """

    least_loss_db: Quantity
    least_loss_hz: Quantity
    passbands: tuple[Band, ...]
    ripple_db: Quantity | None
    at_hz: float
    loss_db: Quantity
    group_delay_s: Quantity

    def _sentence(self) -> str:
        ripple = f", ripple {self.ripple_db.text('dB')}" if self.ripple_db else ""
        return (
            f"Two-port: {_loss(self.loss_db)} and group delay {self.group_delay_s.text('s')} at "
            f"{hertz(self.at_hz)}; at best {_loss(self.least_loss_db)} at "
            f"{self.least_loss_hz.text('Hz')}{ripple}."
        )


def _loss(db: Quantity) -> str:
    return (
        f"gain {db.scaled(-1).text('dB')}" if db < -2 * db.uncertainty else f"loss {db.text('dB')}"
    )


def _blocked(values: Complex, _: Real | float) -> Real:
    return -power(values)


def transmission(trace: NoisyTrace, at_hz: float | None) -> TwoPort | None:
    """The answers for S21, or None if nothing passes."""
    size, frequency_hz, curve = np.abs(trace.values), trace.frequency_hz, LocalCurve(trace)
    if not (size > _PASSES * trace.uncertainty).any():
        return None
    margin = margin_of(trace.noise)
    peak, peak_flags = _peak(curve, margin)
    bands = bands_below(curve, peak.map(lambda p: [p[1] / 2]), _blocked, [peak.value[0]])
    if not bands:
        return None
    main = min(
        bands, key=lambda band: max(band.low_hz - peak.value[0], peak.value[0] - band.high_hz)
    )
    ripple = None
    inside = [
        d for d in dips_of(size, margin) if main.low_hz < frequency_hz[d.bottom] < main.high_hz
    ]
    if inside:
        dip = min(inside, key=lambda dip: size[dip.bottom])
        span = frequency_hz[dip.left], frequency_hz[dip.right]
        both = curve.extremum(frequency_hz[dip.bottom], span)[0].joined(peak)
        ripple = both.map(lambda p: [10 * np.log10(-p[3] / p[1])]).estimates()[0]
    where = at_hz or float(f"{(main.low_hz + main.high_hz) / 2:.7g}")
    piece = curve.near(where)

    def numbers(s21: Values) -> list[ArrayLike]:
        turn = np.angle(s21(where + piece.step_hz) / s21(where - piece.step_hz))
        return [-10 * np.log10(power(s21(where))), -turn / (4 * np.pi * piece.step_hz)]

    loss_db, delay_s = piece.derive(numbers).estimates()
    least_hz, least_db = peak.map(lambda p: [p[0], -10 * np.log10(-p[1])]).estimates()
    return TwoPort(
        least_loss_db=least_db,
        least_loss_hz=least_hz,
        passbands=tuple(bands),
        ripple_db=ripple,
        at_hz=where,
        loss_db=loss_db,
        group_delay_s=delay_s,
        flags=merged_flags(peak_flags, piece.flags, main.flags),
    )


def _peak(curve: LocalCurve, margin: Real) -> tuple[Uncertain, str]:
    """The frequency of the strongest transmission, and −|S21|² there."""
    size, frequency_hz = np.abs(curve.trace.values), curve.trace.frequency_hz
    end = -int(size[-1] > size[0])
    crest = max(dips_of(-size, margin), key=lambda dip: size[dip.bottom], default=None)
    if crest and size[crest.bottom] > size[end]:
        span = frequency_hz[crest.left], frequency_hz[crest.right]
        return curve.extremum(frequency_hz[crest.bottom], span, _blocked)
    end_hz = frequency_hz[end]
    piece = curve.near(end_hz)
    return piece.derive(lambda s21: [end_hz, -power(s21(end_hz))]), piece.flags


def through_resonance(trace: NoisyTrace, passes: TwoPort) -> Resonance | None:
    """S21 = leak + d·exp(j(θ − τ·x))/(1 + j·Q_L·t), if the only passband has that shape.

    Q₀ = Q_L/(1 − d) holds for equal couplings and loss-free feeds (NPL report MAT 58).
    """
    band = passes.passbands[0]
    if len(passes.passbands) > 1 or band.open_below or band.open_above or passes.ripple_db:
        return None
    centre_hz, q = float(passes.least_loss_hz), passes.least_loss_hz / band.width_hz
    away = q * detuning(trace.frequency_hz, centre_hz)
    points = np.flatnonzero((np.abs(away) < 3) & (~trace.flagged | (np.abs(away) < 1)))
    if len(points) < FEWEST_POINTS:
        return None
    frequency_hz, flat = trace.frequency_hz[points], (trace.values * (1 + 1j * away))[points]
    slope = 2 * np.pi * delay_of(frequency_hz, flat) * centre_hz / q
    peak = np.mean(flat * np.exp(1j * slope * q * (frequency_hz / centre_hz - 1)))

    def model(p: Real, hz: Real) -> Complex:
        circle = p[2] / (1 + 1j * q * p[1] * detuning(hz, centre_hz * (1 + p[0] / q)))
        line = np.exp(1j * (p[3] - p[4] * q * (hz / centre_hz - 1)))
        return np.asarray(peak * line * (circle + p[5] + 1j * p[6]))

    prior = np.array([(0, np.inf)] * 5 + [(0, 0.1)] * 2).T  # little leaks past a resonator
    problem = Problem(trace, points, model, prior, 1 / (1 + away[points] ** 2))
    fit = problem.solve(np.array([0, 1, 1, 0, slope, 0, 0], dtype=float))
    if not fit.misfit < MOST_MISFIT / 5 * abs(peak) or np.hypot(*fit.parameters.value[5:]) > 0.2:
        return None
    at_hz, loaded, unloaded = fit.parameters.map(
        lambda p: [centre_hz * (1 + p[0] / q), q * p[1], q * p[1] / (1 - abs(peak) * p[2])]
    ).estimates()
    known = unloaded > 4 * unloaded.uncertainty
    return Resonance(
        frequency_hz=at_hz,
        q_loaded=loaded,
        q_unloaded=unloaded if known else None,
        flags=band.flags,
    )


def through_cable(trace: NoisyTrace, passes: TwoPort, given: Given) -> tuple[Cable | None, bool]:
    """The two-port as a cable, if its phase falls, and whether it looks like one."""
    points, flags = trace.for_whole_fit()
    frequency_hz, s21 = trace.frequency_hz[points], trace.values[points]
    middle_hz, width_hz = frequency_hz.mean(), np.ptp(frequency_hz)
    slope = 2 * np.pi * delay_of(frequency_hz, s21) * width_hz

    def model(p: Real, hz: Real) -> Complex:
        x = (hz - middle_hz) / width_hz
        return np.asarray(
            np.exp(p[0] + p[1] * x + p[2] * np.sqrt(hz / middle_hz) + 1j * (p[3] - p[4] * x))
        )

    mean = np.mean(s21 / model(np.array([0, 0, 0, 0, slope]), frequency_hz))
    prior = np.array([(0, 10)] * 3 + [(0, np.inf)] * 2).T
    fit = Problem(trace, points, model, prior).solve(
        np.array([np.log(np.abs(s21).mean()), 0, 0, np.angle(mean), slope])
    )
    delay_s = fit.parameters[4].estimates()[0].scaled(1 / (2 * np.pi * width_hz))
    if not delay_s > 0:
        return None, False
    likely = fit.misfit < _STRAIGHT * np.abs(s21).mean() and slope > np.pi and passes.loss_db > -0.1
    return replace(Cable.of(delay_s, passes.loss_db, passes.at_hz, given), flags=flags), bool(
        likely
    )
