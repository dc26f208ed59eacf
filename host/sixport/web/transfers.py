"""Files to and from a page. They pass through a private folder, under names that are our own."""

import re
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from sixport.errors import InputError, SixportError
from sixport.web.notices import hearing

MAX_UPLOAD_BYTES = 8 << 20
MOST_POINTS = 20_001  # in a file: the most that laboratory analysers usually sweep

Content = TypeVar("Content")

_LONGEST_NAME = 80
_ENDING = re.compile(r"\.[a-z0-9]{1,5}\Z")  # all of an upload's name that its reader is shown


def label_of(name: str) -> str:
    """What to call an uploaded file: the last part of its name."""
    return re.split(r"[/\\]", name)[-1][-_LONGEST_NAME:].strip() or "the file"


def read_upload(
    name: str, content: bytes, read: Callable[[Path], Content]
) -> tuple[Content, list[str]]:
    """What `read` makes of a file's `content`, and its warnings. `name` is only a label."""
    label = label_of(name)
    ending = "".join(_ENDING.findall(label.lower()))
    with tempfile.TemporaryDirectory(prefix="sixport-") as folder:
        path = Path(folder, f"upload{ending}")
        path.write_bytes(content)
        try:
            with hearing() as heard:
                return read(path), [warning.replace(str(path), label) for warning in heard]
        except SixportError as error:
            raise InputError(str(error).replace(str(path), label)) from None


def written(name: str, ending: str, write: Callable[[Path], object]) -> tuple[str, bytes]:
    """A safe file name made from `name`, and what `write` puts in a file with this `ending`."""
    stem = re.sub(r"[^A-Za-z0-9]+", "-", re.sub(r"\.\w{1,4}$", "", name)).strip("-").lower()
    with tempfile.TemporaryDirectory(prefix="sixport-") as folder:
        write(path := Path(folder, f"download{ending}"))
        return (stem[:_LONGEST_NAME] or "sweep") + ending, path.read_bytes()
