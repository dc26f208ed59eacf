"""scikit-rf's calibrations, on arrays. Each takes readings and definitions, (K, F, n, n)."""

import warnings
from collections.abc import Sequence
from itertools import permutations
from typing import Any

import numpy as np

from sixport.core.arrays import Complex
from sixport.network.classic.terms import Leaky, Paths
from sixport.network.error_terms import two_port


def as_network(s: Complex) -> Any:
    """A Network for scikit-rf's algebra, which never looks at a point's frequency."""
    import skrf

    return skrf.Network(frequency=skrf.Frequency.from_f(np.arange(len(s)) + 1.0, "Hz"), s=s.copy())


def run(
    kind: str, raw: Sequence[Complex] | Complex, s: Sequence[Complex] | Complex, **options: int
) -> Any:
    """One of scikit-rf's calibrations, solved."""
    import skrf.calibration

    with warnings.catch_warnings(action="ignore"):  # its doubts become our flags
        method = getattr(skrf.calibration, kind)
        solved = method(list(map(as_network, raw)), list(map(as_network, s)), **options)
        solved.run()
    return solved


def _thrus_last(raw: Complex, s: Complex) -> tuple[Complex, Complex, int]:
    joins = s[:, :, 1, 0].any(axis=1)
    order = np.argsort(joins, kind="stable")
    return raw[order], s[order], int(joins.sum())


def _both(terms: dict[str, Complex], name: str) -> tuple[Complex, Complex]:
    return terms[f"forward {name}"], terms[f"reverse {name}"]


def _twelve_term(terms: dict[str, Complex]) -> Paths:
    def matrix(own: str, other: str) -> Complex:
        return two_port(
            terms[f"forward {own}"], *_both(terms, other)[::-1], terms[f"reverse {own}"]
        )

    return Paths(
        np.stack(_both(terms, "directivity"), axis=-1),
        matrix("reflection tracking", "transmission tracking"),
        matrix("source match", "load match"),
    )


def seven_term(terms: dict[str, Complex]) -> Paths:
    """scikit-rf's named terms of two error boxes."""
    (one, two), (match1, match2) = _both(terms, "reflection tracking"), _both(terms, "source match")
    return Paths(
        np.stack(_both(terms, "directivity"), axis=-1),
        two_port(one, one / terms["k"], two * terms["k"], two),
        two_port(match1, match1, match2, match2),
    )


def one_port(raw: Complex, s: Complex) -> Paths:
    """M = e00 + e10e01·Γ/(1 − e11·Γ), by least squares."""
    terms = run("OnePort", raw, s).coefs
    tracking, match = terms["reflection tracking"], terms["source match"]
    return Paths(terms["directivity"][:, None], tracking[:, None, None], match[:, None, None])


def solt(raw: Complex, s: Complex) -> Paths:
    """One-port standards on each port, then a thru for the load match and the tracking."""
    raw, s, thrus = _thrus_last(raw, s)
    return _twelve_term(run("SOLT", raw, s, n_thrus=thrus).coefs)


def one_path(raw: Complex, s: Complex) -> Paths:
    """The forward half of SOLT, used for both ways round of the device."""
    raw, s, thrus = _thrus_last(raw, s)
    s[:-thrus, :, 1, 1] = s[:-thrus, :, 0, 0]
    return _twelve_term(run("TwoPortOnePath", raw, s, n_thrus=thrus).coefs)


def tom(raw: Complex, s: Complex) -> Paths:
    """Seven terms from any known standards, by least squares."""
    return seven_term(run("EightTerm", raw, s).coefs)


def unknown_thru(raw: Complex, s: Complex) -> Paths:
    """One-port standards and a reciprocal thru (Ferrero and Pisani 1992)."""
    return seven_term(run("UnknownThru", *_thrus_last(raw, s)[:2]).coefs)


def two_port_leakage(raw: Complex, s: Complex) -> Leaky:
    """Fifteen terms from five known connections or more."""
    t1, t2, t3, t4 = run("SixteenTerm", raw, s).T_matrices
    return Leaky(np.block([[t1, t2], [t3, t4]]))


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
