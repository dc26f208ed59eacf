"""What is wrong with a kit, in the user's terms, and how well its readings agree."""

from itertools import combinations

import numpy as np

from sixport.core.arrays import Boolean, Complex, Real
from sixport.core.flags import describe_spans
from sixport.core.units import format_quantity
from sixport.errors import CalibrationError
from sixport.network.classic.methods import METHODS, used_entries
from sixport.network.classic.standards import Standards
from sixport.network.classic.terms import Paths, Terms
from sixport.network.passivity import describe_gain, greatest_gain, has_gain
from sixport.network.trends import follow_phase

WEAK = 0.15  # of the merit: an error in a standard is then magnified tenfold
SINGULAR = 1e-7  # of the merit: half of the arithmetic's digits are then lost
_ALIKE = 0.6  # two values of Γ that are closer than this are worth naming
_GROSS_MISFIT = 0.1  # −20 dB: no standard that is what it is called is so far out
_ACTIVE_MATCH = 0.98  # a port's own reflection is below 1, unless standards were mixed up
_MISFIT_SIGMAS = 5  # times the expected misfit, which is itself only good to a factor of two
_CLOSURE_SIGMAS = 3  # on top of a gross misfit
_ENOUGH_POINTS = 1000  # for the median of a sweep
_SAME_DEFINITION = 1e-9  # two values of Γ that differ only by rounding


def sound_readings(standards: Standards) -> Boolean:
    """(F,), where the readings can be solved. What is wrong at every frequency is refused."""
    raw, used = standards.raw, used_entries(standards)
    sound = np.asarray(np.all(np.isfinite(raw) | ~used[:, None], axis=(0, 2, 3)))
    for one, other in combinations(range(len(raw)), 2):
        for port in np.flatnonzero(np.diag(used[one] & used[other])):
            read, defined = raw[:, :, port, port], standards.definitions[:, :, port, port]
            same = (read[one] == read[other]) & (
                np.abs(defined[one] - defined[other]) > _SAME_DEFINITION
            )
            sound &= ~same
            if same.mean() > 0.5:
                raise CalibrationError(
                    f"{standards.labels[one][port]!r} and {standards.labels[other][port]!r} have "
                    f"the very same reading on port {port + 1}; check that each has its own file"
                )
    for connection, i, j in np.argwhere(standards.joined & used):
        if standards.known[connection] or standards.method == "unknown-thru":
            sound &= raw[connection, :, i, j] != 0
            if not raw[connection, :, i, j].any():
                raise CalibrationError(
                    f"the reading of {standards.name(connection)!r} has no S{i + 1}{j + 1}; "
                    "check its file, or use one-path for an analyser that drives only port 1"
                )
    return sound


