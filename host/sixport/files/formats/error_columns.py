"""The errors of S-parameters in the columns of a CSV, which a spreadsheet may have altered."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sixport.core.arrays import Complex, Real
from sixport.core.swept import Columns
from sixport.files.atomic import PathLike
from sixport.files.formats.contents import NetworkData
from sixport.files.formats.error_records import decode, encode
from sixport.files.text.columns import Table
from sixport.files.text.decoding import warn_of

_SAME_SIZE = 0.06  # relative: an uncertainty that is rounded to two figures moves by up to 5%
_SAME_GAMMA = 0.01  # more than a spreadsheet's rounding does, and less than a useful edit
_LARGEST = 1e150  # an uncertainty whose square is still a number


def error_columns(path: PathLike, data: NetworkData) -> Columns:
    """The last column of an n-port's CSV, `error_record`; none if the errors are not known."""
    return {} if data.covariance is None else {"error_record": list(encode(path, data))}


def shared_columns(shared: Complex | None) -> Columns:
    """The last columns of a measurement's CSV: its shared errors (F, 1, 1, K), and their size."""
    if shared is None:
        return {}
    modes = shared[:, 0, 0]
    columns: Columns = {"u_shared": np.linalg.norm(modes, axis=1)}
    for k, mode in enumerate(modes.T, 1):
        for part, values in (("re", mode.real), ("im", mode.imag)):
            columns[f"shared{k}_{part}"] = values.astype(np.float32)
    return columns


def with_errors(table: Table, data: NetworkData, names: Sequence[str]) -> NetworkData:
    """`data` with the errors in a table's columns. Whatever is assumed draws a warning.

    Args:
        table: with any of `error_record`, a measurement's `var_re` and its like, and `u_` columns.
        data: the values in its rows.
        names: the `u_` column of each S-parameter, row by row.
    """
    sizes = np.column_stack([optional(table, name) for name in names]).clip(-_LARGEST, _LARGEST)
    column, covariance = table.find(["errorrecord"]), _stated_covariance(table, data.s)
    if covariance is not None:
        shared = _stated_shared(table)
        _check_unedited(table, data)
    elif column is None and np.isnan(sizes).all():
        return data
    else:
        records = [""] * len(sizes) if column is None else table.texts(column)
        covariance, shared, sound = decode(records, data)
        covariance[~sound] = _circular(sizes[~sound] ** 2)
        # A one-port's table may well have been written with no more than its u_ column.
        had_more = column is not None or data.ports > 1 or table.find(["ushared"]) is not None
        if (lost := data.valued & ~sound & had_more).any():
            lack = (
                "it holds no covariance"
                if column is None
                else f"{lost.sum()} of {lost.size} rows have no covariance that fits their values"
            )
            warn_of(table.path, f"{lack}, so the u_ columns are taken as independent errors")
    if table.find(["flags", "flag"]) is None and table.find(["errorrecord", "varre"]) is not None:
        warn_of(table.path, "its flags column is gone, so every point will look trustworthy")
    return replace(data, covariance=_at_least(table, covariance, sizes), shared=shared)


def optional_complex(table: Table, name: str) -> Complex:
    """(F,), from the columns of a real and an imaginary part, as `optional` reads them."""
    parts = np.column_stack([optional(table, f"{name}re"), optional(table, f"{name}im")])
    return parts.view(complex)[:, 0]


def optional(table: Table, name: str) -> Real:
    """(F,), a column that may have gaps, or be missing, which makes it NaN."""
    index = table.find([name])
    return np.full(len(table.rows), np.nan) if index is None else table.numbers(index, gaps=True)


def _stated_covariance(table: Table, s: Complex) -> Real | None:
    """(F, 2, 2) from the three columns of a measurement's CSV, if all are there."""
    names = ("varre", "covreim", "covreim", "varim")
    missing = [table.find([name]) is None for name in names]
    if s.shape[1] != 1 or any(missing):
        if not all(missing):
            warn_of(table.path, "var_re, var_im and cov_re_im count only if all three are there")
        return None
    entries = np.column_stack([optional(table, name) for name in names])
    if (negative := (entries[:, ::3] < 0).any(axis=1)).any():
        raise table.fault(int(negative.argmax()), "a variance is negative")
    return entries.reshape(-1, 2, 2)


def _check_unedited(table: Table, data: NetworkData) -> None:
    """Warn if a measurement's Γ or z0 has changed, which its impedance columns show."""
    z0 = data.z0[:, 0]
    with np.errstate(all="ignore"):
        ohms = optional(table, "r") + 1j * optional(table, "x")
        edited = np.abs((ohms - z0) / (ohms + z0) - data.s[:, 0, 0]) > _SAME_GAMMA
    if edited.any():
        problem = "Γ no longer agrees with r_ohm, x_ohm and z0_ohm, so its errors may not fit it"
        warn_of(table.path, f"on line {table.lines[int(edited.argmax())]}, {problem}")


def _stated_shared(table: Table) -> Complex | None:
    """(F, 1, 1, K) from a measurement's CSV. `u_shared` shows whether any have been deleted."""
    named = (re.fullmatch(r"(shared\d+)(re|im)", heading.name) for heading in table.headings)
    names = dict.fromkeys(match[1] for match in named if match)
    modes = np.array([optional_complex(table, name) for name in names], dtype=complex)
    modes = modes.reshape(len(names), len(table.rows)).T
    modes = np.where(np.isfinite(modes), modes, 0)
    if (np.linalg.norm(modes, axis=1) < (1 - _SAME_SIZE) * optional(table, "ushared")).any():
        warn_of(table.path, "some shared columns are gone, so those errors count as independent")
    return modes[:, None, None] if names else None


def _circular(variances: Real) -> Real:
    """(F, 2M, 2M) for M independent values, with half of each variance (F, M) in either part."""
    halves = np.repeat(variances / 2, 2, axis=1)
    return np.where(np.eye(halves.shape[1], dtype=bool), halves[:, :, None], 0.0)


def _at_least(table: Table, covariance: Real, sizes: Real) -> Real:
    """`covariance`, widened where somebody has raised the uncertainties (F, M) that people read."""
    variances = np.diagonal(covariance, axis1=1, axis2=2).reshape(*sizes.shape, 2).sum(axis=2)
    edited = np.isfinite(variances) & (np.abs(sizes - np.sqrt(variances)) > _SAME_SIZE * sizes)
    if not edited.any():
        return covariance
    line = table.lines[int(edited.any(axis=1).argmax())]
    warn_of(
        table.path, f"a u_ column disagrees with the covariance (line {line}); the larger is taken"
    )
    return covariance + _circular(np.where(edited, sizes**2 - variances, 0).clip(0))
