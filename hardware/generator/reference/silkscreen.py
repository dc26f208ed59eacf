"""The lettering on the board: what each connector and pin is, and a reference for each part."""

from ..board.layout import Layout, Text
from ..board.lettering import beside, letter_header
from ..description import Line, Tap
from .circuit import HEADERS, IDENTITY, TEST_POINTS
from .rf_section import ground_side, on_line


def letter(board: Layout, line: Line) -> None:
    right = line.length_mm
    board.texts += [
        Text("J2 SOURCE", 14 + 2.4j, 1.4),
        Text("J1 TEST", right - 12.5 + 2.4j, 1.4),
        Text("NO DC", right - 21.5 + 2.4j),
        Text("D1-D4: MARK (ANODE) TO THE LINE", right / 2 + 2.4j, 1.0),
        Text(IDENTITY.name, 16 + 34j, 3),
        Text("0.14-4.4 GHz", 16 + 38.3j, 1.4),
        Text(f"rev {IDENTITY.revision}, {line.laminate}", 16 + 41j, 1.1),
        Text("USB", 5 + 61j, 1.2, 90),
        Text("A1 Raspberry Pi Pico", 32 + 61j, 1.5),
    ]
    for header in HEADERS:
        letter_header(board, header)
    _letter_the_line(board, line)
    for reference, net in TEST_POINTS.items():
        board.texts.append(beside(board, reference, net))
    for reference in board.placements:
        if reference[0] in "RCUXF" and reference not in board.reference_texts:
            board.reference_texts[reference] = beside(board, reference, reference)


def _letter_the_line(board: Layout, line: Line) -> None:
    """No ink goes on the line or between its parts."""
    for tap in line.taps:
        _detector_key(board, line, tap)
    board.reference_texts["D5"] = Text("D5", on_line(line, line.esd_mm + 1.5) + 3.6j)
    for pad in line.attenuators:
        for reference in pad.references:
            at = complex(board.placements[reference].at.real, on_line(line, 0).imag - 4.5)
            board.reference_texts[reference] = Text(reference, at, angle_deg=90)


def _detector_key(board: Layout, line: Line, tap: Tap) -> None:
    """The references stand below the detector, in the same pattern as its six parts."""
    k, at = tap.number, on_line(line, tap.position_mm)
    board.texts.append(Text(f"v{k}", at - 6.8j, 1.1))
    rows = [(f"R{k}1", f"R{k}2"), (f"D{k}", f"C{k}1"), (f"R{k}3", f"R{k}4")]
    for row, references in enumerate(rows):
        for reference, side in zip(references, (-1, 1), strict=True):
            offset = complex(1.4 * side * ground_side(tap), 7.4 + 1.2 * row)
            board.reference_texts[reference] = Text(reference, at + offset)
