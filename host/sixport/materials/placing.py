"""From whichever lengths are known, and the sweeps, to the sample's place in its holder."""

from dataclasses import replace
from typing import Any

from sixport.core.intake import Sweep
from sixport.core.units import format_quantity
from sixport.errors import InputError
from sixport.materials.extraction import Port
from sixport.materials.guides import Guide
from sixport.materials.holder import ROUNDING_M, Holder
from sixport.materials.lengths import find_length, find_position, find_wall_loss
from sixport.materials.material import Method
from sixport.materials.sweep import as_two_port

_ADDS_UP_M = 1e-6  # nobody types a length more finely


def place_sample(
    network: Sweep,
    guide: Guide,
    thickness_m: float,
    *,
    before_m: float | None = None,
    after_m: float | None = None,
    length_m: float | None = None,
    empty: "Sweep | None" = None,
    locate: bool = False,
    method: Method = "nrw",
    port: Port | None = None,
    **others: Any,
) -> Holder:
    """The holder that the known lengths describe, with the rest found from the data.

    Any two of `before_m`, `after_m` and `length_m` give the third. One of the first two alone
    leaves the other at zero. With the length alone, the position is found if the method needs it.

    Args:
        network: the calibrated S-parameters of the loaded holder.
        guide: a `Waveguide` or a `Coax`.
        thickness_m: the sample's, along the guide.
        before_m: the empty guide from port 1's plane to the sample.
        after_m: the empty guide from the sample to port 2's plane.
        length_m: between the two planes.
        empty: a sweep of the empty holder, which gives the length and the walls' loss.
        locate: keep the total length, and always take the position from the data.
        method: the one that `extract` will be given.
        port: likewise.
        others: Holder's other keywords.
    """
    if empty is not None:
        if length_m is not None:
            raise InputError("give the holder's length or a sweep of it empty, not both")
        length_m = find_length(empty, guide)
        if others.get("wall_loss_db_per_m") is None:
            others["wall_loss_db_per_m"] = find_wall_loss(empty, guide)
    holder = _stated(guide, thickness_m, before_m, after_m, length_m, others)
    if locate:
        return find_position(network, holder)
    if before_m is not None or after_m is not None:
        return holder
    if method == "reflection":  # the sample lies on the plate, at the far end
        return holder if port == 2 else _reversed(holder)
    one_sided = port in (1, 2) or not as_two_port(network, guide).s.any(axis=(0, 1)).all()
    needed = method == "nrw" or (method == "nonmagnetic" and one_sided)
    return find_position(network, holder) if needed and holder.after_m > ROUNDING_M else holder


def _stated(
    guide: Guide,
    thickness_m: float,
    before_m: float | None,
    after_m: float | None,
    length_m: float | None,
    others: dict[str, Any],
) -> Holder:
    before, after = before_m or 0.0, after_m or 0.0
    if length_m is None:
        return Holder(guide, thickness_m, before_m=before, after_m=after, **others)
    if before_m is None and after_m is not None:
        return _reversed(Holder.of_length(guide, thickness_m, length_m, before_m=after, **others))
    holder = Holder.of_length(guide, thickness_m, length_m, before_m=before, **others)
    if after_m is not None and abs(holder.after_m - after) > _ADDS_UP_M:
        raise InputError(
            f"the sample and the lengths before and after it add up to "
            f"{format_quantity(before + thickness_m + after, 'm')}, but the holder is "
            f"{format_quantity(length_m, 'm')} long; leave one of them out"
        )
    return holder


def _reversed(holder: Holder) -> Holder:
    return replace(holder, before_m=holder.after_m, after_m=holder.before_m)
