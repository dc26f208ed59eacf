"""Whether a kit can be solved at each frequency, from its definitions alone, and if not why."""

from collections.abc import Sequence

import numpy as np

from sixport.core.arrays import Boolean, Complex, Real
from sixport.core.flags import describe_spans
from sixport.core.junction import basis
from sixport.errors import CalibrationError, InputError
from sixport.reflectometer.calibration.evidence import Evidence
from sixport.standards.counts import shortage
from sixport.standards.kit import Definition
from sixport.standards.standard import Standard

_SAME = 0.01  # two standards nearer than this in Γ count as one
_ON_A_CIRCLE = 2e-3  # smallest singular value of the rows g(Γ)/(1 + |Γ|²)


def check_counts(
    standards: Sequence[Standard | Definition], method: str, detectors: int = 4
) -> None:
    """Refuse a number of known, unknown and sliding loads that `method` cannot solve."""
    known, loads = sum(s.known for s in standards), len(standards)
    if method == "five-standard" and not known == loads == 5:
        raise CalibrationError(
            f"the five-standard method takes just 5 standards, all known, and these are {loads} "
            f"with {known} known; the other methods take any number from 5 up"
        )
    if method == "linear" and known < 5:
        raise CalibrationError(f"the linear method needs at least 5 known standards, not {known}")
    if lack := shortage([s.known for s in standards], [s.slide for s in standards], detectors):
        raise CalibrationError(lack)


def check_kit(standards: Sequence[Standard], method: str, z0: float) -> None:
    """Refuse a set of standards that `method` can solve at no frequency, whatever they read."""
    if other := next((s for s in standards if s.z0 not in (None, z0)), None):
        raise InputError(
            f"standard {other.name!r} is defined in {other.z0:g} ohm, and the calibration is in "
            f"{z0:g} ohm; renormalise its definition, or give that z0"
        )
    counts = [standard.readings.values.shape[1] for standard in standards]
    if odd := [k for k, count in enumerate(counts) if count != counts[0]]:
        raise InputError(
            f"standard {standards[0].name!r} was read by {counts[0]} detectors, and "
            f"{standards[odd[0]].name!r} by {counts[odd[0]]}; each needs the same columns"
        )
    check_counts(standards, method, min(counts, default=4))
    others = [load for load in standards if not load.known]
    guided = any(load.slide or np.isfinite(load.gamma).any() for load in others)
    if len(standards) - len(others) == 3 and not guided:
        raise CalibrationError(
            "three standards cannot tell Γ from its mirror image; give a rough hint for one "
            "unknown load, such as a cable's approximate delay"
        )


def unsolvable(
    frequency_hz: Real, evidence: Evidence, every_name: Sequence[str], method: str
) -> tuple[Boolean, list[str]]:
    """Where the known standards cannot be solved, and a sentence for each cause."""
    gamma = evidence.gamma[:, evidence.known]
    names = [every_name[k] for k in np.flatnonzero(evidence.known).tolist()]
    count = len(names)
    if evidence.slides and method == "refined":  # only the fit can tell what the slides add
        return np.zeros(len(gamma), dtype=bool), []
    close = np.triu(np.abs(gamma[:, :, None] - gamma[:, None, :]) < _SAME, 1)
    too_few = count - close.any(axis=1).sum(axis=1) < (5 if count >= 5 else 3)
    first_pair = close.reshape(len(gamma), -1).argmax(axis=1)
    causes = []
    for pair in np.unique(first_pair[too_few]):
        a, b = divmod(int(pair), count)
        where = describe_spans(frequency_hz, too_few & (first_pair == pair))
        causes.append(
            f"standards {names[a]!r} and {names[b]!r} coincide at {where}; "
            "add one of another length"
        )
    failed = too_few
    for group, words, remedy in _circle_tests(names, method):
        circular = _on_one_circle(gamma[:, group]) & ~failed
        if circular.any():
            where = describe_spans(frequency_hz, circular)
            causes.append(f"{words} lie on one circle at {where}; {remedy}")
        failed = failed | circular
    return failed, causes


def _circle_tests(names: Sequence[str], method: str) -> list[tuple[list[int], str, str]]:
    every = list(range(len(names)))
    if len(names) < 5:
        return []
    tests = [(every, "all the standards", "add one off it, such as a match or a padded short")]
    if method == "five-standard":
        for left_out in every:
            four = [k for k in every if k != left_out]
            words = "standards " + ", ".join(repr(names[k]) for k in four)
            tests.append((four, words, "the five-standard method fails there, so use another"))
    return tests


def _on_one_circle(gamma: Complex) -> Boolean:
    g = basis(gamma)
    g /= g[..., :1] + g[..., 1:2]
    return np.asarray(np.linalg.eigvalsh(g.mT @ g)[:, 0] < _ON_A_CIRCLE**2)
