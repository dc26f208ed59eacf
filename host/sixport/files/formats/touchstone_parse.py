"""From the text of a Touchstone file, version 1 or 2, to S-parameters."""

import re
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import numpy as np

from sixport.core.arrays import Complex, Real
from sixport.core.units import format_quantity
from sixport.core.unmeasured import never_measured
from sixport.files.atomic import PathLike
from sixport.files.formats.choices import Choices
from sixport.files.formats.complex_cells import NO_PHASE
from sixport.files.formats.contents import NetworkData, complex_from, s_from
from sixport.files.formats.error_comments import annotated
from sixport.files.formats.mixed_mode import read_modes
from sixport.files.formats.ordering import in_order
from sixport.files.formats.placeholders import check_has_phase, with_placeholders
from sixport.files.formats.touchstone_scan import UNITS, Line, Scan, read_options, scan
from sixport.files.limits import MAX_PORTS
from sixport.files.text.columns import is_plainly_hertz
from sixport.files.text.decoding import check_count, fault, quote, warn_of

_Row = tuple[int, list[float]]

_ROUNDED_ZERO = 1e-3  # how far below zero a program's arithmetic may leave a magnitude
_LARGEST_PART = 1.5  # of a passive S, with room to spare; no sweep turns by so few degrees
_HIGHEST_HZ = 2e12  # beyond the frequency extenders of any analyser
_FORM_WORDS = {"ma": "magnitude and angle", "ri": "real and imaginary parts", "db": "dB and angle"}
_BALANCED = re.compile(r"\bS(?:dc|cd)\d\d\b", re.IGNORECASE)


def ports_in_name(path: PathLike) -> int | None:
    """N, for a name that ends in .sNp."""
    match = re.fullmatch(r"\.[syzhg](\d{1,4})p", Path(path).suffix.lower())
    return int(match[1]) if match else None


def parse_touchstone(path: PathLike, text: str, choices: Choices) -> NetworkData:
    """The network in `text`, which came from `path`."""
    found = scan(path, text)
    if "mixed-mode order" not in found.keywords and _BALANCED.search(" ".join(found.comments)):
        problem = "its comments name mixed-mode parameters, but it has no [Mixed-Mode Order]"
        warn_of(path, f"{problem}; each mode is read as a port")
    return network_of(path, found, choices)


def network_of(path: PathLike, found: Scan, choices: Choices, *, named: bool = True) -> NetworkData:
    """The network in sorted lines. If it is `named`, the file's name may say how many ports."""
    options = read_options(path, found)
    if not found.data:
        raise fault(path, None, "it holds no S-parameters: there are no rows of numbers")
    plain = found.table if found.table is not None and len(found.table) == len(found.data) else None
    rows = rows_of_numbers(path, found.data if plain is None else found.data[:2])
    ports = _port_count(path, found, rows, ports_in_name(path) if named else None)
    places = _places(path, found, ports)
    width, noise = 1 + 2 * len(places[0]), False
    stated = _whole_number(path, found, "number of frequencies")
    if plain is not None and plain.shape[1] == width and stated in (None, len(plain)):
        lines, table = [line for line, _ in found.data], plain
    else:
        rows = rows if plain is None else rows_of_numbers(path, found.data)
        rows, noise = _without_noise(rows, ports)
        lines, table = _points(path, found, rows, ports, width)
    first, second = table[:, 1::2], table[:, 2::2]
    if options is None:
        options = _presumed_options(path, first, second, choices)
    form = options.get("form", "ma")
    if form == "ma" and first.min() < -_ROUNDED_ZERO:
        problem = "a magnitude is negative; if the numbers are DB or RI, say so in the option line"
        raise fault(path, lines[first.min(axis=1).argmin()], problem)

    if form != "ri":
        check_has_phase(path, first, second)

    matrix = np.zeros((len(table), ports, ports), dtype=complex)
    values = complex_from(first, second, form)
    matrix[:, places[1], places[0]] = values  # a triangle's mirror
    matrix[:, places[0], places[1]] = values
    z0 = _reference(path, found, options, (len(table), ports))
    parameter = options.get("parameter", "s")
    normalised = not _is_version_2(found)  # version 1 divides Z, Y, H and G by the reference
    order = found.keywords.get("mixed-mode order")
    modes = order and read_modes(path, *order, z0)
    references = np.ones_like(z0) if normalised else modes.z0 if modes else z0
    written = table[:, 0].copy()  # a view would keep the whole table in memory
    data = NetworkData(
        in_hertz(path, written, options.get("unit", "ghz")),
        s_from(path, parameter, matrix, references),
        z0,
        tuple(found.comments),
        _waves(found) if parameter == "s" else "power",
        left_out=("noise parameters",) if noise or "noise data" in found.keywords else (),
    )
    if modes:
        if unknown := with_placeholders(data, choices).absent:
            raise fault(path, None, f"its mixed-mode matrix {never_measured(unknown)}")
        data = replace(data, s=modes.single_ended(data.s))
    return annotated(path, in_order(path, data, lines, choices), found.later_comments)


