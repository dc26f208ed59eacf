"""Writing Touchstone files."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path

import numpy as np

from sixport.core.flags import describe_spans
from sixport.core.intake import Sweep
from sixport.core.least_squares import blocks
from sixport.errors import FileError
from sixport.files.atomic import PathLike, write_lines
from sixport.files.formats.contents import NetworkData, pairs_from
from sixport.files.formats.error_comments import LEFT_OUT, error_comments, flag_comments
from sixport.files.formats.placeholders import NOT_MEASURED
from sixport.files.formats.touchstone_parse import ports_in_name
from sixport.files.text.decoding import warn_of
from sixport.files.text.rows import exact_rows
from sixport.files.text.table import format_number, printable

_NUMBERS_IN_A_LINE = 8
_POINTS_AT_ONCE = 2_000  # so that a long sweep's text is never all in memory


def write_touchstone(path: PathLike, network: Sweep, comments: Iterable[str] = ()) -> None:
    """Write version 1 (.sNp) or 2 (.ts) in hertz and real and imaginary parts, to every digit.

    Flags, covariance and shared errors go in comments. Touchstone has no way to write NaN, so
    such points stand only in a comment, with a warning; sixport puts them back on reading.

    Args:
        path: its ending chooses the version.
        network: `SParameters`, a `Measurement` or a scikit-rf network.
        comments: lines for the top of the file.
    """
    lines = (comments,) if isinstance(comments, str) else tuple(comments)
    save_touchstone(path, replace(NetworkData.of(path, network), comments=lines))


def save_touchstone(path: PathLike, data: NetworkData, form: str = "ri") -> None:
    """`write_touchstone` for plain arrays, in the `form` "ri", "ma" or "db"."""
    version_2 = Path(path).suffix.lower() == ".ts"
    if not version_2 and Path(path).suffix.lower() != f".s{data.ports}p":
        kind = f"a {data.ports}-port's" if ports_in_name(path) else "a Touchstone file's"
        raise FileError(f"cannot write {path}: {kind} name ends in .s{data.ports}p or .ts")
    finite = data.valued
    if not finite.any():
        raise FileError(f"cannot write {path}: no point has a value")
    comments = [*data.variables, *data.comments, *flag_comments(data)]
    if data.absent:
        comments.append(NOT_MEASURED + " ".join(data.absent))
    lines = [_comment(line) for text in comments for line in text.splitlines()]
    if not finite.all():
        missing = f"{LEFT_OUT}: {describe_spans(data.frequency_hz, ~finite)}"
        warn_of(path, missing)
        lines.append(_comment(missing))
        data = data.at(np.flatnonzero(finite))
    errors = (f"! {comment}" for comment in error_comments(path, data))
    write_lines(path, chain(lines, _body(data, version_2, form), errors, ["[End]"] * version_2))


def _comment(text: str) -> str:
    """A comment that stays one. Readers act on those that begin `! Port` or `! Gamma`."""
    text = printable(text).strip()
    text = re.sub(r"(?<=uses the) (?=\w+ definition)", "  ", text)
    return f"!  {text}" if text.lower().startswith(("port", "gamma")) else f"! {text}".rstrip()


def _body(data: NetworkData, version_2: bool, form: str) -> Iterator[str]:
    ohms = [format_number(value) for value in data.z0[0].real.tolist()]
    fits = bool(np.all(data.z0 == (data.z0[0] if version_2 else data.z0[0, 0]).real))
    if not fits:
        yield "! Data is not renormalized"
        yield f"! S-parameter uses the {data.waves} definition"
    if version_2:
        yield "[Version] 2.0"
    yield f"# Hz S {form.upper()}" + f" R {ohms[0]}" * fits
    if version_2:
        yield f"[Number of Ports] {data.ports}"
        yield from ["[Two-Port Data Order] 21_12"] * (data.ports == 2)
        yield f"[Number of Frequencies] {len(data.s)}"
        yield from [f"[Reference] {' '.join(ohms)}"] * fits
        yield "[Network Data]"
    # A two-port is one line, S11 S21 S12 S22. Larger matrices go row by row.
    matrices = data.s.transpose(0, 2, 1).reshape(-1, 1, 4) if data.ports == 2 else data.s
    starts = range(0, 2 * matrices.shape[-1], _NUMBERS_IN_A_LINE)
    for at in blocks(len(matrices), _POINTS_AT_ONCE):
        rows = pairs_from(matrices[at], form).reshape(*matrices[at].shape[:2], -1).swapaxes(0, 1)
        pieces = [row[:, i : i + _NUMBERS_IN_A_LINE] for row in rows for i in starts]
        pieces[0] = np.column_stack([data.frequency_hz[at], pieces[0]])
        points = map("\n  ".join, zip(*map(exact_rows, pieces), strict=True))
        if fits:
            yield from points
        else:
            ohms = exact_rows(pairs_from(data.z0[at], "ri").reshape(len(pieces[0]), -1))
            yield from map("\n! Port Impedance ".join, zip(points, ohms, strict=True))
