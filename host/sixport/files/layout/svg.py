"""A layout as an SVG drawing at true size, seen from the top."""

from collections.abc import Iterable
from html import escape

from sixport.core.arrays import Complex
from sixport.design.layout import Layout
from sixport.files.atomic import PathLike, check_kind, write_text
from sixport.files.text.printing import printable

_MARGIN_MM = 1.0
_NOTE_COLOUR = "#0072b2"


def save_svg(path: PathLike, layout: Layout, *, notes: bool = True) -> None:
    """Write the copper in black on white, at full size.

    Args:
        path: the SVG file.
        layout: a design's `Layout`.
        notes: draw the parts and labels too. Without them it is a mask.
    """
    check_kind(path, layout, Layout, "a Layout")
    low, high = layout.corners
    width, height = (
        (high - low).real * 1e3 + 2 * _MARGIN_MM,
        (high - low).imag * 1e3 + 2 * _MARGIN_MM,
    )

    def place(point: complex) -> tuple[str, str]:
        x, y = (point.real - low.real) * 1e3, (high.imag - point.imag) * 1e3
        return f"{x + _MARGIN_MM:.4f}", f"{y + _MARGIN_MM:.4f}"

    def filled(shapes: Iterable[Complex]) -> list[str]:
        """One path for all the shapes, so that no seam shows where two of them meet."""
        loops = (" ".join(",".join(place(p)) for p in shape.tolist()) for shape in shapes)
        return ['<path d="', *(f"M {loop} Z" for loop in loops), '"/>']

    holes = [
        '<circle cx="{}" cy="{}" r="{:.4f}"/>'.format(*place(via.centre), via.drill_m * 500)
        for via in layout.vias
    ]
    size = min(max((width + height) / 70, 0.4), 2.5)
    groups = {
        'id="outline" fill="none" stroke="#888" stroke-width="0.05"': filled([layout.outline]),
        'id="copper" fill="#000"': filled(layout.copper),
        'id="holes" fill="#fff"': holes,
    }
    if notes:
        words = [
            '<text x="{}" y="{}" dy="0.35em">{}</text>'.format(*place(at.centre), _shown(at.text))
            for at in layout.labels
        ]
        font = f'font-family="sans-serif" font-size="{size:.2f}" text-anchor="middle"'
        halo = f'fill="#fff" stroke="#fff" stroke-width="{size / 4:.2f}" stroke-linejoin="round"'
        groups['id="parts" fill="#e69f00" fill-opacity="0.7"'] = filled(layout.parts)
        groups[f'id="label-halos" {font} {halo}'] = words
        groups[f'id="labels" {font} fill="{_NOTE_COLOUR}"'] = words
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:.4f}mm" height="{height:.4f}mm" '
        f'viewBox="0 0 {width:.4f} {height:.4f}">',
        f"<title>{_shown(layout.title)}</title>",
        f'<rect width="{width:.4f}" height="{height:.4f}" fill="#fff"/>',
        *(line for style, body in groups.items() for line in (f"<g {style}>", *body, "</g>")),
        "</svg>",
    ]
    write_text(path, "\n".join(lines) + "\n")


def _shown(text: str) -> str:
    return escape(printable(text))