def check_paths(standards: Standards) -> None:
    """Refuse a thru that passes less than a connection which should pass nothing."""
    joined, used = standards.joined, used_entries(standards)
    some = standards.raw[:, :: 1 + len(standards.frequency_hz) // _ENOUGH_POINTS]
    passed = np.median(np.abs(np.nan_to_num(some)), axis=1)
    for thru, i, j in np.argwhere(joined & used):
        # TNA's unknown network may transmit, and its attenuator less.
        blocked = ~joined[:, i, j] & (standards.known | (standards.method != "tna"))
        if (louder := np.flatnonzero(blocked & (passed[:, i, j] > passed[thru, i, j]))).size:
            raise CalibrationError(
                f"the reading of {standards.name(louder[0])!r} has more S{i + 1}{j + 1} than that "
                f"of {standards.name(thru)!r}; check which file is which"
            )


def name_weakness(standards: Standards, weak: Boolean) -> tuple[str, ...]:
    """Sentences that name the standards which coincide where the kit is weak."""
    reflects = np.flatnonzero(standards.reflects)
    pairs: dict[tuple[str, str], Boolean] = {}
    for port in range(0 if METHODS[standards.method].leaky else standards.ports):
        gamma = standards.definitions[:, :, port, port]
        for one, other in combinations(reflects, 2):
            names = standards.labels[one][port], standards.labels[other][port]
            alike = weak & (np.abs(gamma[one] - gamma[other]) < _ALIKE)
            pairs[names] = pairs.get(names, alike) | alike
    return tuple(
        f"standards {one!r} and {other!r} are nearly alike at "
        f"{describe_spans(standards.frequency_hz, alike)}; add one of another length"
        for (one, other), alike in pairs.items()
        if alike.any()
    )


def scatter(standards: Standards, terms: Terms, raw: Complex, s: Complex) -> Real:
    """(F,), the rms misfit for each equation to spare. It is zero where there are none."""
    used = used_entries(standards)
    misfit = np.where(used[:, None], terms.misfit(raw, s), 0)
    loads = 0 if standards.round_trips is None else standards.round_trips.any(axis=(0, 1)).sum()
    spare = int(used.sum() - loads) - METHODS[standards.method].terms
    rms: Real = np.sqrt(np.sum(np.abs(misfit) ** 2, axis=(0, 2, 3)) / max(spare, 1))
    return rms


def disagree(standards: Standards, terms: Terms, misfit: Real, expected: Real) -> Boolean:
    """(F,), where the readings fit worse than was stated, or fit nothing passive."""
    limit = np.where(
        expected > 0, np.fmin(_MISFIT_SIGMAS * expected, _GROSS_MISFIT + expected), _GROSS_MISFIT
    )
    bad: Boolean = (misfit > limit) | (np.abs(terms.match).max(axis=(1, 2)) > _ACTIVE_MATCH)
    for closure in _closures(standards, terms).values():
        bad |= np.abs(closure - 1) > _GROSS_MISFIT + _CLOSURE_SIGMAS * expected
    return bad


def with_gain(standards: Standards, s: Complex, usable: Boolean) -> tuple[Boolean, tuple[str, ...]]:
    """(F,), where a standard has gain, as it was defined or found; and sentences that name it."""
    hz, gains = standards.frequency_hz, greatest_gain(s)
    each = [has_gain(gain, usable) for gain in gains]
    named = (describe_gain(repr(standards.name(k)), hz, gains[k], at) for k, at in enumerate(each))
    return np.any(each, axis=0), tuple(filter(None, named))


def name_wrong_thru(standards: Standards, terms: Terms, usable: Boolean) -> tuple[str, ...]:
    """Sentences on each thru whose delay does not go with the other standards'."""
    sentences = []
    for (i, j), closure in _closures(standards, terms).items():
        hz = standards.frequency_hz
        phase = follow_phase(hz, np.angle(closure), usable & np.isfinite(closure))
        if phase is not None and abs(turn := phase[-1] - phase[0]) > _GROSS_MISFIT:
            delay_s = -turn / (4 * np.pi * (hz[-1] - hz[0]))
            sentences.append(
                f"the thru between ports {i + 1} and {j + 1} reads "
                f"{format_quantity(abs(delay_s), 's', 3)} {'longer' if delay_s > 0 else 'shorter'} "
                "than it is defined; give its delay, and the other standards' offsets"
            )
    return tuple(sentences)


def _closures(standards: Standards, terms: Terms) -> dict[tuple[int, int], Complex]:
    """For each pair of ports that SOLT joined, what should be 1, (F,).

    SOLT finds ten terms where two error boxes and a switch have nine. The spare one says that
    the transmission trackings multiply to the product of the ports' own.
    """
    if standards.method not in ("solt", "three-port") or not isinstance(terms, Paths):
        return {}
    tracking, match = terms.tracking, terms.match

    def receiving(port: int, source: int) -> Complex:
        switch = terms.directivity[:, port] * (match[:, port, source] - match[:, port, port])
        return np.asarray(tracking[:, port, port] + switch)

    return {
        (i, j): tracking[:, i, j] * tracking[:, j, i] / (receiving(i, j) * receiving(j, i))
        for i, j in np.argwhere(np.triu(standards.joined.any(axis=0))).tolist()
    }
