"""Solving a set of standards, with each point that cannot be solved left out and flagged."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace

import numpy as np

from sixport.core.arrays import Boolean, Complex, Integer, Real
from sixport.core.flags import NetworkFlag, describe_spans
from sixport.errors import CalibrationError
from sixport.network.classic import methods, offset_load, verdict
from sixport.network.classic.standards import Standards
from sixport.network.classic.terms import Terms
from sixport.network.signs import describe_overruled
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
    diagnoses: tuple[str, ...]

    def at(self, points: Integer) -> "ClassicSolution":
        """The solution at some of its points."""
        names = ("solvable", "merit", "scatter", "expected_scatter", "flags")
        return replace(
            self,
            terms=_mapped(self.terms, lambda term: term[points]),
            definitions=self.definitions[:, points],
            **{name: getattr(self, name)[points] for name in names},
        )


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
        diagnosis = f"the standards agree only to {found:.2g}; the switch terms may be needed"
        return replace(solution, diagnoses=(*solution.diagnoses, diagnosis))

    def misfit(terms: Complex) -> float:
        return float(np.nanmedian(_solve(replace(standards, switch_terms=terms.T)).scatter))

    if not (diagnosis := name_wrong_switch(standards.switch_terms.T, misfit, found)):
        return solution
    flags = solution.flags | NetworkFlag.STANDARDS_DISAGREE.where(solution.solvable)
    return replace(solution, flags=flags, diagnoses=(*solution.diagnoses, diagnosis))


def _solve(standards: Standards) -> ClassicSolution:
    method, solvable = methods.METHODS[standards.method], verdict.sound_readings(standards)
    raw, s = readings(standards, standards.raw), standards.definitions.copy()
    solvable &= np.isfinite(raw).all(axis=(0, 2, 3))
    s = with_load(standards, raw, s)
    unsure, overruled = np.zeros_like(solvable), False
    if method.finder and solvable.any():
        at = standards.frequency_hz[solvable]
        s[:, solvable], sign = method.finder(standards, raw[:, solvable], s[:, solvable], at)
        unsure[solvable], overruled = sign.ambiguous, sign.overruled

    merit = methods.merit(standards, s)
    if standards.round_trips is not None:
        turned = offset_load.spread(standards.round_trips)
        merit = merit * turned
    solvable &= (merit > verdict.SINGULAR) & np.isfinite(s).all(axis=(0, 2, 3))
    weak = merit < verdict.WEAK
    diagnoses = verdict.name_weakness(standards, weak)
    if standards.round_trips is not None and (still := weak & (turned < verdict.WEAK)).any():
        spans = describe_spans(standards.frequency_hz, still)
        diagnoses = (f"the offset load's line is near a whole number of half waves at {spans}",)
    if not solvable.any():
        cause = diagnoses[0] if diagnoses else f"{standards.method} needs {method.needs}"
        raise CalibrationError(f"the standards give no solution at any frequency: {cause}")

    terms = _mapped(solve_runs(standards, raw[None], s[None], solvable), lambda runs: runs[0])
    found = terms.correct(raw[~standards.known])  # exact, where the finder's was only a start
    s[~standards.known] = np.where(
        methods.used_entries(standards)[~standards.known, None], found, 0
    )
    scatter, expected = verdict.scatter(standards, terms, raw, s), _expected(standards, terms, raw)
    stated, expected = expected > 0, np.hypot(expected, _expected_of_inputs(standards, terms, raw))
    # The inputs' own errors alone are no bound on the misfit: they say nothing of the rest.
    wrong = verdict.disagree(standards, terms, scatter, expected * stated)
    diagnoses += verdict.name_wrong_thru(standards, terms, solvable & ~weak)
    if overruled:
        what = "the thru's delay" if standards.method == "unknown-thru" else "the reflect's offset"
        diagnoses += (describe_overruled(what),)
    active, named = verdict.with_gain(standards, s, solvable & ~weak)
    diagnoses += named
    flags = (
        NetworkFlag.WEAK_KIT.where(weak)
        | NetworkFlag.UNSOLVED.where(~np.isfinite(scatter))
        | NetworkFlag.SIGN_AMBIGUITY.where(unsure)
        | NetworkFlag.STANDARDS_DISAGREE.where(widespread(wrong, solvable & ~weak) | active)
        | standards.inputs.flags
    )
    return ClassicSolution(terms, s, solvable, merit, scatter, expected, flags, diagnoses)


def readings(standards: Standards, raw: Complex) -> Complex:
    """Readings (..., K, F, n, n) as the solvers take them: prepared, and zero where unused."""
    used = methods.used_entries(standards)[:, None]
    if standards.isolation is None and standards.switch_terms is None:
        raw = raw.copy()
        for k, _, i, j in np.argwhere(~used):
            raw[..., k, :, i, j] = 0
        return raw
    idle = 0 if standards.isolation is None else standards.isolation
    return np.where(used, standards.prepared(np.where(used, raw, idle)), 0)


def with_load(standards: Standards, raw: Complex, s: Complex) -> Complex:
    """The definitions (..., K, F, n, n), with the load as any offset load shows it."""
    trips = standards.round_trips
    return s if trips is None else offset_load.with_load_found(raw, s, trips, standards.reflects)


def solve_runs(standards: Standards, raw: Complex, s: Complex, solvable: Boolean) -> Terms:
    """Terms (B, F, ...) of B runs, (B, K, F, n, n), laid end to end as one long sweep."""
    runs, everywhere = len(raw), solvable.all()

    def in_line(values: Complex) -> Complex:
        chosen = values if everywhere else values[:, :, solvable]
        return chosen.swapaxes(0, 1).reshape(values.shape[1], -1, *values.shape[3:])

    def in_runs(values: Complex) -> Complex:
        found = values.reshape(runs, -1, *values.shape[1:])
        if everywhere:
            return found
        whole = np.full((runs, len(solvable), *values.shape[1:]), np.nan, dtype=complex)
        whole[:, solvable] = found
        return whole

    return _mapped(methods.solve(standards, in_line(raw), in_line(s)), in_runs)


def _mapped(terms: Terms, change: Callable[[Complex], Complex]) -> Terms:
    return type(terms)(*(change(getattr(terms, field.name)) for field in fields(terms)))


def _expected(standards: Standards, terms: Terms, raw: Complex) -> Real:
    """(F,), about how large a misfit the stated tolerances explain."""
    stated = standards.tolerances
    noise = (
        _misfit_of(stated.noise, standards, terms, raw) if stated.noise else np.zeros(raw.shape[1])
    )
    connection = _EXPOSURE * (stated.repeatability or 0.0)
    own = max(standards.uncertainty.max(), stated.reflect_asymmetry)
    expected: Real = np.hypot(noise, np.hypot(own, connection))
    return expected


def _expected_of_inputs(standards: Standards, terms: Terms, raw: Complex) -> Real | float:
    """(F,), about how large a misfit the errors that came with the inputs explain."""
    if not (inputs := standards.inputs).causes:
        return 0.0
    variance = inputs.variance("raw", raw)
    if standards.isolation is not None:
        variance += inputs.variance("isolation", raw[:1]) * (1 - np.eye(standards.ports))
    if standards.switch_terms is not None:  # δM = M·M·δΓ
        of_switch = inputs.variance("switch_terms", standards.switch_terms.T).max(axis=0)
        variance += of_switch[:, None, None] * np.abs(raw).max(axis=(2, 3), keepdims=True) ** 4
    defined = inputs.variance("definitions", raw)[standards.known].max(axis=(0, 2, 3), initial=0)
    expected: Real = np.sqrt(_misfit_of(np.sqrt(variance), standards, terms, raw) ** 2 + defined)
    return expected


def _misfit_of(size: Real | float, standards: Standards, terms: Terms, raw: Complex) -> Real:
    """(F,), the most that an error of this size in the readings changes the misfit."""
    nudge = size * methods.used_entries(standards)[:, None]
    change = terms.misfit(raw + nudge, None) - terms.misfit(raw, None)
    return np.asarray(np.abs(change).max(axis=(0, 2, 3)))
