"""The RF source, with its low-pass filters and the phase switch of a two-port set-up."""

import time

import micropython

from sixport_fw import bands, pins, wiring
from sixport_fw.chips import adf4351
from sixport_fw.errors import CommandError, StateError
from sixport_fw.flags import SOURCE_UNLOCKED, UNFILTERED
from sixport_fw.settings import HIGHEST_HZ, LOWEST_HZ
from sixport_fw.words import hertz, hertz_text, integer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    # The frequency really set, its band and flags, the registers, and the words to write.
    Plan = tuple[int, int, int, list[int], list[bytes]]

_MOST_POINTS = 100_001
_DYING_US = 500  # in place of the wait for lock, when the oscillator stops


class Source:
    """An ADF4351, or a generator that the user sets by hand. Every change waits for settling."""

    def __init__(self, settings: dict[str, Any]) -> None:
        self._settings = settings
        self._filter_pins = wiring.outputs(pins.FILTER_SELECT)
        self._phase_pins = wiring.outputs(pins.PHASE_SWITCH)
        self._chip: adf4351.ADF4351 | None = None
        self.frequency_hz: int = settings["frequency_hz"]
        self.level_dbm: int = settings["level_dbm"]
        self.on = True
        self.phase = 0
        self.band = -1
        self.fitted_band = -1  # the filter that the user last fitted by hand
        self.rewire()

    def rewire(self) -> None:
        """Follows a change of the settings."""
        if self._chip:
            self._chip.stop(self.plan(self.frequency_hz, True)[3])
        settings = self._settings
        self.manual = settings["source"] == "manual"
        self.needs_hands = self.manual or settings["filters"] == "ask"
        self._chip = None if self.manual else wiring.open_synthesiser()
        self.span_hz = (LOWEST_HZ, HIGHEST_HZ)
        if self._chip:
            self.span_hz = (adf4351.LOWEST_HZ, adf4351.HIGHEST_HZ)
        self._reference_hz: int = settings["reference_hz"]
        self._tops_hz, self._served_hz = bands.tops_hz(settings), bands.served_hz(settings)
        self._clean = bands.is_clean(settings)
        self.band = self.fitted_band = -1
        self.tune(self.nearest(self.frequency_hz))

    def nearest(self, frequency_hz: int) -> int:
        return min(max(frequency_hz, self.span_hz[0]), self.span_hz[1])

    def check(self, frequency_hz: int) -> None:
        if self.nearest(frequency_hz) != frequency_hz:
            low, high = [hertz_text(edge) for edge in self.span_hz]
            raise CommandError(f"the source covers {low} to {high}, not {hertz_text(frequency_hz)}")

    def steps(self, start: str, stop: str, points: str) -> Iterator[int]:
        """A sweep's evenly spaced frequencies, from the words that describe it."""
        start_hz, stop_hz = hertz(start), hertz(stop)
        self.check(start_hz)
        self.check(stop_hz)
        count = integer(points, "the number of points", 1, _MOST_POINTS)
        span_hz, gaps = stop_hz - start_hz, max(count - 1, 1)
        return (start_hz + (span_hz * i + gaps // 2) // gaps for i in range(count))

    @micropython.native
    def band_of(self, frequency_hz: int) -> int:
        """The first band that reaches the frequency, or else the last."""
        band, tops_hz = 0, self._tops_hz
        while band < len(tops_hz) - 1 and tops_hz[band] < frequency_hz:
            band += 1
        return band

    @micropython.native
    def plan(self, frequency_hz: int, afresh: bool) -> Plan:
        """All that `start` needs, so that it can be worked out while another point converts.

        Unless `afresh`, it writes only what changes, and so must be the next plan to be started.
        """
        band, served_hz = self.band_of(frequency_hz), self._served_hz
        if not self._chip:
            return frequency_hz, band, 0, [], []
        served = served_hz and served_hz[band][0] <= frequency_hz <= served_hz[band][1]
        registers, actual_hz = adf4351.plan(frequency_hz, self._reference_hz, self.level_dbm)
        words = self._chip.words(registers, afresh)
        return actual_hz, band, 0 if served or self._clean else UNFILTERED, registers, words

    @micropython.native
    def start(self, plan: Plan) -> None:
        """Sets off for a frequency, and needs `settle`."""
        if self._chip:
            self._chip.start(plan[3], plan[4])
        self._least_us = 0
        if plan[1] != self.band:
            switched = self._settings["filters"] in ("pins", "board")
            wiring.put_number(self._filter_pins, plan[1] if switched else 0)
            self._least_us = self._settings["settle_us"] if switched else 0
        self._plan = plan
        self.frequency_hz, self.band, self.on = plan[0], plan[1], True

    @micropython.native
    def settle(self, settle_us: int) -> int:
        """Waits for lock, and then for the detectors. Returns the flag for no lock, or zero.

        A change of filter gets at least the setting's wait, since the switch may be a relay.
        """
        sleep_us, wait_us = time.sleep_us, max(settle_us, self._least_us)  # found while it locks
        locked = not self._chip or self._chip.await_lock()
        sleep_us(wait_us)
        return 0 if locked else SOURCE_UNLOCKED

    def tune(self, frequency_hz: int) -> None:
        self.check(frequency_hz)
        self.start(self.plan(frequency_hz, True))
        self.settle(self._settings["settle_us"])

    def mute(self, muted: bool) -> None:
        """A quick way to switch a running synthesiser's output."""
        self._synthesiser().mute(muted)
        time.sleep_us(self._settings["settle_us"])

    @micropython.native
    def flags(self) -> int:
        """Those that a sample taken now deserves."""
        if not (self._chip and self.on):
            return 0
        return self._plan[2] | (0 if self._chip.locked() else SOURCE_UNLOCKED)

    def switch(self, on: bool) -> None:
        chip = self._synthesiser()
        if on:
            self.tune(self.frequency_hz)
            return
        chip.stop(self.plan(self.frequency_hz, True)[3])
        self.on = False
        time.sleep_us(self._settings["settle_us"] + _DYING_US)

    def set_level(self, level_dbm: int) -> None:
        self._synthesiser()
        self.level_dbm = level_dbm
        self.switch(self.on)

    def set_phase(self, phase: int) -> None:
        self.phase = phase
        wiring.put_number(self._phase_pins, phase)
        time.sleep_us(self._settings["settle_us"])

    def locked(self) -> bool | None:
        """None where there is no telling: with a manual source, or with the synthesiser off."""
        return bool(self._chip.locked()) if self._chip and self.on else None

    def filter_wanted(self, frequency_hz: int) -> str:
        """What to ask of a user who fits the filters by hand, if anything."""
        band = self.band_of(frequency_hz)
        if self._settings["filters"] != "ask" or band == self.fitted_band:
            return ""
        return f"fit the low-pass filter for up to {hertz_text(self._tops_hz[band])}"

    def questions(self, frequency_hz: int) -> list[dict[str, Any]]:
        """What a sweep must ask for before it can measure at this frequency."""
        asked, wanted, band = [], self.filter_wanted(frequency_hz), self.band_of(frequency_hz)
        if wanted:
            top_hz = self._tops_hz[band]
            asked.append({"ask": "filter", "band": band, "up_to_hz": top_hz, "message": wanted})
        if self.manual and frequency_hz != self.frequency_hz:
            wanted = "set the generator to " + hertz_text(frequency_hz)
            asked.append({"ask": "frequency", "message": wanted})
        return asked

    def tune_as_asked(self, frequency_hz: int) -> None:
        """Tunes, once the `questions` have been answered."""
        self.tune(frequency_hz)
        self.fitted_band = self.band

    def _synthesiser(self) -> adf4351.ADF4351:
        if not self._chip:
            raise StateError("the source is manual, so set it on the generator itself")
        return self._chip
