"""The table of methods: what each needs, and how it is solved."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from sixport.core.arrays import Boolean, Complex, Real
from sixport.errors import CalibrationError, InputError
from sixport.network.classic import linear, solvers, unknowns
from sixport.network.classic.standards import Standards
from sixport.network.classic.terms import Terms
from sixport.network.signs import Sign

Count = tuple[float, float]  # the fewest and the most
_OF_SHORT_OPEN_MATCH = math.sqrt((5 - math.sqrt(17)) / 2)  # their least singular value
_NONE, _ONE = (0, 0), (1, 1)


def _from(fewest: int) -> Count:
    return fewest, math.inf


@dataclass(frozen=True, kw_only=True)
class Method:
    """One way to calibrate.

    Attributes:
        needs: its standards, in words.
        counts: how many connections it takes of known reflects, known thrus, unknown reflects
            and unknown thrus.
        terms: how many complex numbers it finds, the unknown standards' among them.
        solver: from readings and definitions to terms; None for Newton's method.
        finder: fills in the unknown standards.
        by_port: each port is calibrated first by its own one-port standards.
    """

    ports: int
    needs: str
    counts: tuple[Count, Count, Count, Count]
    terms: int
    solver: Callable[[Complex, Complex], Terms] | None = None
    finder: Callable[[Standards, Complex, Complex, Real], tuple[Complex, Sign]] | None = None
    by_port: bool = False
    leaky: bool = False
    forward_only: bool = False


METHODS = {
    "one-port": Method(
        ports=1,
        needs="three known standards or more",
        counts=(_from(3), _NONE, _NONE, _NONE),
        terms=3,
        solver=solvers.one_port,
        by_port=True,
    ),
    "solt": Method(
        ports=2,
        needs="three known standards or more on both ports, and a known thru",
        counts=(_from(3), _from(1), _NONE, _NONE),
        terms=10,
        solver=solvers.solt,
        by_port=True,
    ),
    "one-path": Method(
        ports=2,
        needs="three known standards or more on port 1, and a known thru",
        counts=(_from(3), _from(1), _NONE, _NONE),
        terms=5,
        solver=solvers.one_path,
        by_port=True,
        forward_only=True,
    ),
    "tom": Method(
        ports=2,
        needs="a known thru, and two known standards or more on both ports",
        counts=(_from(2), _from(1), _NONE, _NONE),
        terms=7,
        solver=solvers.tom,
    ),
    "trm": Method(
        ports=2,
        needs="one known thru, one match, and one unknown reflect",
        counts=(_ONE, _ONE, _ONE, _NONE),
        terms=8,
        finder=unknowns.find_reflect,
    ),
    "tna": Method(
        ports=2,
        needs="one known thru, one unknown symmetric network, and one unknown matched attenuator",
        counts=(_NONE, _ONE, _ONE, _ONE),
        terms=12,
        finder=unknowns.find_network,
    ),
    "unknown-thru": Method(
        ports=2,
        needs="three known standards or more on both ports, and one unknown reciprocal thru",
        counts=(_from(3), _NONE, _NONE, _ONE),
        terms=10,
        solver=solvers.unknown_thru,
        finder=unknowns.find_thru,
        by_port=True,
    ),
    "leakage": Method(
        ports=2,
        needs="a known thru, and four pairs of known standards or more, one of them an unlike pair",
        counts=(_from(4), _from(1), _NONE, _NONE),
        terms=15,
        solver=solvers.two_port_leakage,
        leaky=True,
    ),
    "three-port": Method(
        ports=3,
        needs="three known standards or more on every port, and thrus between two pairs of ports",
        counts=(_from(3), _from(2), _NONE, _NONE),
        terms=15,
        solver=solvers.three_port,
        by_port=True,
    ),
    "three-port-leakage": Method(
        ports=3,
        needs="match,short,open, then short,open,match and open,match,short, and two thrus",
        counts=(_from(3), _from(2), _NONE, _NONE),
        terms=35,
        solver=partial(linear.solve_known, leaky=True),
        leaky=True,
    ),
}


def method_named(name: str) -> Method:
    """The method called `name`."""
    if name not in METHODS:
        raise InputError(f"{name!r} is not a classic method; use one of {', '.join(METHODS)}")
    return METHODS[name]


def check_counts(standards: Standards) -> None:
    """Refuse a set of standards that is not the method's."""
    method, known, transmits = method_named(standards.method), standards.known, standards.transmits
    kinds = [known & ~transmits, known & transmits, ~known & ~transmits, ~known & transmits]
    counted = all(
        low <= kind.sum() <= high for kind, (low, high) in zip(kinds, method.counts, strict=True)
    )
    reached = standards.ports == 1 or standards.joined.any(axis=(0, 1)).all()
    if not (counted and reached and standards.ports == method.ports):
        given = "; ".join(
            standards.name(k) + " (unknown)" * (not known[k]) for k in range(len(known))
        )
        raise CalibrationError(f"{standards.method} needs {method.needs}, but was given: {given}")


def used_entries(standards: Standards) -> Boolean:
    """(K, n, n): the readings that enter the solution."""
    method, joined = METHODS[standards.method], standards.joined
    on_a_thru = joined.any(axis=2, keepdims=True) | ~standards.transmits[:, None, None]
    used: Boolean = joined | (np.eye(method.ports, dtype=bool) & on_a_thru)
    if method.leaky or standards.method == "tna":
        used[:] = True
    if method.forward_only:
        used[..., 1] = False
    return used


def solve(standards: Standards, raw: Complex, s: Complex) -> Terms:
    """The terms from prepared readings and full definitions, both (K, F, n, n) and finite."""
    solver = METHODS[standards.method].solver
    if solver is not None:
        return solver(raw, s)
    return linear.solve_partly_known(raw, s, unknowns.patterns(standards)).without_leakage()


def merit(standards: Standards, s: Complex) -> Real:
    """(F,), how firmly the definitions `s` fix the terms. A short, open and match give 1."""
    method = METHODS[standards.method]
    if not method.by_port:
        free = unknowns.patterns(standards) if method.finder else None
        return linear.strength(s, leaky=method.leaky, unknowns=free) / _OF_SHORT_OPEN_MATCH
    reflects = s[~standards.transmits]
    each = [
        reflects[..., i, i, None, None] for i in range(1 if method.forward_only else method.ports)
    ]
    distinct = each[:1] + [one for one in each[1:] if not np.array_equal(one, each[0])]
    least: Real = np.min([linear.strength(one) for one in distinct], axis=0)
    return least / _OF_SHORT_OPEN_MATCH
