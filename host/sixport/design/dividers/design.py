"""From a band and a specification to a divider, or to the nearest request that can be met."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from sixport.design.checks import Band, band_text, check_range, checked_band
from sixport.design.dividers.chips import ChipResistor, chip_for
from sixport.design.dividers.divider import Divider
from sixport.design.dividers.limits import (
    Decibels,
    broken_limits,
    checked_limits,
    default_limits,
    limit_met_by,
    limit_text,
)
from sixport.design.dividers.model import Board, Model
from sixport.design.dividers.optimise import Goal, best_point
from sixport.design.dividers.space import Space, space_of
from sixport.design.dividers.topology import FEED, KINDS, TWO_WAY_ONLY, topology_of
from sixport.design.microstrip import (
    check_substrate,
    line_of_impedance,
    line_of_width,
    warn_if_unmakeable,
)
from sixport.design.substrates import Substrate
from sixport.errors import InputError, SixportWarning


def design_divider(
    kind: str,
    band_hz: Band,
    *,
    ways: int = 2,
    z0: float = 50.0,
    limits_db: Decibels | None = None,
    substrate: Substrate | None = None,
    chip: ChipResistor | None = None,
    feed_m: float | None = None,
    fixed: Mapping[str, float] | None = None,
    optimise: bool = True,
) -> Divider:
    """The equal-split divider with the most margin to its limits (Wilkinson 1960; Gysel 1975).

    Args:
        kind: "gysel", "wilkinson", "wilkinson-transformer", "tee", "rat-race" or "three-branch".
        band_hz: the lowest and highest frequency.
        ways: how many outputs there are.
        z0: the impedance of the ports, in ohms.
        limits_db: like {"S11": -25, "S21": -3.3, "S22": -15, "S32": -15}. A stated limit that
            cannot be met is an InputError; one left out has a default, and missing that is a
            warning.
        substrate: the board; without one, the lines are ideal.
        chip: the resistors' package; by default one that suits the wavelength.
        feed_m: the line from each port, at the board's edge, to the divider.
        fixed: values in ohms that the search must keep, like {"R": 100}.
        optimise: False keeps the textbook's values.

    Returns:
        The divider: its lines, its resistance in ohms, and its predicted S-parameters.
    """
    band_hz = checked_band(band_hz)
    space = _space(kind, band_hz, ways, z0, substrate, chip, feed_m, fixed or {}, optimise)
    stated = checked_limits(limits_db or {}, ways)
    divider = _best(space, band_hz, stated)
    if broken_limits(divider.worst_db, stated):
        raise InputError(_shortfall(space, replace(divider, limits_db=stated)))
    if divider.broken and optimise:
        warnings.warn(_shortfall(space, divider, kept=stated), SixportWarning, stacklevel=2)
    _warn_of_lines(divider)
    return divider


def compare_dividers(
    band_hz: Band,
    *,
    ways: int = 2,
    z0: float = 50.0,
    limits_db: Decibels | None = None,
    substrate: Substrate | None = None,
    chip: ChipResistor | None = None,
    feed_m: float | None = None,
    optimise: bool = True,
) -> list[Divider]:
    """Every kind of divider that has `ways` outputs, each at its best.

    The arguments are those of `design_divider`, but a missed limit is no error: each divider in
    the result names the ones that it misses in `broken`.
    """
    band_hz = checked_band(band_hz)
    dividers = []
    for kind in KINDS:
        if ways == 2 or kind not in TWO_WAY_ONLY:
            space = _space(kind, band_hz, ways, z0, substrate, chip, feed_m, {}, optimise)
            dividers.append(_best(space, band_hz, checked_limits(limits_db or {}, ways)))
            _warn_of_lines(dividers[-1])
    return dividers


def _space(
    kind: str,
    band_hz: Band,
    ways: int,
    z0: float,
    substrate: Substrate | None,
    chip: ChipResistor | None,
    feed_m: float | None,
    fixed: Mapping[str, float],
    optimise: bool,
) -> Space:
    topology, centre_hz = topology_of(kind, ways), sum(band_hz) / 2
    check_range("the ports' impedance", z0, 1, 1000, "Ω")
    if substrate is None:
        if chip is not None or feed_m is not None:
            raise InputError("a chip size or a feed's length needs a substrate to go on")
        return space_of(kind, Model(topology, z0, None), centre_hz, fixed, None, optimise=optimise)
    check_substrate(substrate, band_hz[1])
    feed = line_of_impedance(substrate, z0, centre_hz)
    chip = chip or chip_for(feed.wavelength_m)
    if not isinstance(chip, ChipResistor):
        raise InputError(f"{chip!r} is not a chip; make one like ChipResistor.named('0402')")
    if feed_m is None:  # enough to bend, and to clear the rest of the copper
        margin_m = max(2e-3, 2 * substrate.height_m, chip.length_m)
        feed_m = round(feed.wavelength_m / 10 + 1.5 * feed.width_m + margin_m, 4)
    check_range("the feed's length", feed_m, 1e-4, math.inf, "m")
    model = Model(topology.with_feeds(), z0, Board(substrate, chip))
    return space_of(kind, model, centre_hz, fixed, feed_m, optimise=optimise)


def _optimum(space: Space, goal: Goal) -> Divider:
    return space.divider(best_point(space, goal), goal.band_hz, goal.limits_db)


def _best(space: Space, band_hz: Band, stated: Decibels) -> Divider:
    """The best balance of all the limits, unless a stated one needs a default one to give way."""
    centre = space.model.solve(space.values(space.start), np.array([space.centre_hz])).s[0]
    share_db = 10 * math.log10(max(np.mean(np.abs(centre[1:, 0]) ** 2), 1e-12))
    isolated = bool(space.model.topology.resistors)
    limits = default_limits(len(centre) - 1, share_db, isolated=isolated) | dict(stated)
    balanced = _optimum(space, Goal(band_hz, limits))
    if not broken_limits(balanced.worst_db, stated) or len(stated) == len(limits):
        return balanced
    bare = replace(_optimum(space, Goal(band_hz, stated)), limits_db=limits)
    if broken_limits(bare.worst_db, stated):
        return bare
    tilted = _optimum(space, Goal(band_hz, limits, held=stated))
    return bare if broken_limits(tilted.worst_db, stated) else tilted


def _shortfall(space: Space, best: Divider, kept: Decibels | None = None) -> str:
    """Which limits are broken, the nearest that can be met, and the widest band that would do.

    With `kept`, the design is delivered as it is, and only default limits are broken.
    """
    nearest = best if kept is not None else _relaxing_one(space, best) or best
    wanted = ", ".join(limit_text(name, best.limits_db[name]) for name in nearest.broken)
    reached = ", ".join(
        limit_text(name, limit_met_by(name, nearest.worst_db[name])) for name in nearest.broken
    )
    default = "" if kept is None else "the default "
    text = (
        f"the {best.ways}-way {best.kind} cannot hold {default}{wanted} over "
        f"{band_text(best.band_hz)}; the nearest possible is {reached}"
    )
    if band_hz := _widest_band(space, best.band_hz, best.limits_db):
        text += f", or the same limits over {band_text(band_hz)}"
    thinnest_m = best.substrate.min_width_m if best.substrate else 0
    for name, line in nearest.lines.items():
        if line.width_m and math.isclose(line.width_m, thinnest_m, rel_tol=1e-3):
            text += f"; {name} is held back by the least width, {thinnest_m * 1e3:g} mm"
    return text


def _relaxing_one(space: Space, best: Divider) -> Divider | None:
    """The design that meets every limit but one, and misses that by the least, if there is one."""
    limits, misses = best.limits_db, []
    for name in best.broken if len(best.broken) > 1 else ():
        divider = _optimum(space, Goal(best.band_hz, limits, [n for n in limits if n != name]))
        if divider.broken == [name]:
            misses.append((abs(divider.worst_db[name] / limits[name] - 1), divider))
    return min(misses, key=lambda miss: miss[0])[1] if misses else None


def _widest_band(space: Space, band_hz: Band, limits_db: Decibels) -> Band | None:
    """The widest band about the same centre that meets the limits, to 1/64 of the one asked."""
    centre, half = sum(band_hz) / 2, (band_hz[1] - band_hz[0]) / 2
    step = 10.0 ** (math.floor(math.log10(centre)) - 3)  # the edges are printed to four figures
    fits, fails, widest = 0.0, 1.0, None
    for _ in range(6):
        share = (fits + fails) / 2
        low, high = centre - share * half, centre + share * half
        trial = math.ceil(low / step) * step, math.floor(high / step) * step
        if trial[0] >= trial[1] or _optimum(space, Goal(trial, limits_db)).broken:
            fails = share
        else:
            fits, widest = share, trial
    return widest


def _warn_of_lines(divider: Divider) -> None:
    if divider.substrate is None:
        return
    centre_hz, squat = sum(divider.band_hz) / 2, []
    for name, section in divider.lines.items():
        line = line_of_width(divider.substrate, section.width_m or 0, centre_hz)
        warn_if_unmakeable(line, f"the {divider.kind}'s {name}", divider.band_hz[1])
        if line.width_m > line.wavelength_m / 8:
            squat.append("the feed" if name == FEED else name)
    chip, wavelength_m = divider.chip, line.wavelength_m * centre_hz / divider.band_hz[1]
    if chip and chip.length_m > wavelength_m / 8:
        warnings.warn(
            f"a resistor of size {chip.name} is over λ/8 long, so it is no lumped part and the "
            f"prediction will be off; take one under {wavelength_m / 8 * 1e3:.2g} mm",
            SixportWarning,
            stacklevel=3,
        )
    if squat:
        warnings.warn(
            f"the {divider.kind} has lines over λ/8 wide ({', '.join(squat)}), "
            "so its junctions, which are not modelled, will detune it; take a thinner substrate",
            SixportWarning,
            stacklevel=3,
        )
