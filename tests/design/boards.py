"""A layout as a board house would see it: written as Gerber, read by gerbonara, and rastered."""

import numpy as np
from gerbonara import LayerStack
from PIL import Image, ImageDraw
from scipy import ndimage

from sixport.files.layout.gerber import save_gerber

PIXELS = 1500


class Board:
    """Points are x + jy in millimetres, from the lower left corner."""

    def __init__(self, layout, folder):
        save_gerber(folder / "board.zip", layout)
        self.stack = LayerStack.open(folder / "board.zip")
        regions = self.stack["top", "copper"].objects
        self.shapes = [np.array(region.outline) @ [1, 1j] for region in regions]
        edges = self.stack.outline.objects
        self.size = complex(max(edge.x1 for edge in edges), max(edge.y1 for edge in edges))
        self.holes = [
            complex(hole.x, hole.y) for drills in self.stack.drill_layers for hole in drills.objects
        ]
        self.pixel_mm = max(self.size.real, self.size.imag) / PIXELS
        picture = Image.new("1", (PIXELS + 1, PIXELS + 1))
        for shape in self.shapes:
            corners = [(p.real, p.imag) for p in np.round(shape / self.pixel_mm)]
            ImageDraw.Draw(picture).polygon(corners, fill=1)
        self.islands, self.island_count = ndimage.label(np.array(picture))
        self.windows = ndimage.label(ndimage.binary_fill_holes(self.islands) & (self.islands == 0))

    def island_at(self, point):
        """The number of the piece of copper at a point, or 0 where there is none."""
        return self.islands[round(point.imag / self.pixel_mm), round(point.real / self.pixel_mm)]


def strip_size(shape):
    """The width and the centre line's length of a track's polygon, in millimetres."""
    corners = shape[:-1] if shape[0] == shape[-1] else shape
    right, left = np.split(corners, 2)
    return np.abs(right - left[::-1]).mean(), np.abs(np.diff(right + left[::-1])).sum() / 2
