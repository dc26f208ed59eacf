"""What every result and calibration over a sweep can do: be cut, shown, tabulated and drawn."""

import html
from collections.abc import Sequence
from dataclasses import fields, replace
from typing import TYPE_CHECKING, Any, ClassVar, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from sixport.core.arrays import Boolean, Integer, Real
from sixport.core.flags import PointFlag, describe_spans
from sixport.core.grid import describe_band, points_at, points_within

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure

Columns: TypeAlias = dict[str, ArrayLike | Sequence[str]]

_ROWS_AT_EACH_END = 5  # of a table in a notebook, as pandas shows
_COLUMNS_SHOWN = 10  # the rest are for programs


class Swept:
    """The base of the dataclasses that hold something, and its flags, at each frequency.

    A subclass sets `flag_kind`, declares `repr=False`, and overrides what it must of `_columns`,
    `_details` and `_take`.
    """

    frequency_hz: Real
    flags: Integer
    flag_kind: ClassVar[type[PointFlag]]

    @property
    def trusted(self) -> Boolean:
        """(F,), true where no flag is raised."""
        return np.asarray(self.flags == 0)

    @property
    def flag_words(self) -> list[str]:
        """Each point's flags in words; empty where it can be trusted."""
        return self.flag_kind.words(self.flags)

    def at(self, points: ArrayLike) -> Self:
        """The same kind of result, at some of its points. Nothing is interpolated.

        Args:
            points: a frequency (`2.45e9` or `"2.45GHz"`) or several, which pick the nearest
                points; or indices; or a mask (F,) such as `trusted`.
        """
        return self._take(points_at(self.frequency_hz, points))

    def __getitem__(self, points: slice | ArrayLike) -> Self:
        """A band with both its ends, `result["2GHz":"3GHz"]`, or whatever `at` takes."""
        if isinstance(points, slice):
            return self._take(points_within(self.frequency_hz, points))
        return self.at(points)

    def to_dataframe(self) -> "pandas.DataFrame":
        """A pandas table with a row for each frequency: the values, uncertainties and flags."""
        import pandas

        return pandas.DataFrame(self._columns())

    def plot(self, **options: Any) -> "Figure":
        """A matplotlib figure with error bands and flagged points. `title=` heads it."""
        from sixport.views.results import figure_of

        return figure_of(self, **options)

    def __repr__(self) -> str:
        return "<" + "\n  ".join(self._summary()) + ">"

    def _repr_html_(self) -> str:
        shown = list(self._columns().items())[:_COLUMNS_SHOWN]
        columns = {name: np.asarray(column) for name, column in shown}
        columns["flags"] = np.asarray(self.flag_words)
        rows = [
            [f"{cell:.6g}" if isinstance(cell, float) else str(cell) for cell in row]
            for row in (
                [column[i].item() for column in columns.values()]
                for i in _ends(len(self.frequency_hz))
            )
        ]
        if len(rows) < len(self.frequency_hz):
            rows.insert(_ROWS_AT_EACH_END, ["…"] * len(columns))
        title, *lines = map(html.escape, self._summary())
        table = _row("th", list(columns)) + "".join(_row("td", row) for row in rows)
        return f"<p>{'<br>'.join([f'<b>{title}</b>', *lines])}</p><table>{table}</table>"

    def _summary(self) -> list[str]:
        count = len(self.frequency_hz)
        if not count:
            return [f"{type(self).__name__}: no points"]
        band = describe_band(self.frequency_hz.min(), self.frequency_hz.max())
        lines = [f"{type(self).__name__}: {count} point{'s' * (count > 1)}, {band}"]
        verdict = "none flagged"
        if (flagged := ~self.trusted).any():
            causes = self.flag_kind(int(np.bitwise_or.reduce(self.flags))).text
            verdict = f"{flagged.sum()} flagged ({describe_spans(self.frequency_hz, flagged)})"
            verdict += f": {causes}"
        return [*lines, *self._details(), verdict]

    def _details(self) -> list[str]:
        """A line or two for the `repr`."""
        return []

    def _columns(self) -> Columns:
        """The table of `to_dataframe`, by heading."""
        return {"frequency_hz": self.frequency_hz, "flags": self.flag_words}

    def _take(self, points: Integer) -> Self:
        """These points, by index. By default every array field has frequency as its first axis."""
        whole: Any = self
        parts = {field.name: getattr(self, field.name) for field in fields(whole) if field.init}
        arrays = {name: part for name, part in parts.items() if isinstance(part, np.ndarray)}
        taken: Self = replace(whole, **{name: part[points] for name, part in arrays.items()})
        return taken


def _ends(count: int) -> list[int]:
    return [i for i in range(count) if min(i, count - 1 - i) < _ROWS_AT_EACH_END]


def _row(tag: str, cells: list[str]) -> str:
    return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells) + "</tr>"
