"""Board materials, with the limits of the process that etches them."""

from dataclasses import dataclass, replace
from types import MappingProxyType
from typing import Self

from sixport.core.units import format_quantity
from sixport.design.checks import check_range
from sixport.errors import InputError


@dataclass(frozen=True)
class Substrate:
    """A dielectric over a ground plane, and the copper on it.

    `copper_m` = 0 is a perfect, flat conductor. `etch_m` is the width that etching takes from a
    line, both edges together, so masks are drawn that much wider. `min_width_m` is the thinnest
    line that the process can make.
    """

    eps_r: float
    height_m: float
    copper_m: float = 35e-6
    loss_tangent: float = 0.0
    roughness_m: float = 0.0
    etch_m: float = 0.0
    min_width_m: float = 0.3e-3
    name: str = ""

    def __post_init__(self) -> None:
        check_range("the relative permittivity", self.eps_r, 1, 128)
        check_range("the substrate's height", self.height_m, 1e-6, 0.05, "m")
        check_range("the copper's thickness", self.copper_m, 0, min(self.height_m, 1e-3), "m")
        check_range("the loss tangent", self.loss_tangent, 0, 0.2)
        check_range("the copper's roughness", self.roughness_m, 0, 50e-6, "m")
        check_range("the etch allowance", self.etch_m, 0, 0.5e-3, "m")
        check_range("the least line width", self.min_width_m, 0, 0.01, "m")

    @classmethod
    def named(cls, name: str, **changes: float) -> Self:
        """A material of `SUBSTRATES`, with any field changed: `named("FR4", height_m=0.8e-3)`."""
        for known, substrate in SUBSTRATES.items():
            if _plain(known) == _plain(str(name)):
                return cls(**vars(replace(substrate, name=known, **changes)))
        raise InputError(f"there is no substrate {name!r}; choose from {', '.join(SUBSTRATES)}")

    def __str__(self) -> str:
        return (
            f"{self.name}{', ' if self.name else ''}εr {self.eps_r:g}, "
            f"tan δ {self.loss_tangent:g}, {self.height_m * 1e3:g} mm high, "
            f"copper {format_quantity(self.copper_m, 'm')}"
        )


def _plain(name: str) -> str:
    """A name without its case, punctuation or maker: "RT/duroid 5880" is "5880"."""
    letters = "".join(filter(str.isalnum, name.lower()))
    for prefix in ("rogers", "taconic", "rt", "duroid", "ro"):
        letters = letters.removeprefix(prefix)
    return letters


# Name: permittivity, loss tangent, and a height that the material is stocked in.
_MATERIALS = {
    "FR4": (4.4, 0.02, 1.6e-3),
    "RO4003C": (3.38, 0.0027, 0.508e-3),
    "RO4350B": (3.66, 0.0037, 0.508e-3),
    "RO3003": (3.0, 0.0013, 0.508e-3),
    "RT5880": (2.2, 0.0009, 0.254e-3),
    "RT5880NS": (2.2, 0.0009, 0.254e-3),
    "RT5880LZ": (1.96, 0.0019, 0.508e-3),
    "RT6002": (2.91, 0.0016, 0.508e-3),
    "TLX-8": (2.55, 0.0019, 1.524e-3),
    "TLC-30": (3.0, 0.003, 0.787e-3),
    "RF-35": (3.5, 0.0018, 0.762e-3),
    "TMM4": (4.5, 0.002, 0.762e-3),
    "TMM6": (6.0, 0.0023, 0.635e-3),
    "TMM10i": (9.8, 0.002, 0.635e-3),
    "CER-10": (9.5, 0.0035, 0.635e-3),
}
SUBSTRATES = MappingProxyType(
    {
        name: Substrate(eps_r, height_m, loss_tangent=loss_tangent, name=name)
        for name, (eps_r, loss_tangent, height_m) in _MATERIALS.items()
    }
)
