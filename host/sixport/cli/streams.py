"""Standard output and error, for a command whose reader may leave and whose names may be odd."""

import os
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any, TextIO

from sixport.files.text.printing import printable

_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


class _Stream:
    """A text stream that, if `plain`, passes on no control character and admits to no terminal."""

    def __init__(self, stream: TextIO, *, plain: bool, must_go_on: Callable[[], bool]) -> None:
        self.unheard = False
        self._stream, self._plain, self._must_go_on = stream, plain, must_go_on

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def isatty(self) -> bool:
        return not self._plain and self._stream.isatty()

    def write(self, text: str) -> int:
        with self._outliving_the_reader():
            self._stream.write(_shown(text) if self._plain else text)
        return len(text)

    def flush(self) -> None:
        with self._outliving_the_reader():
            self._stream.flush()

    @contextmanager
    def _outliving_the_reader(self) -> Iterator[None]:
        try:
            yield
        except OSError:
            if not self._must_go_on():
                raise
            self.unheard = True
            with suppress(OSError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
                os.dup2(nowhere.fileno(), self._stream.fileno())


def _shown(text: str) -> str:
    return _UNPRINTABLE.sub(lambda match: printable(match[0]), text)


@contextmanager
def guarded_streams(arguments: Sequence[str], must_go_on: Callable[[], bool]) -> Iterator[None]:
    """Inside, a closed pipe or terminal stops no command that `must_go_on`.

    If any of the `arguments` holds a control character, none reaches the terminal.
    """
    plain = any(_UNPRINTABLE.search(argument) for argument in arguments)
    before = sys.stdout, sys.stderr
    for name, stream in zip(("stdout", "stderr"), before, strict=True):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # a legacy console has no Γ or Ω
        if stream is not None:
            setattr(sys, name, _Stream(stream, plain=plain, must_go_on=must_go_on))
    try:
        yield
    finally:
        sys.stdout, sys.stderr = before


def reader_has_left() -> bool:
    """Whether standard output was closed. A command that has no end of its own should then stop."""
    return bool(getattr(sys.stdout, "unheard", False))
