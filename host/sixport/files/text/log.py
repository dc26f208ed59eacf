"""A CSV file that grows a row at a time, so that stopping at any moment loses nothing."""

import csv
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from sixport.errors import FileError
from sixport.files.atomic import PathLike
from sixport.files.text.table import format_number

Row = Mapping[str, float | str]


@contextmanager
def csv_log(path: PathLike) -> Iterator[Callable[[Row], None]]:
    """A function that writes one row. The first row names the columns, and creates the file."""
    file = None

    def write(row: Row) -> None:
        nonlocal file
        cells = [cell if isinstance(cell, str) else format_number(cell) for cell in row.values()]
        rows = [cells] if file else [list(row), cells]
        try:
            file = file or Path(path).open("w", encoding="utf-8", newline="")  # noqa: SIM115
            csv.writer(file, lineterminator="\n").writerows(rows)
            file.flush()
        except OSError as error:
            raise FileError(f"cannot write {path}: {error.strerror}") from error

    try:
        yield write
    finally:
        if file:
            with suppress(OSError):  # a failure to flush has been reported
                file.close()
