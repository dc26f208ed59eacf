"""LibreVNA's kits (.calkit), put into the keys of a kit file.

It uses the makers' offset model in 50 Ω, with delays in picoseconds, losses in GΩ/s, C0 to L3 in
the scales of a datasheet, and a load's parts in SI units.
"""

from collections import Counter
from typing import Any

from sixport.errors import InputError
from sixport.files.atomic import PathLike
from sixport.files.text.decoding import quote, warn_of

Entry = dict[str, Any]

_ONE_PORTS = ("open", "short", "load", "reflect")
_COEFFICIENTS = {"open": ("C0", "C1", "C2", "C3"), "short": ("L0", "L1", "L2", "L3")}


def is_librevna(document: Entry) -> bool:
    """Whether a JSON document is a LibreVNA kit, or a calibration that holds one."""
    kit = document.get("calkit", document)
    return isinstance(kit, dict) and isinstance(kit.get("standards"), list)


def kit_document(path: PathLike, document: Entry) -> Entry:
    """The kit's standards and its first thru. Each standard's note is its kind, such as "open"."""
    try:
        listed = document.get("calkit", document)["standards"]
        return _kit(path, [(one["type"].lower(), dict(one["params"])) for one in listed])
    except (KeyError, TypeError, AttributeError, ValueError, OverflowError):
        raise InputError("it is a damaged LibreVNA kit; open it there and save it again") from None


def _kit(path: PathLike, standards: list[tuple[str, Entry]]) -> Entry:
    one_ports = [(kind, one) for kind, one in standards if kind in _ONE_PORTS]
    entries = [
        {"name": name, "note": kind, **_one_port(kind, one)}
        for name, (kind, one) in zip(_names(one_ports), one_ports, strict=True)
    ]
    thru = next((one for kind, one in standards if kind == "through"), None)
    unused = [
        one.get("name") for kind, one in standards if kind not in _ONE_PORTS and one is not thru
    ]
    if unused:
        warn_of(path, f"a kit has one thru and no lines, so these are left out: {quote(unused)}")
    return {"standard": entries} | ({} if thru is None else {"thru": _table(thru) or _line(thru)})


def _names(standards: list[tuple[str, Entry]]) -> list[str]:
    """LibreVNA lets names repeat, so those that do get their kind, and then a number."""
    own = [one.get("name", "").strip() for _, one in standards]
    counts, seen, names = Counter(map(str.casefold, own)), Counter[str](), []
    for name, (kind, _) in zip(own, standards, strict=True):
        whole = name if name and counts[name.casefold()] == 1 else f"{name} {kind}".strip()
        seen[whole.casefold()] += 1
        names.append(whole + f" {seen[whole.casefold()]}" * (seen[whole.casefold()] > 1))
    return names


def _one_port(kind: str, one: Entry) -> Entry:
    if kind == "reflect":
        return {"type": "short" if one.get("isShort", True) else "open", "known": False}
    if table := _table(one):
        return table
    entry = {"type": kind, **_line(one)}
    if kind != "load":
        return entry | {key: one[key] for key in _COEFFICIENTS[kind] if one.get(key)}
    entry["resistance"] = one.get("resistance", 50.0)
    parts = {"capacitance": max(one.get("Cparallel", 0), 0), "inductance": one.get("Lseries")}
    entry |= {key: value for key, value in parts.items() if value}
    return entry | ({} if one.get("Cfirst", True) else {"inductance_first": True})


def _line(one: Entry) -> Entry:
    if not one.get("delay"):
        return {}
    line = {"delay": f"{float(one['delay'])!r}ps", "loss": f"{float(one.get('loss', 0))!r}Gohm/s"}
    return line | ({} if one.get("Z0", 50) == 50 else {"offset_z0": one["Z0"]})


def _table(one: Entry) -> Entry:
    """A measured standard, which takes the place of the model. Its matrices go row by row."""
    points = one.get("touchstone", {}).get("datapoints", [])
    rows = [
        [point["frequency"], *(s[part] for s in point["Sparams"] for part in ("real", "imag"))]
        for point in points
    ]
    return {"data": rows} if rows else {}
