"""The errors that a whole sweep shares, as a few modes: each is a change of Γ at every point.

A resonance fitted to a hundred points averages their noise away, but not these: the drift that the
sweep could not determine, the diode laws, the standards' definitions, and the calibration's noise
where many points lie between the same calibrated frequencies.
"""

from dataclasses import dataclass

import numpy as np

from sixport.core import junction
from sixport.core.arrays import Complex, Integer, Real
from sixport.core.covariance import covariance_of_modes
from sixport.core.junction import TINY, FittedJunction
from sixport.core.readings import Readings
from sixport.reflectometer.calibration.evidence import Evidence, spread_over
from sixport.reflectometer.calibration.result import Calibration
from sixport.reflectometer.drift.line import turned
from sixport.reflectometer.drift.shapes import log_power
from sixport.reflectometer.drift.standards import kit_tangent
from sixport.reflectometer.drift.tangent import tangent, whitening
from sixport.reflectometer.measurement.points import Part, Solved
from sixport.reflectometer.noise import excess_variance
from sixport.reflectometer.samples import gather

MOST_MODES = 32
_LEAST_MODE = 0.1  # of one point's variance, summed over the sweep: no fit would notice less
_NODES = 48  # calibrated frequencies at which the standards' errors are followed through
# A law's error is a smooth function of ln P. These are its radians for each e-fold of power.
_LAW_WAVES = np.array([0.4, 1.4, 3.2])
_CROWDED = 1.5  # points for each calibrated step, above which they share its noise
_NEIGHBOURS = 6  # calibrated frequencies this far apart share their modes, which keeps them few


@dataclass(frozen=True, eq=False)
class KitErrors:
    """What the laws, their bend and the definitions do to the junction, at some frequencies."""

    frequency_hz: Real  # (M,)
    modes: Real  # (M, D, 3, K), for vectors whose lengths sum to 1
    crowded: bool  # several points of the sweep share each calibrated frequency, and its noise

    def at(self, part: Part) -> Real:
        """(F, D, 3, K): the modes of the nearest two frequencies, turned and blended."""
        hertz, vectors = part.points.frequency_hz, part.junction.vectors
        below, weights = _between(self.frequency_hz, hertz)
        total = np.zeros((len(hertz), *self.modes.shape[1:]))
        for node, weight in zip((below, below + 1), weights, strict=True):
            node = np.minimum(node, len(self.modes) - 1)
            angle = part.drifting.line.rate * (hertz - self.frequency_hz[node])[:, None]
            moved = turned(self.modes[node].swapaxes(2, 3), angle[..., None]).swapaxes(2, 3)
            total += weight[:, None, None, None] * moved
        return np.asarray(total * junction.length(vectors).sum(axis=1)[..., None, None])


def kit_errors(calibration: Calibration, frequency_hz: Real) -> KitErrors:
    """The errors of `calibration` over the band of `frequency_hz`."""
    grid = calibration.frequency_hz
    first, last = _between(grid, frequency_hz[[0, -1]])[0]
    nodes = np.arange(first, min(last + 2, grid.size))
    crowded = frequency_hz.size > _CROWDED * max(last - first, 1)
    nodes = nodes[calibration.trusted[nodes]] if calibration.trusted[nodes].any() else nodes
    nodes = nodes[spread_over(nodes.size, _NODES)]
    vectors, gamma = calibration._junction.vectors[nodes], calibration.reflections[nodes]
    evidence, lasting = _standards_at(calibration, nodes)
    here = kit_tangent(evidence, vectors, gamma)

    # A definition's error turns with the standard, as that of its length or its loss does.
    size = evidence.uncertainty * evidence.known / np.sqrt(2) * np.exp(1j * np.angle(gamma))
    offsets = size[..., None, None] * np.array([1, 1j])
    watts = here.by_gamma[..., :1] * offsets.real + here.by_gamma[..., 1:] * offsets.imag
    stated = np.eye(gamma.shape[1])[:, size.any(axis=0)]
    defined = (watts[..., None] * stated[:, None, None]).reshape(*evidence.power.shape, -1)
    of_laws = _law_errors(calibration, grid[nodes], evidence.power, lasting)
    modes = here.to_vectors(np.concatenate([of_laws, defined], axis=-1))
    lengths = junction.length(vectors).sum(axis=1)[..., None, None]
    return KitErrors(grid[nodes], modes / lengths, bool(crowded))


def shared_errors(
    calibration: Calibration,
    kit: KitErrors,
    part: Part,
    solved: Solved,
    drift: tuple[Real, Real],
    widening: float,
) -> tuple[Complex, Real]:
    """The modes (F, K), and the covariance (F, 2, 2) of those that `solved` does not yet hold.

    Args:
        drift: its numbers (K,), and the root (K, any) of their covariance.
        widening: the factor by which the sweep's misfit has widened `solved.covariance`. What a
            whole sweep fails to fit by is no noise either.
    """
    points, gamma = part.points, np.nan_to_num(solved.gamma)
    vectors, power = part.drifting.undone(drift[0])
    model = FittedJunction(vectors, part.junction.covariance)
    variance = part.drifting.variance(drift[0], points.variance)
    here = tangent(vectors, gamma, power, whitening(model, gamma, power, variance))
    by_response = here.to_gamma[:, 0] * here.level
    by_vector = by_response[..., None] * junction.response_by_vector(vectors, gamma[:, None])[:, 0]
    by_vector = by_vector.reshape(len(gamma), 1, -1)

    modes = kit.at(part)
    of_kit = -(by_vector @ modes.reshape(len(gamma), -1, modes.shape[-1]))[:, 0]
    between = of_kit[:, :0]
    if kit.crowded:
        between = _calibration_noise(calibration, part, by_vector, of_kit)
    lasting = np.maximum(widening * variance - (points.variance - points.lasting), 0)
    of_laws = (here.to_gamma @ _law_errors(calibration, points.frequency_hz, power, lasting))[:, 0]
    of_kit[:, : of_laws.shape[1]] += of_laws  # in part, they cancel
    bent = calibration.bend.root.shape[1] if calibration.bend else 0
    of_drift = (here.to_gamma @ part.drifting.slopes(vectors, gamma, here.level))[:, 0] @ drift[1]
    new = np.hstack([of_drift, of_kit[:, :bent]])
    held = _within(np.hstack([of_kit[:, bent:], between]), solved.covariance)
    return np.hstack([new, held]), covariance_of_modes(new)


