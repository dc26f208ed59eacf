"""S-parameters in CSV, under the headings that analysers and simulators give them."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sixport.core.arrays import Complex, Integer
from sixport.core.swept import Columns
from sixport.core.unmeasured import element_name
from sixport.errors import FileError
from sixport.files.atomic import PathLike
from sixport.files.formats.choices import Choices
from sixport.files.formats.complex_cells import NO_PHASE, holds_complex, split_complex
from sixport.files.formats.contents import NetworkData, complex_from, full_matrix, pairs_from
from sixport.files.formats.error_columns import error_columns, with_errors
from sixport.files.formats.ordering import in_order
from sixport.files.formats.placeholders import check_has_phase, with_gaps
from sixport.files.formats.unnamed_columns import PARTS, bare_numbers, named_pair
from sixport.files.limits import MAX_SETS
from sixport.files.text.columns import Table
from sixport.files.text.decoding import fault, naming_other_kinds, quote, warn_of
from sixport.files.text.delimited import find_table, has_table
from sixport.files.text.headings import FREQUENCY_NAMES, Heading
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
_REFLECTIONS = {"gamma", "γ", "reflection", "rho", "s"}
_WANTED = (
    "a frequency and pairs such as 'S11 (real)' and 'S11 (imag)', or 'S11 (dB)' and 'S11 (deg)'"
)

_STATED_Z0 = re.compile(
    r"^[!#%\" ]*(?:system |reference )?(?:z0|impedance)[ :=,;\t]+(\d+\.?\d*)", re.I | re.M
)
# A FieldFox names its columns and their unit in comments.
_FIELDFOX_NAMES = re.compile(r"^! ?DATA Freq\b", re.MULTILINE)
_FIELDFOX_UNIT = re.compile(r"^! ?FREQ UNIT (\w+)", re.MULTILINE)
_SCALAR = re.compile(r"swr|loss|\brl\b|gain|\bdb\b|s[ _(\[]*\d,?\d", re.IGNORECASE)
_MIXED_MODE = re.compile(r"s[ _]?[dc][dc][ _(\[]?\d", re.IGNORECASE)

_BLANKS = {"", "nan", "-nan", "n/a", "na", "#n/a", "-", "none", "null"}
_MOST_REFLECTION = 2.0  # median |Γ|: few amplifiers reach it, and most ohms or decibels do
_FULL_TURN_RAD = 6.3  # 2π, rounded up: angles that stay below it may be radians

_Place = tuple[int, int]


def _words(heading: Heading) -> set[str]:
    text = heading.text.lower().replace("d b", "db").lstrip("%")
    words = set(re.findall(r"[^\W\d_]+|[°%]", _ELEMENT.sub(" ", text)))
    return words - {"u"} if heading.unit == "u" else words  # Keysight's name for no unit


def _meaning(heading: Heading) -> tuple[_Place, str] | None:
    """Which element a column belongs to, and which part of it the column holds."""
    element, words = _ELEMENT.search(heading.text.lower()), _words(heading)
    part = next((part for part, spellings in _PARTS.items() if words & spellings), None)
    if part is None or words & _OTHER_WORDS or "u" in words:
        return None
    if element:
        return (int(element[1] or element[3]), int(element[2] or element[4])), part
    return ((0, 0), part) if words <= _REFLECTIONS.union({"part"}, *_PARTS.values()) else None


def _has_frequency(headings: Sequence[Heading]) -> bool:
    return any(heading.name in FREQUENCY_NAMES for heading in headings)


def _may_be_whole(heading: Heading) -> bool:
    """Whether a heading, such as `S11` or `Gamma`, may stand over complex numbers."""
    words = _words(heading)
    if words & {"u", *_OTHER_WORDS, *_PARTS["re"], *_PARTS["im"]}:
        return False
    return _ELEMENT.search(heading.text.lower()) is not None or heading.name in _REFLECTIONS


def _is_header(headings: Sequence[Heading]) -> bool:
    return _has_frequency(headings) and any(_meaning(h) or _may_be_whole(h) for h in headings)


def _is_unnamed_pair(headings: Sequence[Heading]) -> bool:
    return len(headings) == 3 and _has_frequency(headings[:1])


def _is_of_no_use(headings: Sequence[Heading]) -> bool:
    """Whether it names only magnitudes, such as VSWR, or mixed modes."""
    texts = [heading.text for heading in headings if heading.name not in FREQUENCY_NAMES]
    named = all(map(_SCALAR.search, texts)) or any(map(_MIXED_MODE.search, texts))
    return _has_frequency(headings) and bool(texts) and named


def parse_analyser_csv(path: PathLike, text: str, choices: Choices) -> list[NetworkData]:
    """The networks in `text`: one for each block that END closes, or the one table."""
    networks: list[NetworkData] = []
    above = 0
    if unit := _FIELDFOX_UNIT.search(text[:5000]):
        text = _FIELDFOX_NAMES.sub(f"Freq ({unit[1]})", text.replace("\nBEGIN\n", "\n\n"))
    blocks = re.split(r"^END\b.*", text, flags=re.MULTILINE)
    for block in blocks if len(blocks) == 1 or re.search(r"\d", blocks[-1]) else blocks[:-1]:
        if len(networks) == MAX_SETS:
            raise fault(path, None, f"it holds more than {MAX_SETS} sets of data; split it")
        table = _in_unit(_table(path, block, choices, above), choices.unit)
        networks.append(_network(table, block, choices))
        above += block.count("\n")
    return networks


def _table(path: PathLike, text: str, choices: Choices, above: int) -> Table:
    """The table in a block, with a heading for each part of each S-parameter."""
    if has_table(text, _is_header):
        table = find_table(path, text, _is_header, _WANTED, above)
        whole = [i for i, heading in enumerate(table.headings) if _may_be_whole(heading)]
        if any(holds_complex(table, i) for i in whole):
            chosen = [
                i for i in whole if not _meaning(table.headings[i]) or holds_complex(table, i)
            ]
            return split_complex(table, chosen, table.column(*FREQUENCY_NAMES))
        if any(map(_meaning, table.headings)):
            return table
        if choices.pairs and _is_unnamed_pair(table.headings):
            return named_pair(table, choices.pairs)
    if has_table(text, _is_of_no_use):
        table = find_table(path, text, _is_of_no_use, _WANTED, above)
        if any(_MIXED_MODE.search(heading.text) for heading in table.headings):
            problem = "it holds mixed-mode parameters, and does not say which ports are paired"
            raise table.fault(None, f"{problem}; export it single-ended, or as Touchstone 2")
        raise table.fault(None, f"column {quote(table.headings[-1].text)} {NO_PHASE}")
    if has_table(text, _is_unnamed_pair):
        return named_pair(find_table(path, text, _is_unnamed_pair, _WANTED, above), choices.pairs)
    with naming_other_kinds(path, text, "S-parameters"):
        bare = bare_numbers(path, text, choices, above)
    return bare or find_table(path, text, lambda row: False, _WANTED, above)


def _in_unit(table: Table, unit: str | None) -> Table:
    """`table` with its frequencies in `unit`, unless its heading names one."""
    column, headings = table.column(*FREQUENCY_NAMES), list(table.headings)
    if unit and not headings[column].unit:
        headings[column] = replace(headings[column], unit=unit.lower().removesuffix("hz") + "hz")
    return replace(table, headings=tuple(headings))


def _network(table: Table, text: str, choices: Choices) -> NetworkData:
    columns, flags = _columns(table), table.find(["flags"])
    words = () if flags is None else tuple(table.texts(flags))
    blank = [at for at, parts in columns.items() if _is_blank(table, parts)]
    filled = {at: parts for at, parts in columns.items() if at not in blank} or columns
    kept = _valued_rows(table, words, [i for parts in filled.values() for i in parts.values()])
    valued = replace(
        table, rows=[table.rows[i] for i in kept], lines=[table.lines[i] for i in kept]
    )
    elements = dict.fromkeys(blank, np.full(len(kept), np.nan + 0j))
    elements |= {at: _element(valued, parts) for at, parts in filled.items()}
    values, absent = full_matrix(table.path, elements)
    reflections = np.median(np.abs(np.diagonal(values, axis1=1, axis2=2)), axis=0)
    if (reflections > _MOST_REFLECTION).any():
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
    data = with_errors(table, with_gaps(table.path, data), names)
    return in_order(table.path, data, table.lines, choices)


def _is_blank(table: Table, parts: dict[str, int]) -> bool:
    return all(row[i].strip().lower() in _BLANKS for i in parts.values() for row in table.rows)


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
        if size and parts.keys().isdisjoint({"re", "im"}):
            raise table.fault(None, f"column {alone} is half of a complex number: it {NO_PHASE}")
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
    check_has_phase(table.path, magnitude, phase)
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
    result = data.to_sparameters()
    for i, j in np.ndindex(data.ports, data.ports):
        if (element := element_name(i, j)) not in data.absent or data.padded:
            parts = zip(PARTS[form], pairs_from(result.s[:, i, j], form).T, strict=True)
            columns |= {f"{element.lower()}_{part}": values for part, values in parts}
    if np.any(data.z0 != 50):
        for port, z0 in enumerate(data.z0.T, 1):
            columns |= {f"z0_{port}_re": z0.real, f"z0_{port}_im": z0.imag}
    if result.flags.any() or data.covariance is not None:
        given = zip(data.flag_words, result.flag_words, strict=True)
        columns["flags"] = [words or unsolved for words, unsolved in given]
    if data.covariance is not None:
        sizes = result.uncertainty
        for i, j in np.ndindex(data.ports, data.ports):
            if (element := element_name(i, j)) not in data.absent:
                columns[f"u_{element.lower()}"] = sizes[:, i, j]
    write_csv(path, columns | error_columns(path, data))
