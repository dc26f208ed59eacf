"""The fixture that holds a TRL kit: its carriers, and the channel that they sit in."""

import math
from dataclasses import dataclass
from typing import Self

from sixport.core.arrays import SPEED_OF_LIGHT
from sixport.core.units import format_quantity
from sixport.design.checks import check_range
from sixport.design.microstrip import Microstrip
from sixport.design.substrates import Substrate
from sixport.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Fixture:
    """Every carrier is the thru, cut at its middle, with something between the halves.

    Attributes:
        thru_m: the thru's carrier. The reference planes lie half of this from each end.
        reflect_gap_m: between the reflect's two open ends.
        device_m: between the planes, on the device's carrier.
        channel_width_m, channel_height_m: the inside of the metal channel, if there is one.
    """

    thru_m: float = 10e-3
    reflect_gap_m: float = 1e-3
    device_m: float = 0.5e-3
    channel_width_m: float | None = None
    channel_height_m: float | None = None

    def __post_init__(self) -> None:
        check_range("the thru's length", self.thru_m, 1e-5, 1, "m")
        check_range("the reflect's gap", self.reflect_gap_m, 1e-6, 1, "m")
        check_range("the device's length", self.device_m, 0, 1, "m")
        for side, size in ("width", self.channel_width_m), ("height", self.channel_height_m):
            if size is not None:
                check_range(f"the channel's {side}", size, 1e-5, 1, "m")

    @classmethod
    def for_substrate(cls, substrate: Substrate | None) -> Self:
        """The usual fixture, stretched on a thick substrate so that stray fields die away in it."""
        height_m = substrate.height_m if substrate else 0.0
        return cls(
            thru_m=max(round(20 * height_m, 3), cls.thru_m),
            reflect_gap_m=max(round(4 * height_m, 3), cls.reflect_gap_m),
        )

    def widest_channel_m(self, frequency_hz: float, substrate: Substrate | None = None) -> float:
        """The width at which the channel starts to carry a waveguide mode: c/2f when empty.

        Given the channel's height b, a substrate on its floor counts too. The field crosses
        substrate and air in series, so 1/ε = 1 − (h/b)·(1 − 1/ε_r).
        """
        filled = 0.0
        if substrate is not None and self.channel_height_m is not None:
            check_range("the channel's height", self.channel_height_m, substrate.height_m, 1, "m")
            filled = substrate.height_m / self.channel_height_m * (1 - 1 / substrate.eps_r)
        return SPEED_OF_LIGHT / (2 * frequency_hz) * math.sqrt(1 - filled)

    def cutoff_hz(self, substrate: Substrate | None = None) -> float | None:
        """Where the channel's first waveguide mode starts, in hertz; None without its size."""
        width_m, height_m = self.channel_width_m, self.channel_height_m
        cutoffs = [self.widest_channel_m(1.0, substrate) / width_m] if width_m else []
        cutoffs += [SPEED_OF_LIGHT / (2 * height_m)] if height_m else []
        return min(cutoffs, default=None)


def check_channel(fixture: Fixture, top_hz: float, line: Microstrip | None) -> None:
    """Refuse a channel that would crowd the line, or carry a waveguide mode in band."""
    substrate = line.substrate if line else None
    if line and fixture.channel_width_m:
        # Walls nearer than the substrate's height would take a share of the field.
        least_m = line.width_m + 2 * line.substrate.height_m
        if fixture.channel_width_m < least_m:
            raise InputError(
                f"a channel of {fixture.channel_width_m * 1e3:g} mm leaves no room beside a line "
                f"{line.width_m * 1e3:.3g} mm wide; the narrowest possible is "
                f"{math.ceil(least_m * 1e5) / 100:g} mm, or take a thinner substrate"
            )
    cutoff_hz = fixture.cutoff_hz(substrate)
    if cutoff_hz is not None and cutoff_hz <= top_hz:
        widest_mm = math.floor(fixture.widest_channel_m(top_hz, substrate) * 1e5) / 100
        raise InputError(
            f"the channel carries a waveguide mode above {format_quantity(cutoff_hz, 'Hz', 3)}, "
            f"inside the band; stay below that, or keep its width and height under {widest_mm:g} mm"
        )
