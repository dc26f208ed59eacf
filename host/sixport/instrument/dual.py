"""A pair of boards as one two-port analyser."""

from __future__ import annotations

import os
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import ArrayLike

from sixport.core.readings import Readings
from sixport.errors import InputError, InstrumentError
from sixport.instrument.acquisition import Progress, SweepInterruptedError
from sixport.instrument.connection import connect
from sixport.instrument.driver import DEFAULT_SAMPLES, Instrument
from sixport.instrument.pauses import Ask
from sixport.instrument.ports import Port

if TYPE_CHECKING:
    from sixport.network import DualCalibration, DualReadings, SParameters
    from sixport_sim.dual import DualBench

DEFAULT_STATES = 4
MOST_STATES = 8


class Pair:
    """Two boards, as `connect_pair` returns them.

    Attributes:
        boards: port 1's, which has the synthesiser and drives the switch, and port 2's.
        bench: the simulator's `DualBench`, where devices are connected; None for real boards.
    """

    def __init__(
        self, first: Instrument, second: Instrument, bench: DualBench | None = None
    ) -> None:
        self.boards, self.bench = (first, second), bench
        if first.identity.source == "manual":
            raise InstrumentError(
                f"the board on {first.port} has no synthesiser; name the one that has it first"
            )
        self._second_source = second.identity.source
        second.configure(source="manual")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Pair on {self.boards[0].port} and {self.boards[1].port}>"

    def close(self) -> None:
        """Leave the second board's settings as they were found, and close both ports."""
        with suppress(InstrumentError):
            self.boards[1].configure(source=self._second_source)
        for board in self.boards:
            board.close()

    def measure(
        self,
        calibration: DualCalibration,
        *,
        reciprocal: bool = False,
        samples: int = DEFAULT_SAMPLES,
        progress: Progress | None = None,
    ) -> SParameters:
        """Sweep the device that is connected, at the calibration's frequencies, and correct it.

        Args:
            calibration: of this pair, its feed and its fixture.
            reciprocal: the device has S12 = S21, which lowers the noise.
            samples: readings at each frequency and phase state.
            progress: called with the points done and the points in all.

        Returns:
            S (F, 2, 2), with its covariance and flags.
        """
        from sixport.network import DualCalibration

        if not isinstance(calibration, DualCalibration):
            raise InputError(
                f"a pair measures with a DualCalibration, not a {type(calibration).__name__}"
            )
        readings = self.sweep(
            calibration.frequency_hz, states=calibration.states, samples=samples, progress=progress
        )
        return calibration.apply(readings, reciprocal=reciprocal)

    def sweep(
        self,
        frequency_hz: ArrayLike,
        *,
        states: int = DEFAULT_STATES,
        samples: int = DEFAULT_SAMPLES,
        progress: Progress | None = None,
    ) -> DualReadings:
        """Zero both boards, and read them at each frequency in each phase state.

        Args:
            frequency_hz: (F,).
            states: how many of the switch's states to use. One serves for one-ports.
            samples: readings at each frequency and state.
            progress: called with the points done and the points in all.

        Returns:
            For each port and state, F·samples rows of raw volts with that board's flags. An
                exception has the points so far as its `readings`, as from `Instrument.sweep`.
        """
        if states not in range(1, MOST_STATES + 1):
            raise InputError(f"the switch has from 1 to {MOST_STATES} states, not {states!r}")
        points = np.ravel(frequency_hz).tolist()
        if not points:
            raise InputError("give one frequency or more, as numbers of hertz such as 2.45e9")
        self._zero()
        taken = []
        try:
            for point in points:
                taken.append([self._read(point, state, samples) for state in range(states)])
                if progress:
                    progress(len(taken), len(points))
        except InstrumentError as error:
            after = f" (after {len(taken)} of {len(points)} points)" * bool(taken)
            lost = SweepInterruptedError(f"{error}{after}")
            vars(lost)["readings"] = _gathered(taken) if taken else None
            raise lost from None
        except BaseException as error:
            vars(error)["readings"] = _gathered(taken) if taken else None
            raise
        return _gathered(taken)

    def _zero(self) -> None:
        """The second board cannot turn the source off by itself."""
        first, second = self.boards
        first.set_source(False)
        first.zero()
        second.zero()

    def _read(self, frequency_hz: float, state: int, samples: int) -> tuple[Readings, Readings]:
        first, second = self.boards
        first.set_phase(state)
        # A sweep of one point tunes the source, and asks for a filter where that is done by hand.
        one = first.read(samples=samples) if state else first.sweep([frequency_hz], samples=samples)
        two = second.read(samples=samples)
        return one, Readings(one.frequency_hz, two.values, two.unit, two.flags)


def is_simulated_pair(port: str) -> bool:
    """Whether the name is "sim" or "sim:DEVICE"."""
    return port.partition(":")[0] == "sim"


def connect_pair(
    first: str | os.PathLike[str] | Port,
    second: str | os.PathLike[str] | Port | None = None,
    *,
    ask: Ask | None = None,
    timeout_s: float | None = None,
) -> Pair:
    """Connect to two boards, and return them as a `Pair` to use in a `with` statement.

    Args:
        first: port 1's board, which has the synthesiser; or, alone, "sim" or "sim:DEVICE" for a
            simulated pair.
        second: port 2's board.
        ask: as for `connect`.
        timeout_s: likewise.
    """
    if second is None:
        if not (isinstance(first, str) and is_simulated_pair(first)):
            raise InputError("a pair needs two serial ports, or 'sim' for a simulated one")
        from sixport.instrument.dual_simulated import simulated_boards

        return Pair(*simulated_boards(first.partition(":")[2] or "filter"))
    if first == second:
        raise InputError(f"{first} is given twice; a pair needs two serial ports, or 'sim' alone")
    with ExitStack() as on_failure:
        boards = [
            on_failure.enter_context(connect(port, ask=ask, timeout_s=timeout_s))
            for port in (first, second)
        ]
        pair = Pair(boards[0], boards[1])
        on_failure.pop_all()
    return pair


def _gathered(taken: list[list[tuple[Readings, Readings]]]) -> DualReadings:
    from sixport.network import DualReadings

    by_state = list(zip(*taken, strict=True))
    return DualReadings(
        *([_joined([both[side] for both in state]) for state in by_state] for side in (0, 1))
    )


def _joined(points: Sequence[Readings]) -> Readings:
    frequency_hz, values, flags = (
        np.concatenate([getattr(point, name) for point in points])
        for name in ("frequency_hz", "values", "flags")
    )
    return Readings(frequency_hz, values, "V", flags)
