"""The calibration between its frequencies.

Each detector's q-point turns with frequency, as the delay to its tap dictates. With that turn
taken out, the physical parameters change slowly, and a cubic through the four nearest trusted
frequencies follows them. How well it does is learnt by predicting each of those from the others.
"""

from dataclasses import dataclass

import numpy as np

from sixport.core.arrays import Boolean, Integer, Real
from sixport.core.flags import Flag
from sixport.core.grid import phase_slope
from sixport.core.junction import TINY, FittedJunction, length, matrix_of
from sixport.core.units import format_quantity, format_span
from sixport.errors import CalibrationError
from sixport.reflectometer.calibration.result import Calibration

_EDGE = 2e-6  # a synthesiser may miss the frequency that it was asked for by this much
_WIDEST_TURN = np.radians(100)  # of a q-point between two frequencies: more may be an alias
_ROUGH = 0.02  # relative error of prediction beyond which the cubic is not believed
_REFERENCE = 0.05  # 2|q|/(1 + |q|²) is below this for a reference detector, with |q| above 40
# Half-way, the error is 0.14 of a left-out point's for a smooth curve, and 0.7 for a rough one.
_HALF_WAY = 0.7
_UNSEEN = 0.003  # of the prediction variance, in every direction: four points do not span them


@dataclass(frozen=True, eq=False)
class Local:
    """A calibration at the frequencies of a measurement."""

    matrix: Real
    junction: FittedJunction
    excess: Real
    flags: Integer


def check_covers(calibration: Calibration, frequency_hz: Real) -> None:
    """Refuse frequencies outside the calibrated band."""
    low, high = calibration.frequency_hz[[0, -1]]
    outside = (frequency_hz < low * (1 - _EDGE)) | (frequency_hz > high * (1 + _EDGE))
    if outside.any():
        band = format_span(low, high, 8)
        raise CalibrationError(
            f"{format_quantity(frequency_hz[outside][0], 'Hz', 8)} is outside the calibration "
            f"({band}); calibrate over a band that covers it"
        )


def calibration_at(calibration: Calibration, frequency_hz: Real) -> Local:
    """The calibration at each of `frequency_hz`, which lie within its band."""
    grid, model = calibration.frequency_hz, calibration._junction
    frequency_hz = np.clip(frequency_hz, grid[0], grid[-1])
    same_hz = np.minimum(_EDGE * frequency_hz, np.min(np.diff(grid), initial=np.inf) / 4)
    above = np.searchsorted(grid, frequency_hz - same_hz)
    local = Local(
        calibration.matrix[above],
        model[above],
        calibration.excess[above],
        calibration.flags[above],
    )
    between = np.flatnonzero(grid[above] > frequency_hz + same_hz)
    if not between.size:
        return local
    below = above[between] - 1
    local.flags[between] |= calibration.flags[below]
    local.excess[between] = np.maximum(local.excess[between], calibration.excess[below])

    nodes = np.flatnonzero(calibration.trusted)
    enough = nodes.size >= 3
    nodes = nodes if enough else np.arange(grid.size)
    nodes = nodes[max(np.searchsorted(nodes, below.min()) - 8, 0) :]
    nodes = nodes[: np.searchsorted(nodes, below.max()) + 10]
    found, sparse = _interpolate(grid[nodes], model[nodes], frequency_hz[between])
    local.junction.vectors[between] = found.vectors
    local.junction.covariance[between] = found.covariance
    local.matrix[between] = matrix_of(found.vectors)
    local.flags[between] |= Flag.SPARSE_CALIBRATION.where(
        (sparse | (not enough)) & (local.flags[between] == 0)
    )
    return local


def _interpolate(
    grid: Real, known: FittedJunction, frequency_hz: Real
) -> tuple[FittedJunction, Boolean]:
    scale = 1 / length(known.vectors).sum(axis=1, keepdims=True)
    vectors, covariance = known.vectors * scale, known.covariance * scale**2
    phase, steep = _steady_turn(grid, vectors)
    unwind = _rotation(-phase * (grid[:, None] - grid[0]))
    slow = (unwind @ vectors.reshape(len(grid), -1, 1))[..., 0]

    left = np.clip(np.searchsorted(grid, frequency_hz) - 1, 0, grid.size - 2)
    width = min(4, grid.size)
    stencil = np.clip(left - 1, 0, grid.size - width)[:, None] + np.arange(width)
    value = _polynomial(grid[stencil], slow[stencil], frequency_hz)

    share = np.clip((frequency_hz - grid[left]) / np.diff(grid)[left], 0, 1)[:, None, None]
    at_nodes = unwind @ covariance @ unwind.mT
    blended = (1 - share) * at_nodes[left] + share * at_nodes[left + 1]
    misses = _prediction_errors(grid, slow)[stencil]
    rough = np.sqrt(np.mean(np.sum(misses**2, axis=2), axis=1))
    unseen = _UNSEEN * rough[:, None, None] ** 2 * np.eye(slow.shape[1])
    learnt = misses.mT @ misses / width + unseen
    blended += (_HALF_WAY * 4 * share * (1 - share)) ** 2 * learnt

    wind = _rotation(phase * (frequency_hz[:, None] - grid[0]))
    turned = (wind @ value[..., None]).reshape(len(value), -1, 3)
    found = FittedJunction(turned, wind @ blended @ wind.mT)
    return found, steep[left] | (rough > _ROUGH)


def _steady_turn(grid: Real, vectors: Real) -> tuple[Real, Boolean]:
    """Each q-point's turn in radians per hertz (D,), and the steps too wide to follow it."""
    z = vectors[..., 1] + 1j * vectors[..., 2]
    # A reference detector's q-point is so far off that its angle is mostly noise, and harmless.
    matters = np.median(np.abs(z) / (length(vectors)[..., 0] + TINY), axis=0) > _REFERENCE
    rate = np.where(matters, phase_slope(grid, z), 0.0)
    return rate, np.any(np.abs(rate * np.diff(grid)[:, None]) > _WIDEST_TURN, axis=1)


def _rotation(angle: Real) -> Real:
    """(F, 3D, 3D): turns each detector's q-point by `angle` (F, D)."""
    size = 3 * angle.shape[1]
    matrix = np.tile(np.eye(size), (len(angle), 1, 1))
    x, y = np.arange(1, size, 3), np.arange(2, size, 3)
    matrix[:, x, x] = matrix[:, y, y] = np.cos(angle)
    matrix[:, y, x], matrix[:, x, y] = np.sin(angle), -np.sin(angle)
    return matrix


def _polynomial(x: Real, y: Real, at: Real) -> Real:
    """Lagrange's polynomial through each row of nodes `x` (M, K) and `y` (M, K, 3D)."""
    own = np.eye(x.shape[1], dtype=bool)
    gaps = np.where(own, 1, x[:, :, None] - x[:, None, :])
    weights = np.where(own, 1, (at[:, None] - x)[:, None, :] / gaps).prod(axis=2)
    return np.asarray(np.einsum("mk,mkp->mp", weights, y))


def _prediction_errors(grid: Real, slow: Real) -> Real:
    """(F, 3D): how far each node is from what its neighbours predict. The ends copy inner ones."""
    if grid.size < 3:
        return np.zeros_like(slow)
    reach = 2 if grid.size >= 5 else 1
    inner = np.arange(reach, grid.size - reach)
    around = inner[:, None] + np.delete(np.arange(-reach, reach + 1), reach)
    misses = slow[inner] - _polynomial(grid[around], slow[around], grid[inner])
    return np.pad(misses, ((reach, reach), (0, 0)), mode="edge")
