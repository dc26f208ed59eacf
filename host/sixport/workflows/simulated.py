"""The dual six-port's steps on a simulated pair, for the demos and the benchmarks."""

from collections.abc import Callable, Sequence

from numpy.typing import ArrayLike

from sixport.instrument.driver import DEFAULT_SAMPLES
from sixport.instrument.dual import Pair
from sixport.instrument.dual_simulated import simulated_boards
from sixport.network import DualCalibration
from sixport.workflows.dual import DualSteps
from sixport.workflows.operating import Operator
from sixport_sim.dual import Fixture


class SimulatedSession(DualSteps):
    """`DualSteps` on a new simulated pair. Close its `pair` afterwards.

    Args:
        frequency_hz: (F,), the sweep, best within 1.5 to 2.5 GHz.
        fixture: holds the lines and devices.
        samples: readings at each frequency and state.
        seed: fixes the noise.
        announce: is told what has been connected.
    """

    def __init__(
        self,
        frequency_hz: ArrayLike,
        fixture: Fixture,
        *,
        samples: int = DEFAULT_SAMPLES,
        seed: int = 0,
        announce: Callable[[str], object] = lambda what: None,
    ) -> None:
        pair, operator = Pair(*simulated_boards(seed=seed)), Operator(announce=announce)
        super().__init__(pair, frequency_hz, samples=samples, operator=operator, fixture=fixture)

    def calibrate(self, lengths_m: Sequence[float]) -> DualCalibration:
        """Both ports by the default kit, then the fixture by these lines, a short and a tee."""
        short, eps_eff = ("short", -1, -lengths_m[0] / 2), self.fixture.eps_eff
        ports = self.calibrate_ports()
        return self.calibrate_trl(ports, lengths_m, [short], eps_eff=eps_eff, plane="ends")
