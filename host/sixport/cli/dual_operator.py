"""Who makes the connections of `sixport dual`: the user, or for a simulated pair the simulator."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import click
import numpy as np

from sixport.cli.dialogue import Dialogue, at_terminal
from sixport.cli.options import warn
from sixport.cli.progress import sweep_progress
from sixport.core.arrays import Real
from sixport.core.flags import summarise
from sixport.errors import InputError
from sixport.instrument.driver import DEFAULT_SAMPLES
from sixport.instrument.dual import Pair, connect_pair, is_simulated_pair
from sixport.network import DualReadings
from sixport.reflectometer.flags import ADVICE

if TYPE_CHECKING:
    from sixport_sim.dual.two_ports import TwoPort


def open_pair(ports: Sequence[str]) -> Pair:
    """The pair that `--port` names."""
    if len(ports) != 2 and not (len(ports) == 1 and is_simulated_pair(ports[0])):
        raise InputError("give --port twice, port 1's board first; or --port sim, once")
    return connect_pair(*ports)


@dataclass(frozen=True)
class Operator:
    """Asks for each connection and sweeps it. `yes` never skips the connecting of real parts."""

    pair: Pair
    frequency_hz: Real
    states: int
    samples: int | None
    yes: bool = False

    def take(self, what: str, simulated: "TwoPort") -> DualReadings:
        """Have `what` connected, and read it; again if the boards flag it and the user agrees."""
        choices = Dialogue(unattended=self.yes or not at_terminal())
        while True:
            if self.pair.bench is not None:
                self.pair.bench.connect(simulated)
            if self.pair.bench is not None and choices.unattended:
                click.echo(f"Connecting {what}.")
            elif Dialogue(False).ask(f"Connect {what}, then press Enter.") is None:
                raise InputError(f"the input ended before {what} was connected; use a terminal")
            readings = self.sweep()
            if not _warn_of_faults(readings):
                return readings
            if not choices.confirm("Take it again?", default=True, silence=False):
                return readings

    def sweep(self) -> DualReadings:
        """Read whatever is connected."""
        samples = self.samples or DEFAULT_SAMPLES
        with sweep_progress("Sweeping") as progress:
            return self.pair.sweep(
                self.frequency_hz, states=self.states, samples=samples, progress=progress
            )


def _warn_of_faults(readings: DualReadings) -> bool:
    lines, sweep_hz = [], readings.frequency_hz
    for number, states in enumerate((readings.port1, readings.port2), start=1):
        flags = np.zeros(len(sweep_hz), dtype=np.int64)
        for state in states:
            np.bitwise_or.at(flags, np.searchsorted(sweep_hz, state.frequency_hz), state.flags)
        lines += [f"port {number}: {line}" for line in summarise(sweep_hz, flags, ADVICE)]
    warn(*lines)
    return bool(lines)
