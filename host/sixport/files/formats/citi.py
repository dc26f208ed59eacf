"""CITI files, as Keysight analysers and simulators write them."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from sixport.core.arrays import Complex, Real
from sixport.files.atomic import PathLike
from sixport.files.formats.choices import Choices
from sixport.files.formats.contents import NetworkData, complex_from, full_matrix, s_from
from sixport.files.formats.ordering import in_order
from sixport.files.limits import MAX_SETS
from sixport.files.text.decoding import fault, quote

_FORMS = {"RI": "ri", "MAGANGLE": "ma", "DBANGLE": "db"}
_ELEMENT = re.compile(r"([SZY])(?:\[(\d{1,2}),(\d{1,2})\]|(\d)(\d))?")

_Lines = Iterator[tuple[int, list[str]]]


@dataclass
class _Package:
    """What is declared (variables' sizes, arrays' forms), and the blocks that follow in order.

    A variable's list is rows of start, stop and count.
    """

    sizes: dict[str, int] = field(default_factory=dict)
    forms: list[tuple[str, str]] = field(default_factory=list)
    lists: list[Real] = field(default_factory=list)
    blocks: list[tuple[list[int], Real]] = field(default_factory=list)


def is_citi(text: str) -> bool:
    """Whether `text` is a CITI file."""
    return re.search(r"^[ \t]*CITIFILE\b", text[:20_000], re.MULTILINE | re.IGNORECASE) is not None


def parse_citi(path: PathLike, text: str, choices: Choices) -> list[NetworkData]:
    """The networks in `text`: one for each package, and each value of any other variable."""
    rows = enumerate((line.upper().split() for line in text.split("\n")), 1)
    lines = ((number, words) for number, words in rows if words and words[0][0] not in "#!")
    packages = [_Package()]
    for number, words in lines:
        if words[0] == "CITIFILE" and packages[-1].blocks:
            packages.append(_Package())
        _take(path, packages[-1], number, words, lines)
    return [network for package in packages for network in _networks(path, package, choices)]


def _take(path: PathLike, package: _Package, number: int, words: list[str], lines: _Lines) -> None:
    match words:
        case ["VAR", name, _, size] if re.fullmatch(r"[1-9][0-9]{0,6}", size):
            package.sizes[name] = int(size)
        case ["DATA", *name, form] if name and form in _FORMS:
            package.forms.append(("".join(name), _FORMS[form]))
        case ["VAR" | "DATA", *_]:
            raise fault(path, number, f"cannot understand {quote(' '.join(words))}")
        case ["VAR_LIST_BEGIN"]:
            values = _block(path, number, lines, 1)[1]
            package.lists.append(np.hstack([values, values, np.ones_like(values)]))
        case ["SEG_LIST_BEGIN"]:
            segments = _block(path, number, lines, 3)[1]
            if segments[:, 2].min() < 1 or (segments[:, 2] % 1).any():
                raise fault(path, number, "a segment has a whole number of points")
            package.lists.append(segments)
        case ["BEGIN"]:
            package.blocks.append(_block(path, number, lines, 2))


def _block(path: PathLike, start: int, lines: _Lines, width: int) -> tuple[list[int], Real]:
    """The line numbers and the rows (K, width) up to the next END."""
    numbers: list[int] = []
    rows: list[list[float]] = []
    for number, words in lines:
        if words[0].endswith("END") and rows:
            return numbers, np.array(rows)
        text = " ".join(words).removeprefix("SEG")
        try:
            row = [float(word) for word in text.replace(",", " ").split()]
        except ValueError:
            row = []
        if len(row) != width or not all(abs(value) < 1e300 for value in row):
            count = f"{width} number{'s' * (width > 1)}"
            raise fault(path, number, f"expected {count}, not {quote(text)}")
        numbers.append(number)
        rows.append(row)
    raise fault(path, start, "this block has no END; the file is cut short")


def _networks(path: PathLike, package: _Package, choices: Choices) -> Iterator[NetworkData]:
    names, shape = list(package.sizes), tuple(package.sizes.values())
    axis = next((i for i, name in enumerate(names) if name.startswith("FREQ")), None)
    counts = tuple(rows[:, 2].sum() for rows in package.lists)
    if axis is None or counts != shape or len(shape) > 8:
        raise fault(path, None, "it does not list the frequencies and values that VAR promises")
    if math.prod(shape) > MAX_SETS * shape[axis]:
        raise fault(path, None, f"it holds more than {MAX_SETS} sets of data; split it")
    if len(package.blocks) != len(package.forms) or not package.blocks:
        count = f"{len(package.forms)} arrays and holds {len(package.blocks)}"
        raise fault(path, None, f"it declares {count}; it may be cut short")

    def by_set(values: Complex) -> Complex:
        """(sets, F), from the file's order, in which the last variable runs fastest."""
        return np.moveaxis(values.reshape(shape), axis, -1).reshape(-1, shape[axis])

    arrays = {}
    for (name, form), (lines, pairs) in zip(package.forms, package.blocks, strict=True):
        if len(pairs) != math.prod(shape):
            raise fault(path, lines[0], f"{name} has {len(pairs)} values, not {math.prod(shape)}")
        arrays[name] = by_set(complex_from(pairs[:, 0], pairs[:, 1], form))
    lists = [_listed(rows) for rows in package.lists]  # only now is their size known to be real
    parameter, matrices, absent = _matrices(path, arrays)
    ports, fifty = range(1, matrices.shape[-1] + 1), np.full(matrices.shape[:2], 50 + 0j)
    z0 = np.stack([arrays.get(f"PORTZ[{port}]", fifty) for port in ports], axis=-1)
    others = [i for i in range(len(shape)) if i != axis]
    for k, place in enumerate(np.ndindex(*(shape[i] for i in others))):
        label = [f"{names[i]} = {lists[i][j]:g}" for i, j in zip(others, place, strict=True)]
        s = s_from(path, parameter, matrices[k], z0[k])
        data = NetworkData(lists[axis], s, z0[k], absent=absent, variables=tuple(label))
        yield in_order(path, data, package.blocks[0][0], choices)


def _listed(rows: Real) -> Real:
    if (rows[:, 2] == 1).all():
        return rows[:, 0]
    return np.concatenate([np.linspace(start, stop, int(count)) for start, stop, count in rows])


def _matrices(path: PathLike, arrays: dict[str, Complex]) -> tuple[str, Complex, tuple[str, ...]]:
    """The kind of parameter, S if it is there; its matrices (sets, F, N, N); what they lack."""
    for parameter in "SZY":
        elements = {
            (int(match[2] or match[4] or 1), int(match[3] or match[5] or 1)): values
            for name, values in arrays.items()
            if (match := _ELEMENT.fullmatch(name)) and match[1] == parameter
        }
        if elements:
            matrices, absent = full_matrix(path, elements)
            if parameter == "S" or not absent:
                return parameter.lower(), matrices, absent
    raise fault(path, None, f"it holds {quote(', '.join(arrays))}, and no S-parameters")
