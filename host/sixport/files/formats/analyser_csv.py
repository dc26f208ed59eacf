"""S-parameters in CSV, under the headings that analysers and simulators give them."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sixport.core.arrays import Complex, Integer
from sixport.core.swept import Columns
from sixport.errors import FileError
from sixport.files.atomic import PathLike
from sixport.files.formats.contents import (
    MAX_SETS,
    NetworkData,
    complex_from,
    element_name,
    full_matrix,
    in_order,
    pairs_from,
)
from sixport.files.formats.error_columns import error_columns, with_errors
from sixport.files.text.columns import Table
from sixport.files.text.decoding import fault, quote, warn_of
from sixport.files.text.delimited import find_table, has_table
from sixport.files.text.headings import FREQUENCY_NAMES, Heading, parse_heading
from sixport.files.text.table import write_csv

_ELEMENT = re.compile(r"s[ _]?[(\[]?(?:(\d{1,2})[_,](\d{1,2})|(\d)(\d))(?!\d)")
# The first that fits wins: `Mag (dB)` is in decibels, and `Phase (rad)` in radians.
_PARTS = {
    "re": {"re", "real"},
    "im": {"im", "imag", "imaginary"},
    "rad": {"rad", "radians"},
    "deg": {"deg", "degree", "degrees", "°", "ang", "angle", "phase", "arg", "pha", "phs"},
    "db": {"db", "log", "logmag", "mlog"},
    "lin": {"lin", "linear", "linmag", "mlin"},
    "mag": {"mag", "magnitude", "abs", "amplitude"},
}
# A column with one of these holds something else than S, though it may be named after it.
_OTHER_WORDS = {"unc", "uncertainty", "cov", "var", "z", "y", "ohm", "ohms", "ω", "impedance"}
_OTHER_WORDS |= {"admittance", "siemens", "loss", "returnloss", "rl", "il", "swr", "vswr", "mu"}
_OTHER_WORDS |= {"delay", "%"}
_REFLECTION_WORDS = {"gamma", "γ", "reflection", "rho", "s", "part"}
_WANTED = (
    "a frequency and pairs such as 'S11 (real)' and 'S11 (imag)', or 'S11 (dB)' and 'S11 (deg)'"
)

_STATED_Z0 = re.compile(
    r"^[!#%\" ]*(?:system |reference )?(?:z0|impedance)[ :=,;\t]+(\d+\.?\d*)", re.I | re.M
)
_COLUMNS = {"ri": ("re", "im"), "ma": ("mag", "deg"), "db": ("db", "deg")}

_MOST_REFLECTION = 2.0  # median |Γ|: few amplifiers reach it, and most ohms or decibels do
_FULL_TURN_RAD = 6.3  # 2π, rounded up: angles that stay below it may be radians

_Place = tuple[int, int]


def _meaning(heading: Heading) -> tuple[_Place, str] | None:
    """Which element a column belongs to, and which part of it the column holds."""
    text = heading.text.lower().replace("d b", "db")
    element = _ELEMENT.search(text)
    words = set(re.findall(r"[^\W\d_]+|[°%]", _ELEMENT.sub(" ", text.lstrip("%"))))
    words -= {"u"} if heading.unit == "u" else set()  # Keysight's name for no unit
    part = next((part for part, spellings in _PARTS.items() if words & spellings), None)
    if part is None or words & _OTHER_WORDS or "u" in words:
        return None
    if element:
        return (int(element[1] or element[3]), int(element[2] or element[4])), part
    return ((0, 0), part) if words <= _REFLECTION_WORDS.union(*_PARTS.values()) else None


def _has_frequency(headings: Sequence[Heading]) -> bool:
    return any(heading.name in FREQUENCY_NAMES for heading in headings)


def _is_header(headings: Sequence[Heading]) -> bool:
    return _has_frequency(headings) and any(map(_meaning, headings))


def _is_unnamed_pair(headings: Sequence[Heading]) -> bool:
    return len(headings) == 3 and _has_frequency(headings[:1])


def parse_analyser_csv(path: PathLike, text: str, form: str | None = None) -> list[NetworkData]:
    """The networks in `text`: one for each block that END closes, or the one table.

    `form` ("ri", "ma" or "db") says what the two columns hold where the headings do not.
    """
    networks: list[NetworkData] = []
    above = 0
    blocks = re.split(r"^END\b.*", text, flags=re.MULTILINE)
    for block in blocks if len(blocks) == 1 or re.search(r"\d", blocks[-1]) else blocks[:-1]:
        if len(networks) == MAX_SETS:
            raise fault(path, None, f"it holds more than {MAX_SETS} sets of data; split it")
        if has_table(block, _is_unnamed_pair) and not has_table(block, _is_header):
            table = _named(find_table(path, block, _is_unnamed_pair, _WANTED, above), form)
        else:
            table = find_table(path, block, _is_header, _WANTED, above)
        networks.append(_network(table, block))
        above += block.count("\n")
    return networks


def _named(table: Table, form: str | None) -> Table:
    """A table whose headings, such as `Formatted Data`, leave the user to say what it holds."""
    if form is None:
        raise table.fault(
            None,
            "the headings do not say what the columns hold; name them as in 'S11 (real)' and "
            "'S11 (imag)', or run `sixport convert` with --pairs ri, ma or db",
        )
    if form != "ri" and not table.numbers(2).any():
        raise table.fault(
            None, "the last column is all zero, so there is no phase; export a Smith or polar trace"
        )
    names = (parse_heading(f"s11_{part}") for part in _COLUMNS[form])
    return replace(table, headings=(table.headings[0], *names))


def _network(table: Table, text: str) -> NetworkData:
    columns, flags = _columns(table), table.find(["flags"])
    words = () if flags is None else tuple(table.texts(flags))
    kept = _valued_rows(table, words, [i for parts in columns.values() for i in parts.values()])
    valued = replace(
        table, rows=[table.rows[i] for i in kept], lines=[table.lines[i] for i in kept]
    )
    values, absent = full_matrix(
        table.path, {at: _element(valued, parts) for at, parts in columns.items()}
    )
    if np.median(np.abs(np.diagonal(values, axis1=1, axis2=2)), axis=0).max() > _MOST_REFLECTION:
        warn_of(
            table.path,
            "its reflections are far above 1; check that they are not ohms, or a return loss",
        )
    s = np.full((len(table.rows), *values.shape[1:]), np.nan, dtype=complex)
    s[kept] = values
    ports = sorted({port for place in columns for port in place})
    names = [f"us{i}{j}" if i else "ugamma" for i in ports for j in ports]
    z0 = _reference(table, text, ports)
    data = NetworkData(table.frequencies(), s, z0, absent=absent, words=words)
    return in_order(table.path, with_errors(table, data, names), table.lines)


def _columns(table: Table) -> dict[_Place, dict[str, int]]:
    """For each element, the column of each of its parts."""
    columns: dict[_Place, dict[str, int]] = {}
    for index, heading in enumerate(table.headings):
        if meaning := _meaning(heading):
            place, part = meaning
            if columns.setdefault(place, {}).setdefault(part, index) != index:
                other = quote(table.headings[columns[place][part]].text)
                raise table.fault(
                    None, f"{other} and {quote(heading.text)} mean the same; keep one"
                )
    if len(columns) > 1:
        columns.pop((0, 0), None)
    return columns


def _reference(table: Table, text: str, ports: list[int]) -> Complex:
    """(F, N): from columns, or from a line such as `Z0: 75` above the header, or else 50 Ω."""
    stated = _STATED_Z0.search(text[:5000])
    z0 = np.full((len(table.rows), len(ports)), float(stated[1]) if stated else 50.0, dtype=complex)
    if (shared := table.find(["z0"])) is not None:
        z0[:] = table.numbers(shared)[:, None]
    for k, port in enumerate(ports):
        if (real := table.find([f"z0{port}re"])) is not None:
            z0[:, k] = table.numbers(real) + 1j * table.numbers(table.column(f"z0{port}im"))
    return z0


def _valued_rows(table: Table, words: Sequence[str], columns: list[int]) -> Integer:
    """The rows that must have a value: all but those that lack one and say why."""
    if not any(words):
        return np.arange(len(table.rows))
    valued = np.isfinite([table.numbers(column, gaps=True) for column in columns]).all(axis=0)
    kept = np.flatnonzero(valued | np.array([not text for text in words]))
    if not kept.size:
        raise table.fault(None, "no point has a value")
    return kept


def _element(table: Table, parts: dict[str, int]) -> Complex:
    if "re" in parts and "im" in parts:
        return complex_from(table.numbers(parts["re"]), table.numbers(parts["im"]), "ri")
    size = next((part for part in ("db", "lin", "mag") if part in parts), None)
    angle = next((part for part in ("deg", "rad") if part in parts), None)
    if size is None or angle is None:
        alone = quote(table.headings[min(parts.values())].text)
        cure = "export real and imaginary parts, or magnitude and phase"
        raise table.fault(None, f"column {alone} is half of a complex number; {cure}")
    magnitude, phase = table.numbers(parts[size]), table.numbers(parts[angle])
    size_text, angle_text = (table.headings[parts[part]].text for part in (size, angle))
    if size != "db" and magnitude.min() < 0:
        problem = f"{quote(size_text)} is negative; if it is in decibels, add (dB) to its heading"
        raise table.fault(int(magnitude.argmin()), problem)
    if (
        angle == "deg"
        and not re.search("deg|°", angle_text.lower())
        and 0 < np.abs(phase).max() < _FULL_TURN_RAD
    ):
        warn_of(table.path, f"{quote(angle_text)} is read as degrees; if not, add (rad) to it")
    degrees = np.degrees(phase) if angle == "rad" else phase
    return complex_from(magnitude, degrees, "db" if size == "db" else "ma")


def save_analyser_csv(path: PathLike, data: NetworkData, form: str = "ri") -> None:
    """Write `frequency_hz, s11_re, s11_im ...`, and each port's impedance unless all are 50 Ω."""
    if np.any(data.z0.imag) and data.waves != "power":
        raise FileError(
            f"cannot write {path}: CSV cannot say how S is defined at ports of complex impedance; "
            "add --z0 50, or write Touchstone"
        )
    columns: Columns = {"frequency_hz": data.frequency_hz}
    for i, j in np.ndindex(data.ports, data.ports):
        if (element := element_name(i, j)) not in data.absent:
            parts = zip(_COLUMNS[form], pairs_from(data.s[:, i, j], form).T, strict=True)
            columns |= {f"{element.lower()}_{part}": values for part, values in parts}
    if np.any(data.z0 != 50):
        for port, z0 in enumerate(data.z0.T, 1):
            columns |= {f"z0_{port}_re": z0.real, f"z0_{port}_im": z0.imag}
    result = data.to_sparameters()
    if result.flags.any() or data.covariance is not None:
        given = zip(data.flag_words, result.flag_words, strict=True)
        columns["flags"] = [words or unsolved for words, unsolved in given]
    if data.covariance is not None:
        sizes = result.uncertainty
        for i, j in np.ndindex(data.ports, data.ports):
            if (element := element_name(i, j)) not in data.absent:
                columns[f"u_{element.lower()}"] = sizes[:, i, j]
    write_csv(path, columns | error_columns(path, data))
