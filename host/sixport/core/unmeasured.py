"""The S-parameters of a sweep that nobody measured, such as a one-path analyser's S12 and S22."""

from collections.abc import Collection, Sequence

import numpy as np

from sixport.core.arrays import Boolean, Complex

# The Γ that stands for "no value" where only numbers can go. No passive load has it, and it is
# below the 9.5 at which NanoVNA-Saver discards a whole sweep.
NO_VALUE = 9.0


def element_name(row: int, column: int) -> str:
    """Such as "S21" for row 1 and column 0, or "S1_12" where a port has two digits."""
    return f"S{row + 1}{'_' * int(max(row, column) > 8)}{column + 1}"


def element_names(chosen: Boolean) -> tuple[str, ...]:
    """The names of the chosen elements (n, n), row by row."""
    return tuple(element_name(i, j) for i, j in np.argwhere(chosen))


def elements_named(names: Collection[str], ports: int) -> Boolean:
    """(n, n), true for these names."""
    chosen = np.zeros((ports, ports), dtype=bool)
    for place in np.ndindex(ports, ports) if names else ():
        chosen[place] = element_name(*place) in names
    return chosen


def nowhere_known(s: Complex) -> tuple[str, ...]:
    """The elements of S (F, n, n) that are NaN at every point, if any other is not."""
    blank = np.asarray(np.isnan(s).all(axis=0))
    return () if blank.all() else element_names(blank)


def listed(names: Sequence[str]) -> str:
    """Such as "S12 and S22", or "S12, S13, S14 and 5 more"."""
    shown = names if len(names) < 5 else [*names[:3], f"{len(names) - 3} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), shown[-1]]))


def never_measured(names: Sequence[str]) -> str:
    """The cause and the cure, for a message that begins with a file or another input."""
    return (
        f"has only zeros or other placeholders for {listed(names)}, which "
        f"{'was' if len(names) == 1 else 'were'} never measured; measure both ways, or state what "
        "you know with `sixport convert` and --symmetric, --reciprocal or --exact-zeros"
    )