def _is_version_2(found: Scan) -> bool:
    return found.keywords.get("version", (0, ""))[1].startswith("2")


def rows_of_numbers(path: PathLike, lines: list[Line]) -> list[_Row]:
    """Each line's numbers. A comma is a decimal mark where there is no point to be one."""
    decimal_commas = not any("." in line for _, line in lines) and all(
        re.search(r"[^,][\s;]", line) or "," not in line for _, line in lines
    )
    rows, count = [], 0
    for number, line in lines:
        words = line.replace(",", "." if decimal_commas else " ").replace(";", " ").split()
        check_count(path, count := count + len(words))
        try:
            rows.append((number, [float(word) for word in words]))
        except ValueError:
            rows.append((number, [_fortran_number(path, number, word) for word in words]))
    return rows


def _fortran_number(path: PathLike, line: int, word: str) -> float:
    try:
        return float(word.strip('"').lower().replace("d", "e"))
    except ValueError:
        raise fault(path, line, f"{quote(word)} is not a number; a comment starts with !") from None


def _whole_number(path: PathLike, found: Scan, keyword: str) -> int | None:
    if keyword not in found.keywords:
        return None
    line, value = found.keywords[keyword]
    if not re.fullmatch(r"[0-9]{1,9}", value):
        raise fault(path, line, f"[{keyword}] needs a whole number, not {quote(value)}")
    return int(value)


