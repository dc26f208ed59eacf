"""Silkscreen lettering that finds its own place."""

from itertools import product

from ..errors import DesignError
from .components import Header
from .layout import Layout, Text

_PAST_A_VIA_MM = 0.65


def letter_header(board: Layout, header: Header) -> None:
    """Each pin's word below it, and the header's name below those."""
    pins = [board.pin(header.reference, n + 1) for n in range(len(header.pins))]
    board.texts += [Text(word, at + 2.4j) for word, at in zip(header.pins, pins, strict=True)]
    title = f"{header.reference} {header.name}"
    board.texts.append(Text(title, (pins[0] + pins[-1]) / 2 + 4.4j, 1.1))


def beside(board: Layout, reference: str, words: str) -> Text:
    """The first free place by the part: above, below, left or right.

    A standing chip's reference stands too, and so leaves room for its neighbour's.
    """
    part = board.placements[reference].courtyard
    taken = [placement.courtyard for placement in board.placements.values()]
    taken += [text.box.grown(0.08) for text in (*board.texts, *board.reference_texts.values())]
    stands = reference[0] in "RC" and part.size.imag > part.size.real
    for gap_mm, angle_deg in product((0.01, _PAST_A_VIA_MM), (90, 0) if stands else (0, 90)):
        reach = (part.size + Text(words, 0, angle_deg=angle_deg).box.size) / 2 + gap_mm * (1 + 1j)
        for offset in (-1j * reach.imag, 1j * reach.imag, -reach.real, reach.real):
            text = Text(words, part.centre + offset, angle_deg=angle_deg)
            on_via = any(text.box.distance(via.shape.centre) < 0.1 for via in board.vias)
            if not on_via and not any(map(text.box.overlaps, taken)):
                return text
    raise DesignError(f"there is no room on the silkscreen beside {reference}")
