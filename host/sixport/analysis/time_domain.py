"""`tdr`: a sweep as reflections against distance."""

from dataclasses import dataclass, field, replace

import numpy as np

from sixport.analysis.answers import Report, hertz
from sixport.analysis.cable import USUAL_VELOCITY_FACTOR
from sixport.analysis.coax import check_velocity_factor
from sixport.analysis.low_pass import FEWEST_HARMONICS, LowPass
from sixport.analysis.reflections import (
    MOST_REFLECTIONS,
    Reflection,
    measured,
    noise_floor,
    peaks_of,
)
from sixport.analysis.trace import NoisyTrace
from sixport.analysis.windows import window_of
from sixport.core.arrays import SPEED_OF_LIGHT, Real
from sixport.core.intake import Sweep, as_sparameters
from sixport.errors import InputError

MODES = ("band-pass", "low-pass")
FEWEST_POINTS = 12  # a window's main lobe is four resolution cells wide, and more must be left
_EVEN = 0.02  # of a step: a frequency this far off turns the furthest echo by 7°
_SAMPLES = 2048  # at least this many times are computed, for a smooth line
_EARLY = 3.0  # resolutions that are shown before time zero
_NEAR_THE_END = 0.8  # of a range


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class TimeDomain(Report):
    """A load's reflections against time and distance.

    Attributes:
        mode: "band-pass", or "low-pass" if there is a step response too.
        resolution_m: the width of a peak at half its height; closer reflections merge.
        range_m: the distance beyond which a reflection appears nearer than it is (aliasing).
        reflections: by distance. They come from the band-pass response in either mode.
        round_trip_s, distance_m: (T,).
        impulse: (T,), as tall at each reflection as its Γ: a size in band-pass, signed in low-pass.
        step, impedance_ohm: (T,) in low-pass mode, else None. The impedance is Z₀(1 + step)/(1 −
            step), which is true up to the first large reflection, and NaN where |step| ≥ 1.
        u_impulse, u_step, u_impedance_ohm: their standard uncertainties.
    """

    mode: str
    window: str
    velocity_factor: float
    resolution_m: float
    range_m: float
    reflections: tuple[Reflection, ...]
    round_trip_s: Real = field(repr=False)
    impulse: Real = field(repr=False)
    u_impulse: Real = field(repr=False)
    step: Real | None = field(default=None, repr=False)
    u_step: Real | None = field(default=None, repr=False)
    impedance_ohm: Real | None = field(default=None, repr=False)
    u_impedance_ohm: Real | None = field(default=None, repr=False)

    @property
    def distance_m(self) -> Real:
        """(T,), one way."""
        return self.round_trip_s * self.velocity_factor * SPEED_OF_LIGHT / 2

    def columns(self) -> dict[str, Real]:
        """The responses and their uncertainties by name, for a table."""
        names = ["round_trip_s", "distance_m"]
        names += [u + name for name in ("impulse", "step", "impedance_ohm") for u in ("", "u_")]
        return {name: column for name in names if (column := getattr(self, name)) is not None}

    def _sentence(self) -> str:
        if not self.reflections:
            return "No reflection stands above the noise and the threshold."
        largest = max(self.reflections, key=lambda reflection: reflection.magnitude)
        count = len(self.reflections)
        return (
            f"{count} reflection{'s; the largest is' if count > 1 else ':'} {largest._sentence()}"
        )

    def _lines(self) -> list[str]:
        scale = (
            f"With a velocity factor of {self.velocity_factor:g}, the resolution is "
            f"{self.resolution_m:.3g} m and the range {self.range_m:.3g} m."
        )
        listed = [f"  {one._sentence()}" for one in self.reflections if len(self.reflections) > 1]
        return [self.headline, *listed, scale]


def even_trace(sweep: Sweep, purpose: str) -> tuple[NoisyTrace, float]:
    """A one-port's trace and its step in hertz, if it is fit for the time domain."""
    trace = NoisyTrace.of(as_sparameters(sweep, "the sweep", ports=1), bridge=False)
    if len(trace) < FEWEST_POINTS:
        raise InputError(f"{purpose} needs {FEWEST_POINTS} points, and the sweep has {len(trace)}")
    frequency_hz = trace.source.frequency_hz
    step_hz = np.diff(frequency_hz).mean()
    even_hz = frequency_hz[0] + step_hz * np.arange(len(frequency_hz))
    if np.abs(frequency_hz - even_hz).max() > _EVEN * step_hz:
        raise InputError(f"{purpose} needs evenly spaced frequencies; measure a linear sweep")
    return trace.without_gaps(), float(step_hz)


def tdr(
    sweep: Sweep,
    *,
    velocity_factor: float = USUAL_VELOCITY_FACTOR,
    mode: str | None = None,
    window: str = "kaiser",
    threshold: float = 0.01,
) -> TimeDomain:
    """Time-domain reflectometry from a sweep (Hines and Stinehelfer, IEEE Trans. MTT-22, 1974).

    Args:
        sweep: a one-port `Measurement`, `SParameters` or scikit-rf network, evenly spaced.
        velocity_factor: of the cable, to turn times into distances.
        mode: "band-pass" or "low-pass". By default it is low-pass wherever that is sound.
        window: "none", "hamming", "hann", "kaiser" (β = 6) or "blackman".
        threshold: the least |Γ| that is listed as a reflection.

    Returns:
        A `TimeDomain`. A sweep that cannot be transformed soundly raises InputError.
    """
    check_velocity_factor(velocity_factor)
    if mode not in (None, *MODES):
        raise InputError(f"the mode must be {' or '.join(MODES)}, not {mode!r}")
    if not 0 <= threshold < np.inf:
        raise InputError(f"the threshold is a size of reflection, such as 0.01, not {threshold:g}")
    trace, step_hz = even_trace(sweep, "the time domain")
    result = _band_pass(trace, step_hz, window, velocity_factor, threshold)
    low_pass = LowPass(trace.frequency_hz, window, 1)
    obstacle = _obstacle(low_pass, result)
    if obstacle and mode == "low-pass":
        raise InputError(f"low-pass mode would be wrong here: {obstacle}")
    notes = list(result.notes)
    if obstacle and mode is None:
        notes.append(f"There is no step response or impedance profile: {obstacle}.")
    elif mode != "band-pass":
        result = _with_low_pass(result, trace, low_pass)
    if gain := trace.gain():
        notes.append(f"The load is active: {gain}.")
    return replace(result, notes=(*notes, *trace.notes))


