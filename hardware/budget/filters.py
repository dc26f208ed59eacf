"""What the filter board delivers in each band, over its tolerances."""

from dataclasses import dataclass

import numpy as np

from hardware.budget.boards import manufacture_filters
from sixport.core.arrays import Real
from sixport_sim import FilterBoard, Source
from sixport_sim.filter_board import LOWEST_HZ

_POINTS = 25  # in each band


@dataclass(frozen=True, eq=False)
class Delivery:
    """One band's output, as (boards, F). The nominal board comes first.

    Attributes:
        level_dbm: the tone, into 50 Ω.
        harmonics_dbc: all its harmonics together.
    """

    low_hz: float
    high_hz: float
    level_dbm: Real
    harmonics_dbc: Real


def bands_hz() -> list[tuple[float, float]]:
    """The lowest and highest frequency of each band, in the order of their numbers."""
    edges_hz = FilterBoard().edges_hz
    return list(zip((LOWEST_HZ, *edges_hz), edges_hz, strict=False))


def deliveries(boards: int = 200, level_dbm: float = 5.0, seed: int = 0) -> list[Delivery]:
    """Each band, on the nominal board and on `boards` others, from a source that is flat."""
    rng = np.random.default_rng(seed)
    made = [FilterBoard(), *(manufacture_filters(FilterBoard(), rng) for _ in range(boards))]
    sources = [Source(filters=board, flatness_db=0.0) for board in made]
    results = []
    for band, (low_hz, high_hz) in enumerate(bands_hz()):
        frequency_hz = np.linspace(low_hz, high_hz, _POINTS)
        power = np.array([source.tones(frequency_hz, band)[1] for source in sources])
        tone_db, others_db = 10 * np.log10([power[..., 0], power[..., 1:].sum(axis=-1)])
        results.append(Delivery(low_hz, high_hz, level_dbm + tone_db, others_db - tone_db))
    return results
