"""Checking a board from its port to its detectors, and saying what to fix."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

import sixport_fw
from sixport.core.arrays import Boolean, Real
from sixport.core.flags import Flag
from sixport.core.readings import Readings
from sixport.core.units import format_quantity
from sixport.errors import InstrumentError
from sixport.instrument.driver import Instrument

# Both ends of the oscillator's range, and most settings of its divider.
TEST_FREQUENCIES_HZ = (300e6, 700e6, 1.3e9, 2.2e9, 3.1e9, 4.4e9)
_SAMPLES = 16  # these tell the noise to within about a fifth
_WEAK = 0.02  # of the strongest detector, at a detector's best frequency
_NOISY = 0.01  # of the signal, in one sample: Γ then scatters by about as much
_USELESS = 10 * _NOISY  # Γ then scatters by 0.1, where its error bars stop holding
_REVERSED = 0.2  # of the largest voltage: a negative one this large is a signal, and no offset
_LARGEST_OFFSET_V = 1e-4  # with no signal at all, a negative voltage below this means nothing
_WIRING = {
    "ads131m04": "check its supply, its 8.192 MHz clock and the SPI wires",
    "ads1115": "check its supply, SDA and SCL, and the setting i2c_address",
    "pico": "check the multiplexer's supply and select wires",
}


@dataclass(frozen=True)
class Check:
    """One finding. A "note" is something to do, or to know, on a board that works.

    Attributes:
        subject: what was looked at, such as "lock".
        found: what was seen, in words.
        fix: what to do about it; empty if nothing.
    """

    subject: str
    verdict: Literal["ok", "note", "fault"]
    found: str
    fix: str = ""


def examine(instrument: Instrument) -> Iterator[Check]:
    """The findings, each as soon as it is made. The source is left as it was found."""
    identity, status = instrument.identity, instrument.status
    yield Check("port", "ok", f"{instrument.port}, board {identity.serial_number}")
    yield _versions(identity.firmware, identity.micropython)
    for problem in status["problems"]:
        yield Check("storage", "fault", problem, "store it again with `sixport upload`")
    if fault := status["converter_fault"]:
        other = "if another converter is fitted, run `sixport upload --set converter=NAME`"
        yield Check("converter", "fault", fault, f"{_WIRING[identity.converter]}; {other}")
    else:
        full_scale = format_quantity(status["full_scale_v"], "V", 3)
        yield _converter(f"{identity.converter}, full scale {full_scale}", instrument)
        try:
            yield from _radio(instrument, identity.source == "manual", status["frequency_hz"])
        except InstrumentError as error:
            yield Check("levels", "fault", *str(error).partition("; ")[::2])
        instrument.tune(status["frequency_hz"])
        if identity.source != "manual":
            instrument.set_source(status["source_on"])
        yield _data(instrument)
    yield _stored("diode laws", identity.has_detector, "`sixport upload --detector FILE`")
    yield _stored("calibration", identity.has_calibration, "`sixport upload --cal FILE`")


def _versions(firmware: str, micropython: str) -> Check:
    found = f"firmware {firmware} on MicroPython {micropython}"
    if firmware != sixport_fw.VERSION:
        return Check("versions", "note", found, f"run `sixport flash` for {sixport_fw.VERSION}")
    return Check("versions", "ok", found)


def _converter(found: str, instrument: Instrument) -> Check:
    settings = instrument.settings
    if impostor := instrument.status.get("converter_impostor"):
        fix = "its steps are 16 times as coarse, and Γ is far less sure; fit a true ADS1115"
        return Check("converter", "fault", impostor, fix)
    if settings["converter"] == "ads1115" and settings["gain"] == 1 and settings["range_v"] > 0.513:
        fix = (
            "on this range its inputs put about 1 mV on the detectors, which drifts; "
            "run `sixport upload --set range_v=0.256`"
        )
        return Check("converter", "note", found, fix)
    return Check("converter", "ok", found)


def _radio(instrument: Instrument, manual: bool, present_hz: float) -> Iterator[Check]:
    if manual:
        at = format_quantity(present_hz, "Hz")
        yield Check("lock", "ok", f"the source is manual, and is taken to be on, at {at}")
        points = [instrument.read(samples=_SAMPLES)]
    else:
        points = []
        for frequency_hz in TEST_FREQUENCIES_HZ:
            instrument.tune(frequency_hz)
            points.append(instrument.read(samples=_SAMPLES))
        yield _lock(points)
    # A filter that is fitted by hand passes only some of the frequencies.
    settings = instrument.settings
    levels = _levels(points, settings["filters"] not in ("ask", "external"), settings)
    yield levels
    if levels.verdict != "fault":
        yield _noise([point for point in points if not _raised(point, Flag.NO_SIGNAL)])
        yield from _pick_up(points, instrument.status.get("zero_fault"), settings.get("chop"))


def _pick_up(points: list[Readings], zero_fault: str | None, chop: bool | None) -> Iterator[Check]:
    if not any(_raised(point, Flag.PICK_UP) for point in points):
        return
    fix = "run this again with a match on the test port. If that cures it, "
    if chop:
        fix += "the transmitter is too strong for chopping, or comes in bursts"
    else:
        fix += "a transmitter is near: measure with --chop, or run `sixport upload --set chop=on`"
    found = zero_fault or "the detectors see a signal with the source off"
    yield Check("zero", "fault" if zero_fault and not chop else "note", found, fix)


def _raised(point: Readings, flag: Flag) -> bool:
    return bool((point.flags & flag).any())


def _where(points: list[Readings], flag: Flag) -> str:
    raised = [point.frequency_hz[0] for point in points if _raised(point, flag)]
    return ", ".join(format_quantity(hertz, "Hz", 3) for hertz in raised)


def _lock(points: list[Readings]) -> Check:
    if unlocked := _where(points, Flag.SOURCE_UNLOCKED):
        return Check(
            "lock",
            "fault",
            f"the synthesiser does not lock at {unlocked}",
            "check its supply, its CLK, DATA, LE and LD wires, and the setting reference_hz",
        )
    return Check("lock", "ok", f"the synthesiser locks at {len(points)} frequencies to 4.4 GHz")


def _levels(points: list[Readings], everywhere: bool, settings: Mapping[str, Any]) -> Check:
    volts = np.array([point.values.mean(axis=0) for point in points])  # (frequencies, 4)
    best = volts.max(axis=0)
    found = f"up to {_each(best)}"
    if saturated := _where(points, Flag.SATURATION):
        fix = "lower the level (`sixport upload --set level_dbm=-4`) or the gain, or add a pad"
        return Check("levels", "fault", f"the converter saturates at {saturated}", fix)
    reversed_ = -volts.min(axis=0) > max(_REVERSED * np.abs(volts).max(), _LARGEST_OFFSET_V)
    if reversed_.any():
        fix = _polarity_cure(reversed_, settings)
        return Check("levels", "fault", f"a negative voltage from {_named(reversed_)}", fix)
    silent = [_raised(point, Flag.NO_SIGNAL) for point in points]
    if all(silent) or (any(silent) and everywhere):
        fix = "check that the source is on, and its cable and filters"
        if settings["converter"] == "pico":
            fix += "; this converter also reads nothing from diodes that are in backwards"
        return Check("levels", "fault", f"no signal at {_where(points, Flag.NO_SIGNAL)}", fix)
    if (weak := best < _WEAK * best.max()).any():
        fix = "try with a match on the test port; then check the diode's direction and joints"
        return Check("levels", "fault", f"next to nothing from {_named(weak)}: {found}", fix)
    return Check("levels", "ok", found)


def _polarity_cure(negative: Boolean, settings: Mapping[str, Any]) -> str:
    if not negative.all():
        return "all four diodes must face one way: turn it round, or swap the converter's inputs"
    if settings.get("polarity") == "negative":
        return "the diodes face the usual way; run `sixport upload --set polarity=positive`"
    flash = "`sixport flash`, and then " * ("polarity" not in settings)
    cure = f"the diodes are in backwards; run {flash}`sixport upload --set polarity=negative`"
    if settings["converter"] == "ads1115":
        return cure + ", or better turn them round: an ADS1115 is not rated below ground"
    return cure + ", which cures it"


def _noise(points: list[Readings]) -> Check:
    variance = np.array([point.values.var(axis=0, ddof=1) for point in points])
    signal_v = float(np.median([point.values.mean() for point in points]))
    noise_v = np.sqrt(variance.mean(axis=0))
    found = f"{_each(noise_v)} rms, {noise_v.max() / signal_v:.2%} of the signal"
    if (noisy := noise_v > _NOISY * signal_v).any():
        fix = (
            f"that is high on {_named(noisy)}: look for a loose connector or ground, "
            "or raise the level or the setting average"
        )
        useless = noise_v.max() > _USELESS * signal_v
        return Check("noise", "fault" if useless else "note", found, fix)
    return Check("noise", "ok", found)


def _data(instrument: Instrument) -> Check:
    if errors := instrument.status["converter_crc_errors"]:
        fix = "shorten the SPI wires, and check their ground"
        return Check("data", "fault", f"{errors} of the converter's frames failed their CRC", fix)
    if instrument.lost_frames:
        found = f"{instrument.lost_frames} frames from the board were lost"
        return Check("data", "fault", found, "try another USB cable")
    return Check("data", "ok", "no frame was lost or damaged")


def _stored(subject: str, present: bool, command: str) -> Check:
    if present:
        return Check(subject, "ok", "stored")
    return Check(subject, "note", "none stored", f"for the board's own terminal, run {command}")


def _each(volts: Real) -> str:
    return ", ".join(format_quantity(value, "V", 2) for value in volts)


def _named(channels: Boolean) -> str:
    numbers = [str(index + 1) for index in np.flatnonzero(channels)]
    return f"detector{'s' * (len(numbers) > 1)} {', '.join(numbers)}"
