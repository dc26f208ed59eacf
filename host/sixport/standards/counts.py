"""How many standards of each sort a calibration takes."""

from collections import Counter
from collections.abc import Sequence

from sixport.standards.standard import Slide

FEWEST_POSITIONS = 3  # of a slide: they fix a circle
CONIC_POSITIONS = 5  # of a sliding short: they fix the conic on which its readings lie


def anchor_count(known: Sequence[bool], slides: Sequence[Slide | None]) -> int:
    """The points of the chart that are given: known standards, and a sliding load's centre."""
    return sum(known) + any(slide and slide.magnitude is None for slide in slides)


def spare_readings(known: Sequence[bool], slides: Sequence[Slide | None], detectors: int) -> int:
    """Readings less unknowns: 3D − 1 for the junction, a level a load, and what Γ leaves open."""
    positions = sum(slide is not None for slide in slides)
    radii = len({slide for slide in slides if slide and slide.magnitude is None})
    of_loads = 2 * (len(known) - sum(known)) - positions + radii
    return len(known) * (detectors - 1) - (3 * detectors - 1) - of_loads


def shortage(known: Sequence[bool], slides: Sequence[Slide | None] = (), detectors: int = 4) -> str:
    """Why these loads are too few for any calibration; empty if they are enough."""
    defined, positions = sum(known), Counter(slide for slide in slides if slide)
    for slide, count in positions.items():
        if count < FEWEST_POSITIONS:
            return f"{slide.name!r} needs at least {FEWEST_POSITIONS} positions, and has {count}"
    if defined >= 5:
        return ""
    if not positions:
        if detectors == 3:
            return (
                "three detectors have no reading to spare, so unknown loads teach them nothing; "
                f"this junction needs five known standards, and has {defined}"
            )
        if defined >= 3 and len(known) >= 6:
            return ""
        return (
            "a calibration needs at least 5 known standards, or 3 known ones among 6 or more "
            f"loads; this one has {defined} known and {len(known) - defined} unknown"
        )
    conic = any(s.magnitude and count >= CONIC_POSITIONS for s, count in positions.items())
    if not defined:
        return "slides fix no reference plane; add a known standard that reflects, such as a short"
    anchors = anchor_count(known, slides)
    if not any(slide.magnitude for slide in positions):  # a small circle shows only its centre
        others = len(known) - positions.total() - defined
        if anchors < 5 and (anchors < 3 or anchors + others < 6 or detectors == 3):
            return (
                "a sliding load stands for a match alone; it takes four others, or a sliding short"
            )
    if anchors < 3 - conic:
        return (
            f"with fewer than three known standards it takes a sliding short at {CONIC_POSITIONS} "
            "positions or more, a known short or open, and a match or a sliding load"
        )
    if (lack := 2 - spare_readings(known, slides, detectors)) > 0:
        return f"the slides need {lack} more position{'s' * (lack > 1)}, or add a known standard"
    return ""
