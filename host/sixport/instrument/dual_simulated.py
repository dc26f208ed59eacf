"""A simulated pair: two boards running the firmware, fed by this package's own Gysel divider."""

from collections.abc import Callable, Sequence

from numpy.typing import ArrayLike

from sixport.design import design_divider
from sixport.errors import InputError
from sixport.files.stored.kit import load_kit
from sixport.instrument.connection import connect
from sixport.instrument.driver import DEFAULT_SAMPLES
from sixport.instrument.dual import DEFAULT_STATES, Pair
from sixport.instrument.dual_ports import calibrate_ports
from sixport.network import DualCalibration, DualReadings, Line, Reflect, calibrate_dual
from sixport.reflectometer import fit_detector
from sixport_sim.dual import DualBench, Fixture, loads
from sixport_sim.dual.bench import as_two_port
from sixport_sim.dual.two_ports import TwoPort

BAND_HZ = (1.5e9, 2.5e9)  # for which the divider and the switched lines are made
# The feed leaves each board half of the power or less, so the converters run at their quietest.
QUIET = {"range_v": 0.15, "oversampling": 16384}


def simulated_pair(device: str | TwoPort = "filter", *, seed: int = 0) -> Pair:
    """Two boards with metered diode laws, and `device` straight between their test ports."""
    bench = DualBench(design_divider("gysel", BAND_HZ, optimise=False).s, seed=seed)
    try:
        bench.connect(device)
    except ValueError as error:
        raise InputError(str(error)) from None
    first, second = (connect(board) for board in bench.boards(settings=QUIET))
    for board, port in zip((first, second), bench.ports, strict=True):
        board.upload(fit_detector(*port.diode_table()))
    return Pair(first, second, bench)


class SimulatedSession:
    """A simulated pair and a fixture, with an operator who makes the connections.

    Args:
        frequency_hz: the sweep, best within `BAND_HZ`.
        announce: is told what is about to be connected.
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
        self.pair, self.fixture = simulated_pair(seed=seed), fixture
        self._frequency_hz, self._samples, self._announce = frequency_hz, samples, announce

    def read(self, name: str, device: str | TwoPort) -> DualReadings:
        """Put a two-port in the fixture, and sweep it."""
        return self._sweep(name, self.fixture.holding(as_two_port(device)))

    def calibrate(self, lengths_m: Sequence[float]) -> DualCalibration:
        """Both ports by the default kit, then the fixture by these lines, a short and a tee."""
        ports = calibrate_ports(
            self.pair,
            load_kit("default"),
            lambda one, two: self._sweep(
                f"{one.name} and {two.name}", loads(one.reflection, two.reflection), states=1
            ),
        )
        lines = [
            Line(m, self.read(f"{m * 1e3:g} mm line" if m else "thru", self.fixture.line(m)))
            for m in lengths_m
        ]
        short = Reflect(self.read("short", self.fixture.reflect(-1)), -1, -lengths_m[0] / 2)
        tee = self.read("tee", "tee")
        return calibrate_dual(ports, lines, short, tee, eps_eff=self.fixture.eps_eff, plane="ends")

    def _sweep(self, name: str, device: TwoPort, states: int = DEFAULT_STATES) -> DualReadings:
        assert self.pair.bench is not None
        self._announce(name)
        self.pair.bench.connect(device)
        return self.pair.sweep(self._frequency_hz, states=states, samples=self._samples)
