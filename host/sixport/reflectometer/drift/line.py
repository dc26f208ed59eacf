"""What warmth does to the junction's lines, read from the calibration's own course in frequency.

Every delay grows by the same share ε, so the warm junction at f is the cold one at f·(1 + ε):
each q-point turns further, and the ripple of the small reflections moves along. Where the cause
is the permittivity, the line's impedance also falls by ε against the pads and the test port.

A change that only maps Γ to another Γ leaves no misfit. It is applied where it is tied to one that
does, and is otherwise left to the error bar: so a cable before the load is never stretched.
"""

from dataclasses import dataclass

import numpy as np

from sixport.core import junction
from sixport.core.arrays import Complex, Real
from sixport.core.grid import phase_slope
from sixport.reflectometer.calibration.evidence import spread_over

# The last three modes are small echoes at the test port, which stand for all that the rest miss.
STRETCH, RIPPLE, IMPEDANCE, PLACE, LEAD, MODES = 0, 1, 2, 3, 4, 8

_STENCIL = 5  # bins, through which a polynomial gives the slope
_BIN = 0.015  # slopes are taken over this share of the frequency, six times the stretch of 10 K
_NARROWEST = 0.002  # a calibration of less relative width shows its noise, and no slope
_ROUGHEST = 0.3  # relative change between neighbours, beyond which they show no slope either
_TURNING = 0.05  # 2|q|/(1 + |q|²) below which a q-point is too far off to have an angle
_FAR = 0.5  # and below which it is far: |q| is above 3.7
_FURTHEST = 2.0  # it lies behind the near detectors, by at most this many times their own span
_PERIODOGRAM_POINTS = 128
_LINE_RAD = 1.0  # the q-points of a sampled line turn apart by more than this
# The nearest detector is about 15 mm from a board's edge, or 180 ps there and back. On a longer or
# a shorter line, that lead is within these shares of the delay between the outer detectors.
_LEAD_RAD_PER_HZ, _LEAD_SHARES = 2 * np.pi * 180e-12, np.array([0.22, 0.4])
_BARE_LEAD = 1.3  # times that: more means an adapter or a cable
_BEHIND_CABLE = 3.0  # times the error bar, since less of the change can then be applied
_CABLE_SHARE = 0.08  # a cable drifts by about 20 ppm/K, where FR-4 has 250
_INNER_RAD_PER_HZ = 2 * np.pi * 0.5e-9  # the most delay that is thought to be inside a hybrid
_PAD_PLACE = 0.8  # of the way from the test port to the nearest detector, where a pad would be
_PLACES = (0.4, 0.5, 0.6)  # and where between two detectors: half-way, within a tenth
_PAD_SHARE = 0.6  # of a pad's reflection, which is what a guess at its place gets right


