"""What one command has read, will write and has swept, so that it destroys and loses nothing.

The readers, the writers and the driver all report here. Outside `keeping`, as in a script, every
function of this module does nothing.
"""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from sixport.errors import FileError, InputError
from sixport.files.text.kinds import stored_format

if TYPE_CHECKING:
    from sixport.core.readings import Readings

_MOST_SWEEPS = 32  # a live display sweeps without end
_START_BYTES = 100_000


@dataclass
class Ledger:
    """One command's files and sweeps.

    Attributes:
        is_sound: whether the stored file at a path is fit for use.
        outputs: the files that the user named as results, the main one first.
        released: the outputs that may be replaced with anything of their kind.
        unsaved: the sweeps taken since a file was last written, each with a label.
    """

    is_sound: Callable[[Path], bool]
    inputs: list[Path] = field(default_factory=list)
    outputs: list[Path] = field(default_factory=list)
    released: list[Path] = field(default_factory=list)
    unsaved: deque[tuple[str, Readings]] = field(default_factory=lambda: deque(maxlen=_MOST_SWEEPS))


_CURRENT: ContextVar[Ledger | None] = ContextVar("ledger", default=None)


@contextmanager
def keeping(ledger: Ledger) -> Iterator[None]:
    """Keep `ledger` for whatever this thread does inside."""
    token = _CURRENT.set(ledger)
    try:
        yield
    finally:
        _CURRENT.reset(token)


def note_input(path: Path) -> None:
    """A file is about to be read. Refuse if it is an output too."""
    if ledger := _CURRENT.get():
        _refuse_among(path, ledger.outputs)
        ledger.inputs.append(path)


def note_output(path: Path, holds: str | None) -> None:
    """A file is named as a result. Refuse now what would be refused after the work.

    `holds` is its stored format, less "sixport-"; "" for any other file; None if not yet known.
    """
    if ledger := _CURRENT.get():
        _refuse_among(path, ledger.inputs + ledger.outputs)
        if holds is not None and (there := stored_kind(path)) not in ("", holds):
            raise InputError(f"{_would_lose(path, there)}; choose another name, or delete it first")
        ledger.outputs.append(path)


def note_sweep(readings: Readings | None, label: str = "") -> None:
    """A sweep has ended, well or not. A look at one frequency is not worth keeping."""
    if (ledger := _CURRENT.get()) and readings is not None and readings.sweep_hz.size > 1:
        ledger.unsaved.append((label, readings))


def note_saved() -> None:
    """A file has been written, which is where the sweeps so far have gone."""
    if ledger := _CURRENT.get():
        ledger.unsaved.clear()


def release(path: Path) -> None:
    """Let `path` be replaced unjudged: the new file is known to be sound, or the user wants it."""
    if ledger := _CURRENT.get():
        ledger.released.append(path)


def check_replacing(path: Path, new: Path) -> None:
    """If `new` must not take the place of the output `path`, set it aside and say so."""
    ledger = _CURRENT.get()
    if not (ledger and _among(path, ledger.outputs) and (there := stored_kind(path))):
        return
    if stored_kind(new) != there:
        problem = _would_lose(path, there)
    else:
        token = _CURRENT.set(None)  # what is read to judge them is no input
        try:
            if _among(path, ledger.released) or ledger.is_sound(new) or not ledger.is_sound(path):
                return
        finally:
            _CURRENT.reset(token)
        problem = f"the verdict is BAD, so the sound {path} is kept"
    aside = path.with_stem(f"{path.stem}.rejected")
    new.replace(aside)
    ledger.unsaved.clear()
    raise FileError(f"{problem}; the new file is {aside}")


def stored_kind(path: Path) -> str:
    """The stored format of a calibration, diode laws or the like; empty for any other file."""
    try:
        if not path.is_file():
            return ""
        with path.open("rb") as file:
            start = file.read(_START_BYTES)
    except OSError:
        return ""
    return stored_format(start.replace(b"\x00", b"").decode("ascii", "ignore"))  # UTF-16 too


def _would_lose(path: Path, kind: str) -> str:
    what = {"detector": "diode laws", "correction": "an analyser's calibration"}.get(kind)
    return f"{path} holds {what or f'a {kind} file'}, which a file of another kind never replaces"


def _among(path: Path, others: list[Path]) -> bool:
    return any(_same(path, other) for other in others)


def _same(one: Path, other: Path) -> bool:
    """Links, and names that differ only in case where that does not count, are the same file."""
    try:
        return one.samefile(other)
    except (OSError, ValueError):
        return os.path.realpath(one) == os.path.realpath(other)


def _refuse_among(path: Path, others: list[Path]) -> None:
    if _among(path, others):
        raise InputError(f"{path} is given twice, and would be overwritten; choose another name")
