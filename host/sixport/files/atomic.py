"""Writing a file whole or not at all."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from pathlib import Path

from sixport.errors import FileError, InputError
from sixport.files.ledger import check_replacing, note_saved

PathLike = str | os.PathLike[str]
_LINES_AT_ONCE = 250  # far fewer calls than a write for each, and little memory


def check_kind(path: PathLike, thing: object, kind: type | tuple[type, ...], wanted: str) -> None:
    """Refuse to write `thing` unless it is of this `kind`, which `wanted` describes."""
    if not isinstance(thing, kind):
        raise InputError(
            f"cannot write {path}: {wanted} is needed here, not {type(thing).__name__}; "
            "`sixport.save` chooses the right writer"
        )


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """A temporary path beside `path`, with the same suffix, that takes its place on success."""
    target = Path(os.path.realpath(path))
    temporary = target.parent / f".{os.urandom(4).hex()}.part{target.suffix}"
    try:
        if not target.parent.is_dir():
            raise FileError(f"cannot write {path}: the folder {Path(path).parent} does not exist")
        if target.exists() and not target.is_file():
            raise FileError(f"cannot write {path}: it is not an ordinary file")
        yield temporary
        with temporary.open("rb+") as written:
            os.fsync(written.fileno())
        check_replacing(Path(path), temporary)
        temporary.replace(target)
        note_saved()
    except OSError as error:
        raise FileError(f"cannot write {path}: {error.strerror or error}") from error
    finally:
        with suppress(OSError):
            temporary.unlink()


def write_text(path: PathLike, text: str) -> None:
    """Write `text` as UTF-8 with LF line ends. On failure the old file is left as it was."""
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="\n")


def write_lines(path: PathLike, lines: Iterable[str]) -> None:
    """`write_text` for lines that are made as they are written."""
    rest = iter(lines)
    with replacing(path) as temporary, temporary.open("w", encoding="utf-8", newline="\n") as file:
        while some := list(islice(rest, _LINES_AT_ONCE)):
            file.write("\n".join(some) + "\n")