@dataclass(frozen=True, eq=False)
class Course:
    """A junction's course in frequency. Rates are in radians per hertz."""

    rate: Real  # (D,), at which each q-point turns
    own_rate: Real  # (D,), the part of that which is on the board
    lead_doubt: float  # how far the common part of `own_rate` may be wrong
    sampled: bool  # the q-points turn apart, so that a stretch shows
    bare: bool  # a sampled line with no cable before the load
    radius: Real  # (D,), the typical |q|
    slope_hz: Real  # (B,)
    slope: Real  # (B, D, 3), d/d ln f of the vectors with their turn taken out, for a size of 1

    def modes(self, frequency_hz: Real, vectors: Real) -> Real:
        """(F, D, 3, MODES): the change of `vectors` for one unit of each of MODES."""
        columns = self.slope.reshape(len(self.slope), -1).T
        slow = np.stack([np.interp(frequency_hz, self.slope_hz, c) for c in columns], axis=-1)
        ripple = turned(slow.reshape(vectors.shape), self.rate * frequency_hz[:, None])
        ripple *= junction.length(vectors).sum(axis=1, keepdims=True)
        if not self.bare:
            ripple = _visible_part(vectors, ripple)
        across = np.cross([1.0, 0, 0], vectors) * frequency_hz[:, None, None]
        unseen = junction.length(vectors) * (1 if self.bare else _BEHIND_CABLE)
        nearer, middle, further = (
            _stepped(vectors, *self._steps(frequency_hz, place)) * self.bare for place in _PLACES
        )
        return np.stack(
            [
                ripple + across * self.own_rate[:, None],
                ripple,
                middle,
                (further - nearer) / 2,
                across * self.lead_doubt,
                *(unseen * axis for axis in np.eye(3)),
            ],
            axis=-1,
        )

    def moved(self, frequency_hz: Real, vectors: Real, modes: Real, amounts: Real) -> Real:
        """`vectors` after `amounts` of `modes`. The turn is exact, since it may be 0.1 rad."""
        angle = amounts[STRETCH] * self.own_rate * frequency_hz[:, None]
        rest = modes[..., RIPPLE] * amounts[STRETCH] + modes[..., RIPPLE:] @ amounts[RIPPLE:]
        return turned(vectors + rest, angle)

    def _steps(self, frequency_hz: Real, place: float) -> tuple[Complex, Complex]:
        """α and β (F, D), with which each detector sees Γ + α − βΓ² when Z₀ falls by a share of 1.

        The test port reflects a half. So does each side of a pad, in opposite senses, and its
        loss is the growth of |q| from one detector to the next.
        """
        order = np.argsort(self.rate)
        rate, radius = self.rate[order], self.radius[order]
        places = np.append(_PAD_PLACE * rate[0], rate[:-1] + np.diff(rate) * place)
        turn = np.exp(1j * places * frequency_hz[:, None])
        alpha = 1 + np.cumsum(np.diff(radius, prepend=1) * turn, axis=1) * _PAD_SHARE
        beta = 1 + np.cumsum(np.diff(1 / radius, prepend=1) / turn, axis=1) * _PAD_SHARE
        back = order.argsort()
        return np.asarray(alpha[:, back] / 2), np.asarray(beta[:, back] / 2)


def course_of(frequency_hz: Real, vectors: Real) -> Course:
    """The course of `vectors` (F, D, 3). Too few, narrow or rough ones show none."""
    count = vectors.shape[1]
    none = np.zeros(count)
    still = Course(none, none, 0.0, False, False, none + 1, np.ones(1), np.zeros((1, count, 3)))
    if len(vectors) < 3 or np.ptp(frequency_hz) < _NARROWEST * frequency_hz[0]:
        return still
    unit = vectors / junction.length(vectors).sum(axis=1, keepdims=True)
    z = unit[..., 1] + 1j * unit[..., 2]
    depth = np.median(np.abs(z) / junction.length(unit)[..., 0], axis=0)
    turning, first = depth > min(_TURNING, depth.max() / 2), z[:, [depth.argmax()]]
    # Taken against one detector, the rates stay right even if a long cable aliases that one's.
    rate = _rate(frequency_hz, first) + _rate(frequency_hz, z * first.conj())
    far = turning & (depth < _FAR)
    for i in np.flatnonzero(far) if (turning & ~far).sum() > 1 else ():
        rate[i] = _strongest_rate(frequency_hz, z[:, i], rate[turning & ~far])
    lead, span = rate[turning].min(), np.ptp(rate[turning])
    rate = np.where(turning, rate, lead + span)
    slow = turned(unit, -rate * frequency_hz[:, None])
    if np.median(junction.length(np.diff(slow, axis=0)).sum(axis=1)) > _ROUGHEST:
        return still

    sampled = bool(span * frequency_hz[-1] > _LINE_RAD)
    usual_lead = float(np.clip(_LEAD_RAD_PER_HZ, *_LEAD_SHARES * span))
    own_lead = min(abs(lead), usual_lead)
    unsure = min(abs(lead - own_lead), usual_lead if sampled else _INNER_RAD_PER_HZ)
    radius = np.median(np.abs(junction.q_points(junction.matrix_of(unit))), axis=0)
    return Course(
        rate,
        rate - lead + own_lead,
        float(unsure + _CABLE_SHARE * abs(lead)),
        sampled,
        bool(sampled and 0 <= lead < _BARE_LEAD * usual_lead and turning.all()),
        np.clip(radius, 1, 2 / _TURNING),
        *_log_slope(frequency_hz, slow),
    )


