"""What the hardware shares with the simulator and the firmware: the line, and the pins."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from sixport_fw import pins
from sixport_sim import load_line
from sixport_sim.line_file import read_description

from .errors import DesignError

FILTER_NETS = [f"FILTER{bit}" for bit in range(len(pins.FILTER_SELECT))]
PHASE_NETS = [f"PHASE{bit}" for bit in range(len(pins.PHASE_SWITCH))]
GPIO_OF_NET: dict[str, int] = {
    "ADC_DOUT": pins.ADC_DOUT,
    "ADC_CS": pins.ADC_CS,
    "ADC_SCLK": pins.ADC_SCLK,
    "ADC_DIN": pins.ADC_DIN,
    "ADC_DRDY": pins.ADC_DRDY,
    "ADC_SYNC": pins.ADC_SYNC,
    "SYNTH_CLK": pins.SYNTH_CLK,
    "SYNTH_DATA": pins.SYNTH_DATA,
    "SYNTH_LD": pins.SYNTH_LD,
    "SYNTH_LE": pins.SYNTH_LE,
    "BUZZER": pins.BUZZER,
    **dict(zip(FILTER_NETS, pins.FILTER_SELECT, strict=True)),
    **dict(zip(PHASE_NETS, pins.PHASE_SWITCH, strict=True)),
}
_USUAL_ESD_MM = 6.1  # just clear of the jack. A line whose file has no protector still gets one


@dataclass(frozen=True)
class Tap:
    """Detector `number`, from 1. Positions are measured from the test port's edge."""

    number: int
    position_mm: float
    tap_ohm: float
    return_ohm: float


@dataclass(frozen=True)
class Attenuator:
    """A pi pad, numbered from 1 at the test port. Its shunts stand `span_mm` apart."""

    number: int
    position_mm: float
    series_ohm: float
    shunt_ohm: float
    span_mm: float

    @property
    def references(self) -> tuple[str, str, str]:
        """The shunt on the test port's side, the series resistor, and the other shunt."""
        return f"R{self.number + 4}1", f"R{self.number + 4}2", f"R{self.number + 4}3"


@dataclass(frozen=True)
class Line:
    length_mm: float
    width_mm: float
    height_mm: float
    copper_mm: float
    eps_r: float
    loss_tangent: float
    taps: tuple[Tap, ...]
    attenuators: tuple[Attenuator, ...]
    esd_mm: float
    hold_f: float
    leg_ohm: float
    """Each of the two resistors between a detector and the converter."""
    filter_f: float

    @property
    def thickness_mm(self) -> float:
        return round(self.height_mm + 2 * self.copper_mm, 2)

    @property
    def laminate(self) -> str:
        """As a board house would name it, such as "0.8 mm FR-4"."""
        is_fr4 = 4.1 <= self.eps_r <= 4.8 and self.loss_tangent > 0.01
        return f"{self.thickness_mm:g} mm {'FR-4' if is_fr4 else f'er {self.eps_r:g}'}"

    def section_at(self, position_mm: float) -> int:
        """The pads cut the line into sections, numbered from 0 at the test port."""
        return sum(pad.position_mm < position_mm for pad in self.attenuators)


def read_line(path: Path) -> Line:
    """The line in a file of the simulator's format."""
    try:
        simulated, document = load_line(path), read_description(path)
    except ValueError as error:
        raise DesignError(str(error)) from error

    def number(*keys: str) -> float:
        value: object = document
        for key in keys:
            value = value.get(key) if isinstance(value, Mapping) else None
        if not isinstance(value, int | float) or not 0 <= value < math.inf:
            raise DesignError(f"{path} gives no number for {'.'.join(keys)}, which a layout needs")
        return value

    if any(near >= far for near, far in pairwise(simulated.tap_positions_m)):
        raise DesignError(f"{path}: list the taps in order, the one nearest the test port first")
    taps = zip(simulated.tap_positions_m, simulated.detectors, strict=True)
    pads = sorted(simulated.pads, key=lambda pad: pad.position_m)
    return Line(
        length_mm=_mm(simulated.length_m),
        width_mm=_mm(number("width_m")),
        height_mm=_mm(number("substrate", "height_m")),
        copper_mm=_mm(number("substrate", "copper_m")),
        eps_r=number("substrate", "er"),
        loss_tangent=number("substrate", "tan_delta"),
        taps=tuple(
            Tap(n, _mm(position_m), circuit.tap_ohm, circuit.return_ohm)
            for n, (position_m, circuit) in enumerate(taps, start=1)
        ),
        attenuators=tuple(
            Attenuator(n, _mm(p.position_m), p.series_ohm, p.shunt_ohm[0], _mm(p.span_m))
            for n, p in enumerate(pads, start=1)
        ),
        esd_mm=_mm(simulated.esd.position_m) if simulated.esd else _USUAL_ESD_MM,
        hold_f=number("detector", "hold_f"),
        leg_ohm=number("detector", "filter_ohm") / 2,
        filter_f=number("detector", "filter_f"),
    )


def _mm(metres: float) -> float:
    return round(metres * 1e3, 4)
