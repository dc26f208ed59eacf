"""The RF world of a dual six-port.

    source → divider ┬─────────────────── junction 1 ┐
                     │                             device
                     └ switched lines ─── junction 2 ┘

All its waves come from one linear solve, so every echo and leak between the parts is in them.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sixport_sim.arrays import LIGHT_M_PER_S, Complex, Real
from sixport_sim.bench import TOP_LEVEL_DBM, Bench
from sixport_sim.board import SimulatedBoard
from sixport_sim.dual.two_ports import TWO_PORTS, TwoPort, chain, line, pad, series, shunt
from sixport_sim.junction import Response

# The parts' ports, numbered: divider 0–2, junction 3–4, switch 5–6, junction 7–8 and device 9–10.
# Each pair here is a connection. Port 0 has the source.
_JOINS = np.array([(1, 3), (4, 9), (2, 5), (6, 7), (8, 10)])
_JUNCTION_PORTS = ([3, 4], [7, 8])
_PORTS = 11


@dataclass(frozen=True)
class SwitchedLines:
    """A section for each bit of the state: two switches that put in a longer cable or a shorter.

    Attributes:
        delays_s: what each section's longer cable adds, least significant bit first.
        loss_db: of one switch.
        isolation_db: of one switch. The idle cable leaks through two.
    """

    delays_s: tuple[float, ...] = (125e-12, 250e-12)
    loss_db: float = 0.8
    isolation_db: float = 25.0

    def in_state(self, state: int) -> TwoPort:
        """The two-port while the pins hold `state`. A pin with no section does nothing."""
        sections = (self._section(d, bool(state >> bit & 1)) for bit, d in enumerate(self.delays_s))
        return chain(line(0), *sections)

    def _section(self, delay_s: float, longer: bool) -> TwoPort:
        lengths_m = 0.05, 0.05 + delay_s * LIGHT_M_PER_S
        used, idle = (line(lengths_m[long], loss_db_per_m=1.0) for long in (longer, not longer))
        leak = 10 ** (-2 * self.isolation_db / 20)
        switch = [pad(self.loss_db), series(lambda jw: jw * 0.5e-9), shunt(lambda jw: jw * 5e-14)]
        return chain(*switch, lambda hz: used(hz) + leak * idle(hz), *reversed(switch))


class DualBench:
    """Two junctions on one source, with a two-port between them.

    Args:
        divider: gives its S-parameters (F, 3, 3) at rising frequencies (F,). Port 1 is its input.
        preset: both boards' junction, as for `Bench`. Their diodes differ.
        seed: chooses the noise.
        switch: the switched lines, in port 2's arm.

    Attributes:
        ports: a `Bench` for each board, whose `sweep_volts` needs no board at all.
        phase: the state of the switch. A board from `boards` sets it.
    """

    def __init__(
        self,
        divider: Callable[[Real], ArrayLike],
        *,
        preset: Any = "reference",
        seed: int = 0,
        switch: SwitchedLines = SwitchedLines(),
    ) -> None:
        self.phase = 0
        self._divider, self._switch, self._seed = divider, switch, seed
        self.ports = (_Port(self, 0, preset, 2 * seed), _Port(self, 1, preset, 2 * seed + 1))
        self._fixed_parts = lru_cache(maxsize=4096)(self._compute_fixed_parts)
        self._switched = lru_cache(maxsize=16384)(self._compute_switched)
        self.connect("thru")

    def connect(self, device: str | TwoPort) -> None:
        """Put `device` between the test ports: a name in TWO_PORTS, or a function of frequency."""
        self.device = as_two_port(device)
        self._waves = lru_cache(maxsize=8)(self._compute_waves)  # the second board asks again
        for port in self.ports:
            port.forget()

    def boards(self, **options: Any) -> tuple[SimulatedBoard, SimulatedBoard]:
        """Two boards running the firmware. The first has the synthesiser and drives the switch.

        `options` go to each `SimulatedBoard`.
        """
        leads = _Lead(self, 0), _Lead(self, 1)
        first = SimulatedBoard(leads[0], seed=2 * self._seed, **options)
        options["source"] = "manual"
        second = SimulatedBoard(leads[1], seed=2 * self._seed + 1, **options)
        for lead in leads:
            lead.master = first.hardware
        return first, second

    def tap_volts(self, side: int, tones_hz: Real) -> Complex:
        """(..., 4), the peak RF volts at one board's detectors for a source of 1 W.

        Args:
            side: 0 for port 1's board, or 1 for port 2's.
            tones_hz: (...), the frequencies.
        """
        distinct, where = np.unique(tones_hz, return_inverse=True)
        key = tuple(distinct.tolist())
        waves = self._waves(key, self.phase)[:, _JUNCTION_PORTS[side]]
        return self._fixed_parts(key)[1][side].tap_volts(waves)[where.reshape(tones_hz.shape)]

    def _compute_fixed_parts(self, key: tuple[float, ...]) -> tuple[Complex, list[Response]]:
        hz = np.array(key)
        divider = np.asarray(self._divider(hz), dtype=complex)
        if divider.shape != (len(hz), 3, 3):
            raise ValueError(f"the divider must give (F, 3, 3) S-parameters, not {divider.shape}")
        return divider, [port.response(hz) for port in self.ports]

    def _compute_switched(self, key: tuple[float, ...], phase: int) -> Complex:
        return self._switch.in_state(phase)(np.array(key))

    def _compute_waves(self, key: tuple[float, ...], phase: int) -> Complex:
        """(F, 11), the wave into every port: a = joins·S·a + source."""
        hz, (divider, (first, second)) = np.array(key), self._fixed_parts(key)
        parts = divider, first.s, self._switched(key, phase), second.s, self.device(hz)
        s, start = np.zeros((len(hz), _PORTS, _PORTS), dtype=complex), 0
        for part in parts:
            own = slice(start, start + part.shape[-1])
            s[:, own, own], start = part, own.stop
        joins = np.zeros_like(s)
        joins[:, _JOINS, _JOINS[:, ::-1]] = 1
        joins[:, 0, 0] = self.ports[0].source.reflection(hz)
        return np.linalg.solve(np.eye(_PORTS) - joins @ s, np.eye(_PORTS)[0]).astype(complex)


def as_two_port(device: str | TwoPort) -> TwoPort:
    """A named two-port, or the function itself."""
    if callable(device):
        return device
    if device not in TWO_PORTS:
        raise ValueError(f"there is no two-port called {device!r}; use {', '.join(TWO_PORTS)}")
    return TWO_PORTS[device][1]


class _Port(Bench):
    """One board's bench, whose waves come from the whole set-up."""

    def __init__(self, pair: DualBench, side: int, preset: Any, seed: int) -> None:
        super().__init__(preset, seed, unit=side)
        self._pair, self._side = pair, side
        self.forget()

    def forget(self) -> None:
        self._by_phase: dict[int, dict[tuple[object, ...], list[list[float]]]] = {}

    def detector_volts(
        self,
        frequency_hz: float | None,
        level_dbm: float = TOP_LEVEL_DBM,
        time_s: float = 0.0,
        filter_band: int | None = None,
    ) -> tuple[float, ...]:
        self._remembered = self._by_phase.setdefault(self._pair.phase, {})
        return super().detector_volts(frequency_hz, level_dbm, time_s, filter_band)

    def _tap_volts(self, frequency_hz: ArrayLike, filter_band: int | None) -> tuple[Real, Complex]:
        source = self._pair.ports[0].source
        tones_hz, power = source.tones(np.asarray(frequency_hz, dtype=float), filter_band)
        return tones_hz, self._pair.tap_volts(self._side, tones_hz) * np.sqrt(power)[..., None]


class _Lead:
    """What a board's converter is wired to. The source and the switch obey the first board."""

    def __init__(self, pair: DualBench, side: int) -> None:
        self._pair, self._side = pair, side
        self.master: Any = None

    def detector_volts(
        self, _hz: float | None, _dbm: float, time_s: float, _band: int | None, /
    ) -> Sequence[float]:
        port, master = self._pair.ports[self._side], self.master
        if master is None:  # the boards are still starting
            return port.detector_volts(None)
        self._pair.phase = master.phase
        synthesiser = master.synthesiser
        return port.detector_volts(
            synthesiser.output_hz, synthesiser.level_dbm, time_s, master.filter_band
        )
