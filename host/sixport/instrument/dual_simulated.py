"""A simulated pair: two boards running the firmware, fed by this package's own Gysel divider."""

from sixport.design import design_divider
from sixport.errors import InputError
from sixport.instrument.connection import connect
from sixport.instrument.driver import Instrument
from sixport.reflectometer import fit_detector
from sixport_sim.dual import DualBench
from sixport_sim.dual.two_ports import TwoPort

BAND_HZ = (1.5e9, 2.5e9)  # for which the divider and the switched lines are made
# The feed leaves each board half of the power or less, so the converters run at their quietest.
QUIET = {"range_v": 0.15, "oversampling": 16384}


def simulated_boards(
    device: str | TwoPort = "filter", *, seed: int = 0
) -> tuple[Instrument, Instrument, DualBench]:
    """What a `Pair` is made of: two boards with metered diode laws, and their bench.

    `device`, a name or a model, lies straight between the test ports; `seed` fixes the noise.
    """
    bench = DualBench(design_divider("gysel", BAND_HZ, optimise=False).s, seed=seed)
    try:
        bench.connect(device)
    except ValueError as error:
        raise InputError(str(error)) from None
    first, second = (connect(board) for board in bench.boards(settings=QUIET))
    for board, port in zip((first, second), bench.ports, strict=True):
        board.upload(fit_detector(*port.diode_table()))
    return first, second, bench
