"""A measurement that a client has asked for: samples out, until done or interrupted."""

import micropython
from micropython import const

from sixport_fw import heap, settings, words
from sixport_fw.errors import CommandError, StateError
from sixport_fw.flags import UNFILTERED
from sixport_fw.frames import Frames
from sixport_fw.instrument import Instrument
from sixport_fw.listener import Listener

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from sixport_fw.gamma import Solver
    from sixport_fw.power import Power
    from sixport_fw.source import Plan

_ENDLESS = const(-1)


class Job:
    """One command. `pick_up` says that the zero was found to have moved, too late to flag."""

    def __init__(self, instrument: Instrument, listener: Listener, frames: Frames) -> None:
        self._instrument = instrument
        self._listener = listener
        self._frames = frames
        self._tick = listener.tick  # kept, since making a bound method allocates
        self.pick_up = False

    def read(self, options: list[str]) -> None:
        self._read_options(options, 10_000, 1)
        self._begin()
        self._begin_point(0)
        self._send_samples(self._samples, False)

    def stream(self, options: list[str]) -> None:
        self._read_options(options, 0x3FFFFFFF, _ENDLESS)
        self._begin()
        self._listener.harmless = self._listener.harmless[:-1]  # Enter ends a stream left running
        self._begin_point(0)
        self._send_samples(self._samples, True)

    @micropython.native
    def sweep(self, frequencies_hz: Iterable[int], options: list[str]) -> None:
        """Each point is planned while the one before converts, and locks while that one is sent."""
        self._read_options(options, 10_000, 1)
        source, first = self._instrument.source, True
        if not source.on:  # now, since one that is off is neither chopped nor glanced at
            source.switch(True)
        self._begin()
        for frequency_hz in frequencies_hz:
            plan = source.plan(frequency_hz, first)
            questions = source.questions(frequency_hz) if source.needs_hands else None
            if not first:
                self._finish_point(None if questions else plan)
            if first or questions:
                for question in questions or ():
                    question["frequency_hz"] = frequency_hz
                    self._listener.ask(question)
                source.start(plan)
                source.fitted_band = source.band
            self._begin_point(source.settle(self._settle_us))
            first = False
        self._finish_point(None)
        if not self._chop and self._instrument.zero_has_moved(self._tick):
            self.pick_up = True

    def _read_options(self, options: list[str], most_samples: int, samples: int) -> None:
        instrument = self._instrument
        self._data, self._samples, self._majority = "volts", samples, False
        self._scans, self._chop = instrument.settings["average"], instrument.settings["chop"]
        self._settle_us = instrument.settings["settle_us"]
        switches = {"lease": False, "strict": False}
        for option in options:
            name, _, value = option.partition("=")
            if name == "data":
                self._data = words.one_of(value, name, ("volts", "watts", "gamma"))
            elif name == "samples":
                self._samples = words.integer(value, name, 1, most_samples)
            elif name == "average":
                self._scans = words.integer(value, name, 1, 1024)
            elif name == "filter":
                self._majority = words.one_of(value, name, ("none", "majority")) == "majority"
            elif name == "chop":
                self._chop = settings.parse(name, value)
            elif name == "settle":
                self._settle_us = settings.parse("settle_us", value)
            elif name in switches:
                switches[name] = words.one_of(value, name, ("on", "off")) == "on"
            else:
                raise CommandError(f"there is no option {words.quoted(name)}")
        self._listener.leased = switches["lease"]
        # To a client of firmware 0.1, `none` only says that the board does not switch the filters.
        lenient = instrument.settings["filters"] == "none" and not switches["strict"]
        self._kept_flags = ~UNFILTERED if lenient else -1
        self._power: Power | None = None
        if self._data != "volts":
            if not instrument.laws:
                raise StateError("the board holds no diode laws; upload them first")
            if self._data == "gamma" and not instrument.calibration:
                raise StateError("the board holds no calibration; upload one first")
            self._power = instrument.laws.power(self._tick)

    def _begin(self) -> None:
        sampler = self._sampler = self._instrument.prepare(self._chop, self._tick)
        self._take = sampler.majority if self._majority else sampler.mean
        self._frames.begin_samples(self._data)

    @micropython.native
    def _begin_point(self, flags: int) -> None:
        """Sets the converter going at the present frequency. Each sample will carry `flags`."""
        self._sampler.converter.restart()
        instrument = self._instrument
        frequency_hz = instrument.source.frequency_hz
        self._flags = flags
        self._frames.put_frequency(frequency_hz)
        self._solver: Solver | None = None
        if self._data == "gamma" and instrument.calibration:
            self._solver = heap.load("gamma").Solver(*instrument.calibration.matrix(frequency_hz))

    @micropython.native
    def _finish_point(self, following: Plan | None) -> None:
        source = self._instrument.source
        self._send_samples(self._samples - 1, False)
        flags = self._take(self._scans, False, self._tick) | source.flags()
        if following:
            source.start(following)
        self._send(flags)

    @micropython.native
    def _send_samples(self, left: int, overlap: bool) -> None:
        """Without Γ, its loop allocates nothing.

        Bytecode that needs more than eleven words of state takes them from the heap at each call,
        which costs some 150 µs. So the larger functions that this loop calls are native.
        """
        source, take, scans, tick = self._instrument.source, self._take, self._scans, self._tick
        while left:
            self._send(take(scans, overlap, tick) | source.flags())
            if left != _ENDLESS:
                left -= 1

    @micropython.native
    def _send(self, flags: int) -> None:
        frames, power, levels = self._frames, self._power, self._sampler.levels
        flags &= self._kept_flags
        if power:
            flags |= power.convert(levels)
            frames.put_watts(power.bits)
            if self._solver:
                frames.put_gamma(self._solver.solve(power.watts()))
                flags |= self._solver.flags
        frames.send_sample(levels, flags | self._flags)
