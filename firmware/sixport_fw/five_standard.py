"""The calibration matrix from five standards, with its flags."""

from sixport_fw.candidates import candidates
from sixport_fw.flags import MIRROR_AMBIGUITY, STANDARDS_DISAGREE, WEAK_KIT
from sixport_fw.gamma import Solver
from sixport_fw.linalg import dot
from sixport_fw.rows import basis, nearest_physical

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sixport_fw.linalg import Matrix

_PROBES = (0j, 0.7 + 0j, 0.35 + 0.6j, -0.35 + 0.6j, -0.7 + 0j, -0.35 - 0.6j, 0.35 - 0.6j)
_NUDGE = 1e-5  # of each reading: some ten times the rounding in the solve
_LARGEST_GAIN = 200
_LARGEST_DOUBT = 0.1
_WORST_MISFIT = 0.02
_LEAST_MISFIT = 1e-4
_MIRROR_IS_APART = 0.05


def solve(gammas: list[complex], watts: Matrix) -> tuple[Matrix, int, float]:
    """C, its flags, and roughly the error in Γ that its misfit implies. `watts` is (5, 4)."""
    misfit, best = _best(gammas, watts)
    flags = STANDARDS_DISAGREE if misfit > _WORST_MISFIT else 0
    for other_misfit, other in candidates(gammas, watts):  # again, as ten would crowd the heap
        rival = other_misfit < 3 * max(misfit, _LEAST_MISFIT)
        if rival and other != best and not flags and _apart(best, other) > _MIRROR_IS_APART:
            flags = MIRROR_AMBIGUITY
    gain = 0.0
    for pattern in (0x9A6C5, 0x35CA9):  # two unrelated choices of sign for the twenty readings
        signs = [[(pattern >> 4 * k + i & 1) * 2 - 1 for i in range(4)] for k in range(5)]
        nudged = [[p * (1 + _NUDGE * s) for p, s in zip(*rows)] for rows in zip(watts, signs)]
        gain = max(gain, _apart(best, _best(gammas, nudged)[1]) / _NUDGE)
    doubt = gain * max(misfit, _LEAST_MISFIT)
    if gain > _LARGEST_GAIN or (doubt > _LARGEST_DOUBT and not flags):
        flags |= WEAK_KIT
    return best, flags, doubt


def _best(gammas: list[complex], watts: Matrix) -> tuple[float, Matrix]:
    return min(candidates(gammas, watts), key=lambda pair: pair[0])


def _apart(first: Matrix, second: Matrix) -> float:
    """The most by which two calibrations differ about a typical load."""
    solvers, most = (Solver(first, 0), Solver(second, 0)), 0.0
    for probe in _PROBES:
        watts = tuple(dot(nearest_physical(row), basis(probe)) for row in first)
        gap = abs(solvers[0].solve(watts) - solvers[1].solve(watts))
        most = max(most, gap) if gap == gap else 1e9
    return most
