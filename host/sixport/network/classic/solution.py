"""Solving a set of standards, with each point that cannot be solved left out and flagged."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace

import numpy as np

from sixport.core.arrays import Boolean, Complex, Integer, Real
from sixport.core.flags import NetworkFlag
from sixport.errors import CalibrationError
from sixport.network.classic import methods, verdict
from sixport.network.classic.standards import Standards
from sixport.network.classic.terms import Terms
from sixport.network.switch import PLAIN_MISFIT, name_wrong_switch
from sixport.network.trends import FEWEST_POINTS, widespread

_EXPOSURE = np.sqrt(8)  # how much a connection's error moves a short's Γ


@dataclass(frozen=True, eq=False)
class ClassicSolution:
    """The terms, and what was learnt of the standards on the way."""

    terms: Terms
    definitions: Complex  # (K, F, n, n), with the unknown ones found
    solvable: Boolean  # (F,)
    merit: Real  # (F,)
    scatter: Real  # (F,)
    expected_scatter: Real  # (F,), from the stated uncertainties
    flags: Integer  # (F,)
    doubts: tuple[str, ...]


def solve_standards(standards: Standards) -> ClassicSolution:
    """Check the standards, find the unknown ones, solve for the terms, and judge the result."""
    methods.check_counts(standards)
    verdict.check_paths(standards)
    solution = _solve(standards)
    if solution.solvable.sum() < FEWEST_POINTS:
        return solution
    found = float(np.nanmedian(solution.scatter))
    if standards.switch_terms is None:
        if methods.METHODS[standards.method].by_port or found < PLAIN_MISFIT:
            return solution
        doubt = f"the standards agree only to {found:.2g}; the switch terms may be needed"
        return replace(solution, doubts=(*solution.doubts, doubt))

    def misfit(terms: Complex) -> float:
        return float(np.nanmedian(_solve(replace(standards, switch_terms=terms.T)).scatter))

    if not (doubt := name_wrong_switch(standards.switch_terms.T, misfit, found)):
        return solution
    flags = solution.flags | NetworkFlag.STANDARDS_DISAGREE.where(solution.solvable)
    return replace(solution, flags=flags, doubts=(*solution.doubts, doubt))


def _solve(standards: Standards) -> ClassicSolution:
    method, solvable = methods.METHODS[standards.method], verdict.sound_readings(standards)
    raw, s = readings(standards, standards.raw), standards.definitions.copy()
    solvable &= np.isfinite(raw).all(axis=(0, 2, 3))
    unsure = np.zeros_like(solvable)
    if method.finder and solvable.any():
        at = standards.frequency_hz[solvable]
        s[:, solvable], unsure[solvable] = method.finder(
            standards, raw[:, solvable], s[:, solvable], at
        )

    merit = methods.merit(standards, s)
    solvable &= (merit > verdict.SINGULAR) & np.isfinite(s).all(axis=(0, 2, 3))
    weak = merit < verdict.WEAK
    doubts = verdict.name_weakness(standards, weak)
    if not solvable.any():
        cause = doubts[0] if doubts else f"{standards.method} needs {method.needs}"
        raise CalibrationError(f"the standards give no solution at any frequency: {cause}")

    terms = _mapped(solve_runs(standards, raw[None], s[None], solvable), lambda runs: runs[0])
    found = terms.correct(raw[~standards.known])  # exact, where the finder's was only a start
    s[~standards.known] = np.where(
        methods.used_entries(standards)[~standards.known, None], found, 0
    )
    scatter, expected = verdict.scatter(standards, terms, raw, s), _expected(standards, terms, raw)
    wrong = verdict.disagree(standards, terms, s, scatter, expected)
    doubts += verdict.name_wrong_thru(standards, terms, solvable & ~weak)
    flags = (
        NetworkFlag.WEAK_KIT.where(weak)
        | NetworkFlag.UNSOLVED.where(~np.isfinite(scatter))
        | NetworkFlag.SIGN_AMBIGUITY.where(unsure)
        | NetworkFlag.STANDARDS_DISAGREE.where(widespread(wrong, solvable & ~weak))
    )
    return ClassicSolution(terms, s, solvable, merit, scatter, expected, flags, doubts)


def readings(standards: Standards, raw: Complex) -> Complex:
    """Readings (..., K, F, n, n) as the solvers take them: prepared, and zero where unused."""
    used = methods.used_entries(standards)[:, None]
    idle = 0 if standards.isolation is None else standards.isolation
    return np.where(used, standards.prepared(np.where(used, raw, idle)), 0)


def solve_runs(standards: Standards, raw: Complex, s: Complex, solvable: Boolean) -> Terms:
    """Terms (B, F, ...) of B runs, (B, K, F, n, n), laid end to end as one long sweep."""
    runs = len(raw)

    def in_line(values: Complex) -> Complex:
        return np.concatenate(list(values[:, :, solvable]), axis=1)

    def in_runs(values: Complex) -> Complex:
        whole = np.full((runs, len(solvable), *values.shape[1:]), np.nan, dtype=complex)
        whole[:, solvable] = values.reshape(runs, -1, *values.shape[1:])
        return whole

    return _mapped(methods.solve(standards, in_line(raw), in_line(s)), in_runs)


def _mapped(terms: Terms, change: Callable[[Complex], Complex]) -> Terms:
    return type(terms)(*(change(getattr(terms, field.name)) for field in fields(terms)))


def _expected(standards: Standards, terms: Terms, raw: Complex) -> Real:
    """(F,), about how large a misfit the stated uncertainties explain."""
    stated = standards.tolerances
    nudge = (stated.noise or 0.0) * methods.used_entries(standards)[:, None]
    blank = np.zeros_like(raw)
    noise = np.abs(terms.misfit(raw + nudge, blank) - terms.misfit(raw, blank)).max(axis=(0, 2, 3))
    connection = _EXPOSURE * (stated.repeatability or 0.0)
    own = max(standards.uncertainty.max(), stated.reflect_asymmetry)
    expected: Real = np.hypot(noise, np.hypot(own, connection))
    return expected
