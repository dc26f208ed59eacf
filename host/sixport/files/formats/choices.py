"""What a user may say of a file of S-parameters, where the file itself does not."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from sixport.core.units import unit_scale
from sixport.errors import InputError
from sixport.files.atomic import PathLike
from sixport.files.formats.contents import NetworkData
from sixport.files.text.table import printable

FORMS = ("ri", "ma", "db")
_MOST_LISTED = 6


@dataclass(frozen=True, kw_only=True)
class Choices:
    """The arguments of `load_sparameters` that have these names."""

    number: int | str | None = None
    pairs: str | None = None
    unit: str | None = None
    average: bool = False
    symmetric: bool = False
    reciprocal: bool = False
    exact_zeros: bool = False

    def __post_init__(self) -> None:
        if self.pairs not in (None, *FORMS):
            raise InputError(f"the form of the numbers is one of {', '.join(FORMS)}")
        if self.unit is not None and not (self.unit and unit_scale(self.unit, "Hz")):
            raise InputError(f"the frequencies' unit is Hz, kHz, MHz or GHz, not {self.unit!r}")


AS_WRITTEN = Choices()


def chosen_sets(
    path: PathLike, sets: Sequence[NetworkData], which: int | str | None
) -> list[NetworkData]:
    """The set with this number, counted from 1, or those with variables such as "vg=-1,vd=3"."""
    if which is None:
        return list(sets)
    if re.fullmatch(r"-?[0-9]{1,9}", str(which)):
        if not 1 <= int(which) <= len(sets):
            raise InputError(f"there is no set {which}: {path} holds {len(sets)}")
        return [sets[int(which) - 1]]
    wanted = set(map(_setting, str(which).split(",")))
    if fitting := [data for data in sets if wanted <= set(map(_setting, data.variables))]:
        return fitting
    labels = [", ".join(data.variables) for data in sets if data.variables]
    listed = "; ".join(labels[:_MOST_LISTED]) + "; ..." * (len(labels) > _MOST_LISTED)
    known = f"it has {printable(listed)[:300]}" if labels else f"give a number, up to {len(sets)}"
    raise InputError(f"{path} has no set with {which!r}; {known}")


def _setting(text: str) -> tuple[str, float | str]:
    """`bias = 1.0` and `BIAS=1` give the same."""
    name, _, value = "".join(text.casefold().replace('"', "").split()).partition("=")
    try:
        return name, float(value)
    except ValueError:
        return name, value