def fewest(modes: Complex, variance: Real, points: int) -> Real:
    """(K, few): the mixtures of `modes` (F, K) that matter to a sweep of `points`.

    The modes may be a sample of that sweep. Each point counts against its own `variance` (F,).
    """
    scaled = np.nan_to_num(modes * (variance[:, None] + TINY) ** -0.5)
    rows = np.vstack([scaled.real, scaled.imag])
    sizes, axes = np.linalg.eigh(rows.T @ rows * points / len(modes))
    return np.asarray(axes[:, sizes > _LEAST_MODE][:, ::-1][:, :MOST_MODES])


def _law_errors(calibration: Calibration, frequency_hz: Real, power: Real, variance: Real) -> Real:
    """(F, ..., D, K): modes in watts: the bend's, then waves whose squares sum to `variance`."""
    phase = log_power(power, calibration._drift_model.typical_w)[..., None] * _LAW_WAVES
    waves = np.concatenate([np.cos(phase), np.sin(phase)], axis=-1)
    waves *= np.sqrt(variance / _LAW_WAVES.size)[..., None]
    modes = (waves[..., None] * np.eye(power.shape[-1])[:, None]).reshape(*power.shape, -1)
    if not (bend := calibration.bend):
        return np.asarray(modes)
    bent = bend.shapes(calibration.detector, frequency_hz, power) @ bend.root * power[..., None]
    return np.concatenate([bent, modes], axis=-1)


def _standards_at(calibration: Calibration, nodes: Integer) -> tuple[Evidence, Real]:
    """The standards as the calibration predicts them, and the variance (M, N, D) that lasts."""
    hertz, gamma = calibration.frequency_hz[nodes], calibration.reflections[nodes]
    power = junction.response(calibration._junction.vectors[nodes], gamma)
    rows = power.reshape(-1, power.shape[-1])
    samples = gather(Readings(1 + np.arange(len(rows)), rows), calibration.detector)
    counts, stated = [], []
    for standard in calibration.standards:
        counts.append(len(standard.readings.values) / standard.gamma.size)
        stated.append(np.interp(hertz, standard.readings.sweep_hz, standard.uncertainty))
    noise = calibration._noise.of_one(samples).reshape(power.shape) / np.array(counts)[:, None]
    excess = excess_variance(power, calibration.excess[nodes, None, None])
    of_laws = samples.law_variance.reshape(power.shape)
    known = np.array([standard.known for standard in calibration.standards])
    evidence = Evidence(power, noise + excess + of_laws, gamma, np.transpose(stated), known)
    return evidence, of_laws + excess * calibration._noise.measured


def _calibration_noise(
    calibration: Calibration, part: Part, by_vector: Complex, of_kit: Complex
) -> Complex:
    """(F, K): the rest of the calibration's covariance, which points between two nodes share."""
    covariance = part.junction.covariance
    sizes, axes = np.linalg.eigh(covariance)
    # The symmetric root changes smoothly with frequency, as the eigenvectors do not.
    own = ((by_vector @ axes) * np.sqrt(np.abs(sizes))[:, None] @ axes.mT)[:, 0]
    whole, taken = (np.sum(np.abs(modes) ** 2, axis=1) for modes in (own, of_kit))
    own *= np.sqrt(np.clip(1 - taken / (whole + TINY), 0, 1))[:, None]
    below, weights = _between(calibration.frequency_hz, part.points.frequency_hz)
    modes = np.zeros((len(own), _NEIGHBOURS, own.shape[1]), dtype=complex)
    for node, weight in zip((below, below + 1), weights / np.hypot(*weights), strict=True):
        modes[np.arange(len(own)), node % _NEIGHBOURS] = weight[:, None] * own
    return modes.reshape(len(own), -1)


def _between(grid: Real, frequency_hz: Real) -> tuple[Integer, Real]:
    """The node below each frequency, and the weights (2, F) of it and the next."""
    place = np.interp(frequency_hz, grid, np.arange(grid.size))
    below = place.astype(np.int64)
    return below, np.array([1 - (place - below), place - below])


def _within(modes: Complex, covariance: Real) -> Complex:
    """`modes` (F, K), shrunk at any point where they would be more than its `covariance`."""
    a, b = covariance_of_modes(modes), np.nan_to_num(covariance)
    # The larger root of det(a − λ·b) = 0.
    middle = (a[:, 0, 0] * b[:, 1, 1] + a[:, 1, 1] * b[:, 0, 0]) / 2 - a[:, 0, 1] * b[:, 0, 1]
    of_a, of_b = (m[:, 0, 0] * m[:, 1, 1] - m[:, 0, 1] ** 2 for m in (a, b))
    most = (middle + np.sqrt(np.abs(middle**2 - of_a * of_b))) / (np.abs(of_b) + TINY)
    return np.asarray(modes / np.sqrt(np.maximum(most, 1))[:, None])
