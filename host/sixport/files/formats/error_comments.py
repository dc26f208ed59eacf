"""Flags and errors in the comments of a Touchstone file, which other programs ignore."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from sixport.core.arrays import Boolean, Integer, Real
from sixport.core.flags import NetworkFlag
from sixport.core.grid import nearest
from sixport.files.atomic import PathLike
from sixport.files.formats.contents import NetworkData
from sixport.files.formats.error_records import decode, encode
from sixport.files.text.decoding import warn_of
from sixport.files.text.rows import exact_rows
from sixport.files.text.table import format_number

LEFT_OUT = "points with no value are left out"
_NOTE = re.compile(r"(flagged|no value|errors) at (\d{1,20}\.?\d*) Hz: (.*)")
_LEGEND = "The lines below hold each point's covariance, for sixport."
_SAME_FREQUENCY = 1e-6  # relative: another program may write seven figures


def flag_comments(data: NetworkData) -> list[str]:
    """A comment for each point that is flagged, and another for each that has no value."""
    points = list(zip(data.frequency_hz.tolist(), data.flag_words, strict=True))
    gaps = (points[i] for i in np.flatnonzero(~data.valued))
    return [f"flagged at {format_number(at)} Hz: {words}" for at, words in points if words] + [
        f"no value at {format_number(at)} Hz: {words or NetworkFlag.UNSOLVED.text}"
        for at, words in gaps
    ]


def error_comments(path: PathLike, data: NetworkData) -> Iterator[str]:
    """A comment with each point's error record; none if the errors are not known."""
    if data.covariance is not None:
        yield _LEGEND
        points = zip(exact_rows(data.frequency_hz[:, None]), encode(path, data), strict=True)
        yield from (f"errors at {at} Hz: {record}" for at, record in points)


def annotated(path: PathLike, data: NetworkData, later_comments: Sequence[str]) -> NetworkData:
    """`data`, in order of frequency, with what its comments and those below its numbers say."""
    notes: dict[str, dict[float, str]] = {"flagged": {}, "no value": {}, "errors": {}}
    for match in filter(None, map(_NOTE.fullmatch, [*data.comments, *later_comments])):
        notes[match[1]][float(match[2])] = match[3]
    complete = not any(comment.startswith(LEFT_OUT) for comment in data.comments)
    remarks = [text for text in data.comments if not _NOTE.fullmatch(text) and text != _LEGEND]
    data = _with_flags(path, replace(data, comments=tuple(remarks)), notes["flagged"], complete)
    if not np.diff(data.frequency_hz).all():  # repeats, whose scatter will give their errors
        return data
    if notes["errors"]:
        data = _with_errors(path, data, notes["errors"])
    return _with_gaps(data, notes["no value"]) if notes["no value"] else data


def _matched(known_hz: Real, wanted_hz: Real) -> tuple[Integer, Boolean]:
    """For each wanted frequency, the nearest known one, and whether the two are the same."""
    index = nearest(known_hz, wanted_hz)
    return index, np.abs(known_hz[index] - wanted_hz) <= _SAME_FREQUENCY * wanted_hz


def _with_flags(
    path: PathLike, data: NetworkData, flagged: dict[float, str], complete: bool
) -> NetworkData:
    words, named_hz = data.flag_words, np.array(list(flagged), dtype=float)
    index, found = _matched(data.frequency_hz, named_hz)
    for point, text in zip(index[found], np.array([*flagged.values()], object)[found], strict=True):
        words[point] = text
    between = ~found & (named_hz > data.frequency_hz[0]) & (named_hz < data.frequency_hz[-1])
    if complete and between.any():
        cause = f"{between.sum()} of the points that it flags are gone"
        warn_of(path, f"{cause}; if it was interpolated, their neighbours are not to be trusted")
    return replace(data, words=tuple(words))


def _with_errors(path: PathLike, data: NetworkData, records: dict[float, str]) -> NetworkData:
    named_hz = sorted(records)
    index, found = _matched(np.array(named_hz), data.frequency_hz)
    texts = [records[named_hz[i]] if same else "" for i, same in zip(index, found, strict=True)]
    covariance, shared, sound = decode(texts, data)
    if not sound.all():
        count = f"{(~sound).sum()} of {sound.size} points"
        warn_of(path, f"{count} no longer fit the errors in its comments, so theirs are unknown")
    return replace(data, covariance=covariance, shared=shared) if sound.any() else data


def _with_gaps(data: NetworkData, gaps: dict[float, str]) -> NetworkData:
    """`data` with the points that Touchstone cannot hold put back, as NaN with their flags."""
    frequency_hz = np.union1d(data.frequency_hz, list(gaps))
    whole = data.at(nearest(data.frequency_hz, frequency_hz))
    missing, words = whole.frequency_hz != frequency_hz, whole.flag_words
    for array in (whole.s, whole.covariance, whole.shared):
        if array is not None:
            array[missing] = np.nan
    for point in np.flatnonzero(missing):
        words[point] = gaps[frequency_hz[point]]
    remarks = tuple(text for text in data.comments if not text.startswith(LEFT_OUT))
    return replace(whole, frequency_hz=frequency_hz, words=tuple(words), comments=remarks)
