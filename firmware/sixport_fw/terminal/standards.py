"""A standard's Γ, from the way that it is typed."""

import math
import re

from sixport_fw import words
from sixport_fw.errors import CommandError

_NAMED = {"short": -1 + 0j, "open": 1 + 0j, "match": 0j, "load": 0j}
_SECONDS = {"ps": 1e-12, "ns": 1e-9}
_OFFSET = re.compile(r"^(.*[^ +])[ +]+([^ +]*[^ +a-z]) *(ps|ns|db)$")


def _rectangular(word: str) -> complex:
    """a, bj, a+bj or a+jb."""
    if word[:1] not in "0123456789.+-j":
        raise CommandError(f"{words.quoted(word)} is not short, open, match, or a value")
    if "j" not in word:
        return complex(words.number(word, "a standard's value", -1e9, 1e9))
    signs = [i for i in range(1, len(word)) if word[i] in "+-" and word[i - 1] != "e"]
    real, imaginary = (word[: signs[-1]], word[signs[-1] :]) if signs else ("0", word)
    digits = imaginary.lstrip("+-")
    if digits.count("j") != 1 or "j" not in (digits[0], digits[-1]):
        raise CommandError(f"{words.quoted(word)} is not a value; write it like 0.3-0.2j")
    parts = (real, imaginary.replace("j", ""))
    return complex(*[words.number(part, "each part of a value", -1e9, 1e9) for part in parts])


def parse_standard(line: str, frequency_hz: int, z0_ohm: float) -> complex:
    """`line` may end in a delay and a pad, each one way: "open+150ps+3db", or "open 150 ps"."""
    turns, kept = 0.0, 1.0
    while match := _OFFSET.match(line):
        line, size, unit = match.group(1), match.group(2), match.group(3)
        if unit == "db":
            kept *= 10 ** (-words.number(size, "a pad's loss", 0, 200) / 10)
        else:
            turns -= 2 * words.number(size, "a delay", 0, 1e5) * _SECONDS[unit] * frequency_hz
    word = words.joined(line.split())
    if word in _NAMED:
        gamma = _NAMED[word]
    elif "@" in word:
        size, _, angle = word.partition("@")
        gamma = complex(words.number(size, "a magnitude", 0, 1.05))
        turns += words.number(angle, "an angle in degrees", -3600, 3600) / 360
    elif word.endswith("ohm"):
        z = _rectangular(word[:-3])
        gamma = (z - z0_ohm) / (z + z0_ohm or 1e-9)
    else:
        gamma = _rectangular(word)
    if abs(gamma) > 1.05:
        raise CommandError("a passive standard reflects at most 1; for an impedance add 'ohm'")
    angle_rad = 2 * math.pi * (turns % 1)
    return kept * gamma * complex(math.cos(angle_rad), math.sin(angle_rad))
