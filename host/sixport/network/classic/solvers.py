"""The classic calibrations in closed form. Each takes readings and definitions, (K, F, n, n).

Every step is an array operation over F, which may hold many Monte Carlo runs end to end. With more
standards than it needs, each method weights them as scikit-rf does.
"""

from itertools import permutations

import numpy as np

from sixport.core.arrays import Complex
from sixport.core.roots import nearest_root
from sixport.network.classic import linear
from sixport.network.classic.terms import Leaky, Paths
from sixport.network.error_terms import ErrorBox, entries, two_port


def error_box(read: Complex, gamma: Complex) -> ErrorBox:
    """One port's terms, from K readings of known reflections, (K, F) each.

    M = e00 + Δ·Γ + e11·Γ·M is linear, with Δ = e10e01 − e00·e11. Its least-squares solution is
    found by Gram and Schmidt's method, which keeps its digits where the standards are alike.
    Three standards leave nothing to fit: their differences are two equations in Δ and e11.
    """

    def slopes(x: Complex, *each: Complex) -> list[Complex]:
        conjugate = x.conj()
        scale = 1 / (conjugate * x).real.sum(axis=0)
        return [(conjugate * y).sum(axis=0) * scale for y in each]

    columns = read, gamma, gamma * read
    if len(read) == 3:
        origin = [column[0] for column in columns]
        m, g, gm = (column[1:] - column[0] for column in columns)
        scale = 1 / (g[0] * gm[1] - g[1] * gm[0])
        delta, match = (m[0] * gm[1] - m[1] * gm[0]) * scale, (g[0] * m[1] - g[1] * m[0]) * scale
    else:
        origin = [column.sum(axis=0) * (1 / len(read)) for column in columns]
        m, g, gm = (column - mean for column, mean in zip(columns, origin, strict=True))
        m_by_g, gm_by_g = slopes(g, m, gm)
        (match,) = slopes(gm - gm_by_g * g, m - m_by_g * g)
        delta = m_by_g - match * gm_by_g
    directivity = origin[0] - delta * origin[1] - match * origin[2]
    return ErrorBox(directivity, match, delta + directivity * match)


def one_port(raw: Complex, s: Complex) -> Paths:
    """M = e00 + e10e01·Γ/(1 − e11·Γ), by least squares."""
    box = error_box(raw[..., 0, 0], s[..., 0, 0])
    return Paths(box.directivity[:, None], box.tracking[:, None, None], box.match[:, None, None])


def _forward(raw: Complex, s: Complex) -> tuple[ErrorBox, Complex, Complex]:
    """Port 1's box, and the load match and transmission tracking, averaged over the thrus."""
    joins = s[:, :, 1, 0].any(axis=1)
    box = error_box(raw[~joins, :, 0, 0], s[~joins, :, 0, 0])
    s11, s12, s21, s22 = entries(s[joins])
    seen = raw[joins, :, 0, 0] - box.directivity
    returned = seen / (box.tracking + box.match * seen) - s11  # S12·S21·L/(1 − S22·L)
    load = returned / (s12 * s21 + s22 * returned)
    loops = (1 - box.match * s11) * (1 - load * s22) - box.match * load * s12 * s21
    return box, load.mean(axis=0), (raw[joins, :, 1, 0] * loops / s21).mean(axis=0)


def _ten_terms(*ways: tuple[ErrorBox, Complex, Complex]) -> Paths:
    (one, load2, forward), (two, load1, reverse) = ways
    return Paths(
        np.stack([one.directivity, two.directivity], axis=-1),
        two_port(one.tracking, reverse, forward, two.tracking),
        two_port(one.match, load1, load2, two.match),
    )


def solt(raw: Complex, s: Complex) -> Paths:
    """One-port standards on each port, then a thru for the load match and the tracking."""
    return _ten_terms(_forward(raw, s), _forward(raw[..., ::-1, ::-1], s[..., ::-1, ::-1]))


def one_path(raw: Complex, s: Complex) -> Paths:
    """The forward half of SOLT, used for both ways round of the device."""
    forward = _forward(raw, s)
    return _ten_terms(forward, forward)


def tom(raw: Complex, s: Complex) -> Paths:
    """Seven terms from any known standards, by least squares."""
    return linear.solve_known(raw, s, leaky=False).without_leakage()


def unknown_thru(raw: Complex, s: Complex) -> Paths:
    """One-port standards and a reciprocal thru (Ferrero and Pisani 1992).

    The thru's definition only picks the root of the transmission tracking.
    """
    joins = s[:, :, 1, 0].any(axis=1)
    one, two = (error_box(raw[~joins, :, port, port], s[~joins, :, port, port]) for port in (0, 1))
    thru = int(joins.argmax())
    # The thru's S21 if the forward tracking were one. Only its phase matters here.
    m11, m12, m21, m22 = entries(raw[thru])
    loop1 = one.tracking + one.match * (m11 - one.directivity)
    loop2 = two.tracking + two.match * (m22 - two.directivity)
    trackings = one.tracking * two.tracking
    unscaled = m21 * trackings / (loop1 * loop2 - one.match * two.match * m12 * m21)
    forward = nearest_root(trackings * m21 / m12, unscaled * s[thru, :, 1, 0].conj())
    reverse = trackings / forward
    return _ten_terms((one, two.match, forward), (two, one.match, reverse))


def two_port_leakage(raw: Complex, s: Complex) -> Leaky:
    """Fifteen terms from five known connections or more, scaled at port 2."""
    turned = linear.solve_known(raw[..., ::-1, ::-1], s[..., ::-1, ::-1], leaky=True)
    order = np.array([1, 0, 3, 2])
    return Leaky(turned.cascade[:, order[:, None], order])


def three_port(raw: Complex, s: Complex) -> Paths:
    """SOLT between each pair of ports that a thru joined. A third pair follows from the others."""
    joins = np.any(s != 0, axis=1) & ~np.eye(3, dtype=bool)
    reflects = ~joins.any(axis=(1, 2))
    directivity = np.zeros(s.shape[1:3], dtype=complex)
    tracking, match = np.zeros((2, *s.shape[1:]), dtype=complex)
    for pair in np.argwhere(np.triu(joins.any(axis=0))):
        chosen, block = reflects | joins[:, pair[0], pair[1]], (..., pair[:, None], pair)
        solved = solt(raw[chosen][block], s[chosen][block])
        directivity[:, pair], tracking[block], match[block] = (
            solved.directivity,
            solved.tracking,
            solved.match,
        )
    for i, j, hub in permutations(range(3)):
        if not joins[:, i, j].any():
            # The hub's tracking as a receiver differs from that as a source by its switch.
            switch = directivity[:, hub] * (match[:, hub, j] - match[:, hub, hub])
            loop = tracking[:, hub, hub] + switch
            tracking[:, i, j] = tracking[:, i, hub] * tracking[:, hub, j] / loop
            match[:, i, j] = match[:, i, hub]
    return Paths(directivity, tracking, match)
