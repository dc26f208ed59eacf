"""The rows of a calibration matrix: the identity that real ones obey, and how well they fit."""

import math

from sixport_fw.linalg import dot, mix, norm

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sixport_fw.linalg import Matrix, Vector


def basis(gamma: complex) -> Vector:
    return [1.0, gamma.real * gamma.real + gamma.imag * gamma.imag, gamma.real, gamma.imag]


def identity(p: Vector, q: Vector) -> float:
    """The bilinear form of c₃² + c₄² − 4c₁c₂."""
    return p[2] * q[2] + p[3] * q[3] - 2 * (p[0] * q[1] + p[1] * q[0])


def nearest_physical(row: Vector) -> Vector:
    """The nearest row that obeys the identity."""
    direction = [(row[0] - row[1]) / 2, row[2] / 2, row[3] / 2]
    length = norm(direction) or 1.0
    size = (length + abs(row[0] + row[1]) / 2) / 2
    x, y, z = [value * size / length for value in direction]
    return [size + x, size - x, 2 * y, 2 * z]


def misfit_of(matrix: Matrix, gammas: list[complex], watts: Matrix) -> float:
    physical, total = [nearest_physical(row) for row in matrix], 0.0
    for gamma, read in zip(gammas, watts):
        # A connector's error adds to the wave, and so to the power in proportion to √P.
        mean = sum(map(abs, read)) / 4 or 1.0
        sigmas = [math.sqrt(abs(p) / mean + 0.01) for p in read]
        seen = [p / mean / sigma for p, sigma in zip(read, sigmas)]
        expected = [dot(row, basis(gamma)) / sigma for row, sigma in zip(physical, sigmas)]
        level = dot(expected, seen) / (dot(expected, expected) or 1)
        total += norm(mix(1, seen, -level, expected)) ** 2
    return math.sqrt(total / 4)  # twenty readings, less five levels and eleven constants
