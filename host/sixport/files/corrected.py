"""Corrected S-parameters and their budgets, as Touchstone and CSV."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sixport.core.arrays import Boolean
from sixport.core.intake import Sweep
from sixport.core.sparameters import SParameters
from sixport.core.unmeasured import element_names, elements_named, listed, never_measured
from sixport.files.atomic import PathLike, check_kind
from sixport.files.formats.analyser_csv import save_analyser_csv
from sixport.files.formats.choices import Choices
from sixport.files.formats.contents import NetworkData
from sixport.files.formats.error_columns import error_columns
from sixport.files.formats.networks import chosen_ports, read_sparameters
from sixport.files.formats.placeholders import report_doubtful_zeros
from sixport.files.formats.touchstone import write_touchstone
from sixport.files.text.decoding import fault, warn_of
from sixport.files.text.table import write_csv

if TYPE_CHECKING:
    from sixport.network.budget import Budget

_MOST_SHORT_NAMES = 9  # ports: beyond it, s111 could be S1,11 or S11,1


def save_sparameters(path: PathLike, result: Sweep, comments: Iterable[str] = ()) -> None:
    """Write S-parameters with their flags, covariance and shared errors.

    Args:
        path: ends in .csv, or for Touchstone in .s1p, .s2p and so on, or .ts.
        result: `SParameters`, a `Measurement` or a scikit-rf network.
        comments: lines for the top of a Touchstone file.
    """
    if Path(path).suffix.lower() != ".csv":
        write_touchstone(path, result, comments)
        return
    data = NetworkData.of(path, result)
    if not isinstance(result, SParameters) or data.ports > _MOST_SHORT_NAMES:
        save_analyser_csv(path, data)
    elif hasattr(result, "gamma"):
        from sixport.files.measurement import save_measurement

        save_measurement(path, result)
    else:
        write_csv(path, result._columns() | error_columns(path, data))


def load_sparameters(
    path: PathLike,
    ports: int | None = None,
    *,
    raw: bool = False,
    partial: bool = False,
    port: int | None = None,
    **choices: Any,
) -> SParameters:
    """Read Touchstone, CITI, MDIF or a table, with the flags and errors that sixport wrote in it.

    Args:
        path: the file. If its ports differ in impedance, all are renormalised to that of port 1.
        ports: how many ports it must have.
        raw: the values are wave ratios, as uncorrected readings and a waveguide's S-parameters
            are, so they are never renormalised.
        partial: take an export of only some elements. The others are exactly zero.
        port: take only the reflection at this port, counted from 1. A one-port is taken whole.
        choices: `number`, `pairs`, `unit`, `average`, `symmetric`, `reciprocal` and `exact_zeros`,
            as for `convert_file`.

    Returns:
        `SParameters`, whose covariance is None if the file has none. A point that had no value
        when it was saved is NaN, and flagged. Unless it is `partial`, an element that the file
        holds only placeholders for is NaN, and is named in `unmeasured`.
    """
    some = partial or port is not None
    read = read_sparameters(path, ports, partial=some, choices=Choices(**choices))
    data = _chosen(path, read, raw, port)
    return (replace(data, absent=()) if partial else data).to_sparameters()


def load_needed(
    path: PathLike,
    needed: Callable[[int], Boolean],
    ports: int | None = None,
    *,
    raw: bool = False,
    port: int | None = None,
) -> SParameters:
    """`load_sparameters` for a use that has `needed`, from the number of ports, a mask (n, n).

    The file must hold those elements. Any others that it lacks are zero.
    """
    data = _chosen(path, read_sparameters(path, ports, partial=True), raw, port)
    if lacking := element_names(elements_named(data.absent, data.ports) & needed(data.ports)):
        if data.padded and raw:
            raise fault(path, None, _raw_lack(data, lacking))
        if data.padded:
            raise fault(path, None, f"it {never_measured(lacking)}")
        raise fault(path, None, f"it lacks {', '.join(lacking[:4])}; export every S-parameter")
    return replace(data, absent=()).to_sparameters()


def _raw_lack(data: NetworkData, lacking: tuple[str, ...]) -> str:
    """Symmetry is no cure here, since an analyser's two ports differ."""
    problem = f"it has only placeholders for {listed(lacking)}, which it never measured"
    idle = elements_named(data.absent, data.ports).all(axis=0)
    if not idle.any():
        return f"{problem}; sweep again with every trace on"
    cure = "sweep from each port, or use `sixport correct one-path`"
    return f"{problem}, and reads exactly zero while port {idle.argmax() + 1} drives; {cure}"


def _chosen(path: PathLike, data: NetworkData, raw: bool, port: int | None) -> NetworkData:
    if not raw and port is None:
        report_doubtful_zeros(path, data)
    if port is not None and data.ports > 1:
        data = chosen_ports(path, data, [port])
    if not raw and not data.has_one_resistance:
        z0, cause = float(data.z0[0, 0].real), "its reference impedance is not one resistance"
        if data.absent or not z0:
            raise fault(path, None, f"{cause}, and it cannot be renormalised")
        warn_of(path, f"{cause}; it is renormalised to {z0:g} ohm")
        data = data.renormalised(z0)
    return data


def save_budget(path: PathLike, budget: "Budget") -> None:
    """Write a CSV of each S-parameter's uncertainty: in all (`u_s21`), and from each cause.

    Args:
        path: the CSV, with a row for each frequency.
        budget: the `Budget` of a corrected result.
    """
    from sixport.network.budget import Budget

    check_kind(path, budget, Budget, "a Budget")
    write_csv(path, budget._columns())
