"""Which low-pass filter serves which frequencies. The host reads this too, for older boards."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping
    from typing import Any

HAND_MADE_HZ = [mhz * 1_000_000 for mhz in (470, 740, 1150, 1800, 2800, 4400)]
FILTER_BOARD_HZ = [mhz * 1_000_000 for mhz in (215, 335, 520, 800, 1230, 1920, 3000, 4400)]
# Below this share of a filter's top, the second harmonic is too near its pass band to be stopped.
_LOWEST_PERCENT = 63


def tops_hz(settings: "Mapping[str, Any]") -> list[int]:
    """The top of each filter's band, by the band's number."""
    return FILTER_BOARD_HZ if settings["filters"] == "board" else list(settings["bands_hz"])


def served_hz(settings: "Mapping[str, Any]") -> list[tuple[int, int]]:
    """The lowest and the highest frequency that each filter serves. Nothing, if there are none."""
    if settings["filters"] in ("none", "external"):
        return []
    return [(top * _LOWEST_PERCENT // 100, top) for top in tops_hz(settings)]


def is_clean(settings: "Mapping[str, Any]") -> bool:
    """Whether the user answers for the harmonics: with a generator, or filters of their own."""
    return bool(settings["source"] == "manual" or settings["filters"] == "external")
