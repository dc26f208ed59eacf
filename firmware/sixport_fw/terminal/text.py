"""Numbers and warnings as a person reads them, in plain ASCII."""

import math

from sixport_fw import flags
from sixport_fw.port import Port

FOUR = "%14s" * 4  # a column for each detector
FIT_A_FILTER = "fit a filter and 'set bands', or for a clean source 'set filters external'"
_WIDTH = 79
_PREFIXES = ((1.0, ""), (1e-3, "m"), (1e-6, "u"), (1e-9, "n"), (1e-12, "p"))
# The flag, a few words for a table, and what to do about it.
WARNINGS = (
    (flags.NO_SIGNAL, "no signal", "check the source, its filter and its cable"),
    (flags.SATURATION, "saturation", "lower the level or the gain"),
    (flags.SOURCE_UNLOCKED, "unlocked", "check the synthesiser's supply and reference"),
    (flags.UNFILTERED, "unfiltered", "harmonics pass; " + FIT_A_FILTER),
    (flags.PICK_UP, "pick-up", "a transmitter gets in; 'set chop on', or if it is, move or wait"),
    (flags.UNSTEADY, "unsteady", "tighten the connectors, and keep the load still"),
    (flags.OUTSIDE_DIODE_TABLE, "outside diode table", "change the level"),
    (flags.SPARSE_CALIBRATION, "interpolated", "'cal' names the calibrated frequencies"),
    (flags.BLIND_FREQUENCY, "imprecise", "the detectors can hardly place this load here"),
    (flags.MIRROR_AMBIGUITY, "ambiguous", "two answers fit; try another frequency"),
    (flags.DOES_NOT_FIT_CALIBRATION, "misfit", "suspect drift or harmonics; calibrate again"),
    (flags.WEAK_KIT, "weak kit", "the standards were too alike at this frequency"),
    (flags.STANDARDS_DISAGREE, "bad standard", "one did not match its value; calibrate again"),
)


def wrapped(port: Port, sentence: str) -> None:
    line = ""
    for word in sentence.split():
        if line and len(line) + 1 + len(word) > _WIDTH:
            port.say(line)
            line = " "
        line += " " + word if line else word
    port.say(line)


def quantity(value: float, unit: str) -> str:
    """Five figures and a prefix, such as "12.345 mV"."""
    for size, prefix in _PREFIXES:
        if abs(value) >= size:
            return "%.5g %s%s" % (value / size, prefix, unit)
    return "0 " + unit


def degrees(value: complex) -> float:
    angle = math.degrees(math.atan2(value.imag, value.real))
    return 180.0 if angle < -179.995 else 0.0 if abs(angle) < 0.005 else angle


def rectangular(value: complex, form: str, gap: str = " ") -> str:
    sign = "-" if value.imag < 0 else "+"
    return form % value.real + gap + sign + gap + "j" + form % abs(value.imag)


def ohms(value: float) -> str:
    """At most six characters, with fewer decimals as the value grows."""
    size = abs(value)
    if size < 0.005:
        return "0.00"
    if size >= 99_950:
        return "%.0fk" % (value / 1000) if size < 9e6 else "inf" if value > 0 else "-inf"
    return ("%.2f" if size < 99.9 else "%.1f" if size < 999.9 else "%.0f") % value


def impedance(value: complex, gap: str = " ") -> str:
    sign = "-" if value.imag < 0 else "+"
    return ohms(value.real) + gap + sign + gap + "j" + ohms(abs(value.imag))


def vswr(gamma: complex) -> str:
    """It is infinite at |Γ| = 1, and there is none above."""
    size = abs(gamma)
    if size >= 0.9998:
        return "inf" if size < 1.00005 else "-" if size < 1.02 else "active"
    ratio = (1 + size) / (1 - size)
    return ("%.3f" if ratio < 10 else "%.1f") % ratio


def channels(mask: int) -> str:
    numbers = [str(channel + 1) for channel in range(4) if mask >> channel & 1]
    return ("channels " if len(numbers) > 1 else "channel ") + ", ".join(numbers)
