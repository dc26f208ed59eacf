"""Flags: the reasons why a point of a sweep cannot be trusted, held as one integer a point.

Each kind of result numbers its own flags in the low 16 bits. When one result is made from another,
the causes that it has no name for ride in higher bits, and still come out in its words.
"""

import enum
from collections.abc import Iterable, Iterator, Mapping
from typing import Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from sixport.core.arrays import Boolean, Integer, Real
from sixport.core.units import format_quantity


class PointFlag(enum.IntFlag):
    """The base of each kind of result's flags. A member's name, in lower case, is its words."""

    @property
    def text(self) -> str:
        """The flag in words, such as "no signal; unsteady". Empty for a trusted point."""
        return "; ".join(name.lower().replace("_", " ") for name in self._names())

    def where(self, condition: ArrayLike) -> Integer:
        """An array that holds this flag where `condition` is true, and zero elsewhere."""
        return np.where(condition, int(self), 0).astype(np.int64)

    def raised(self, flags: ArrayLike) -> Boolean:
        """True where `flags` holds this flag, or any of these flags."""
        return np.asarray(np.asarray(flags) & int(self) != 0)

    @classmethod
    def words(cls, flags: ArrayLike) -> list[str]:
        """The words for each point of an array of flags."""
        values = np.ravel(flags).tolist()
        texts = {value: cls(value).text for value in set(values)}
        return [texts[value] for value in values]

    @classmethod
    def from_words(cls, words: str) -> Self:
        """The flags that `text` wrote, for any kind of result. Unknown words raise a flag too."""
        parts = filter(None, map(str.strip, words.split(";")))
        return cls._named(part.upper().replace(" ", "_") for part in parts)

    @classmethod
    def adopt(cls, flags: ArrayLike, kind: "type[PointFlag]") -> Integer:
        """`flags` (F,) of another `kind` as flags of this one, with every cause kept."""
        if kind is cls:
            return np.asarray(flags, dtype=np.int64)
        values, places = np.unique(flags, return_inverse=True)
        adopted = [int(cls._named(kind(value)._names())) for value in values.tolist()]
        return np.array(adopted, dtype=np.int64)[places]

    def _names(self) -> list[str]:
        own = [name for name, member in type(self).__members__.items() if self.value & member.value]
        return own + [name for name, bit in _CARRIED.items() if self.value & bit]

    @classmethod
    def _named(cls, names: Iterable[str]) -> Self:
        own, wanted = cls.__members__, set(names)
        inherited = next(name for name in _INHERITED if name in own)
        if wanted & (_CARRIED.keys() - _INHERITED):  # the cause itself says more
            wanted -= set(_INHERITED) - {inherited}
        foreign = wanted - own.keys()
        bits = {own[name].value for name in wanted - foreign}
        bits |= {_CARRIED[name] for name in foreign & _CARRIED.keys()}
        return cls(sum(bits | {own[inherited].value} if foreign else bits))


class Flag(PointFlag):
    """The reflectometer's flags. Calibration files store these numbers, so they never change."""

    BLIND_FREQUENCY = 1
    MIRROR_AMBIGUITY = 2
    SATURATION = 4
    NO_SIGNAL = 8
    OUTSIDE_DIODE_TABLE = 16
    UNSTEADY = 32
    DOES_NOT_FIT_CALIBRATION = 64
    WEAK_KIT = 128
    STANDARDS_DISAGREE = 256
    SPARSE_CALIBRATION = 512
    SOURCE_UNLOCKED = 1024
    PICK_UP = 2048
    UNFILTERED = 4096
    NEEDS_FIVE_STANDARDS = 16384
    DOUBTFUL_INPUT = 32768


class NetworkFlag(PointFlag):
    """The flags of S-parameters. Stored files hold these numbers, so they never change."""

    WEAK_KIT = 1
    STANDARDS_DISAGREE = 2
    UNSOLVED = 4
    SIGN_AMBIGUITY = 8
    BRANCH_AMBIGUITY = 16
    WEAK_REFLECT = 32
    PHASE_STATES_ALIKE = 64
    PHASE_STATES_DISAGREE = 128
    DOUBTFUL_READING = 256
    WEAK_MISMATCH = 512


# Every kind has one of these, and raises it beside any cause that came from another kind.
_INHERITED = ("DOUBTFUL_READING", "DOUBTFUL_INPUT")
_CARRIED = {
    name: member.value << shift
    for kind, shift in ((Flag, 16), (NetworkFlag, 32))
    for name, member in kind.__members__.items()
}

AnyFlag = TypeVar("AnyFlag", bound=PointFlag)


def describe_spans(frequency_hz: Real, chosen: Boolean, most: int = 3) -> str:
    """The runs of chosen points of a sweep in words, such as "1 GHz, 2.9 GHz to 3.1 GHz"."""
    edges = np.flatnonzero(np.diff(np.concatenate([[0], chosen, [0]])))
    runs = edges.reshape(-1, 2)
    spans = [
        " to ".join(format_quantity(frequency_hz[i], "Hz") for i in sorted({first, after - 1}))
        for first, after in runs[:most]
    ]
    return ", ".join(spans) + (f" and {len(runs) - most} more" if len(runs) > most else "")


def explain(flags: int, advice: Mapping[AnyFlag, str]) -> list[tuple[str, str]]:
    """The words and the remedy of each cause in one point's `flags`, carried causes included."""
    return [(words, remedy) for bit, words, remedy in _causes(advice) if flags & bit]


def summarise(frequency_hz: Real, flags: Integer, advice: Mapping[AnyFlag, str]) -> list[str]:
    """One line for each cause that is raised: how often, where, and what to do about it.

    Args:
        frequency_hz: (F,).
        flags: (F,), of the kind that `advice` is for.
        advice: the remedy for each flag. Causes that were carried from another kind of result
            are named too, after the flag that marks a doubtful input.
    """
    lines = []
    for bit, words, remedy in _causes(advice):
        raised = np.asarray(flags, dtype=np.int64) & bit != 0
        if raised.any():
            spans = describe_spans(frequency_hz, raised)
            lines.append(f"{words} at {raised.sum()} of {raised.size} points ({spans}): {remedy}")
    return lines


def _causes(advice: Mapping[AnyFlag, str]) -> Iterator[tuple[int, str, str]]:
    for flag, remedy in advice.items():
        yield int(flag), flag.text, remedy
        if flag.name in _INHERITED:
            for name, bit in _CARRIED.items():
                origin = "one-port measurement" if name in Flag.__members__ else "calibration"
                remedy = f"the {origin} that this came from was flagged; put that right first"
                yield bit, name.lower().replace("_", " "), remedy
