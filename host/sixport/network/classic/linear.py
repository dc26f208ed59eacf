"""The equations that every n-port calibration shares: [I, −M]·T·[S; I] = 0, linear in T.

They solve the methods that have no closed form, and they measure how well a kit fixes the terms.
"""

import numpy as np

from sixport.core.arrays import Boolean, Complex, Real
from sixport.network.classic.terms import Leaky

_NEWTON_STEPS = 4
_RIDGE = 1e-15  # keeps one singular point from stopping the others


def _free_terms(ports: int, leaky: bool) -> Boolean:
    """(2n, 2n): the entries of T that are solved for. T₄'s first is fixed at 1."""
    free = np.tile(np.eye(ports, dtype=bool) | leaky, (2, 2))
    free[ports, ports] = False
    return free


def _equations(raw: Complex, s: Complex, leaky: bool) -> tuple[Complex, Complex]:
    """A (F, Kn², terms) and b (F, Kn², 1) of A·t = b, from M and S, (K, F, n, n) each."""
    ports, points = s.shape[-1], s.shape[1]
    identity = np.broadcast_to(np.eye(ports), s.shape)
    left, right = np.concatenate([identity, -raw], -1), np.concatenate([s, identity], -2)
    factors = np.einsum("kfip,kfqj->fkijpq", left, right).reshape(points, -1, 2 * ports, 2 * ports)
    return factors[..., _free_terms(ports, leaky)], -factors[..., ports, ports, None]


def _least_squares(a: Complex, b: Complex) -> Complex:
    scale = np.linalg.norm(a, axis=1, keepdims=True) + 1e-300
    adjoint = (a / scale).conj().mT
    normal = adjoint @ (a / scale) + _RIDGE * np.eye(a.shape[-1])
    solution: Complex = np.linalg.solve(normal, adjoint @ b)[..., 0] / scale[:, 0]
    return solution


def _cascade(terms: Complex, ports: int, leaky: bool) -> Complex:
    cascade = np.zeros((len(terms), 2 * ports, 2 * ports), dtype=complex)
    cascade[:, _free_terms(ports, leaky)] = terms
    cascade[:, ports, ports] = 1
    return cascade


def solve_known(raw: Complex, s: Complex, *, leaky: bool) -> Leaky:
    """The terms from fully known standards, by least squares."""
    return Leaky(_cascade(_least_squares(*_equations(raw, s, leaky)), s.shape[-1], leaky))


def solve_partly_known(raw: Complex, s: Complex, unknowns: Real) -> Leaky:
    """The terms without leakage, where S may move by any sum of the patterns (Q, K, n, n).

    Newton's method, which starts from `s`.
    """
    ports, count = s.shape[-1], len(unknowns)
    cascade = solve_known(raw, s, leaky=False).cascade
    for _ in range(_NEWTON_STEPS):
        a, b = _equations(raw, s, leaky=False)
        gain = cascade[:, :ports, :ports] - raw @ cascade[:, ports:, :ports]  # T₁ − M·T₃
        by_unknown = np.einsum("kfip,qkpj->fkijq", gain, unknowns).reshape(len(a), -1, count)
        solution = _least_squares(np.concatenate([a, by_unknown], axis=-1), b)
        cascade = _cascade(solution[:, :-count], ports, leaky=False)
        s = s + np.einsum("fq,qkij->kfij", solution[:, -count:], unknowns)
    return Leaky(cascade)


def strength(s: Complex, *, leaky: bool = False, unknowns: Real | None = None) -> Real:
    """(F,), the least singular value of the equations on a perfect analyser.

    An error in a standard reaches the terms magnified by up to its inverse.
    """
    if s.shape[1] > 1 and (s == s[:, :1]).all():  # ideal standards are the same throughout
        return np.repeat(strength(s[:, :1], leaky=leaky, unknowns=unknowns), s.shape[1])
    sound = np.asarray(np.isfinite(s).all(axis=(0, 2, 3)))
    s = np.where(sound[:, None, None], s, 0)
    a = _equations(s, s, leaky)[0]
    if unknowns is not None:
        patterns = unknowns.reshape(len(unknowns), -1).T
        a = np.concatenate([a, np.broadcast_to(patterns, (len(a), *patterns.shape))], axis=-1)
    if a.shape[1] < a.shape[2]:
        return np.zeros(len(a))
    return np.where(sound, np.linalg.svd(a, compute_uv=False)[:, -1], 0.0)