def turned(vectors: Real, angle: Real) -> Real:
    """`vectors` (F, D, 3) with each q-point turned by `angle` (F, D)."""
    z = (vectors[..., 1] + 1j * vectors[..., 2]) * np.exp(1j * angle)
    return np.stack([vectors[..., 0], z.real, z.imag], axis=-1)


def _rate(frequency_hz: Real, values: Complex) -> Real:
    """(K,): the turn of `values` (F, K). A fine sweep's steps are mostly noise, so it is fitted."""
    rough, offset_hz = phase_slope(frequency_hz, values), frequency_hz - frequency_hz.mean()
    left = np.unwrap(np.angle(values * np.exp(-1j * rough * offset_hz[:, None])), axis=0)
    return np.asarray(rough + offset_hz @ left / (offset_hz @ offset_hz))


def _strongest_rate(frequency_hz: Real, values: Complex, near: Real) -> float:
    """The periodogram's peak. Echoes move a far q-point enough to steal whole turns."""
    at = spread_over(len(values), _PERIODOGRAM_POINTS)
    rates = near.max() + np.ptp(near) * np.linspace(0, _FURTHEST, 200)
    heights = np.abs(np.exp(-1j * rates[:, None] * frequency_hz[at]) @ values[at])
    return float(rates[heights.argmax()])


def _log_slope(frequency_hz: Real, values: Real) -> tuple[Real, Real]:
    """Frequencies (B,), and d`values`/d ln f there, from means over bins."""
    bins = np.log(frequency_hz / frequency_hz[0]) // _BIN
    _, starts, counts = np.unique(bins, return_index=True, return_counts=True)
    if starts.size < 3:
        return frequency_hz[:1], np.zeros_like(values[:1])
    middle_hz = np.add.reduceat(frequency_hz, starts) / counts
    means = np.add.reduceat(values, starts) / counts[:, None, None]
    width = min(_STENCIL, starts.size)
    near = np.clip(np.arange(starts.size) - width // 2, 0, starts.size - width)[:, None]
    near = near + np.arange(width)
    powers = (middle_hz[near] / middle_hz[:, None] - 1)[..., None] ** np.arange(width)
    return middle_hz, np.einsum("bk,bknc->bnc", np.linalg.inv(powers)[:, 1], means[near])


def _stepped(vectors: Real, alpha: Complex, beta: Complex) -> Real:
    """The change of the vectors for |MΓ + N|² → |(M + βN)Γ + N + αM|², to first order."""
    matrix = junction.matrix_of(vectors)
    cross = vectors[..., 1] - 1j * vectors[..., 2]  # N*·M
    change = alpha.conj() * matrix[..., 1] + beta * matrix[..., 0]
    return np.stack([(cross * (alpha - beta.conj())).real, change.real, -change.imag], axis=-1)


def box_modes(vectors: Real) -> Real:
    """(F, D, 3, 6): what a slight error box at the test port does to `vectors`.

    It is a Lorentz transformation of them: three rotations, and then three boosts.
    """
    turns = [np.cross(axis, vectors) for axis in np.eye(3)]
    return np.stack([*turns, *(junction.length(vectors) * axis for axis in np.eye(3))], axis=-1)


def _visible_part(vectors: Real, change: Real) -> Real:
    """`change` less what an error box at the test port would do, as a cable's echoes are."""
    size = junction.length(vectors)
    basis = np.concatenate([box_modes(vectors), vectors[..., None]], axis=-1) / size[..., None]
    rows = (len(size), 3 * size.shape[1])
    basis, relative = basis.reshape(*rows, 7), (change / size).reshape(*rows, 1)
    hidden = basis @ np.linalg.solve(basis.mT @ basis + 1e-9 * np.eye(7), basis.mT @ relative)
    return np.asarray(change - hidden.reshape(change.shape) * size)
