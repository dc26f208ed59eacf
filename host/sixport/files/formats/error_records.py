"""The errors of S-parameters as one line of text a point, for a CSV's cell or a comment.

docs/file-formats.md defines the record. It holds a square root of the covariance and not the
covariance itself, so rounding leaves it positive semi-definite however strong the correlations.
It repeats the values that it belongs to, so it cannot outlive an edit of them unnoticed.
"""

import zlib
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from sixport.core.arrays import Boolean, Complex, Real
from sixport.core.covariance import as_parts, square_root
from sixport.core.least_squares import blocks
from sixport.errors import FileError
from sixport.files.atomic import PathLike
from sixport.files.formats.contents import NetworkData
from sixport.files.limits import MAX_NUMBERS
from sixport.files.text.decoding import warn_of
from sixport.files.text.rows import rounded_rows, whole_rows

_VERSION = "v1:"
_STEPS = 100_000  # to a standard deviation: errors may cancel to 0.01% and still come out to 10%
_JITTER = 1e-12  # lets Cholesky's method take a singular matrix, and is far below one step squared
_ROUNDING = 2e-3  # of |S|: what writing it to 0.01 dB and 0.1° can do. More is another value
_NEGLIGIBLE = 0.05  # of its uncertainty: a change to a value near zero that is no edit
_MOST_SWEEPS = 16  # pasted into one table; each has shared errors of its own, which take memory
_NUMBERS_AT_ONCE = 100_000  # that are turned into text: few enough to stay in the cache
_LONGEST = 100_000  # numbers in a record, to stay within the longest line that is read


