"""A sheet of an .xlsx workbook as tab-separated text, so that every table's reader takes it."""

import re
import warnings
import zipfile
from collections.abc import Iterable
from itertools import islice
from typing import Any, BinaryIO

from sixport.errors import InputError
from sixport.files.limits import MAX_LINES, MAX_NUMBERS, MAX_TITLE_LINES, MAX_WORKBOOK_BYTES
from sixport.files.text.headings import FREQUENCY_NAMES, parse_heading
from sixport.files.text.kinds import archive_kind
from sixport.files.text.table import printable

_FIRST_COLUMNS = {*FREQUENCY_NAMES, "power"}  # one of these heads every table that is read
_DAMAGED = "it is a damaged workbook or archive; save the sheet as CSV"


def sheet_text(file: BinaryIO, sheet: str | None) -> str:
    """The named `sheet`, or else the only one that holds a table. Each row keeps its number.

    A formula gives the value that was saved with it. InputError says what is wrong with the file.
    """
    check_archive(file)
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and charts that it passes over
            book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
            return _text(_rows(_chosen(book.worksheets, sheet)))
    except InputError:
        raise
    except Exception:  # the zip, XML and workbook layers each fail in many ways of their own
        raise InputError(_DAMAGED) from None


def check_archive(file: BinaryIO) -> None:
    """Refuse, by its table of contents, a zip archive that is no workbook or too large a one."""
    try:
        with zipfile.ZipFile(file) as archive:
            sizes = {member.filename: member.file_size for member in archive.infolist()}
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        raise InputError(_DAMAGED) from None
    if "xl/workbook.xml" not in sizes:
        raise InputError(f"it is {archive_kind(list(sizes))}")
    if sum(sizes.values()) > MAX_WORKBOOK_BYTES:
        raise _too_large()


def _too_large() -> InputError:
    most = MAX_WORKBOOK_BYTES // 10**6
    return InputError(f"it unpacks to more than {most} MB; save the sheet as CSV")


def _rows(sheet: Any) -> Iterable[tuple[object, ...]]:
    sheet.reset_dimensions()  # what the file claims may be wrong, or enormous
    rows: Iterable[tuple[object, ...]] = sheet.iter_rows(values_only=True)
    return rows


def _chosen(sheets: list[Any], name: str | None) -> Any:
    if name is None:
        ranks = [_rank(sheet) for sheet in sheets] if len(sheets) > 1 else [0]
        best = [sheet for sheet, rank in zip(sheets, ranks, strict=True) if rank == max(ranks)]
        if len(best) == 1 or not max(ranks):
            return best[0]
        problem = f"{len(best)} of its sheets hold tables ({_titles(best)})"
        raise InputError(f"{problem}; choose one, as in book.xlsx#{_titles(best[:1])}")
    for sheet in sheets:
        if sheet.title.casefold() == name.casefold():
            return sheet
    raise InputError(f"it has no such sheet; it has {_titles(sheets)}")


def _titles(sheets: list[Any]) -> str:
    return ", ".join(printable(sheet.title)[:31] for sheet in sheets[:12])


def _rank(sheet: Any) -> int:
    """0 for a sheet with no numbers, 1 for one with numbers, and 2 if a known heading is there."""
    cells = [cell for row in islice(_rows(sheet), MAX_TITLE_LINES) for cell in row[:100]]
    texts = [str(cell)[:200] for cell in cells if cell is not None]
    if sum(re.match(r"[-+]?[.,]?\d", text) is not None for text in texts) < 3:
        return 0
    return 1 + any(parse_heading(text).name in _FIRST_COLUMNS for text in texts)


def _text(rows: Iterable[tuple[object, ...]]) -> str:
    lines: list[str] = []
    cells = size = 0
    for row in rows:
        texts = list(map(_cell, row))
        cells, size = cells + len(texts), size + sum(map(len, texts))
        if cells > MAX_NUMBERS or size > MAX_WORKBOOK_BYTES or len(lines) > MAX_LINES:
            raise _too_large()
        lines.append("\t".join(texts).rstrip("\t"))
    return "\n".join(lines)


def _cell(value: object) -> str:
    if isinstance(value, float):
        text = repr(value)
        return text + "0" * (text[-4:-3] == "." and "e" not in text)  # 1.234 could be read as 1234
    return "" if value is None else printable(str(value)).replace('"', "'")
