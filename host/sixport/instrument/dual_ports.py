"""Calibrating both boards of a pair as one-ports, in place, with a single kit."""

from collections.abc import Callable

from sixport.errors import InstrumentError
from sixport.instrument.dual import Pair
from sixport.network import DualReadings
from sixport.reflectometer import Calibration, Detector, calibrate
from sixport.standards.kit import Definition, Kit


def calibrate_ports(
    pair: Pair, kit: Kit, take: Callable[[Definition, Definition], DualReadings]
) -> tuple[Calibration, Calibration]:
    """Each board's calibration. `take` connects a standard to each port, and sweeps one state.

    Port 2 is always one standard ahead, so that no standard is needed twice at once.
    """
    laws = [_laws(pair, side) for side in (0, 1)]
    first = list(kit.standards)
    second = [*first[1:], first[0]]
    sweeps = [take(one, two) for one, two in zip(first, second, strict=True)]
    on_first = [one.measured(sweep.port1[0]) for one, sweep in zip(first, sweeps, strict=True)]
    on_second = [two.measured(sweep.port2[0]) for two, sweep in zip(second, sweeps, strict=True)]
    z0 = first[0].z0
    return calibrate(on_first, laws[0], z0=z0), calibrate(on_second, laws[1], z0=z0)


def _laws(pair: Pair, side: int) -> Detector:
    board = pair.boards[side]
    if board.detector is None:
        raise InstrumentError(
            f"the board on {board.port} holds no diode laws; store some with "
            "`sixport upload --detector FILE`"
        )
    return board.detector
