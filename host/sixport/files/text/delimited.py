"""Finding the table in a text file: its header, its separator and its rows."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from sixport.errors import FileError
from sixport.files.atomic import PathLike
from sixport.files.limits import MAX_HEADER_LENGTH, MAX_TITLE_LINES, PREVIEW_BYTES
from sixport.files.text.columns import Table
from sixport.files.text.decoding import check_count, fault, naming_other_kinds, quote
from sixport.files.text.headings import Heading, parse_heading
from sixport.files.text.numerals import CELL

_MAX_HEADING_LENGTH = 200
_SEPARATORS = ("\t", ";", ",", "|", " ")
_COMMENTS = ("#", "!", "%", "//")
_SPREADSHEET_ERROR = re.compile(r"(#N/A|#[A-Z/0]{3,8}[!?]|#{3,})[,;\t]")
_RULE = re.compile(r"[-=_|:+,;\s]*")
_UNIT = re.compile(r"[(\[]?([^\W\d]{0,10}|[-°])[)\]]?")

IsHeader = Callable[[Sequence[Heading]], bool]


def find_table(
    path: PathLike, text: str, is_header: IsHeader, wanted: str, above: int = 0
) -> Table:
    """The table under the line that `is_header` accepts, and that `wanted` describes.

    `above` counts the file's lines before `text`, where that is only a part of it.
    """
    with naming_other_kinds(path, text, wanted):
        start, separator, headings = _find_header(path, text, above, is_header, wanted)
    check_count(path, len(headings) * (above + text.count("\n") + 1 - start))
    lines = text.split("\n")
    numbers, rows = [], []
    header = lines[start - above].strip()
    for number, row in _rows(path, lines[start - above + 1 :], start + 2, separator):
        if lines[number - above - 1].strip() != header:  # two logs, one after the other, repeat it
            numbers.append(number)
            rows.append(row)
    if rows and all(_UNIT.fullmatch(cell.strip()) for cell in rows[0]):
        headings = _with_units(headings, rows[0])
        del rows[0], numbers[0]
    if not rows:
        raise fault(path, start + 1, "there are no rows of numbers under this header")
    _square_up(path, rows, numbers, len(headings), separator)
    return Table(path, start + 1, tuple(headings), rows, numbers, separator)


def has_table(text: str, is_header: IsHeader) -> bool:
    """Whether `find_table` would find a header in `text`."""
    try:
        _find_header("", text, 0, is_header, "")
    except FileError:
        return False
    return True


def _find_header(
    path: PathLike, text: str, top: int, is_header: IsHeader, wanted: str
) -> tuple[int, str, list[Heading]]:
    """The header's index, separator and headings. The header may be written as a comment."""
    found = None
    head = dict(enumerate(first_lines(text), top))
    for index, line in head.items():
        if holds_numbers(line):
            if found:
                break
        elif fitting := [split for split in _splits(line.lstrip("#!%/ ")) if is_header(split[1])]:
            # A later line is nearer the numbers, so the earlier one was a title.
            found = index, *max(fitting, key=lambda split: (split[0] != " ", len(split[1])))
    if found:
        return found
    first = next((i for i, line in head.items() if holds_numbers(line)), top)
    above = next((i for i in reversed(range(top, first)) if head[i].strip()), first)
    if holds_numbers(head[above]):
        raise fault(path, above + 1, f"the numbers have no header; add a line with {wanted}")
    raise fault(path, above + 1, f"expected a header with {wanted}, not {quote(head[above][:99])}")


def first_lines(text: str) -> list[str]:
    """The lines among which a header may stand, without a copy of the rest."""
    return text[:PREVIEW_BYTES].split("\n", MAX_TITLE_LINES)[:MAX_TITLE_LINES]


def holds_numbers(line: str) -> bool:
    """Whether a line is a row of a table, and no title, header or comment."""
    cells = re.split(r"[\s,;|\"]+", line[:1000].strip())
    numbers = sum(CELL.fullmatch(cell) is not None for cell in cells)
    return not line.startswith(_COMMENTS) and numbers >= 2 and numbers > len(cells) / 2


def _splits(line: str) -> Iterator[tuple[str, list[Heading]]]:
    """The headings that each separator would give."""
    if len(line) > MAX_HEADER_LENGTH:
        return
    # The comma in S[1,1] separates nothing, and the space in `Freq (GHz)` does not either.
    line = re.sub(r"(?<=[(\[])(\d+), ?(\d+)(?=[)\]])", r"\1_\2", line)
    for separator in _SEPARATORS:
        if separator in line:
            joined = re.sub(r"(?<=\S) (?=[(\[])", "", line) if separator == " " else line
            cells = _split(joined, separator)
            while cells and not cells[-1].strip():
                cells.pop()
            yield separator, [parse_heading(cell[:_MAX_HEADING_LENGTH]) for cell in cells]


def _split(line: str, separator: str) -> list[str]:
    if '"' in line:
        spaced = " ".join(line.split()) if separator == " " else line
        return next(csv.reader([spaced], delimiter=separator, skipinitialspace=True))
    return line.split(None if separator == " " else separator)


def _rows(
    path: PathLike, lines: list[str], start: int, separator: str
) -> Iterator[tuple[int, list[str]]]:
    """Each row's line number, from `start`, and cells; without comments, rules and empty rows."""
    remaining = enumerate(lines, start)
    for number, line in remaining:
        if line[:1].isdigit() and '"' not in line:  # nearly every row
            yield number, _split(line, separator)
            continue
        if line.lstrip().startswith(_COMMENTS) and not _SPREADSHEET_ERROR.match(line):
            continue
        # A quoted cell may run over several lines.
        while line.count('"') % 2 and re.search(rf'(^|[{separator}] ?)"', line):
            _, more = next(remaining, (0, None))
            if more is None or len(line) > MAX_HEADER_LENGTH:
                raise fault(path, number, "a quotation mark is never closed")
            line = f"{line} {more}"
        if not _RULE.fullmatch(line.replace('"', "")):
            try:
                yield number, _split(line, separator)
            except csv.Error:
                raise fault(path, number, "the line is too long to be a row") from None


def _with_units(headings: list[Heading], units: list[str]) -> list[Heading]:
    """The headings, completed by a row of units beneath them."""
    written = [unit.strip(" ()[]-") for unit in units] + [""] * len(headings)
    return [
        replace(parse_heading(f"{heading.text} [{unit}]"), name=heading.name) if unit else heading
        for heading, unit in zip(headings, written, strict=False)
    ]


def _square_up(
    path: PathLike, rows: list[list[str]], numbers: list[int], width: int, separator: str
) -> None:
    """Give every row `width` cells. Only remarks may be left off, or a number could shift."""
    ragged = [i for i, row in enumerate(rows) if len(row) != width]
    if not ragged:
        return
    filled = [
        i for row in rows for i, cell in enumerate(row[:width]) if CELL.fullmatch(cell.strip())
    ]
    needed = max(filled, default=0) + 1
    for i in ragged:
        row = rows[i]
        extra = "".join(row[width:]).strip()
        if len(row) < needed or (extra and not extra.startswith(_COMMENTS)):
            cure = "mend or delete it"
            if extra and separator == ",":
                cure = "if its numbers have decimal commas, separate them with semicolons"
            count = f"{len(row)} cell{'s' * (len(row) != 1)}"
            raise fault(path, numbers[i], f"the row has {count} and the header {width}; {cure}")
        rows[i] = (row + [""] * width)[:width]
