"""The dual six-port's steps: both ports with one kit, then the feed and a fixture by TRL."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import ArrayLike

from sixport.core.readings import Readings
from sixport.core.units import format_quantity
from sixport.errors import InstrumentError
from sixport.files.ledger import note_sweep
from sixport.instrument.driver import DEFAULT_SAMPLES, Instrument
from sixport.instrument.dual import DEFAULT_STATES, Pair
from sixport.network import DualCalibration, DualReadings, Line, Reflect, calibrate_dual
from sixport.reflectometer import Calibration, Detector, calibrate
from sixport.standards.kit import Kit
from sixport.standards.presets import PRESETS
from sixport.workflows.capture import flag_complaints
from sixport.workflows.operating import UNATTENDED, Operator
from sixport.workflows.resuming import KeptSweeps
from sixport_sim.dual import Fixture, loads
from sixport_sim.dual.bench import as_two_port
from sixport_sim.dual.two_ports import TwoPort


@dataclass(frozen=True, eq=False)
class DualSteps:
    """Has each connection made, by the operator or by the simulator, and sweeps it.

    Attributes:
        pair: from `connect_pair`.
        frequency_hz: (F,), the sweep.
        states: how many phase states the switch has.
        samples: readings at each frequency and state.
        operator: connects real parts, and decides whether a flagged sweep is taken again.
        fixture: what holds the lines and devices of a simulated pair.
        kept: holds each standard's sweep on disk, and gives those of an earlier run.
    """

    pair: Pair
    frequency_hz: ArrayLike
    states: int = DEFAULT_STATES
    samples: int = DEFAULT_SAMPLES
    operator: Operator = UNATTENDED
    fixture: Fixture = field(default_factory=Fixture)
    kept: KeptSweeps | None = None
    _asked: list[str] = field(default_factory=list, init=False, repr=False)

    def calibrate_ports(self, kit: Kit = PRESETS["default"]) -> tuple[Calibration, Calibration]:
        """Each board's one-port calibration, made in place with a single `kit`.

        Port 2 is always one standard ahead, so that no standard is needed twice at once.
        """
        laws = [_laws(board) for board in self.pair.boards]
        on_first, on_second = [], []
        for one, two in zip(kit.standards, [*kit.standards[1:], kit.standards[0]], strict=True):
            what = f"{one.name} to port 1 and {two.name} to port 2"
            sweep = self._take(what, loads(one.reflection, two.reflection), states=1)
            on_first.append(one.measured(sweep.port1[0]))
            on_second.append(two.measured(sweep.port2[0]))
        return calibrate(on_first, laws[0], z0=kit.z0), calibrate(on_second, laws[1], z0=kit.z0)

    def calibrate_trl(
        self,
        ports: Sequence[Calibration],
        lengths_m: Sequence[float],
        reflects: Sequence[tuple[str, complex, float]] = (("short", -1, 0.0),),
        **settings: Any,
    ) -> DualCalibration:
        """Ask for each line, each reflect, and a tee with a load on its third arm, and solve.

        Args:
            ports: what `calibrate_ports` gave.
            lengths_m: each line's length in metres, the thru's first.
            reflects: each one's name, rough Γ, and offset in metres from the thru's middle.
            settings: those of `calibrate_dual`, such as `eps_eff`.

        Returns:
            The calibration of the feed and the fixture, for `Pair.measure`.
        """
        lines: list[Line] = []
        for m in lengths_m:
            what = f"the {format_quantity(m, 'm')} line" if lines else "the thru"
            lines.append(Line(m, self.read(what, self.fixture.line(m))))
        taken = []
        for name, estimate, offset_m in reflects:
            model = self.fixture.reflect(estimate, lengths_m[0] / 2 + offset_m)
            readings = self.read(f"the reflect ({name}) to both ports", model)
            taken.append(Reflect(readings, estimate, offset_m))
        tee = self.read("the tee, with its load", "tee")
        return calibrate_dual(ports, lines, taken, tee, **settings)

    def read(self, what: str, simulated: str | TwoPort) -> DualReadings:
        """Have `what` put in the fixture, and return both boards' volts in each phase state.

        A simulated pair is given the two-port `simulated` in its place.
        """
        return self._take(what, self.fixture.holding(as_two_port(simulated)), self.states)

    def sweep(self) -> DualReadings:
        """Both boards' volts in each phase state, of whatever is connected."""
        return self._sweep(self.states)

    def _take(self, what: str, simulated: TwoPort, states: int) -> DualReadings:
        if self.kept is None:
            return self._take_afresh(what, simulated, states)

        def take() -> list[Readings]:
            readings = self._take_afresh(what, simulated, states)
            return [*readings.port1, *readings.port2]

        self._asked.append(what)
        times = self._asked.count(what)  # two lines may have one length
        sweeps = self.kept.step(what + f" ({times})" * (times > 1), take)
        return DualReadings(sweeps[:states], sweeps[states:])

    def _take_afresh(self, what: str, simulated: TwoPort, states: int) -> DualReadings:
        while True:
            if self.pair.bench is None:
                self.operator.ask(f"Connect {what}")
            else:
                self.pair.bench.connect(simulated)
                self.operator.announce(what)
            readings = self._sweep(states)
            complaints = [
                f"port {number}: {line}"
                for number, sweeps in enumerate((readings.port1, readings.port2), start=1)
                for line in flag_complaints(*sweeps)
            ]
            if not (complaints and self.operator.retake(complaints)):
                return readings

    def _sweep(self, states: int) -> DualReadings:
        readings = None
        try:
            with self.operator.progress("Sweeping") as progress:
                readings = self.pair.sweep(
                    self.frequency_hz, states=states, samples=self.samples, progress=progress
                )
        except BaseException as error:
            readings = getattr(error, "readings", None)
            raise
        finally:
            if isinstance(readings, DualReadings):
                _note(readings)
        return readings


def _note(readings: DualReadings) -> None:
    for port, sweeps in enumerate((readings.port1, readings.port2), 1):
        for state, sweep in enumerate(sweeps):
            note_sweep(sweep, f"port{port}-state{state}")


def _laws(board: Instrument) -> Detector:
    if board.detector is None:
        raise InstrumentError(
            f"the board on {board.port} holds no diode laws; store some with "
            "`sixport upload --detector FILE`"
        )
    return board.detector
