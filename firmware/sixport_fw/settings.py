"""The board's settings: their defaults, their checks, and the file that keeps them."""

import json

from sixport_fw import bands, store, words
from sixport_fw.errors import CommandError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_FILE = "settings.json"
_FORMAT = "sixport-board-settings"
_VERSION = 1
_LARGEST_FILE = 4096
_BYTE_ORDER_MARK = b"\xef\xbb\xbf"  # which some editors add
_MOST_BANDS = 8
_ON_OFF = ("on", "off")
_UNITS = ("ohm", "c", "v", "us", "dbm")  # a name ends in its unit, and so may a value
LOWEST_HZ = 1000
HIGHEST_HZ = 200_000_000_000

# Name, default, kind, and the choices or the limits.
TABLE: tuple[tuple[str, Any, str, Any], ...] = (
    ("z0_ohm", 50.0, "number", (1, 1000)),
    ("temperature_c", 25.0, "number", (-40, 85)),
    ("converter", "ads131m04", "word", ("ads131m04", "ads1115", "pico")),
    ("gain", 1.0, "number", (1, 10000)),
    ("polarity", "positive", "word", ("positive", "negative")),
    ("ref_low_v", 0.0, "number", (-0.3, 5)),
    ("ref_high_v", 3.3, "number", (0.1, 5)),
    ("range_v", 0.0, "number", (0, 4.096)),
    ("oversampling", 1024, "choice", (128, 256, 512, 1024, 2048, 4096, 8192, 16384)),
    ("i2c_address", 72, "integer", (72, 75)),
    ("mux_settle_us", 50, "integer", (0, 10_000)),
    ("average", 1, "integer", (1, 1024)),
    ("auto_zero", True, "switch", _ON_OFF),
    ("chop", False, "switch", _ON_OFF),
    ("no_signal_v", 50e-6, "number", (0, 1)),
    ("source", "adf4351", "word", ("adf4351", "manual")),
    ("frequency_hz", 1_000_000_000, "hertz", (LOWEST_HZ, HIGHEST_HZ)),
    ("level_dbm", 5, "choice", (-4, -1, 2, 5)),
    ("reference_hz", 25_000_000, "hertz", (10_000_000, 250_000_000)),
    ("settle_us", 500, "integer", (0, 250_000)),
    ("filters", "pins", "word", ("pins", "board", "ask", "external", "none")),
    ("bands_hz", bands.HAND_MADE_HZ, "bands", (LOWEST_HZ, HIGHEST_HZ)),
    ("bell", True, "switch", _ON_OFF),
    ("buzzer", False, "switch", _ON_OFF),
)


def _frequency(text: str, name: str, low: int, high: int) -> int:
    frequency_hz = words.hertz(text)
    if not low <= frequency_hz <= high:
        span = words.hertz_text(low) + " to " + words.hertz_text(high)
        raise CommandError(f"{name} is from {span}, not {words.quoted(text)}")
    return frequency_hz


def _bands(text: str, name: str, low: int, high: int) -> list[int]:
    edges = [_frequency(edge, name, low, high) for edge in text.split(",")]
    if len(edges) > _MOST_BANDS or edges != sorted(set(edges)):
        raise CommandError(f"{name} is up to {_MOST_BANDS} rising frequencies, like 470M,740M")
    return edges


def _kind_and_limits(name: str) -> tuple[str, Any]:
    for row in TABLE:
        if row[0] == name:
            return row[2:]
    raise CommandError(f"there is no setting {words.quoted(name)}; 'settings' lists them")


def parse(name: str, text: str) -> Any:
    """The value of a setting, from the way it is typed."""
    kind, limits = _kind_and_limits(name)
    unit = name.rsplit("_", 1)[-1]
    if unit in _UNITS and text.lower().endswith(unit) and text[: -len(unit)][-1:].isdigit():
        text = text[: -len(unit)]
    if kind == "word":
        return words.one_of(text, name, limits)
    if kind == "switch":
        return words.one_of(text, name, limits) == "on"
    if kind == "choice":
        return int(words.one_of(text.lstrip("+"), name, tuple(str(n) for n in limits)))
    read: Any = {"number": words.number, "integer": words.integer, "hertz": _frequency}
    return read.get(kind, _bands)(text, name, *limits)


def describe(name: str) -> str:
    kind, limits = _kind_and_limits(name)
    if kind == "bands":
        return f"up to {_MOST_BANDS} rising frequencies, with commas"
    if kind == "hertz":
        return " to ".join(words.hertz_text(limit) for limit in limits)
    return (" to " if kind in ("number", "integer") else ", ").join(map(as_text, limits))


def as_text(value: object) -> str:
    """The inverse of `parse`."""
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, list):
        return ",".join(as_text(item) for item in value)
    return "%.7g" % value if isinstance(value, float) else str(value)


def defaults() -> dict[str, Any]:
    return {row[0]: row[1] for row in TABLE}


def check_together(values: dict[str, Any]) -> None:
    if values["ref_high_v"] <= values["ref_low_v"]:
        raise CommandError("ref_high_v must be above ref_low_v")


def load() -> tuple[dict[str, Any], list[str]]:
    """The stored settings, with defaults in place of any that are damaged, and what was wrong."""
    values, problems = defaults(), []
    if not store.exists(_FILE):
        return values, []
    try:
        with open(_FILE, "rb") as file:
            stored = json.loads(file.read(_LARGEST_FILE).lstrip(_BYTE_ORDER_MARK))
        if stored["format"] != _FORMAT or stored["version"] != _VERSION:
            raise ValueError
    except (OSError, ValueError, TypeError, KeyError, RuntimeError):
        return values, [f"{_FILE} is damaged, or from newer firmware, so the defaults are in use"]
    for name in values:
        try:
            if name in stored:
                values[name] = parse(name, as_text(stored[name]))
        except (CommandError, RuntimeError):
            problems.append(f"{name} in {_FILE} is not valid, so its default is in use")
    try:
        check_together(values)
    except CommandError as error:
        return defaults(), [f"in {_FILE}, {error}, so the defaults are in use"]
    return values, problems


def save(values: dict[str, Any]) -> None:
    entries = [("format", _FORMAT), ("version", _VERSION)] + [(r[0], values[r[0]]) for r in TABLE]
    lines = [f'  "{name}": {json.dumps(value)}' for name, value in entries]
    draft = store.Draft(_FILE)
    draft.write(("{\n" + ",\n".join(lines) + "\n}\n").encode())
    draft.commit()
