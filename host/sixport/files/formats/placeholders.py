"""Numbers that stand in a file for values which its writer never measured.

NanoVNA-Saver and LibreVNA write zeros for a missing trace, and Keysight's analysers -200 dB.
A model's zeros are real, so only a pattern that no model has is taken for a placeholder.
"""

from dataclasses import replace

import numpy as np

from sixport.core.arrays import Boolean, Complex
from sixport.core.flags import NetworkFlag, describe_spans
from sixport.core.unmeasured import NO_VALUE, element_names, elements_named, listed
from sixport.errors import InputError
from sixport.files.atomic import PathLike
from sixport.files.formats.choices import Choices
from sixport.files.formats.contents import NetworkData
from sixport.files.text.decoding import warn_of

NOT_MEASURED, EXACT_ZEROS = "Not measured: ", "Exact zeros: "

_SCPI_NAN = 9e37  # instruments send 9.91e37 for not-a-number, and 9.9e37 for infinity
_KEYSIGHT_FLOOR = 1e-10  # -200 dB, in the magnitude or in each part
_HIGHEST_FLOOR = 1.2e-5  # -99 dB: noise this low is never the same at every frequency
_WRITTEN_ZERO = 1e-15  # decibels have no zero, so writers put -300 dB or less
_STEADY = 1e-5  # relative: what writing six figures does to a constant
_FEWEST_UNSWEPT = 3  # points in a row; a model may well pass through zero at one or two
_FEWEST_PHASES = 5
_MOST_ANALYSER_PORTS = 4  # a larger matrix with unused ports is most likely a model's


def with_gaps(path: PathLike, data: NetworkData) -> NetworkData:
    """`data` with points that have no value flagged, and elements that have none absent."""
    with np.errstate(all="ignore"):
        marks = np.isfinite(data.s) & (np.abs(data.s) >= _SCPI_NAN)
    blank = np.asarray((np.isnan(data.s) | marks).all(axis=0))
    if blank.any() and not blank.all():
        data, marks = _without(data, blank), marks & ~blank
    gaps = marks.any(axis=(1, 2)) | _served_without_value(data.s) | _never_swept(data.s)
    if not gaps.any() or gaps.all():
        return data
    spans = describe_spans(data.frequency_hz, gaps)
    warn_of(path, f"placeholders stand for {gaps.sum()} of its points ({spans}), which are unknown")
    words = np.where(gaps, NetworkFlag.UNSOLVED.text, data.flag_words)
    return replace(data, s=np.where(gaps[:, None, None], np.nan, data.s), words=(*words.tolist(),))


def _served_without_value(s: Complex) -> Boolean:
    return np.asarray(s[:, 0, 0] == NO_VALUE)


def _never_swept(s: Complex) -> Boolean:
    """The end of a sweep that was stopped, which NanoVNA-Saver leaves at zero."""
    tail = np.logical_and.accumulate(~s[::-1].any(axis=(1, 2)))[::-1]
    return np.asarray(tail & (tail.sum() >= _FEWEST_UNSWEPT))


def with_placeholders(data: NetworkData, choices: Choices) -> NetworkData:
    """`data` with the elements that were never measured absent, and any doubtful zeros noted."""
    s = data.s[data.valued]
    if data.ports == 1 or not len(s):
        return data
    size, stated = np.abs(s), _stated(data, NOT_MEASURED) & (np.abs(s) < _WRITTEN_ZERO).all(axis=0)
    steady = np.ptp(size, axis=0) <= _STEADY * size.max(axis=0)
    faint = (size <= 2 * _KEYSIGHT_FLOOR).all(axis=0) | steady & (size[0] <= _HIGHEST_FLOOR)
    blank = _filled(s, faint, steady) & ~_stated(data, EXACT_ZEROS) & ~_has_errors(data)
    doubtful = _doubtful(s, blank, faint, steady)
    comments = tuple(text for text in data.comments if not text.startswith(NOT_MEASURED))
    if choices.exact_zeros:
        names = " ".join(element_names((blank | doubtful) & ~stated))
        comments += (EXACT_ZEROS + names,) * bool(names)
        blank, doubtful = blank & False, doubtful & False
    doubtful &= ~(stated | _stated(data, EXACT_ZEROS) | elements_named(data.absent, data.ports))
    data = replace(data, comments=comments, doubtful_zeros=element_names(doubtful))
    return _without(data, blank & ~doubtful | stated)


