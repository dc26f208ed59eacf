"""One reading as the terminal shows it, with its warnings, and the alarm that they raise."""

import math
import time

from machine import PWM, Pin

from sixport_fw import flags, heap, pins, wiring
from sixport_fw.errors import Stopped
from sixport_fw.instrument import Instrument
from sixport_fw.port import COMMAND_START, Port
from sixport_fw.sampler import LEVELS_PER_VOLT
from sixport_fw.terminal import text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

    from sixport_fw.gamma import Solver
    from sixport_fw.power import Power

_ALARMS = ((flags.NO_SIGNAL, 2000), (flags.SATURATION, 400))  # and the buzzer's tone, in hertz
_BEEP_MS = 80
_WARMER_K = 5
_OPEN_OHM = 1e9


class Reading:
    """`gamma` refers to the setting z0_ohm, and is None where there is no answer."""

    def __init__(self, volts: list[float], watts: tuple[float, ...]) -> None:
        self.volts = volts
        self.watts = watts
        self.gamma: complex | None = None
        self.impedance = 0j
        self.flags = 0
        self.clipped = 0
        self.unsteady = 0

    def warnings(self) -> list[tuple[str, str]]:
        """A few words for each, and its remedy."""
        raised, found = self.flags, []
        if raised & flags.NO_SIGNAL:  # then the rest follow from it
            raised &= flags.NO_SIGNAL | flags.SOURCE_UNLOCKED
        masks = {flags.SATURATION: self.clipped, flags.UNSTEADY: self.unsteady}
        for flag, name, remedy in text.WARNINGS:
            if raised & flag:
                raised &= ~flag
                where = " on " + text.channels(masks[flag]) if masks.get(flag) else ""
                found.append((name + where, remedy))
        if raised:
            found.append(("doubtful", "the host flagged the calibration at this frequency"))
        return found


class Meter:
    def __init__(self, instrument: Instrument, port: Port) -> None:
        self._instrument = instrument
        self._port = port
        self._typical: Power | None = None
        self._solver: Solver | None = None
        self._led = wiring.open_led()
        self._sounding = 0

    def tick(self) -> None:
        """Gives way to a client's command. Other keys wait their turn."""
        byte = self._port.read(0)
        self._port.unread(byte)
        if byte == COMMAND_START:
            raise Stopped

    def begin(self) -> None:
        """Gets ready for readings at the present frequency."""
        instrument = self._instrument
        if instrument.laws:
            self._typical = None
            self._power = instrument.laws.power(self.tick)
        else:
            self._typical = self._typical or heap.load("terminal.typical").typical_power()
            self._power = self._typical
        stored, frequency_hz = instrument.calibration, instrument.source.frequency_hz
        self._solver = None
        if stored and stored.around(frequency_hz):
            self._solver = heap.load("gamma").Solver(*stored.matrix(frequency_hz))
            self._calibrated_ohm = stored.z0_ohm
        self.sampler = instrument.prepare(instrument.settings["chop"], self.tick)
        self._sounding = 0

    def rest(self) -> None:
        """Lets go of the solver, whose floats lie all over the heap. `begin` makes another."""
        self._solver = None

    def take(self, filtered: bool = True, least_scans: int = 1) -> Reading:
        """Six samples, which show up unsteady channels: their majority, or else the last alone."""
        sampler, scans = self.sampler, max(self._instrument.settings["average"], least_scans)
        sampler.converter.restart()
        raised = sampler.majority(scans, False, self.tick) | self._instrument.source.flags()
        if not filtered:
            sampler.recall(5)
        reading = self._interpret(sampler.levels, raised)
        reading.clipped, reading.unsteady = sampler.clipped, sampler.unsteady
        self._alarm(raised)
        return reading

    def noise(self) -> float:
        """The standard uncertainty of the last Γ from noise alone, by its six samples' scatter."""
        gammas = []
        for vote in range(6):
            self.sampler.recall(vote)
            gammas.append(self._interpret(self.sampler.levels, 0).gamma or 0j)
        mean = sum(gammas) / 6
        # The majority of six scatters about as the mean of three does.
        return math.sqrt(sum(abs(gamma - mean) ** 2 for gamma in gammas) / 5 / 3)

    def notes(self) -> list[str]:
        """What the user should know about every reading at present."""
        instrument, notes = self._instrument, self._instrument.problems()
        stored, source = instrument.calibration, instrument.source
        wanted = source.filter_wanted(source.frequency_hz)
        if wanted:
            notes.append(wanted + ", if you have not")
        if source.manual and not instrument.is_zeroed():
            notes.append("the offsets have not been measured; type 'zero'")
        if instrument.zero_fault and not instrument.settings["chop"]:
            notes.append(instrument.zero_fault)
        if not instrument.laws:
            notes.append("a typical diode law is in use; 'sixport upload' stores measured ones")
        if not stored:
            notes.append("no calibration is stored, so there is no impedance; type 'calibrate'")
        elif not stored.around(source.frequency_hz):
            notes.append("the calibration does not cover this frequency; 'cal' describes it")
        elif stored.scale and stored.scale != instrument.scale():
            notes.append(f"the calibration was made with {stored.scale}; make a new one")
        elif abs(stored.temperature_c - instrument.settings["temperature_c"]) > _WARMER_K:
            notes.append(f"the calibration was made at {stored.temperature_c:g} C; make a new one")
        return notes

    def _interpret(self, levels: array[int], raised: int) -> Reading:
        raised |= self._power.convert(levels)
        reading = Reading([level / LEVELS_PER_VOLT for level in levels], self._power.watts())
        if self._solver and not raised & flags.NO_SIGNAL:
            gamma = self._solver.solve(reading.watts)
            raised |= self._solver.flags
            if gamma == gamma:
                z0, wanted = self._calibrated_ohm, self._instrument.settings["z0_ohm"]
                step = (wanted - z0) / (wanted + z0)
                reading.gamma = (gamma - step) / (1 - step * gamma or 1e-9)
                reading.impedance = z0 * (1 + gamma) / (1 - gamma) if gamma != 1 else _OPEN_OHM + 0j
        reading.flags = raised
        return reading

    def _alarm(self, raised: int) -> None:
        """The LED stays lit while a fault lasts. The bell and the buzzer mark its start."""
        settings = self._instrument.settings
        raised &= flags.NO_SIGNAL | flags.SATURATION
        self._led(1 if raised else 0)
        for flag, tone_hz in _ALARMS:
            if raised & flag and not self._sounding & flag:
                self._port.show("\a" if settings["bell"] else "")
                if settings["buzzer"]:
                    buzzer = PWM(Pin(pins.BUZZER), freq=tone_hz, duty_u16=0x8000)
                    try:
                        time.sleep_ms(_BEEP_MS)
                    finally:
                        buzzer.deinit()
        self._sounding = raised
