"""Whole complex numbers in a table's cells, as Python, MATLAB, spreadsheets and ADS write them."""

import re
from collections.abc import Collection
from dataclasses import replace

from sixport.files.text.columns import Table
from sixport.files.text.decoding import quote
from sixport.files.text.headings import Heading, parse_heading

NO_PHASE = (
    "has no phase, and S-parameters need one; save the trace as Touchstone (.s1p or .s2p), "
    "or export its real and imaginary parts"
)

_SIZE = r"(?:(?:\d[\d.,]*|[.,]\d+)(?:e[-+]?\d+)?|nan)"
_SIGNED = rf"[-+]?{_SIZE}"
_RECTANGULAR = re.compile(
    rf"(?:(?P<re>{_SIGNED})(?=[-+]|$))?"
    rf"(?:(?P<sign>[-+]{{0,2}})(?:(?P<before>{_SIZE})?\*?(?:im|[ij])|[ij]\*?(?P<after>{_SIZE})))?"
)
_PAIR = re.compile(r"\(([^,;]+)[,;]([^,;]+)\)")
_POLAR = re.compile(rf"({_SIGNED})(db)?[/@∠<]({_SIGNED})(?:°|deg)?")
_WRAPPER = re.compile(r"^(?:np\.)?complex\d*(?=\()")
_LONGEST_CELL = 100


def split_complex(table: Table, columns: Collection[int], frequency: int) -> Table:
    """`table` with each of these columns as two, whose headings say which parts they hold.

    NumPy writes a table's frequencies as complex too, so that column loses its `+0j`.
    """
    headings, rows = list(table.headings), [list(row) for row in table.rows]
    for row in rows:
        if "j" in row[frequency] and (parts := _parts(row[frequency])):
            row[frequency] = parts[1]
    for column in columns:
        names, cells = _halves(table, column)
        headings[column] = names[0]
        headings.append(names[1])
        for row, (first, second) in zip(rows, cells, strict=True):
            row[column] = first
            row.append(second)
    return replace(table, headings=tuple(headings), rows=rows)


def holds_complex(table: Table, column: int) -> bool:
    """Whether any cell of a column is more than a real number."""
    return any(parts[0] for parts in filter(None, map(_parts, table.texts(column))))


def _halves(table: Table, column: int) -> tuple[list[Heading], list[tuple[str, str]]]:
    heading, texts = table.headings[column], table.texts(column)
    cells = []
    for row, text in enumerate(texts):
        if (parts := _parts(text)) is None:
            where = f"{quote(text)} in column {quote(heading.text)}"
            raise table.fault(row, f"{where} is not a complex number like 0.1+0.2j or 0.5@30")
        cells.append(parts)
    forms = {form for form, _, _ in cells} - {""}
    if len(forms) > 1:
        raise table.fault(None, f"column {quote(heading.text)} mixes forms of complex numbers")
    form = forms.pop() if forms else "re im"
    if form == "mag deg" and "db" in heading.text.lower():
        form = "db deg"
    element = re.sub(r"(?i)[a-rt-z]+|s(?![ _(\[]*\d)", " ", heading.text)
    return [parse_heading(f"{element} {part}") for part in form.split()], [c[1:] for c in cells]


def _parts(cell: str) -> tuple[str, str, str] | None:
    """The two parts' names, empty for a real number, and their texts."""
    text = _WRAPPER.sub("", "".join(cell[:_LONGEST_CELL].lower().split()).lstrip("'"))
    bare = text[1:-1] if text.startswith("(") and text.endswith(")") else text
    if polar := _POLAR.fullmatch(bare):
        return "db deg" if polar[2] else "mag deg", polar[1], polar[3]
    if "i" not in text and "j" not in text and (pair := _PAIR.fullmatch(text)):
        return "re im", pair[1], pair[2]
    if (match := _RECTANGULAR.fullmatch(bare)) is None:
        return None
    if match["sign"] is None:
        return "", bare, "0" if bare not in ("", "nan") else bare
    size = match["before"] or match["after"] or "1"
    return "re im", match["re"] or "0", "-" * (match["sign"].count("-") % 2) + size
