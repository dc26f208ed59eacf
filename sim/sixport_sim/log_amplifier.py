"""A logarithmic detector: a chain of limiting amplifiers, whose rectified outputs are summed."""

from dataclasses import dataclass

import numpy as np

from sixport_sim.arrays import Real, watts


@dataclass(frozen=True)
class LogAmplifier:
    """Progressive compression. Each stage that limits adds a step, and the steps make a line.

    The ripple about that line, the floor and the compression at the top all follow from the chain.
    The default slope is the AD8317's. The other figures are typical, and are no part's own.

    Attributes:
        slope_v_per_db: negative for an output that falls with power.
        quiet_v: the output with no power.
        top_dbm: the power at which the first stage limits.
        stages, gain_db: how many stages there are, and the gain of each.
    """

    slope_v_per_db: float = -0.022
    quiet_v: float = 1.75
    top_dbm: float = 2.0
    stages: int = 7
    gain_db: float = 10.0

    def volts(self, power_w: Real) -> Real:
        """The output for `power_w` watts at the input, in the same shape."""
        gains = 10 ** (self.gain_db * np.arange(self.stages) / 10)
        limited = np.tanh(
            np.sqrt(np.asarray(power_w)[..., None] * gains / watts(np.array(self.top_dbm)))
        )
        return np.asarray(
            self.quiet_v + self.slope_v_per_db * self.gain_db * np.sum(limited**2, -1)
        )