def _port_count(path: PathLike, found: Scan, rows: list[_Row], in_name: int | None) -> int:
    ports = _whole_number(path, found, "number of ports") or in_name
    if ports is None:  # a point's first line holds a frequency and pairs; the others, only pairs
        end = next((i for i, (_, row) in enumerate(rows) if i and len(row) % 2), len(rows))
        ports = round((sum(len(row) for _, row in rows[:end]) // 2) ** 0.5)
    if not 1 <= ports <= MAX_PORTS:
        raise fault(path, None, f"a Touchstone file has from 1 to {MAX_PORTS} ports, not {ports}")
    return ports


def _without_noise(rows: list[_Row], ports: int) -> tuple[list[_Row], bool]:
    """A two-port may end with rows of five noise parameters, where the frequency starts again."""
    end = len(rows)
    while ports == 2 and end and len(rows[end - 1][1]) == 5:
        end -= 1
    if 0 < end < len(rows) and len(rows[end - 1][1]) == 9:
        highest = max(row[0] for _, row in rows[:end] if row)
        if rows[end][1][0] <= highest:
            return rows[:end], True
    return rows, False


def _places(path: PathLike, found: Scan, ports: int) -> tuple[list[int], list[int]]:
    """The row and the column of each pair of numbers in a point."""
    line, shape = found.keywords.get("matrix format", (0, "full"))
    if shape.lower() not in ("full", "lower", "upper"):
        raise fault(path, line, f"[Matrix Format] is Full, Lower or Upper, not {quote(shape)}")
    triangle = {"lower": np.tril, "upper": np.triu}.get(shape.lower(), np.asarray)
    row, column = (index.tolist() for index in np.nonzero(triangle(np.ones((ports, ports)))))
    line, order = found.keywords.get("two-port data order", (0, "21_12"))
    if order not in ("21_12", "12_21"):
        raise fault(path, line, f"[Two-Port Data Order] is 12_21 or 21_12, not {quote(order)}")
    return (column, row) if ports == 2 and order == "21_12" else (row, column)


def _points(
    path: PathLike, found: Scan, rows: list[_Row], ports: int, width: int
) -> tuple[list[int], Real]:
    """Each point's first line, and its `width` numbers (F, width). A point may span lines."""
    stated = _whole_number(path, found, "number of frequencies")
    lines: list[int] = []
    points: list[list[float]] = []
    for line, row in rows:
        continues = points and len(points[-1]) < width
        if continues and ports > 1 and (len(row) % 2 == 0 or stated):
            points[-1].extend(row)
        elif continues:
            break
        else:
            lines.append(line)
            points.append(list(row))
    for line, point in zip(lines, points, strict=True):
        if len(point) != width:
            cure = "mend or delete it"
            if point is points[0] and len(point) in (3, 9, 19, 33):
                cure = f"the file's name should end in .s{round((len(point) // 2) ** 0.5)}p"
            if {len(other) for other in points} == {2}:
                raise fault(path, line, f"the one number after each frequency {NO_PHASE}")
            problem = f"a point of a {ports}-port has {width} numbers, not {len(point)}; {cure}"
            raise fault(path, line, problem)
    if stated is not None and stated != len(points):
        line = found.keywords["number of frequencies"][0]
        raise fault(path, line, f"{stated} frequencies are promised, but there are {len(points)}")
    return lines, np.array(points)


def _presumed_options(
    path: PathLike, first: Real, second: Real, choices: Choices
) -> dict[str, str]:
    """With no option line the standard says GHz and MA. The numbers can rule MA out."""
    unit = (choices.unit or "GHz").lower().removesuffix("hz") + "hz"
    if choices.pairs and choices.unit:
        return {"form": choices.pairs, "unit": unit}
    form = "db" if first.min() < 0 else "ma"
    if max(np.abs(first).max(), np.abs(second).max()) <= _LARGEST_PART:
        form = "ri"
    form = choices.pairs or form
    presumed = f"{choices.unit or 'GHz'}, {_FORM_WORDS[form]}, 50 ohm"
    warn_of(
        path,
        f"there is no option line, so it is read as {presumed}; "
        "if that is wrong, add a line like '# MHz S RI R 50'",
    )
    return {"form": form, "unit": unit}


def in_hertz(path: PathLike, written: Real, unit: str) -> Real:
    """Frequencies that are written in one of `UNITS`."""
    power, highest = UNITS[unit], float(written.max())
    name = unit[:-2].replace("m", "M").replace("g", "G").replace("t", "T") + "Hz"
    if is_plainly_hertz(highest, highest * 10.0**power):
        warn_of(
            path, f"its unit is {name}, but numbers up to {highest:g} are plainly Hz; read as Hz"
        )
        return written
    if highest * 10.0**power > _HIGHEST_HZ:
        reach = format_quantity(highest * 10.0**power, "Hz")
        warn_of(path, f"read in {name}, it reaches {reach}; check the unit in the option line")
    if not power:
        return written
    # In decimal, so that 4.1 GHz is a whole number of hertz.
    hertz = np.rint(written * 10.0**power)
    other = hertz / 10.0**power != written
    hertz[other] = [float(Decimal(repr(value)).scaleb(power)) for value in written[other].tolist()]
    return hertz


def _reference(
    path: PathLike, found: Scan, options: dict[str, str], shape: tuple[int, int]
) -> Complex:
    """The reference impedance (F, N): from a field solver's comments, [Reference], or R."""
    count, ports = shape
    if found.port_impedances:
        rows = rows_of_numbers(path, found.port_impedances)
        sizes = {len(row) for _, row in rows}
        if len(rows) != count or sizes not in ({2 * ports}, {2 * ports**2}):
            problem = f"'Port Impedance' must give {ports} complex values after every point"
            raise fault(path, rows[0][0], problem)
        values = np.array([row for _, row in rows]).view(complex)
        return values if values.shape == shape else values[:, :: ports + 1]  # a matrix's diagonal
    line, text = found.keywords.get("reference", (0, options.get("r") or "50"))
    ((_, ohms),) = rows_of_numbers(path, [(line, text)])
    if len(ohms) not in (1, ports):
        raise fault(path, line, f"there are {len(ohms)} reference impedances for {ports} ports")
    return np.broadcast_to(ohms, shape).astype(complex)


def _waves(found: Scan) -> str:
    stated = re.search(r"uses the (power|pseudo|traveling) definition", " ".join(found.comments))
    if stated:
        return stated[1]
    return "traveling" if found.port_impedances else "power"
