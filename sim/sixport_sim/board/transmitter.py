"""A transmitter that the antenna on the test port receives."""

import math
import random
from dataclasses import dataclass

import numpy as np

from sixport_sim.arrays import watts
from sixport_sim.bench import Bench

# Two unrelated tones give nearly the sum of their voltages. In ngspice the weaker loses 2% beside
# 10 mV and 6% beside 41 mV, which this reproduces.
_CROWDING_V = 0.6
_STRONGEST_DBM = 10.0


@dataclass(frozen=True)
class Transmitter:
    """A carrier that is unrelated to the source's, and far from it in frequency.

    Attributes:
        power_dbm: what enters the test port, whatever is connected.
        burst_s: how long it is on at a time, or None for always.
        duty: the share of the time that its bursts take. Each comes at a random moment.
    """

    power_dbm: float = -20.0
    frequency_hz: float = 100e6
    burst_s: float | None = None
    duty: float = 0.1

    def __post_init__(self) -> None:
        if not (self.power_dbm <= _STRONGEST_DBM and 0 < self.frequency_hz < math.inf):
            raise ValueError(
                f"pick-up is at most {_STRONGEST_DBM:g} dBm, at a frequency above zero"
            )
        if not (0 < self.duty <= 1 and (self.burst_s is None or 1e-5 <= self.burst_s < math.inf)):
            raise ValueError("a burst lasts 10 us or more, and its duty is above 0 and up to 1")

    def volts(self, bench: Bench) -> list[float]:
        """What each detector reads while it is on, with the source off."""
        tone_hz = np.array([self.frequency_hz])
        response, source = bench.response(tone_hz), bench.source.reflection(tone_hz)
        returned = source * response.s[:, 0, 1] / (1 - source * response.s[:, 0, 0])
        waves = np.stack([returned, np.ones(1)], axis=-1) * np.sqrt(watts(np.array(self.power_dbm)))
        return [float(volts) for volts in bench.rectify(tone_hz, response.tap_volts(waves))]

    def share(self, start_s: float, end_s: float) -> float:
        """The part of that time for which it is on."""
        if self.burst_s is None:
            return 1.0
        period_s, on_s = self.burst_s / self.duty, 0.0
        for slot in range(int(start_s // period_s), int(end_s // period_s) + 1):
            begins_s = (slot + random.Random(slot).uniform(0, 1 - self.duty)) * period_s
            on_s += max(min(end_s, begins_s + self.burst_s) - max(start_s, begins_s), 0)
        return on_s / (end_s - start_s)


def beside(source_v: float, pick_up_v: float) -> float:
    """What a detector reads of two tones, from what it reads of each alone."""
    return source_v + pick_up_v / (1 + abs(source_v) / _CROWDING_V)
