"""The kits that are built in. Their parts are ideal: a real kit needs its own file."""

from typing import Literal

from sixport.standards.kit import Circuit, Definition, Kit, Offset, Thru


def ideal(
    name: str,
    termination: Literal["short", "open", "match"],
    delay_ps: float = 0.0,
    pad_db: float = 0.0,
    *,
    known: bool = True,
) -> Definition:
    """A perfect termination behind a lossless line and a matched pad, each stated one way."""
    offset = Offset(delay_s=delay_ps / 1e12, pad_db=pad_db)
    return Definition(name, Circuit(termination, offset), known=known)


_SHORT, _OPEN, _MATCH = ideal("short", "short"), ideal("open", "open"), ideal("match", "match")

_SHORTS = tuple(ideal(f"short_{delay}ps", "short", delay) for delay in (30, 60, 90))

PRESETS = {
    # Two standards more than the solve needs, so that a wrong one can be named.
    "default": Kit(
        "default",
        (
            _SHORT,
            _OPEN,
            _MATCH,
            ideal("offset_short", "short", 50),
            ideal("offset_open", "open", 50),
            ideal("pad_short", "short", 150, 3),
            ideal("pad_open", "open", 150, 3),
        ),
        Thru(),
    ),
    # The default kit's plan with longer lines, for 140 to 470 MHz.
    "vhf": Kit(
        "vhf",
        (
            _SHORT,
            _OPEN,
            _MATCH,
            ideal("offset_short", "short", 400),
            ideal("offset_open", "open", 400),
            ideal("pad_short", "short", 800, 3),
            ideal("pad_open", "open", 800, 3),
        ),
        Thru(),
    ),
    "four-shorts": Kit("four-shorts", (_SHORT, *_SHORTS, _MATCH), Thru()),
    "sol": Kit(
        "sol",
        (
            _SHORT,
            _OPEN,
            _MATCH,
            ideal("adapter_short", "short", 50, known=False),
            ideal("adapter_open", "open", 50, known=False),
            ideal("pad_short", "short", 310, 3, known=False),
            ideal("pad_open", "open", 310, 3, known=False),
        ),
        Thru(),
    ),
}
