"""A board as a board house would make it: read from its Gerbers and drills alone.

A point is x + jy in millimetres from the bottom left corner, seen from above.
"""

import csv
from functools import cache
from pathlib import Path

import numpy as np
from gerbonara.graphic_objects import Flash, Line
from scipy import ndimage
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from hardware.generator import gerber
from hardware.generator.geometry import Box
from hardware.generator.kicad import verdicts

HARDWARE = Path(__file__).parents[2] / "hardware"
REFERENCE, FILTERS = HARDWARE / "reference", HARDWARE / "filters"
PER_MM = 25

# The Pico's datasheet: the header pin of each GPIO, and the grounds.
_HEADER_PINS = [1, 2, 4, 5, 6, 7, 9, 10, 11, 12, 14, 15, 16, 17, 19, 20, 21, 22, 24, 25, 26, 27, 29]
PICO_PIN_OF_GPIO = dict(enumerate(_HEADER_PINS)) | {26: 31, 27: 32, 28: 34}
PICO_GROUNDS = (3, 8, 13, 18, 23, 28, 33, 38)


def rows(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def bought(folder):
    """The row of the parts list for each reference."""
    return {name: row for row in rows(folder / "parts.csv") for name in row["references"].split()}


def value_of(row):
    scale = {"R": 1, "k": 1e3, "p": 1e-12, "n": 1e-9}[row["value"][-1]]
    return float(row["value"][:-1]) * scale


def assert_copper_joins_what_the_schematic_joins(board, netlist_path):
    schematic = verdicts.schematic_netlist(netlist_path.read_text("utf-8"))
    assert set(schematic) == board.pins
    pairs = {(name, board.net(*pin)) for pin, name in schematic.items()}
    names, islands = zip(*pairs, strict=True)
    assert len(set(names)) == len(set(islands)) == len(pairs) > 50


class Board:
    def __init__(self, folder):
        drawn = {path.suffix: gerber.objects(path) for path in folder.iterdir()}
        self.outline = Box.around(complex(edge.x1, edge.y1) for edge in drawn[".gm1"])
        self.holes = {complex(hole.x, hole.y): hole.tool.diameter for hole in drawn[".drl"]}
        self.top, self.bottom, self.bare, self.ink, self.paste = (
            gerber.pixels(drawn[suffix], self.outline, PER_MM)[::-1]
            for suffix in (".gtl", ".gbl", ".gts", ".gto", ".gtp")
        )
        self.planes = [
            gerber.pixels(drawn[suffix], self.outline, PER_MM)[::-1]
            for suffix in (".g2", ".g3")
            if suffix in drawn
        ]
        self.strokes = [item for item in drawn[".gtl"] if type(item) is Line]
        flashes = [item for item in drawn[".gtl"] if type(item) is Flash and ".P" in item.attrs]
        self._lands = {item.attrs[".P"][:2]: complex(item.x, item.y) for item in flashes}
        self._islands, self._joined = self._trace()

    def land(self, reference, pin):
        return self._lands[reference, str(pin)]

    @property
    def pins(self):
        return set(self._lands)

    def net(self, reference, pin):
        """A number that two pins share only if copper joins them."""
        return self.net_at(self.land(reference, pin))

    def net_at(self, point):
        island = self._islands[pixel(point)]
        assert island, f"there is no copper at {point}"
        return self._joined[island]

    def _trace(self):
        """Each layer's islands get numbers of their own, and the holes join them to the top's."""
        through = pixel(np.array(list(self.holes)))
        assert self.top[through].all() and self.bottom[through].all(), "a hole misses its copper"
        top, count = ndimage.label(self.top)
        above, below = [], []
        for layer in (*self.planes, self.bottom):
            islands, more = ndimage.label(layer)
            touched = islands[through] > 0
            above += list(top[through][touched])
            below += list(islands[through][touched] + count)
            count += more
        plating = coo_array((np.ones(len(above)), (above, below)), (count + 1, count + 1))
        return top, connected_components(plating, directed=False)[1]


def pixel(point):
    scaled = np.asarray(point) * PER_MM
    return scaled.imag.astype(int), scaled.real.astype(int)


@cache
def reference_board():
    return Board(REFERENCE / "gerbers")


@cache
def filter_board():
    return Board(FILTERS / "gerbers")
