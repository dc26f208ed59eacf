"""Where the sample sits, how well it fits, and how well both are known."""

import math
from dataclasses import KW_ONLY, dataclass, fields, replace
from typing import Any

from sixport.core.units import format_quantity
from sixport.errors import InputError
from sixport.materials.guides import Coax, Guide, Waveguide

CALIPER_M = 20e-6  # what a good caliper reads to
_LOSSIEST_DB_PER_M = 200  # several times that of the smallest standard guide
ROUNDING_M = 1e-9  # of lengths that were added up


class Fitted(float):
    """A number that was fitted to a sweep.

    Attributes:
        uncertainty: the standard one that the sweep's covariance causes; 0 if it had none.
    """

    uncertainty: float

    def __new__(cls, value: float, uncertainty: float = 0.0) -> "Fitted":
        fitted = super().__new__(cls, value)
        fitted.uncertainty = uncertainty
        return fitted


def uncertainty_of(value: float) -> float:
    """The standard uncertainty that a number brings with it."""
    return value.uncertainty if isinstance(value, Fitted) else 0.0


@dataclass(frozen=True)
class Holder:
    """A sample in a guide: `before_m` from port 1's plane, and `after_m` from port 2's.

    `gap_m` is the guide's height less the sample's or, in coax, the radial gap at the outer
    conductor; `inner_gap_m` is the radial gap at the inner one. The standard uncertainty
    `length_uncertainty_m` holds for the holder's length and for the sample's position in it.

    `wall_loss_db_per_m` is the empty guide's: at 1 GHz in coax, and at 1.5 times a waveguide's
    cut-off. Left out, nothing is corrected, and the loss of brass joins the uncertainty.
    """

    guide: Guide
    thickness_m: float
    _: KW_ONLY
    before_m: float = 0.0
    after_m: float = 0.0
    gap_m: float = 0.0
    inner_gap_m: float = 0.0
    wall_loss_db_per_m: float | None = None
    thickness_uncertainty_m: float = CALIPER_M
    length_uncertainty_m: float = CALIPER_M

    def __post_init__(self) -> None:
        if not isinstance(self.guide, Guide):
            raise InputError(
                "the guide must be a Waveguide, such as Waveguide.named('WR-90'), or a Coax"
            )
        if not self.thickness_m > 0:
            raise InputError("the sample's thickness must be more than zero")
        if not 0 <= (self.wall_loss_db_per_m or 0) <= _LOSSIEST_DB_PER_M:
            raise InputError(f"the walls' loss must lie from 0 to {_LOSSIEST_DB_PER_M} dB/m")
        for field in fields(self)[1:]:
            value = getattr(self, field.name)
            if not field.name.endswith("_per_m") and not 0 <= value < math.inf:
                name = field.name.removesuffix("_m").replace("_", " ")
                raise InputError(f"'{name}' must be a length of zero or more, not {_metres(value)}")
        if self.fill <= 0:
            raise InputError("the air gap leaves no room for a sample; check its unit")

    @classmethod
    def of_length(
        cls,
        guide: Guide,
        thickness_m: float,
        length_m: float,
        *,
        before_m: float = 0.0,
        **others: Any,
    ) -> "Holder":
        """A holder of known length.

        Args:
            guide: a `Waveguide` or a `Coax`.
            thickness_m: the sample's, along the guide.
            length_m: between the two ports' planes. One from `find_length` adds its uncertainty.
            before_m: the empty guide between port 1's plane and the sample.
            others: Holder's other keywords.
        """
        after_m = length_m - thickness_m - before_m
        if min(after_m, length_m - thickness_m) < -ROUNDING_M:
            empty = f", with {_metres(before_m)} of empty guide," if before_m > 0 else ""
            raise InputError(
                f"the sample of {_metres(thickness_m)}{empty} is longer than its holder of "
                f"{_metres(length_m)}; check the lengths and their units"
            )
        holder = cls(guide, thickness_m, before_m=before_m, after_m=max(after_m, 0.0), **others)
        spread_m = math.hypot(holder.length_uncertainty_m, uncertainty_of(length_m))
        return replace(holder, length_uncertainty_m=spread_m)

    @property
    def length_m(self) -> float:
        """The distance between the two ports' planes."""
        return self.before_m + self.thickness_m + self.after_m

    @property
    def fill(self) -> float:
        """The sample's share q of the voltage path: 1/ε_seen = q/ε + 1 − q, μ_seen = qμ + 1 − q."""
        if self.gap_m == self.inner_gap_m == 0:
            return 1.0
        match self.guide:
            case Waveguide() if self.inner_gap_m:
                raise InputError("a waveguide has no inner conductor, so no inner gap")
            case Waveguide(height_m=height) if height:
                return 1 - self.gap_m / height
            case Coax(inner_diameter_m=inner, outer_diameter_m=outer) if inner and outer:
                ratio = (outer - 2 * self.gap_m) / (inner + 2 * self.inner_gap_m)
                return math.log(max(ratio, 1)) / math.log(outer / inner)
        size = "height" if isinstance(self.guide, Waveguide) else "two diameters"
        raise InputError(f"to correct for an air gap, give the guide's {size}")


def describe_holder(holder: Holder) -> str:
    """Such as "A sample of 5.1 mm in a holder of 9.76 mm"."""
    place = f", {_metres(holder.before_m, 5)} from port 1" if holder.before_m > 0 else ""
    loss = holder.wall_loss_db_per_m
    walls = f" that loses {loss:.2f} dB/m" if loss else ""
    thickness, length = _metres(holder.thickness_m, 5), _metres(holder.length_m, 5)
    return f"A sample of {thickness} in a holder of {length}{walls}{place}"


def _metres(length_m: float, digits: int = 6) -> str:
    return format_quantity(length_m, "m", digits)
