"""What to buy, and the parts list as a CSV file."""

import csv
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from sixport.core.e24 import E24
from sixport_sim import LowPassBank

from .errors import DesignError


@dataclass(frozen=True)
class Part:
    value: str
    description: str
    maker: str
    number: str
    price_usd: float
    price_basis: str = "estimate"
    """The seller whose listed price for one piece this is, unless it is an estimate."""


@dataclass(frozen=True)
class Purchase:
    """`references` names the places on the board; it is empty for a loose item."""

    part: Part
    quantity: int = 1
    references: str = ""
    group: str = "board"


def resistance_code(ohm: float) -> str:
    """49.9 is "49R9", 750 is "750R" and 1500 is "1K5"."""
    scale, letter = (1e3, "K") if ohm >= 1e3 else (1.0, "R")
    whole, _, fraction = f"{ohm / scale:.3g}".partition(".")
    return f"{whole}{letter}{fraction}"


def is_stocked(ohm: float) -> bool:
    """Whether the value is in the E24 or the E96 series."""
    series = {10 * n for n in E24} | {round(100 * 10 ** (n / 96)) for n in range(96)}
    return any(abs(ohm * 10.0**power - n) < 1e-6 for n in series for power in range(-3, 3))


def resistor(ohm: float, size: str) -> Part:
    if not is_stocked(ohm):
        raise DesignError(f"no {ohm:g} ohm resistor is made; choose an E24 or E96 value")
    value = f"{ohm / 1e3:g}k" if ohm >= 1e3 else f"{ohm:g}R"
    number = f"RC{size}FR-07{resistance_code(ohm)}L"
    return Part(value, f"Resistor, 1%, {size}", "Yageo", number, 0.05)


_CAPACITORS = {
    ("100p", "0402"): ("C0G, 50 V", "Murata", "GRM1555C1H101JA01D"),
    ("100p", "0805"): ("C0G, 50 V", "Samsung", "CL21C101JBANNNC"),
    ("1n", "0402"): ("C0G, 50 V", "Murata", "GRM1555C1H102JA01D"),
    ("100n", "0402"): ("X7R, 16 V", "Murata", "GRM155R71C104KA88D"),
    ("4.7n", "0603"): ("C0G, 50 V", "Murata", "GRM1885C1H472JA01D"),
    ("100n", "0603"): ("X7R, 50 V", "Murata", "GRM188R71H104KA93D"),
    ("220n", "0603"): ("X7R, 25 V", "Samsung", "CL10B224KA8NNNC"),
    ("1u", "0603"): ("X7R, 25 V", "Samsung", "CL10B105KA8NNNC"),
    ("10u", "0805"): ("X5R, 25 V", "Samsung", "CL21A106KAYNNNE"),
}


def capacitance_code(farad: float) -> str:
    scale, letter = next((p for p in ((1e-6, "u"), (1e-9, "n")) if farad >= p[0]), (1e-12, "p"))
    return f"{farad / scale:.3g}{letter}"


def capacitor(farad: float, size: str) -> Part:
    value = capacitance_code(farad)
    if (value, size) not in _CAPACITORS:
        raise DesignError(f"no part number for a {value}F {size} capacitor; add one to parts.py")
    grade, maker, number = _CAPACITORS[value, size]
    return Part(value, f"Capacitor, {grade}, {size}", maker, number, 0.10)


def ladder_tolerance(value: float, *, is_coil: bool) -> tuple[float, str]:
    """The ± of a filter's part, in henries or farads, and Murata's letter for it."""
    if is_coil:
        return (0.1e-9, "B") if value < 6.5e-9 else (0.02 * value, "G")
    if value < 9.95e-12:
        return (0.05e-12, "W") if value < 1.95e-12 else (0.1e-12, "B")
    return 0.02 * value, "G"


def ladder_capacitor(farad: float) -> Part:
    """Murata writes 0.9 pF as R90, 3 pF as 3R0 and 33 pF as 330."""
    tolerance, letter = ladder_tolerance(farad, is_coil=False)
    pf = round(farad * 1e12, 1)
    code = f"{pf:.0f}0" if pf >= 10 else f"{pf:.2f}".replace(".", "R").lstrip("0")[:3]
    description = f"Capacitor, high-Q C0G, +-{tolerance * 1e12:.2g} pF, 0402"
    return Part(f"{pf:g}p", description, "Murata", f"GJM1555C1H{code}{letter}B01D", 0.10)


def ladder_coil(henry: float) -> Part:
    """Murata writes 2.7 nH as 2N7, and 47 nH as 47N."""
    tolerance, letter = ladder_tolerance(henry, is_coil=True)
    nh = round(henry * 1e9, 1)
    code = f"{nh:.1f}".replace(".", "N")[:3]
    description = f"Inductor, wire-wound, +-{tolerance * 1e9:.2g} nH, 0402"
    return Part(f"{nh:g}n", description, "Murata", f"LQW15AN{code}{letter}00D", 0.12)


def header(name: str, pins: int) -> Part:
    description = f"Pin header, 1 x {pins}, 2.54 mm"
    return Part(name, description, "Sullins", f"PREC{pins:03}SAAN-RC", 0.25)


DIODE = Part("SMS7630", "Zero-bias Schottky diode, SC-79", "Skyworks", "SMS7630-079LF", 1.00)
SUPPLY_BEAD = Part(
    "600R", "Ferrite bead, 600 ohm at 100 MHz, 0603", "Murata", "BLM18AG601SN1D", 0.10
)
STAND_OFF = Part("M3 stand-off", "With its screw", "any", "", 0.25)
PICO = Part("Pico H", "Raspberry Pi Pico with pins fitted", "Raspberry Pi", "SC0917", 5.00)
_SYNTHESISER = Part(
    "ADF4351 module", "Synthesiser board with a 25 MHz reference and SMA outputs", "any", "", 18.00
)
_SMA_CABLE = Part("SMA cable", "Male to male, 15 cm, from the module to SOURCE", "any", "", 2.50)


def source_and_filters() -> list[Purchase]:
    """What feeds either build. The filters are for one with no filter board, a band at a time."""
    leads = Part("Jumper wires", "Seven, 15 cm at most, to the module's pins", "any", "", 0.50)
    filters = [
        Part(
            "Low-pass filter",
            f"SMA, to {hz / 1e6:g} MHz; not needed with the filter board",
            "any",
            "",
            8,
        )
        for hz in LowPassBank().edges_hz
    ]
    return [
        *(Purchase(part, group="source") for part in (_SYNTHESISER, _SMA_CABLE, leads)),
        *(Purchase(part, group="filters") for part in filters),
    ]


def total_usd(purchases: Iterable[Purchase]) -> float:
    return round(sum(item.quantity * item.part.price_usd for item in purchases), 2)


def cost_by_group(purchases: Sequence[Purchase]) -> str:
    groups = dict.fromkeys(item.group for item in purchases)
    costs = (f"{g} {total_usd(i for i in purchases if i.group == g):.2f}" for g in groups)
    return f"estimated cost in US dollars: {', '.join(costs)}"


def write_parts_list(path: Path, purchases: Iterable[Purchase]) -> None:
    columns = "group references quantity value description maker part_number"
    with path.open("w", newline="", encoding="utf-8") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow([*columns.split(), "each_usd", "total_usd", "price_basis"])
        for item in purchases:
            part = item.part
            what = [part.value, part.description, part.maker, part.number]
            cost = [f"{part.price_usd:.2f}", f"{total_usd([item]):.2f}", part.price_basis]
            table.writerow([item.group, item.references, item.quantity, *what, *cost])
