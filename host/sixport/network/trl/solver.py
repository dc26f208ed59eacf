"""TRL from end to end: once with every choice to make, and again in batches beside that answer."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sixport.core.arrays import Boolean, Complex, Integer, Real
from sixport.core.flags import NetworkFlag
from sixport.network.error_terms import ErrorTerms, two_port
from sixport.network.signs import describe_overruled
from sixport.network.trends import widespread
from sixport.network.trl.kit import TrlStandards
from sixport.network.trl.lines import LineSolution, correct_each, figure_of_merit, solve_lines
from sixport.network.trl.propagation import find_branch, find_direction, fit_gamma
from sixport.network.trl.reflects import reflect_sign, solve_tracking, with_tracking
from sixport.network.trl.verdict import check_order, disagreement, with_gain, wrong_switch

WEAK_MERIT = 1 / 3  # one line within 19.5° of a whole number of half waves
_WEAK_REFLECTION = 0.2  # |Γ|: errors in the tracking are then five times those with a short
_PLAINLY_PASSIVE = 0.4  # |e11·e22|: two ports of 4 dB return loss


@dataclass(frozen=True, eq=False)
class TrlSolution:
    """A solved kit. Every array is (F,).

    Attributes:
        terms: at the middle of the thru, in the lines' own impedance.
        spacing: the root that `solve_lines` took.
        turns_ambiguous: where β may be out by whole turns, though `terms` are not.
        diagnoses: sentences on an estimate that was overruled, or a standard with gain.
    """

    terms: ErrorTerms
    gamma: Complex
    spacing: Complex
    merit: Real
    flags: Integer
    turns_ambiguous: Boolean
    diagnoses: tuple[str, ...]

    def at(self, points: Integer) -> "TrlSolution":
        """The solution at some of its points."""
        arrays: dict[str, Any] = {
            name: value[points]
            for name, value in vars(self).items()
            if isinstance(value, np.ndarray)
        }
        return replace(self, terms=self.terms.at(points), **arrays)


def solve(kit: TrlStandards) -> TrlSolution:
    """Solve a kit. A point without a solution is flagged, and holds NaN."""
    with np.errstate(all="ignore"):
        lines, either_way = _solve_forwards(kit)
        transmission = lines.transmission
        merit = figure_of_merit(transmission)
        strong = merit >= WEAK_MERIT
        backwards = check_order(transmission, kit, strong)
        beta, turns_ambiguous = find_branch(transmission, kit, strong)
        gamma, stray = fit_gamma(transmission, kit.extra_m, beta)

        reflects = correct_each(lines.terms, kit.unswitched(kit.reflects))
        tracking = solve_tracking(reflects)
        solved, finite = reflects[..., 0, 0] / tracking, np.isfinite(gamma * tracking)
        sign = reflect_sign(kit, solved, gamma.imag, strong & finite)
        terms = with_tracking(lines.terms, sign.factor * tracking)

        shared = two_port(1 / tracking, 1, 1, tracking)
        weight = np.where(strong & finite, np.fmin(merit, 1), 0)
        wrong = disagreement(kit, lines.lines * shared, reflects * shared, stray, weight)
        active, diagnoses = with_gain(kit, solved, gamma, strong & finite)
        wrong |= active | backwards | bool(wrong_switch(kit, strong & finite))
        faint = widespread(np.abs(solved).max(axis=0) < _WEAK_REFLECTION, strong & finite)

    sign_ambiguous = sign.ambiguous | (turns_ambiguous & kit.reflect_offsets_m.any())
    solved_flags = (
        NetworkFlag.STANDARDS_DISAGREE.where(wrong)
        | NetworkFlag.BRANCH_AMBIGUITY.where(either_way)
        | NetworkFlag.SIGN_AMBIGUITY.where(sign_ambiguous & ~faint)
        | NetworkFlag.WEAK_REFLECT.where(faint)
    )
    flags = np.select(
        [~finite, ~strong], [NetworkFlag.UNSOLVED, NetworkFlag.WEAK_KIT], solved_flags
    )
    flags |= kit.inputs.flags
    diagnoses += (describe_overruled("the reflect's offset"),) * sign.overruled
    return TrlSolution(terms, gamma, lines.spacing, merit, flags, turns_ambiguous, diagnoses)


def lines_nearby(kit: TrlStandards, nominal: TrlSolution, lines: Complex) -> LineSolution:
    """Batches of lines (..., N, F, 2, 2) near the kit's own, on the root that `nominal` took."""
    return solve_lines(lines, kit.is_thru, nominal.spacing)


def solve_nearby(
    kit: TrlStandards, nominal: TrlSolution, solved: LineSolution, reflects: Complex
) -> ErrorTerms:
    """The final terms, (..., F), from lines that were `solved` so, and their reflects.

    `reflects` (..., R, F, 2, 2) have their switch terms removed, as the lines had. Every root and
    branch is the one that `nominal` took.
    """
    gamma = gamma_nearby(kit, nominal, solved) if kit.uses_gamma else nominal.gamma
    tracking = solve_tracking(correct_each(solved.terms, reflects), nominal.terms.port1.tracking)
    return at_reference(kit, with_tracking(solved.terms, tracking), gamma)


def gamma_nearby(kit: TrlStandards, nominal: TrlSolution, solved: LineSolution) -> Complex:
    """γ (..., F) of lines that were `solved` in batches, on the branch that `nominal` took."""
    return fit_gamma(solved.transmission, kit.extra_m, nominal.gamma.imag)[0]


def at_reference(kit: TrlStandards, terms: ErrorTerms, gamma: Complex) -> ErrorTerms:
    """The terms moved to the plane, and then to the impedance, that the kit asks for."""
    moved = terms.shifted(gamma, kit.plane_m)
    impedance = kit.line_impedance(gamma)
    return moved if impedance is None else moved.renormalised(impedance, kit.z0)


def _solve_forwards(kit: TrlStandards) -> tuple[LineSolution, Boolean]:
    """The solution whose waves run forwards, and where that cannot be told."""
    readings = kit.unswitched(kit.lines)
    lines = solve_lines(readings, kit.is_thru)
    strong = figure_of_merit(lines.transmission) >= WEAK_MERIT
    known = lines.loop_gain < _PLAINLY_PASSIVE
    if known[strong].all():
        return lines, np.zeros_like(known)
    reverse, either_way = find_direction(lines.transmission, kit, known & strong)
    spacing = np.where(reverse & ~known, -lines.spacing, lines.spacing)
    return solve_lines(readings, kit.is_thru, spacing), either_way