def _filled(s: Complex, faint: Boolean, steady: Boolean) -> Boolean:
    """(N, N): the elements that hold a filler."""
    filled = np.zeros_like(faint)
    for filler in (faint, (s == 1).all(axis=0)):  # zeros in a file of dB and degrees are ones
        idle = np.asarray(filler.all(axis=0))  # the ports that never drive
        if idle.any() and not filler.all():
            filled |= filler & (idle[:, None] | idle | (len(idle) == 2))
    floor = np.abs(s[0]) / _KEYSIGHT_FLOOR
    marked = steady & np.isclose(floor[..., None], [1, np.sqrt(2)], rtol=_STEADY).any(axis=-1)
    return np.asarray(filled | marked & (~steady & ~faint).any())


def _doubtful(s: Complex, blank: Boolean, faint: Boolean, steady: Boolean) -> Boolean:
    """(N, N): zeros that an ideal device has, and a partial measurement too."""
    if len(blank) > 2:  # ports that a model leaves unconnected, unless any others are joined
        apart = (blank | np.eye(len(blank), dtype=bool)).all()
        return np.asarray(blank & (apart or len(blank) > _MOST_ANALYSER_PORTS))
    if blank.any():  # an isolator or an amplifier, unless it reflects or its gain varies
        zeros = np.abs(s[:, blank]).max() < _WRITTEN_ZERO
        return np.asarray(blank & ((~blank).sum() == 1 and steady.all() and zeros))
    return np.asarray(faint & (faint.size == 4 and faint.sum() == 1 and not steady.all()))


def _stated(data: NetworkData, label: str) -> Boolean:
    lists = (text.removeprefix(label) for text in data.comments if text.startswith(label))
    return elements_named(" ".join(lists).split(), data.ports)


def _has_errors(data: NetworkData) -> Boolean:
    """(N, N): a value with an uncertainty was measured."""
    if data.covariance is None:
        return np.zeros(data.s.shape[1:], dtype=bool)
    variances = np.diagonal(data.covariance, axis1=1, axis2=2).reshape(*data.s.shape, 2)
    return np.asarray((variances > 0).any(axis=(0, 3)))


def _without(data: NetworkData, blank: Boolean) -> NetworkData:
    lacking = elements_named(data.absent, data.ports)
    if not (blank & ~lacking).any():
        return data
    s = np.where(blank, 0, data.s)
    return replace(data, s=s, absent=element_names(blank | lacking), padded=True)


def completed(path: PathLike, data: NetworkData, choices: Choices) -> NetworkData:
    """`data` with what it lacks copied from what it has, as far as the stated symmetry allows."""
    if not (choices.symmetric or choices.reciprocal):
        return data
    if choices.symmetric and (data.ports != 2 or np.ptp(data.z0, axis=1).any()):
        raise InputError(f"{path} is not a two-port with one impedance, so it cannot be symmetric")
    places = np.arange(data.ports**2).reshape(data.ports, -1)
    twins = places[::-1, ::-1] if choices.symmetric else places.T
    lacking = elements_named(data.absent, data.ports)
    unsure = lacking | elements_named(data.doubtful_zeros, data.ports)
    copied = unsure & ~unsure.ravel()[twins]
    if not copied.any():
        warn_of(path, "it lacks nothing that the stated symmetry gives, so it is left as it is")
        return data
    names = element_names(np.ones_like(copied))
    assumed = ", ".join(f"{names[k]} = {names[twins.flat[k]]}" for k in np.flatnonzero(copied))
    return replace(
        data.of_elements(np.where(copied, twins, places)),
        absent=element_names(lacking & ~copied),
        doubtful_zeros=(),
        comments=(*data.comments, f"Assumed: {assumed}"),
    )


def report_doubtful_zeros(path: PathLike, data: NetworkData) -> None:
    """Warn of the zeros that are taken as they stand, though they may be placeholders."""
    if data.doubtful_zeros:
        names = listed(data.doubtful_zeros)
        cure = "if they were not measured, complete the file with `sixport convert --symmetric`"
        warn_of(path, f"its zeros for {names} are taken to be real, as in an ideal device; {cure}")


def check_has_phase(path: PathLike, sizes: np.ndarray, angles: np.ndarray) -> None:
    """Warn of a magnitude that varies while no phase does, which no causal network allows."""
    if len(sizes) >= _FEWEST_PHASES and not angles.any() and np.any(sizes != sizes[0]):
        warn_of(path, "every phase is zero, as from a scalar analyser; trust only its magnitudes")
