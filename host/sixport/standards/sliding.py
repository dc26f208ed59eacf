"""Sliding standards: a short or a load that is read at several positions, none of them known."""

from collections.abc import Sequence

from sixport.core.readings import Readings
from sixport.standards.kit import Definition
from sixport.standards.standard import Slide, Standard


def sliding_short(
    readings: Sequence[Readings],
    *,
    magnitude: float = 1.0,
    uncertainty: float = 0.0,
    name: str = "sliding_short",
) -> list[Standard]:
    """A sliding short's positions, as standards for `calibrate`. Only their |Γ| is known.

    Args:
        readings: one for each position, in order away from the test port. Take five or more that
            span half a wavelength, in steps of less than a quarter at the lowest frequency.
        magnitude: |Γ| at every position.
        uncertainty: the standard uncertainty of Γ, for errors that the positions may share.
        name: the positions are called this, with their numbers.

    See Engen, IEEE Trans. MTT-26 (1978).
    """
    return _measured(Slide(name, magnitude), readings, uncertainty)


def sliding_load(
    readings: Sequence[Readings], *, uncertainty: float = 0.0, name: str = "sliding_load"
) -> list[Standard]:
    """A sliding load's positions, as standards for `calibrate`. They circle a perfect match.

    Args:
        readings: one for each position, in order away from the test port. Take three or more that
            span half a wavelength. The load's own reflection is found, and need not be small.
        uncertainty: the standard uncertainty of the circle's centre, which the line's impedance
            and its connector move.
        name: the positions are called this, with their numbers.

    See Engen, IEEE Trans. MTT-26 (1978).
    """
    return _measured(Slide(name, None), readings, uncertainty)


def positions_of(
    slide: Slide, count: int, uncertainty: float = 0.0, z0: float = 50.0, note: str = ""
) -> list[Definition]:
    """The definitions of a slide's `count` positions, as a kit holds them."""
    return [
        Definition(f"{slide.name}_{k}", None, uncertainty, False, z0, note, slide=slide)
        for k in range(1, count + 1)
    ]


def _measured(slide: Slide, readings: Sequence[Readings], uncertainty: float) -> list[Standard]:
    each = [readings] if isinstance(readings, Readings | str) else list(readings)
    definitions = positions_of(slide, len(each), uncertainty)
    return [position.measured(one) for position, one in zip(definitions, each, strict=True)]
