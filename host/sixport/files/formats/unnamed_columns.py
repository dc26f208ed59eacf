"""Tables of S-parameters whose columns have no names, so that the user must say what they hold."""

import re
from collections.abc import Sequence
from dataclasses import replace
from math import isqrt

from sixport.core.unmeasured import element_name
from sixport.files.atomic import PathLike
from sixport.files.formats.choices import Choices
from sixport.files.formats.complex_cells import NO_PHASE
from sixport.files.limits import MAX_HEADER_LENGTH
from sixport.files.text.columns import Table
from sixport.files.text.decoding import fault
from sixport.files.text.delimited import find_table, first_lines, holds_numbers
from sixport.files.text.headings import Heading, parse_heading

PARTS = {"ri": ("re", "im"), "ma": ("mag", "deg"), "db": ("db", "deg")}
_BEGINS_A_ROW = re.compile(r" *\d[\d.eE+]*[,;\t](?!.*\d ?[ij@/])")
_RESISTANCES = {"r", "rs", "resistance", "zre", "zreal"}
_REACTANCES = {"x", "xs", "reactance", "zim", "zimag"}
_SAY_SO = "run `sixport convert` with --pairs ri, ma or db"


def named_pair(table: Table, form: str | None) -> Table:
    """A table of three columns, whose headings are such as `Formatted Data`."""
    if table.headings[1].name in _RESISTANCES and table.headings[2].name in _REACTANCES:
        raise table.fault(None, "it holds an impedance, and not S11; save the trace as Touchstone")
    if form is None:
        raise table.fault(
            None,
            "the headings do not say what the columns hold; name them as in 'S11 (real)' and "
            f"'S11 (imag)', or {_SAY_SO}",
        )
    if form != "ri" and not table.numbers(2).any():
        raise table.fault(
            None, "the last column is all zero, so there is no phase; export a Smith or polar trace"
        )
    return replace(table, headings=(table.headings[0], *_headings(1, form)))


def bare_numbers(path: PathLike, text: str, choices: Choices, above: int) -> Table | None:
    """The table of a text with no header: a frequency, then pairs in Touchstone's order.

    Two pairs are S11 and S21. None if there are no rows, or words above them that may be a header.
    """
    lines = first_lines(text)
    first = next((i for i, line in enumerate(lines) if _is_row(line)), None)
    if first is None or len(lines[first]) > MAX_HEADER_LENGTH:
        return None
    separator, width = _shape(lines[first])
    titled = any(line.strip() and line.lstrip()[0] not in "#!%/" for line in lines[:first])
    if titled and not choices.pairs:
        return None
    line, pairs = above + first + 1, (width - 1) // 2
    if width == 2:
        raise fault(path, line, f"the one number after each frequency {NO_PHASE}")
    if width % 2 == 0 or (pairs != 2 and isqrt(pairs) ** 2 != pairs):
        problem = f"{width} numbers are not a frequency and the pairs of a matrix"
        raise fault(path, line, f"{problem}; add a header such as frequency_hz,s11_re,s11_im")
    if choices.pairs is None:
        raise fault(path, line, f"the numbers have no header to say what they are; {_SAY_SO}")
    header = separator.join(["frequency", *(h.text for h in _headings(pairs, choices.pairs))])
    rows = text.split("\n", first)[-1]
    table = find_table(path, f"{header}\n{rows}", _has_frequency, "", line - 2)
    return replace(table, header_line=line)


def _is_row(line: str) -> bool:
    """A damaged first row must not pass for a title. One of complex cells needs a header."""
    return holds_numbers(line) or _BEGINS_A_ROW.match(line) is not None


def _shape(line: str) -> tuple[str, int]:
    """A row's separator and width. Commas beside spaces alone are decimal marks."""
    line = re.split(r"\s[#!]", line)[0].strip()
    separator = next((mark for mark in "\t;|" if mark in line), None)
    separator = separator or ("," if "," in line and not re.search(r"\d +[-+.\d]", line) else " ")
    cells = line.split() if separator == " " else line.rstrip(separator).split(separator)
    return separator, len(cells)


def _has_frequency(headings: Sequence[Heading]) -> bool:
    return bool(headings) and headings[0].name == "frequency"


def _headings(pairs: int, form: str) -> list[Heading]:
    ports = isqrt(pairs)
    places = [divmod(k, ports) for k in range(pairs)]
    if pairs in (2, 4):
        places = [(0, 0), (1, 0), (0, 1), (1, 1)][:pairs]
    return [parse_heading(f"{element_name(*at)}_{part}") for at in places for part in PARTS[form]]
