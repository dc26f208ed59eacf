"""Numbers as spreadsheets write them. `1,234` is read only where the file shows what it means."""

import re
from collections.abc import Iterable

# A sign, digits with their marks, an exponent, and perhaps a unit.
CELL = re.compile(
    r"(?P<sign>[-+]?) ?(?P<digits>[.,]?\d(?:[\d.,'’ ]{0,60}\d)?[.,]?)"
    r"(?P<exponent>[eE][-+]?\d{1,4})? *(?P<unit>[^\W\d]*)"
)
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_OTHER = {".": ",", ",": "."}
_INDIAN = r"[1-9]\d?(?:,\d\d)+,\d{3}"
_SPELLED = {
    mark: re.compile(rf"(?:\d*|[1-9]\d{{0,2}}(?:[{other}'’ ]\d{{3}})+|{_INDIAN})(?:[{mark}]\d*)?")
    for mark, other in _OTHER.items()
}


def is_ambiguous(cell: re.Match[str]) -> bool:
    """Whether the cell's one mark could be a decimal mark or could group thousands."""
    return not cell["exponent"] and _EITHER.fullmatch(cell["digits"]) is not None


def decimal_mark(cell: re.Match[str]) -> str | None:
    """The decimal mark that a cell proves by itself, or None: "0,5" and "1.000.000" prove ","."""
    digits = cell["digits"]
    marks = [character for character in digits if character in _OTHER]
    if not marks or is_ambiguous(cell):
        return None
    return marks[-1] if marks.count(marks[-1]) == 1 else _OTHER[marks[-1]]


def proven_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that some of `cells` prove."""
    matches = filter(None, map(CELL.fullmatch, cells))
    return set(filter(None, map(decimal_mark, matches)))


def plain_number(cell: re.Match[str], mark: str) -> str | None:
    """The cell as `float` takes it, given its decimal mark; None if its groups are malformed."""
    if not _SPELLED[mark].fullmatch(cell["digits"]):
        return None
    digits = re.sub(rf"[^\d{mark}]", "", cell["digits"]).replace(",", ".")
    return cell["sign"] + digits + (cell["exponent"] or "")
