"""The standards that a method finds by itself: a reflect, an attenuator, or the thru."""

import numpy as np

from sixport.core.arrays import Complex, Real
from sixport.errors import InputError
from sixport.network.classic import solvers
from sixport.network.classic.standards import Standards
from sixport.network.classic.terms import Paths, divide
from sixport.network.error_terms import entries, two_port
from sixport.network.signs import Sign

_SYMMETRIC = [[1.0, 0.0], [0.0, 1.0]]
_TRANSMISSIONS = [[[0.0, 1.0], [0.0, 0.0]], [[0.0, 0.0], [1.0, 0.0]]]


def patterns(standards: Standards) -> Real:
    """(Q, K, 2, 2): the ways in which TRM's and TNA's unknown standards are free to differ."""
    found = []
    for connection in np.flatnonzero(~standards.known):
        shapes = [] if standards.transmits[connection] else [_SYMMETRIC]
        for shape in shapes + (_TRANSMISSIONS if standards.method == "tna" else []):
            found.append(np.zeros((len(standards.known), 2, 2)))
            found[-1][connection] = shape
    return np.array(found)


def _estimate(s: Complex, reflect: int) -> Complex:
    if not s[reflect, :, 0, 0].any():
        raise InputError("a reflect's estimate cannot be zero; give short, open or a rough Γ")
    return s[reflect, :, 0, 0]


def _the(standards: Standards, *, known: bool, transmits: bool) -> int:
    return int(np.argmax((standards.known == known) & (standards.transmits == transmits)))


def _matched(thru: Complex) -> Complex:
    """The closed forms take the thru as matched. Newton's method then allows for the rest."""
    return thru * (1 - np.eye(2))


def find_thru(standards: Standards, raw: Complex, s: Complex, at: Real) -> tuple[Complex, Sign]:
    """The definitions with the unknown thru solved, and how its sign was chosen."""
    thru = _the(standards, known=False, transmits=True)
    found = solvers.unknown_thru(raw, s).correct(raw[thru])
    sign = standards.hint.choose(at, found[:, 1, 0], s[thru, :, 1, 0], thru=True)
    s = s.copy()
    s[thru] = found * two_port(1, sign.factor, sign.factor, 1)
    return s, sign


def find_reflect(standards: Standards, raw: Complex, s: Complex, at: Real) -> tuple[Complex, Sign]:
    """TRM: the definitions with the reflect solved, and how its sign was chosen."""
    thru = _the(standards, known=True, transmits=True)
    match = _the(standards, known=True, transmits=False)
    # A match is an attenuator that passes nothing.
    return _with_symmetric(standards, raw, s, at, _up_to_symmetry(raw[thru], s[thru], raw[match]))


def find_network(standards: Standards, raw: Complex, s: Complex, at: Real) -> tuple[Complex, Sign]:
    """TNA (Eul and Schiek 1991): the definitions with the attenuator and the network solved."""
    thru = _the(standards, known=True, transmits=True)
    attenuator = _the(standards, known=False, transmits=True)
    terms = _up_to_symmetry(raw[thru], s[thru], raw[attenuator])
    s, sign = _with_symmetric(standards, raw, s, at, terms)
    s[attenuator] = _matched(terms.correct(raw[attenuator]))
    return s, sign


def _with_symmetric(
    standards: Standards, raw: Complex, s: Complex, at: Real, terms: Paths
) -> tuple[Complex, Sign]:
    """The definitions with the standard that has S11 = S22 solved."""
    network = _the(standards, known=False, transmits=False)
    s11, s12, s21, s22 = entries(terms.correct(raw[network]))
    found = np.sqrt(s11 * s22)  # the terms are out by a factor c in S11, and by 1/c in S22
    sign = standards.hint.choose(at, found, _estimate(s, network), thru=False)
    s = s.copy()
    s[network] = two_port(sign.factor * found, s12, s21, sign.factor * found)
    return s, sign


def _chain(s: Complex) -> Complex:
    """S21 times the cascade matrix, which stays finite when nothing is transmitted."""
    s11, s12, s21, s22 = entries(s)
    return two_port(s12 * s21 - s11 * s22, s11, -s22, 1)


def _up_to_symmetry(thru_raw: Complex, thru: Complex, attenuator_raw: Complex) -> Paths:
    """Error boxes X and Y under which the thru is right and the attenuator is matched."""
    measured = _chain(thru_raw) / thru_raw[:, 1:, :1]
    ratio = divide(measured.mT, _chain(attenuator_raw).mT).mT  # ∝ X·diag(S12·S21, 1)·X⁻¹
    values, vectors = np.linalg.eig(np.nan_to_num(ratio))
    x = np.take_along_axis(vectors, np.argsort(np.abs(values))[:, None, :], axis=-1)
    y = divide(x @ _chain(_matched(thru)) / thru[:, 1:, :1], measured)
    (x11, x12, x21, x22), (y11, y12, y21, y22) = entries(x), entries(y)
    one, two = (x11 * x22 - x12 * x21) / x22**2, (y11 * y22 - y12 * y21) / y22**2
    return Paths(
        np.stack([x12 / x22, -y21 / y22], axis=-1),
        two_port(one, one * two * x22 * y22, 1 / (x22 * y22), two),
        two_port(-x21 / x22, -x21 / x22, y12 / y22, y12 / y22),
    )
