"""Rows of text in aligned columns."""

from collections.abc import Sequence

import click


def print_table(rows: Sequence[Sequence[str]], *, numbers: bool = True) -> None:
    """Rows in columns, then a blank line. With `numbers`, all but the first align right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    align = str.rjust if numbers else str.ljust
    for first, *rest in rows:
        cells = [align(cell, width) for cell, width in zip(rest, widths[1:], strict=True)]
        click.echo("  ".join([first.ljust(widths[0]), *cells]).rstrip())
    click.echo()
