"""The matrices that five standards allow, with no iteration: the host's closed form.

With G the rows g(Γₖ) and αₖ the inverse source levels, detector i obeys diag(Pᵢ)·α = G·Cᵢ. So α is
a null vector of the matrix wₖ·Pᵢₖ, where w is the vector that Gᵀ sends to zero. Four standards on a
circle (four shorts and a match), or a singular C (an ideal sampled line), leave two null vectors.
The identity c₃² + c₄² = 4c₁c₂ of a physical row then fixes their mixture.
"""

import math

from sixport_fw.errors import StateError
from sixport_fw.linalg import mix, norm, product, svd, transpose
from sixport_fw.rows import basis, identity, misfit_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from sixport_fw.linalg import Matrix, Vector


def candidates(gammas: list[complex], watts: Matrix) -> Iterator[tuple[float, Matrix]]:
    """The matrices among which the true one lies, each after its misfit."""
    g = [[x / (row[0] + row[1]) for x in row] for row in map(basis, gammas)]
    left, sigma, right = svd(transpose(g))
    if sigma[3] < 1e-3 * sigma[0]:
        raise StateError("these standards all lie on one circle; replace one with a match or a pad")
    inverse = product(transpose([[x / (s * s) for x in u] for u, s in zip(left, sigma[:4])]), right)

    gains = [sum(abs(p) for p in column) / 5 for column in transpose(watts)]
    if min(gains) <= 0:
        raise StateError(f"detector {gains.index(min(gains)) + 1} reads nothing; check its diode")
    balanced = [[p / gain for p, gain in zip(row, gains)] for row in watts]
    balanced = [[p / (sum(map(abs, row)) or 1) for p in row] for row in balanced]
    weakest = svd([[w * p for w, p in zip(right[4], row)] for row in transpose(balanced)])[2]
    a, b = [
        transpose(product(inverse, [[p * x for p in row] for row, x in zip(balanced, alpha)]))
        for alpha in (weakest[4], weakest[3])
    ]

    for angle in _mixtures(a, b):
        rows = [mix(math.cos(angle), p, math.sin(angle), q) for p, q in zip(a, b)]
        scale = math.copysign(1 / max(gains), sum(row[0] + row[1] for row in rows))
        matrix = [[x * gain * scale for x in row] for row, gain in zip(rows, gains)]
        yield misfit_of(matrix, gammas, watts), matrix


def _mixtures(a: Matrix, b: Matrix) -> Vector:
    """The angles θ at which a·cos θ + b·sin θ suits each detector, then all four; and zero."""
    doubled, terms = [], []
    for p, q in zip(a, b):
        # The identity reads: mean + cosine·cos 2θ + sine·sin 2θ = 0.
        pp, sine, qq = identity(p, p), identity(p, q), identity(q, q)
        mean, cosine = (pp + qq) / 2, (pp - qq) / 2
        middle = math.atan2(sine, cosine)
        half = math.acos(min(max(-mean / (norm([cosine, sine]) or 1), -1), 1))
        doubled.extend([middle + half, middle - half])
        terms.append([mean, cosine, sine])
    shared = svd(terms)[2][2]
    doubled.extend([math.atan2(shared[2] * shared[0], shared[1] * shared[0]), 0.0])
    return [angle / 2 for angle in doubled]
