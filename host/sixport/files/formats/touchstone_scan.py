"""Sorting the lines of a Touchstone file into comments, options, keywords and numbers."""

import re
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from sixport.core.arrays import Real
from sixport.files.atomic import PathLike
from sixport.files.limits import MAX_LINE_LENGTH, MAX_NUMBERS
from sixport.files.text.decoding import fault, quote

UNITS = {"hz": 0, "khz": 3, "mhz": 6, "ghz": 9, "thz": 12}
_OPTIONS = {"unit": UNITS, "parameter": ("s", "y", "z", "h", "g"), "form": ("ri", "ma", "db")}
_NUMBER = re.compile(r"[-+]?(?:\d+(?:[.,]\d*)?|\.\d+)(?:e[-+]?\d+)?")
_STARTS_WITH_NUMBER = re.compile(r"[-+]?[.,]?\d")
_PORT_IMPEDANCE = re.compile(r"! ?port impedance(?=\s*[-+.\d])", re.IGNORECASE)
_KEYWORD = re.compile(r"\[([^\]]*)\](.*)")

Line = tuple[int, str]


@dataclass
class Scan:
    """The lines of a file by kind, each with its number."""

    comments: list[str] = field(default_factory=list)
    later_comments: list[str] = field(default_factory=list)  # below the first numbers
    hashes: list[Line] = field(default_factory=list)
    keywords: dict[str, Line] = field(default_factory=dict)
    data: list[Line] = field(default_factory=list)
    port_impedances: list[Line] = field(default_factory=list)
    table: Real | None = None  # the numbers of the first lines of `data`, if those are plain


def scan(path: PathLike, text: str) -> Scan:
    """Sort the lines. Words above the first numbers are a title, and count as comments."""
    found = Scan()
    section = ""
    in_impedances = False
    reference_ends = re.search(r"\[\s?network\s+data", text, re.IGNORECASE) is not None
    lines = _lines(path, text)
    numbered = enumerate(lines, 1)
    for number, whole in numbered:
        whole = whole.strip(' \t",;')
        line = whole.partition("!")[0].strip()
        if not line:
            in_impedances = _note_comment(path, found, number, whole, in_impedances)
        elif keyword := _KEYWORD.match(line):
            section = " ".join(keyword[1].lower().split())
            found.keywords[section] = number, keyword[2].strip()
        elif line.startswith("#"):
            found.hashes.append((number, line))
        elif section in ("reference", "mixed-mode order") and reference_ends:
            start, values = found.keywords[section]
            _check_run_on(path, start, values)
            found.keywords[section] = start, f"{values} {line}"
        elif section in ("begin information", "noise data"):
            continue
        elif section == "end":
            raise fault(path, number, "there is more after [End]; keep one network in a file")
        elif found.data or _is_data(line, found):
            found.data.append((number, line))
            if len(found.data) == 1 and (table := _plain_table(lines, number - 1)) is not None:
                found.table = table
                found.data += islice(numbered, len(table) - 1)
            in_impedances = False
        else:
            found.comments.append(line)
    return found


def _lines(path: PathLike, text: str) -> list[str]:
    lines = text.split("\n")
    if len(longest := max(lines, key=len)) > MAX_LINE_LENGTH:
        problem = f"the line has more than {MAX_LINE_LENGTH:,} characters"
        raise fault(path, lines.index(longest) + 1, problem)
    return lines


def _plain_table(lines: list[str], first: int) -> Real | None:
    """The rows from this one to the first empty line, comment or keyword, if they are all numbers.

    Most files are such a table, which NumPy reads ten times faster than a loop over lines can.
    """
    ends = (i for i in range(first, len(lines)) if lines[i][:1] in "![")
    rows = lines[first : next(ends, None)]
    if not 0 < len(rows) * len(lines[first].split()) <= MAX_NUMBERS:
        return None
    try:
        table = np.loadtxt(rows, ndmin=2, comments=None)
    except ValueError:
        return None
    return table if len(table) == len(rows) else None


def _check_run_on(path: PathLike, line: int, values: str) -> None:
    if len(values) > 100_000:
        raise fault(path, line, "this list never ends")


def _is_data(line: str, found: Scan) -> bool:
    """Whether the numbers start here. Below the option line, a damaged row is still a row."""
    words = re.split(r"[\s;,]+", line.lower())
    numbers = sum(_NUMBER.fullmatch(word) is not None for word in words)
    if found.hashes and _parse_options(found.hashes[-1][1]):
        return numbers >= 2 or _STARTS_WITH_NUMBER.match(line) is not None
    return numbers >= 2 and numbers > len(words) / 2


def _note_comment(
    path: PathLike, found: Scan, number: int, comment: str, in_impedances: bool
) -> bool:
    """Keep a comment. Field solvers give port impedances in comments that may run on."""
    if match := _PORT_IMPEDANCE.match(comment):
        if found.data:
            found.port_impedances.append((number, comment[match.end() :]))
        return bool(found.data)
    words = comment[1:].lower().split(maxsplit=-1 if in_impedances else 1)
    if in_impedances and words and all(_NUMBER.fullmatch(word) for word in words):
        start, values = found.port_impedances[-1]
        _check_run_on(path, start, values)
        found.port_impedances[-1] = start, f"{values} {comment[1:]}"
        return True
    if words:
        (found.later_comments if found.data else found.comments).append(comment[1:].strip())
    return in_impedances and not words


def _option_words(line: str) -> list[str]:
    spaced = re.sub(r"\br\s?=?\s?(?=\d)", "r ", line.lower().lstrip("#"))
    return re.split(r"[\s;]+|,(?!\d)", re.sub(r"ohms?\b", "", spaced))


def _parse_options(line: str) -> dict[str, str] | None:
    """The options of a line that starts with #, in any order; None if it is only a comment."""
    options: dict[str, str] = {}
    for word in filter(None, _option_words(line)):
        kind = next((kind for kind, words in _OPTIONS.items() if word in words), None)
        if kind and kind not in options:
            options[kind] = word
        elif word == "r" and "r" not in options:
            options["r"] = ""
        elif "r" in options and _NUMBER.fullmatch(word):
            options["r"] += " " + word.replace(",", ".")
        else:
            return None
    return options


def read_options(path: PathLike, found: Scan) -> dict[str, str] | None:
    """The option line's unit, parameter, form and r, where given; None if there is no such line."""
    parsed = [(number, _parse_options(line)) for number, line in found.hashes]
    stated = [(number, options) for number, options in parsed if options]
    if stated:
        first, fullest = max(stated, key=lambda item: len(item[1]))
        for number, options in stated:
            if len(options) > 1 and not options.items() <= fullest.items():
                raise fault(path, number, f"this option line contradicts the one on line {first}")
        return fullest
    known = {word for words in _OPTIONS.values() for word in words} | {"r"}
    for number, line in found.hashes:
        if len(known.intersection(_option_words(line))) >= 2:
            example = "write it like '# MHz S RI R 50'"
            raise fault(path, number, f"{quote(line)} is not a valid option line; {example}")
    return {} if any(line == "#" for _, line in found.hashes) else None
