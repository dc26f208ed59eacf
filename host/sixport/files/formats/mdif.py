"""MDIF files: blocks of S, Y or Z, each after the variables that it was taken at.

Both kinds are read: ACDATA blocks, with an option line and columns such as `n11x n11y`, and the
generalised blocks of Keysight ADS and AWR, with columns such as `S[1,1](complex)`.
"""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from sixport.core.arrays import Complex, Real
from sixport.files.atomic import PathLike
from sixport.files.formats.choices import Choices
from sixport.files.formats.contents import NetworkData, complex_from, full_matrix, s_from
from sixport.files.formats.ordering import in_order
from sixport.files.formats.touchstone_parse import in_hertz, network_of, rows_of_numbers
from sixport.files.formats.touchstone_scan import UNITS, Line, Scan, read_options
from sixport.files.limits import MAX_HEADER_LENGTH, MAX_SETS
from sixport.files.text.decoding import check_count, fault, quote
from sixport.files.text.table import printable

_BEGIN = re.compile(
    r"^[ \t]*+BEGIN\b.*\n(?:[ \t]*+(?:[!#].*|(?:REM|VAR)\b.*)?\n)*+[ \t]*+%", re.I | re.M
)
_ACDATA = re.compile(r"^[ \t]*+BEGIN[ \t]++ACDATA\b", re.IGNORECASE | re.MULTILINE)
_VARIABLE = re.compile(r"var\s+([^=(]+)(?:\([^)]*\))?\s*=(.*)", re.IGNORECASE)
_COLUMN = re.compile(r"([^\s()]+(?:\(\d+,\d+\))?) ?(?:\(([^()]*)\))?")
_ELEMENT = re.compile(
    r"(?:.*\.)?(?P<kind>[nsyz])(?:[\[(]?(\d{1,2})[,_](\d{1,2})[\])]?|(\d)(\d))_?(?P<part>[a-z]*)"
)
_PORT_Z = re.compile(r"(?:.*\.)?portz[\[(](\d{1,2})[\])]")
# Each half of a pair: which it is, and the form that its name implies.
_HALVES = {"x": (0, ""), "y": (1, ""), "db": (0, "db"), "mag": (0, "ma")}
_HALVES |= dict.fromkeys(["r", "re", "real"], (0, "ri"))
_HALVES |= dict.fromkeys(["i", "im", "imag", "deg", "ang"], (1, ""))
_NOT_NETWORKS = {"NDATA", "NOISE", "IMTDATA", *(f"GCOMP{k}" for k in range(1, 8))}

_Key = tuple[str, int, int]  # such as ("s", 2, 1), or ("portz", 1, 1)


@dataclass
class _Block:
    line: int
    name: str
    variables: dict[str, str]
    scan: Scan = field(default_factory=Scan)
    columns: list[str] = field(default_factory=list)


def is_mdif(text: str) -> bool:
    """Whether `text` is an MDIF file."""
    return "begin" in text.lower() and bool(_ACDATA.search(text) or _BEGIN.search(text))


def parse_mdif(path: PathLike, text: str, choices: Choices) -> list[NetworkData]:
    """The network of each block that holds one, with its variables."""
    blocks = _blocks(path, text)
    noisy = ("noise parameters",) * any(block.name in ("NDATA", "NOISE") for block in blocks)
    networks: list[NetworkData] = []
    count = 0
    for block in blocks:
        if block.name in _NOT_NETWORKS or (data := _network(path, block, choices)) is None:
            continue
        check_count(path, count := count + 2 * data.s.size)
        variables = tuple(f"{name} = {value}" for name, value in block.variables.items())
        networks.append(replace(data, variables=variables, left_out=noisy))
    if not networks:
        named = " ".join(blocks[0].columns) if blocks else ""
        raise fault(path, None, f"it is an MDIF file of {quote(named)}, with no S-parameters")
    return networks


def _blocks(path: PathLike, text: str) -> list[_Block]:
    """A variable keeps its value until it is given another."""
    blocks: list[_Block] = []
    variables: dict[str, str] = {}
    inside = False
    for number, whole in enumerate(text.split("\n"), 1):
        line = whole.partition("!")[0].strip(" \t;,\\")
        word, rest = [*line.upper().split(maxsplit=1), "", ""][:2]
        if variable := _VARIABLE.match(line[:MAX_HEADER_LENGTH]):
            variables[printable(variable[1].strip())] = printable(variable[2].strip())
            if len(variables) > MAX_SETS:
                raise fault(path, number, f"it has more than {MAX_SETS} variables")
            if inside:
                blocks[-1].variables = dict(variables)
        elif word == "BEGIN":
            if inside:
                break
            if len(blocks) == 2 * MAX_SETS:  # each may have a block of noise after it
                raise fault(path, None, f"it holds more than {MAX_SETS} sets of data; split it")
            blocks.append(_Block(number, rest, dict(variables)))
            inside = True
        elif word == "END":
            inside = False
        elif inside and word not in ("", "REM"):
            _take(blocks[-1], (number, line))
    if inside:
        raise fault(path, blocks[-1].line, "this block has no END; the file is cut short")
    return blocks