def encode(path: PathLike, data: NetworkData) -> Iterator[str]:
    """A record for each point; none if the errors are not known."""
    covariance, shared = data.covariance, data.shared
    if covariance is None:
        return
    points, size = covariance.shape[:2]
    with np.errstate(invalid="ignore"):
        deviations = np.sqrt(np.diagonal(covariance, axis1=1, axis2=2).clip(0))
    usable = np.isfinite(deviations) & (deviations > 0)
    pairs = usable[:, :, None] & usable[:, None, :]
    deviations[(pairs & ~np.isfinite(covariance)).any(axis=2)] = np.nan
    scales = np.divide(1, deviations, out=np.zeros_like(deviations), where=usable)[:, :, None]
    reals = np.hstack([as_parts(data.s[..., None])[..., 0], deviations, data.z0[:, :1].real])
    tag = f"{_VERSION}{zlib.crc32(reals.tobytes()):08x}"
    if shared is None:
        shared = np.zeros((*data.s.shape, 0), dtype=complex)
    parts = list(blocks(points, max(_NUMBERS_AT_ONCE // (size * (size + shared.shape[-1])), 1)))

    def scaled(at: slice) -> Real:
        return _finite(_finite(as_parts(shared[at])) * scales[at])

    axes = _affordable(path, map(scaled, parts), points, size, shared.shape[-1])
    for at in parts:
        modes = scaled(at) if axes is None else scaled(at) @ axes
        own = _finite(_finite(covariance[at]) * scales[at] * scales[at].mT) - modes @ modes.mT
        root = _cholesky(own)[:, *np.tril_indices(size)]
        steps = np.rint(np.hstack([root, modes.mT.reshape(len(root), -1)]) * _STEPS)
        heads = rounded_rows(reals[at, :-1], [5] * size + [8] * size)
        rows = zip(heads, reals[at, -1].tolist(), whole_rows(steps.astype(np.int64)), strict=True)
        yield from [f"{tag}{head} {ohms:.7g}{tail}" for head, ohms, tail in rows]


def decode(records: Sequence[str], data: NetworkData) -> tuple[Real, Complex | None, Boolean]:
    """The covariance, the shared errors, and where a record is whole and belongs to its point.

    Elsewhere the covariance is NaN and nothing is shared.
    """
    s, ohms = data.s, data.z0[:, 0].real
    points, size = len(s), 2 * data.ports**2
    fixed = 2 * size + 1 + size * (size + 1) // 2
    covariance, sound = np.full((points, size, size), np.nan), np.zeros(points, dtype=bool)
    kinds = [(record.partition(" ")[0].lower(), record.count(" ")) for record in records]
    shared = [np.zeros((*s.shape, 0), dtype=complex)]
    for kind, _ in Counter(kinds).most_common(_MOST_SWEEPS):
        tag, width = kind
        if not tag.startswith(_VERSION) or width < fixed or (width - fixed) % size:
            continue
        rows = np.flatnonzero([other == kind for other in kinds])
        numbers = _numbers([records[row][len(tag) :] for row in rows.tolist()], width)
        whole = np.isfinite(numbers[:, 2 * size :]).all(axis=1)
        whole &= np.isclose(numbers[:, 2 * size], ohms[rows], rtol=_ROUNDING)
        kept = whole & _belongs(numbers[:, :size], numbers[:, size : 2 * size], s[rows])
        if not kept.any() or points * width > 2 * MAX_NUMBERS:
            continue
        rows, numbers = rows[kept], numbers[kept]
        deviations, root = numbers[:, size : 2 * size], np.zeros((len(rows), size, size))
        root[:, *np.tril_indices(size)] = numbers[:, 2 * size + 1 : fixed]
        modes = numbers[:, fixed:].reshape(len(rows), (width - fixed) // size, size).mT
        lengths = np.linalg.norm(np.concatenate([root, modes], axis=2), axis=2).clip(1)
        scales = (_finite(deviations) / lengths)[:, :, None]  # about 1/_STEPS of each deviation
        root, modes = root * scales, modes * scales
        unknown = np.where(np.isnan(deviations), np.nan, 0.0)
        found = root @ root.mT + modes @ modes.mT + unknown[:, :, None] + unknown[:, None, :]
        found[np.isinf(deviations)[:, :, None] & np.eye(size, dtype=bool)] = np.inf
        covariance[rows], sound[rows] = found, True
        shared.append(np.zeros((*s.shape, modes.shape[-1]), dtype=complex))
        shared[-1][rows] = (modes[:, 0::2] + 1j * modes[:, 1::2]).reshape(shared[-1][rows].shape)
    joined = np.concatenate(shared, axis=-1)
    return covariance, joined if joined.size else None, sound


def _finite(values: Real) -> Real:
    finite = np.isfinite(values)
    return values if finite.all() else np.where(finite, values, 0.0)


def _cholesky(matrices: Real) -> Real:
    """Lower triangular L with L·Lᵀ = `matrices` (F, P, P), whose entries are at most about 1."""
    jitter = _JITTER * np.eye(matrices.shape[-1])
    try:
        return np.asarray(np.linalg.cholesky(matrices + jitter), dtype=float)
    except np.linalg.LinAlgError:  # some variance is negative, as rounding elsewhere may leave it
        return np.asarray(np.linalg.qr(square_root(matrices).mT, mode="r")).mT


def _affordable(
    path: PathLike, modes: Iterable[Real], points: int, size: int, count: int
) -> Real | None:
    """The principal axes of modes (F, P, K), given in parts, if the file has no room for all."""
    most = min(MAX_NUMBERS // max(points, 1), _LONGEST) // size - (size + 6) // 2
    if most < 0:
        raise FileError(f"cannot write {path}: its covariance is too large; save a band at a time")
    if count <= most:
        return None
    flats = (part.reshape(-1, count) for part in modes)
    warn_of(
        path,
        f"there is room for the largest {most} of its {count} sweep-wide errors; "
        "the rest keep their size, but are saved as independent from point to point",
    )
    return np.asarray(np.linalg.eigh(sum(flat.T @ flat for flat in flats))[1][:, count - most :])


def _numbers(texts: list[str], width: int) -> Real:
    """(len(texts), width). A text that is not all numbers gives NaN."""
    try:
        return np.loadtxt(texts, ndmin=2, comments=None).reshape(len(texts), width)
    except ValueError:
        return np.array([_row(text, width) for text in texts])


def _row(text: str, width: int) -> Real:
    try:
        return np.array(text.replace(",", ".").split(), dtype=float).reshape(width)
    except ValueError:
        return np.full(width, np.nan)


def _belongs(parts: Real, deviations: Real, s: Complex) -> Boolean:
    """(F,), where `s` is still what the records were written for, but for rounding."""
    written = np.ascontiguousarray(parts).view(complex)
    uncertainty = _finite(np.hypot(deviations[:, 0::2], deviations[:, 1::2]))
    with np.errstate(invalid="ignore"):
        change = np.abs(s.reshape(written.shape) - written)
    allowed = _ROUNDING * np.abs(written) + _NEGLIGIBLE * uncertainty
    return np.asarray((change <= allowed).all(axis=1))