def _band_pass(
    trace: NoisyTrace, step_hz: float, window: str, speed: float, least: float
) -> TimeDomain:
    weights = window_of(window, len(trace))
    weights = weights / weights.sum()
    count = 1 << int(np.ceil(np.log2(max(_SAMPLES, 4 * len(trace)))))
    response, kernel = (count * np.fft.ifft(weights * s, count) for s in (trace.values, 1))
    size, kernel_size, sample_s = np.abs(response), np.abs(kernel), 1 / (count * step_hz)
    half = int(np.argmax(kernel_size < 0.5))
    resolution_s = 2 * sample_s * np.interp(0.5, kernel_size[half::-1], np.arange(half, -1, -1))
    early = min(round(_EARLY * resolution_s / sample_s), count // 8)
    # The variance along the response: half the noise's power, its pseudo-variance, and the shared.
    along = np.exp(-1j * np.angle(response))
    pseudo = count * np.fft.ifft(weights**2 * (trace.own**2).sum(axis=1), count)
    own = (weights**2 @ trace.noise**2 + (along**2 * pseudo[2 * np.arange(count) % count]).real) / 2
    shared = (count * np.fft.ifft(weights * trace.shared.T, count) * along).real
    spread = np.sqrt(own.clip(0) + (shared**2).sum(axis=0))

    peaks = peaks_of(size, kernel_size, max(noise_floor(trace, weights), least / 2))
    rough_s = ((np.array(peaks[:MOST_REFLECTIONS]) + early) % count - early) * sample_s
    found = measured(trace, weights, rough_s, speed, resolution_s) if peaks else []
    found = [one for one in found if one.magnitude >= max(least, 2 * one.magnitude.uncertainty)]
    metres = speed * SPEED_OF_LIGHT / 2
    notes = [
        f"A reflection beyond {metres / step_hz:.3g} m would appear nearer by that much "
        "(aliasing); for a longer cable, sweep with more points."
    ]
    times = [one.round_trip_s * step_hz for one in found if not one.multiple]
    if any(not -resolution_s * step_hz < time < _NEAR_THE_END for time in times):
        notes.append("A reflection lies near the end of the range, so aliasing is likely.")
    if len(peaks) > MOST_REFLECTIONS:
        notes.append(f"Only the largest {MOST_REFLECTIONS} reflections are listed.")
    return TimeDomain(
        mode="band-pass",
        window=window,
        velocity_factor=speed,
        resolution_m=float(resolution_s * metres),
        range_m=metres / step_hz,
        reflections=tuple(found),
        round_trip_s=np.asarray((np.arange(count) - early) * sample_s, dtype=float),
        impulse=np.roll(size, early),
        u_impulse=np.roll(spread, early),
        flags=trace.flags_between(0, np.inf),
        notes=tuple(notes),
    )


def _obstacle(low_pass: LowPass, result: TimeDomain) -> str:
    """Why the low-pass transform is not sound; empty if it is."""
    start = hertz(low_pass.frequency_hz[0])
    if len(low_pass.harmonics_hz) < FEWEST_HARMONICS:
        return f"the sweep starts at {start}, and must span {FEWEST_HARMONICS} times its start"
    furthest = max(result.reflections, key=lambda one: one.round_trip_s, default=None)
    if furthest is None or furthest.round_trip_s < _NEAR_THE_END * low_pass.range_s:
        return ""
    most_hz = float(f"{0.95 * _NEAR_THE_END / (2 * furthest.round_trip_s):.2g}")
    return (
        f"to reach the reflection at {furthest.distance_m:.3g} m, the sweep's start and its step "
        f"must both be at most {hertz(most_hz)}"
    )


def _with_low_pass(result: TimeDomain, trace: NoisyTrace, transform: LowPass) -> TimeDomain:
    transform = replace(transform, oversampling=-(-_SAMPLES // (2 * len(transform.harmonics_hz))))
    impulses, steps = transform(np.vstack([trace.values, trace.error_sweeps()]))
    shown = transform.round_trip_s >= max(result.round_trip_s[0], -transform.range_s / 4)
    step, u_step = steps[0, shown], np.linalg.norm(steps[1:, shown], axis=0)
    passive = np.where(np.abs(step) < 1, step, np.nan)
    z0 = trace.source.z0
    return replace(
        result,
        mode="low-pass",
        round_trip_s=transform.round_trip_s[shown],
        impulse=impulses[0, shown],
        u_impulse=np.linalg.norm(impulses[1:, shown], axis=0),
        step=step,
        u_step=u_step,
        impedance_ohm=z0 * (1 + passive) / (1 - passive),
        u_impedance_ohm=2 * z0 * u_step / (1 - passive) ** 2,
    )
