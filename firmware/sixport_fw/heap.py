"""Keeps the heap in one piece. Its objects never move, so lasting ones are made on a clean heap."""

import gc
import sys
from array import array

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_NAMES_TO_GROW = 700  # more than the 640 that the table takes before its next step
_GROWN_BYTES = 6000
_PLENTY_BYTES = 70_000  # room to compile any module, and then to calibrate
# Left alone, the compiler's litter pushes what lasts ever further up, until no large gap remains.
_BYTES_A_COLLECTION = 4096

# The module `power` fills these 4 kB when it is loaded, and by then no gap may be large enough.
POWER_TABLES = array("i", range(2 * 512 + 2))

_loaded: dict[str, Any] = {}


def grow_name_table() -> None:
    """MicroPython's table of names grows by doubling, in one block. The terminal's modules take it
    to the step of 9 kB, for which a used heap may have no room. So that is brought about now.
    """
    gc.collect()
    free = gc.mem_free()
    for number in range(_NAMES_TO_GROW):
        hasattr(gc, str(number))  # which enters the name
        if number % 64 == 63:
            gc.collect()
            if gc.mem_free() < free - _GROWN_BYTES:
                return


def load(name: str) -> Any:
    """A module of the firmware, compiled when first needed so that the board starts quickly."""
    if name not in _loaded:
        gc.collect()
        gc.threshold(_BYTES_A_COLLECTION)
        try:
            _loaded[name] = __import__("sixport_fw." + name, None, None, ("__name__",))
        finally:
            gc.threshold(-1)
        gc.collect()
    return _loaded[name]


def drop(*names: str) -> None:
    """Gives back the memory of seldom used modules, if it is short. Loading them again is slow."""
    gc.collect()
    for name in names if gc.mem_free() < _PLENTY_BYTES else ():
        _loaded.pop(name, None)
        package, _, last = ("sixport_fw." + name).rpartition(".")
        if sys.modules.pop("sixport_fw." + name, None) and hasattr(sys.modules[package], last):
            delattr(sys.modules[package], last)
