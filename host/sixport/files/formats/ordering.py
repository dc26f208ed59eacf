"""A file's points checked and put in order, and the mean of those that it repeats."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from sixport.core.arrays import Real
from sixport.core.covariance import covariance_of_modes
from sixport.core.units import format_quantity
from sixport.files.atomic import PathLike
from sixport.files.formats.choices import Choices
from sixport.files.formats.contents import NetworkData
from sixport.files.formats.placeholders import with_gaps
from sixport.files.text.decoding import fault, warn_of

_MOST_JOINS = 0.1  # of all points: no segmented sweep has segments shorter than ten
_NOT_A_REPEAT = 0.1  # in S: no connector is this bad, so the values are of different things


def in_order(
    path: PathLike, data: NetworkData, lines: Sequence[int], choices: Choices
) -> NetworkData:
    """`data` checked, by rising frequency. `lines` has each point's.

    Each frequency stands once, unless its repeats are to be averaged.
    """
    data = with_gaps(path, data)
    frequency_hz = data.frequency_hz
    sound = (data.valued | np.array([*map(bool, data.words or [""])])) & np.isfinite(frequency_hz)
    if not sound.all():
        raise fault(path, lines[int(sound.argmin())], "a value is infinite or not a number")
    if frequency_hz.min() < 0:
        raise fault(path, lines[int(frequency_hz.argmin())], "the frequency is negative")
    if not (np.isfinite(data.z0).all() and (data.z0.real >= 0).all() and data.z0.all()):
        raise fault(path, None, "a port's reference impedance must be more than zero")
    if np.all(np.diff(frequency_hz) > 0):
        return data
    if choices.average:
        return data.at(np.argsort(frequency_hz, kind="stable"))
    _, kept, group = np.unique(frequency_hz, return_index=True, return_inverse=True)
    first = kept[group]
    repeated = first != np.arange(len(first))
    differing = np.flatnonzero(repeated & (data.s != data.s[first]).any(axis=(1, 2)))
    if differing.size:
        at = differing[0]
        twice = f"{format_quantity(frequency_hz[at], 'Hz')} stands twice with different values"
        # The segments of a sweep share their end points. Anything more is two sweeps in a file.
        if (first[differing] != differing - 1).any() or differing.size > _MOST_JOINS * len(kept):
            cure = "keep one sweep in a file, or take the mean with `sixport convert --average`"
            raise fault(path, lines[at], f"{twice}, here and on line {lines[first[at]]}; {cure}")
        warn_of(path, f"{twice} (line {lines[at]}); the first is kept")
    return data.at(kept)


def averaged(path: PathLike, sets: Sequence[NetworkData]) -> NetworkData:
    """The mean at each frequency, over every set, with the covariance of that mean.

    For n repeats it is their sample covariance over n (Ridler and Salter 2002), and unknown for
    one. Errors that the repeats state are added in full, since they may be the same in each.
    """
    data = _joined(path, sets)
    _, kept, group = np.unique(data.frequency_hz, return_index=True, return_inverse=True)
    used = data.valued
    counts = np.bincount(group, used).astype(float)
    if counts.max() < 2:
        raise fault(path, None, "no frequency stands twice, so there is nothing to average")
    if np.any(data.z0 != data.z0[kept][group]):
        raise fault(path, None, "its repeats differ in impedance, so they cannot be averaged")

    def mean(values: np.ndarray) -> np.ndarray:
        total = np.zeros_like(values[kept])
        np.add.at(total, group[used], values[used])
        return np.asarray(total * _inverse(counts).reshape(-1, *[1] * (values.ndim - 1)))

    s = mean(data.s)
    apart = data.s - s[group]
    if np.abs(apart[used]).max() > _NOT_A_REPEAT:
        warn_of(path, "its repeats differ by more than connections do; are they of one device?")
    covariance = mean(covariance_of_modes(apart[..., None])) * _inverse(counts - 1)[:, None, None]
    if data.covariance is not None:
        covariance += mean(np.nan_to_num(data.covariance))
    words: list[dict[str, None]] = [{} for _ in kept]
    for point, text in zip(group, data.flag_words, strict=True):
        words[point] |= dict.fromkeys(filter(None, text.split("; ")))
    flags = tuple("; ".join(causes) for causes in words)
    return replace(data.at(kept), s=s, covariance=covariance, shared=None, words=flags)


def _inverse(counts: Real) -> Real:
    return np.asarray(1 / np.where(counts > 0, counts, np.nan))


def _joined(path: PathLike, sets: Sequence[NetworkData]) -> NetworkData:
    first = sets[0]
    if any((data.ports, data.absent) != (first.ports, first.absent) for data in sets):
        raise fault(path, None, "its sets hold different S-parameters; choose some with --set")
    names = ["frequency_hz", "s", "z0"]
    names += ["covariance"] * all(data.covariance is not None for data in sets)
    parts: dict[str, Any] = {"covariance": None, "shared": None}
    parts |= {name: np.concatenate([getattr(data, name) for data in sets]) for name in names}
    words = tuple(text for data in sets for text in data.flag_words)
    common = tuple(text for text in first.variables if all(text in d.variables for d in sets))
    return replace(first, **parts, words=words, variables=common)
