"""The separate reflections in a band-pass response: where each is, how large, and of what kind."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from sixport.analysis.answers import Answer, Quantity
from sixport.analysis.trace import NoisyTrace
from sixport.core.arrays import SPEED_OF_LIGHT, Complex, Real

MOST_REFLECTIONS = 16
_OVER_NOISE = 4.0  # times the rms noise; chance reaches it once in ten million resolution cells
_OVER_SIDELOBES = 2.0  # a loss that slopes across the band raises the window's sidelobes
_SHAPE_TERMS = 3  # each echo's size may vary across the band as a parabola does
_CROWDED = 3.0  # resolutions, within which such a parabola could pass for a neighbour
_RIVAL = 0.2  # of an echo's size; a smaller neighbour matters less than its own shape does
_PLAIN_PHASE = 0.6  # radians within which the phase at DC must lie of one of the four kinds
_KINDS = ("higher impedance", "inductive", "lower impedance", "capacitive")  # at 0°, 90°, ...


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Reflection(Answer):
    """One reflection.

    Attributes:
        round_trip_s, distance_m: there and back; and one way, for an exact velocity factor.
        magnitude: |Γ| as it arrives at the port, averaged over the band, after the cable's loss.
        kind: "higher impedance" (as an open is), "lower impedance", "inductive" or "capacitive",
            from its phase; empty if the sweep cannot tell.
        multiple: it lies where a wave that bounced between two earlier reflections would.
    """

    round_trip_s: Quantity
    distance_m: Quantity
    magnitude: Quantity
    kind: str
    multiple: bool = False

    def _sentence(self) -> str:
        remarks = [self.kind] * bool(self.kind) + ["perhaps a repeated echo"] * self.multiple
        return (
            f"|Γ| {self.magnitude.text()} at {self.distance_m.text('m')} "
            f"(round trip {self.round_trip_s.text('s')}){''.join(f', {r}' for r in remarks)}."
        )


def peaks_of(size: Real, kernel: Real, floor: float) -> list[int]:
    """The maxima of a periodic response (T,) that neither noise nor a larger one's lobes explain.

    `kernel` (T,) is the size of the response to a unit reflection at time zero.
    """
    half = len(kernel) // 2
    lobes = np.maximum.accumulate(kernel[half::-1])[::-1]
    sidelobe = lobes[np.argmax(np.diff(kernel[: half + 1]) > 0)]
    maxima = np.flatnonzero(
        (size > np.roll(size, 1)) & (size >= np.roll(size, -1)) & (size > floor)
    )
    peaks: list[int] = []
    for index in maxima[np.argsort(-size[maxima])][: 20 * MOST_REFLECTIONS]:
        apart = np.abs((index - np.array(peaks, dtype=int) + half) % len(size) - half)
        leak = size[peaks] @ np.minimum(lobes[apart], sidelobe)
        if size[index] > _OVER_SIDELOBES * leak + floor * bool(peaks) / 2:
            peaks.append(int(index))
    return peaks


def noise_floor(trace: NoisyTrace, weights: Real) -> float:
    """The size of response that the noise is most unlikely to reach."""
    return _OVER_NOISE * float(np.linalg.norm(weights * trace.noise))


def measured(
    trace: NoisyTrace, weights: Real, rough_s: Real, speed: float, resolution_s: float
) -> list[Reflection]:
    """The reflections near the times `rough_s`, each measured with the others taken away.

    This is the relaxation of Li and Stoica (IEEE Trans. Signal Processing 44, 1996). Errors are
    carried linearly through the same steps, and where echoes crowd together, what
    they leave unexplained is added.
    """
    frequency_hz = trace.frequency_hz
    middle_hz = float(weights @ frequency_hz)
    omega = 2 * np.pi * (frequency_hz - middle_hz)
    times, root = np.array(rough_s, dtype=float), np.sqrt(weights.clip(0))
    period_s = 1 / np.diff(frequency_hz).mean()
    apart_s = np.abs((times[:, None] - times + period_s / 2) % period_s - period_s / 2)
    heights = np.abs(np.exp(1j * np.outer(times, omega)) @ (weights * trace.values))
    rivals = (apart_s < _CROWDED * resolution_s) & (heights > _RIVAL * heights[:, None])
    crowded = rivals.sum(axis=1) > 1
    shapes = np.vander(omega / np.abs(omega).max(), _SHAPE_TERMS, increasing=True)
    allowed = (np.arange(_SHAPE_TERMS) == 0) | ~crowded[:, None]
    for _ in range(2):
        turns = np.exp(-1j * np.outer(times, omega))
        basis = (turns[:, None] * shapes.T * allowed[..., None]).reshape(-1, len(trace)).T
        fit = np.linalg.pinv(basis * root[:, None], rtol=1e-4) * root
        sizes = (fit @ trace.values).reshape(allowed.shape)
        echoes = (sizes @ shapes.T) * turns
        alone = trace.values - echoes.sum(axis=0) + echoes
        for _ in range(3):  # Newton's method for the peak of each |h|²
            kernels = np.asarray(weights * np.exp(1j * np.outer(times, omega)), complex)
            h, h1, h2 = ((kernels * alone) @ (1j * omega) ** n for n in range(3))
            bend = (h.conj() * h2).real + np.abs(h1) ** 2
            times -= np.clip((h.conj() * h1).real / bend, -resolution_s / 4, resolution_s / 4)
    left_over = _local_size(trace.values - echoes.sum(axis=0), kernels, omega, resolution_s)
    unexplained = np.sqrt((left_over**2 - (noise_floor(trace, weights) / 2) ** 2).clip(0))
    unexplained *= crowded
    width = np.sqrt(weights @ omega**2)
    reflections, flags = [], trace.flags_between(0, np.inf)
    for k, time_s in enumerate(times):
        others = np.repeat(np.arange(len(times)) != k, _SHAPE_TERMS)
        rows = np.array([kernels[k], 1j * omega * kernels[k]])
        of_h, of_h1 = rows - (rows @ basis[:, others]) @ fit[others]
        of_time = -(h1[k].conj() * of_h + h[k].conj() * of_h1) / bend[k]
        size = abs(h[k])
        gradient = np.array([of_time, of_h * h[k].conj() / size, -1j * of_h / h[k]])
        found = trace.linear(
            np.array([time_s, size, np.angle(h[k])]), gradient, np.arange(len(trace))
        )
        found = found.with_errors(unexplained[k] * np.diag([1 / (size * width), 1, 1 / size]))

        def numbers(p: Real) -> list[ArrayLike]:
            return [p[0], p[1], p[2] + 2 * np.pi * middle_hz * p[0]]

        round_trip_s, magnitude, phase = found.map(numbers).estimates()
        reflections.append(
            Reflection(
                round_trip_s=round_trip_s,
                distance_m=round_trip_s.scaled(speed * SPEED_OF_LIGHT / 2),
                magnitude=magnitude,
                kind=_kind(phase),
                multiple=_is_multiple(k, times, np.abs(h), resolution_s),
                flags=flags,
            )
        )
    return _with_own_delays(reflections, middle_hz, speed)


def _with_own_delays(found: list[Reflection], middle_hz: float, speed: float) -> list[Reflection]:
    """In order, each distance widened by the delay that small reactances add to a wave.

    One that reflects Γ = ±jωτ/(1 + jωτ) delays its echo by τ, and whatever passes it by τ each way.
    A reflection of unknown kind may be such a one.
    """
    reflections, passed_s = [], 0.0
    for one in sorted(found, key=lambda one: one.round_trip_s):
        own_s = one.magnitude / (2 * np.pi * middle_hz) * (one.kind not in _KINDS[::2])
        late_m = (own_s + passed_s) * speed * SPEED_OF_LIGHT / 2
        distance_m = Quantity(one.distance_m, np.hypot(one.distance_m.uncertainty, late_m))
        reflections.append(replace(one, distance_m=distance_m))
        passed_s += 2 * own_s * (not one.multiple)
    return reflections


def _local_size(residual: Complex, kernels: Complex, omega: Real, resolution_s: float) -> Real:
    """(R,): the rms response of `residual` within a resolution of each reflection."""
    shifts = np.exp(1j * np.outer(omega, resolution_s * np.linspace(-1, 1, 5)))
    return np.asarray(np.sqrt(np.mean(np.abs((kernels * residual) @ shifts) ** 2, axis=1)))


def _kind(phase: Quantity) -> str:
    quarter = round(phase / (np.pi / 2))
    plain = abs(phase - quarter * np.pi / 2) + 2 * phase.uncertainty < _PLAIN_PHASE
    return _KINDS[quarter % 4] * plain


def _is_multiple(k: int, times: Real, sizes: Real, resolution_s: float) -> bool:
    """Out to b, back to a, out to c and home takes t_b − t_a + t_c, and is about Γ_b·Γ_a·Γ_c."""
    before = times < times[k] - resolution_s / 2
    t, size = times[before], sizes[before]
    a, b, c = np.ix_(*[np.arange(len(t))] * 3)
    fits = (t[a] < np.minimum(t[b], t[c])) & (abs(t[b] - t[a] + t[c] - times[k]) < resolution_s / 2)
    return bool((fits & (sizes[k] < 2 * size[b] * size[c])).any())