def _take(block: _Block, line: Line) -> None:
    number, text = line
    if text.startswith("#"):  # `# AC( GHz S MA R 50 FC 1 0 )` is the older way to write it
        plain = re.sub(r"(?i)\bAC ?\(|\bFC +1\.?0* +0\.?0* *(?=\)|$)|[()]", " ", text)
        block.scan.hashes.append((number, plain.strip()))
    elif text.startswith("%") or (block.columns and not block.scan.data and text[0].isalpha()):
        block.columns.append(text.lstrip("%").lower())
    else:
        block.scan.data.append(line)


def _network(path: PathLike, block: _Block, choices: Choices) -> NetworkData | None:
    if not block.columns:
        return network_of(path, block.scan, choices, named=False)
    header = re.sub(r", ", ",", " ".join(" ".join(block.columns).split()))
    (first, unit), *columns = _COLUMN.findall(header[: 10 * MAX_HEADER_LENGTH]) or [("", "")]
    if (options := read_options(path, block.scan)) is None:
        if any(re.fullmatch(r"n\d.*[xy]", name) for name, _ in columns):
            problem = "nothing says what x and y are; add an option line like '# GHz S MA R 50'"
            raise fault(path, block.line, problem)
        options = {"unit": unit if unit in UNITS else "hz", "form": "ri"}
    halves, width = _layout(columns, options)
    kind = next((kind for kind in "szy" if any(key[0] == kind for key in halves)), None)
    if kind is None:
        if options.get("parameter") in ("h", "g"):
            raise fault(path, block.line, "H and G are read only from Touchstone; export S")
        return None
    if not first.startswith("f"):
        raise fault(path, block.line, f"the block is swept over {quote(first)}, not frequency")
    lines, table = _table(path, block, width)
    values = {key: _pair(path, block, key, parts, table) for key, parts in halves.items()}
    elements = {key[1:]: value for key, value in values.items() if key[0] == kind}
    matrix, absent = full_matrix(path, elements)
    if absent and kind != "s":
        raise fault(path, block.line, f"its {kind.upper()}-matrix is not complete")
    ports = sorted({port for place in elements for port in place})
    ohms = np.full(len(table), float((options.get("r") or "50").split()[0]), dtype=complex)
    z0 = np.stack([values.get(("portz", port, port), ohms) for port in ports], axis=-1)
    normalised = options.get("parameter") == kind  # as in Touchstone 1, whose option line this is
    s = s_from(path, kind, matrix, np.ones_like(z0) if normalised else z0)
    frequency_hz = in_hertz(path, table[:, 0], options.get("unit", "ghz"))
    return in_order(path, NetworkData(frequency_hz, s, z0, absent=absent), lines, choices)


def _layout(
    columns: list[tuple[str, str]], options: dict[str, str]
) -> tuple[dict[_Key, dict[int, tuple[int, str]]], int]:
    """For each complex value, the column and form of its two halves; and the width of a row."""
    halves: dict[_Key, dict[int, tuple[int, str]]] = {}
    width, form = 1, options.get("form", "ma")
    for name, kind in columns:
        key, part = None, ""
        if match := _ELEMENT.fullmatch(name):
            letter = options.get("parameter", "s") if match["kind"] == "n" else match["kind"]
            key = letter, int(match[2] or match[4]), int(match[3] or match[5])
            part = match["part"]
        elif match := _PORT_Z.fullmatch(name):
            key = "portz", int(match[1]), int(match[1])
        whole = kind in ("complex", "3") or (key is not None and not part and not kind)
        if key and whole:
            halves[key] = {0: (width, form), 1: (width + 1, form)}
        elif key and part in _HALVES:
            half, own = _HALVES[part]
            halves.setdefault(key, {})[half] = width, own or form
        width += 1 + whole
    return halves, width


def _pair(
    path: PathLike, block: _Block, key: _Key, halves: dict[int, tuple[int, str]], table: Real
) -> Complex:
    if len(halves) < 2:
        name = f"{key[0].upper()}{key[1]}{key[2]}"
        raise fault(path, block.line, f"{name} has no phase, or is half of a complex number")
    (first, form), (second, _) = halves[0], halves[1]
    return complex_from(table[:, first], table[:, second], form)


def _table(path: PathLike, block: _Block, width: int) -> tuple[list[int], Real]:
    """Each point's first line, and its numbers (F, width). A point may span lines."""
    lines: list[int] = []
    numbers: list[float] = []
    for line, row in rows_of_numbers(path, block.scan.data):
        if len(numbers) % width == 0:
            lines.append(line)
        numbers += row
        if len(numbers) > width * len(lines):
            break
    if len(numbers) != width * len(lines) or not lines:
        line = lines[-1] if lines else block.line
        raise fault(path, line, f"the % line promises {width} numbers for each point; mend the row")
    return lines, np.reshape(numbers, (-1, width))
