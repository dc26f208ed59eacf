"""Boards as a board house and a reel of parts would deliver them."""

from dataclasses import astuple, replace
from functools import partial

import numpy as np

from hardware.generator.parts import ladder_tolerance
from sixport_sim import FilterBoard, Parasitics, SampledLine
from sixport_sim.ladder import Strays

# Each is uniform within ± this, relative.
RESISTOR = 0.01
PERMITTIVITY = 0.06  # ε_r from 4.2 to 4.7 between makers
IMPEDANCE = 0.08  # height, etching and permittivity, with no impedance control
LOSS = 0.25
PARASITIC = 0.5  # the nominal values are estimates
CONVERTER_LOAD = 0.2
PLACEMENT_M = 0.1e-3  # absolute
ESD_CAPACITANCE = 0.2  # TI's limit is a fifth above the typical
LADDER_STRAYS = 0.3  # each part's Q, self-capacitance, inductance and resistance
FILTER_LOSS = 0.4  # which takes each switch at 4.4 GHz to its maker's limit
AMPLIFIER_DB = 1.0  # absolute


def manufacture(line: SampledLine, rng: np.random.Generator) -> SampledLine:
    """One board, with every part and the laminate somewhere within its tolerance."""

    within = partial(_within, rng)

    def column(values: tuple[float, ...], tolerance: float) -> tuple[float, ...]:
        return tuple(within(1, tolerance) * np.array(values))

    def placed(position_m: float) -> float:
        return position_m + rng.uniform(-PLACEMENT_M, PLACEMENT_M)

    def stray(nominal: Parasitics) -> Parasitics:
        return Parasitics(*(within(value, PARASITIC) for value in astuple(nominal)))

    medium = replace(
        line.medium,
        eps_eff=column(line.medium.eps_eff, PERMITTIVITY),
        loss_db_per_m=column(line.medium.loss_db_per_m, LOSS),
        z0_ohm=column(line.medium.z0_ohm, IMPEDANCE),
    )
    detectors = tuple(
        replace(
            detector,
            tap_ohm=within(detector.tap_ohm, RESISTOR),
            return_ohm=within(detector.return_ohm, RESISTOR),
            load_ohm=within(detector.load_ohm, CONVERTER_LOAD),
            parasitics=stray(detector.parasitics),
        )
        for detector in line.detectors
    )
    pads = tuple(
        replace(
            pad,
            position_m=placed(pad.position_m),
            series_ohm=within(pad.series_ohm, RESISTOR),
            shunt_ohm=(within(pad.shunt_ohm[0], RESISTOR), within(pad.shunt_ohm[1], RESISTOR)),
        )
        for pad in line.pads
    )
    taps_m = tuple(placed(position_m) for position_m in line.tap_positions_m)
    esd = line.esd and replace(
        line.esd,
        capacitance_f=within(line.esd.capacitance_f, ESD_CAPACITANCE),
        series_h=within(line.esd.series_h, PARASITIC),
    )
    return SampledLine(medium, line.length_m, taps_m, detectors, pads, stray(line.parasitics), esd)


def manufacture_filters(board: FilterBoard, rng: np.random.Generator) -> FilterBoard:
    """One filter board. Equal parts in a ladder come from one reel, and so err together."""
    within = partial(_within, rng)

    def fitted(ladder: tuple[float, ...]) -> tuple[float, ...]:
        reels = {
            value: value + rng.uniform(-1, 1) * ladder_tolerance(value, is_coil=place % 2 == 1)[0]
            for place, value in enumerate(ladder)
        }
        return tuple(reels[value] for value in ladder)

    nominal = board.strays
    strays = Strays(
        coil_q=within(nominal.coil_q, LADDER_STRAYS),
        coil_f=within(nominal.coil_f, LADDER_STRAYS),
        capacitor_h=within(nominal.capacitor_h, LADDER_STRAYS),
        capacitor_ohm=within(nominal.capacitor_ohm, LADDER_STRAYS),
        land_ohm=within(nominal.land_ohm, IMPEDANCE),
        land_s=within(nominal.land_s, PERMITTIVITY / 2),
    )
    return replace(
        board,
        lanes=tuple(replace(lane, ladder=fitted(lane.ladder)) for lane in board.lanes),
        strays=strays,
        gain_error_db=board.gain_error_db + rng.uniform(-AMPLIFIER_DB, AMPLIFIER_DB),
        loss_factor=within(board.loss_factor, FILTER_LOSS),
    )


def _within(rng: np.random.Generator, value: float, tolerance: float) -> float:
    return value * (1 + rng.uniform(-tolerance, tolerance))
