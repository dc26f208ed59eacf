"""The columns of a table, as numbers in SI units or as text."""

import math
import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

import numpy as np

from sixport.core.arrays import Real
from sixport.errors import FileError
from sixport.files.atomic import PathLike
from sixport.files.text.decoding import fault, quote, warn_of
from sixport.files.text.headings import FREQUENCY_NAMES, Heading, scale_of
from sixport.files.text.numerals import CELL, decimal_mark, is_ambiguous, plain_number, proven_marks

# With no unit, a sweep that ends below this could as well be in megahertz or gigahertz.
_PLAINLY_HERTZ = 1e5
_GAPS = {"": math.nan, "nan": math.nan, "inf": math.inf, "-inf": -math.inf}


def is_plainly_hertz(written: float, in_its_unit_hz: float) -> bool:
    """Whether a sweep's top is believable in hertz, and beyond any analyser in the stated unit."""
    return _PLAINLY_HERTZ <= written < in_its_unit_hz and in_its_unit_hz > 1e13


@dataclass(frozen=True, eq=False)
class Table:
    """Rows of cells under their headings, with the line of the file that each came from."""

    path: PathLike
    header_line: int
    headings: tuple[Heading, ...]
    rows: list[list[str]]
    lines: list[int]
    separator: str

    def fault(self, row: int | None, problem: str) -> FileError:
        """The error for a problem in a row, or in the header."""
        return fault(self.path, self.header_line if row is None else self.lines[row], problem)

    def find(self, names: Collection[str]) -> int | None:
        """The index of the one column that has one of `names`, if there is one."""
        found = [i for i, heading in enumerate(self.headings) if heading.name in names]
        if len(found) > 1:
            first, second = (quote(self.headings[i].text) for i in found[:2])
            raise self.fault(None, f"columns {first} and {second} mean the same; keep one")
        return found[0] if found else None

    def column(self, *names: str) -> int:
        """The index of the column that has one of `names`."""
        index = self.find(names)
        if index is None:
            raise self.fault(None, f"there is no column {names[0]}")
        return index

    def texts(self, column: int) -> list[str]:
        """A column's cells."""
        return [row[column].strip() for row in self.rows]

    def numbers(self, column: int, unit: str = "", *, gaps: bool = False) -> Real:
        """A column in "Hz", "V" or "W", or as written. With `gaps`, nan and inf are allowed."""
        heading = self.headings[column]
        scale = scale_of(heading.unit, unit) if unit and heading.unit else Decimal(1)
        if scale is None:
            raise self.fault(None, f"the unit of column {quote(heading.text)} is not {unit}")
        if scale == 1 and self._points_are_decimal:
            with suppress(ValueError):
                values = np.array([row[column] for row in self.rows], dtype=float)
                if gaps or np.isfinite(values).all():
                    return values
        cells = self.texts(column)
        proven = proven_marks(cells) or self._proven_marks or self._presumed_marks
        return np.array(
            [
                _GAPS[cell.lower()]
                if gaps and cell.lower() in _GAPS
                else self._number(row, column, unit, scale, proven)
                for row, cell in enumerate(cells)
            ]
        )

    def frequencies(self) -> Real:
        """The frequency column, in hertz."""
        column = self.column(*FREQUENCY_NAMES)
        frequency_hz, heading = self.numbers(column, "Hz"), self.headings[column]
        if frequency_hz.min() < 0:
            raise self.fault(int(frequency_hz.argmin()), "the frequency is negative")
        if heading.unit:
            return self._as_meant(heading, frequency_hz)
        bare = [not cell.endswith(("z", "Z")) for cell in self.texts(column)]
        if any(bare) and frequency_hz[bare].max() < _PLAINLY_HERTZ:
            raise self.fault(
                None,
                f"column {quote(heading.text)} could be in Hz, MHz or GHz; "
                f"name its unit, as in '{heading.text} (MHz)', or with --unit in `sixport convert`",
            )
        return frequency_hz

    def _as_meant(self, heading: Heading, frequency_hz: Real) -> Real:
        """The frequencies; or the numbers as they are written, if their unit makes them absurd."""
        written = frequency_hz / float(scale_of(heading.unit, "Hz") or 1)
        if not is_plainly_hertz(written.max(), frequency_hz.max()):
            return frequency_hz
        numbers = f"numbers up to {written.max():g} are plainly Hz"
        warn_of(self.path, f"its heading is {quote(heading.text)}, but {numbers}; read as Hz")
        return np.round(written, 3)

    @cached_property
    def _proven_marks(self) -> set[str]:
        return proven_marks(cell.strip() for row in self.rows[:1000] for cell in row)

    @property
    def _presumed_marks(self) -> set[str]:
        """Semicolons come from countries where a point may group thousands."""
        return set() if self.separator == ";" else {"."}

    @cached_property
    def _points_are_decimal(self) -> bool:
        sample = "\n".join("\n".join(row) for row in self.rows[:1000])
        if self._presumed_marks and "," not in sample and not re.search(r"\.\d*\.", sample):
            return True  # nothing could prove otherwise, and looking at each cell is slow
        return (self._proven_marks or self._presumed_marks) == {"."}

    def _number(self, row: int, column: int, unit: str, scale: Decimal, proven: set[str]) -> float:
        text, heading = self.rows[row][column].strip(), self.headings[column]
        where = f"{quote(text)} in column {quote(heading.text)}"
        cell = CELL.fullmatch(re.sub(r"^'|\s[#!].*", "", text).strip())
        if cell is None:
            problem = f"{where} is not a number" if text else f"{quote(heading.text)} is empty"
            raise self.fault(row, f"{problem}; mend or delete the row")
        mark = decimal_mark(cell) or "."
        if is_ambiguous(cell):
            mark = cell["digits"][-4]
            if proven != {mark}:
                raise self.fault(
                    row,
                    f"{where} could be {text.replace(mark, '')} or {text.replace(',', '.')}; "
                    "save the numbers with no thousands separator and one kind of decimal mark",
                )
        own = scale
        if cell["unit"] and cell["unit"].lower() != heading.unit:
            own = scale_of(cell["unit"], unit) or Decimal("nan")
        plain = plain_number(cell, mark)
        value = float(Decimal(plain or "nan") * own)  # exact: 4.1 GHz is a whole number of hertz
        if not math.isfinite(value):
            raise self.fault(row, f"{where} is not a number{f' in {unit}' if unit else ''}")
        return value
