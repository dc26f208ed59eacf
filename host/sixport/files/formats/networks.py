"""S-parameters from any file that holds them: Touchstone, CITI, MDIF or a table."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from sixport.core.flags import describe_spans
from sixport.core.unmeasured import element_name, listed, never_measured
from sixport.errors import InputError
from sixport.files.atomic import PathLike
from sixport.files.formats.analyser_csv import parse_analyser_csv
from sixport.files.formats.choices import AS_WRITTEN, Choices, chosen_sets
from sixport.files.formats.citi import is_citi, parse_citi
from sixport.files.formats.contents import NetworkData
from sixport.files.formats.error_comments import flag_comments
from sixport.files.formats.mdif import is_mdif, parse_mdif
from sixport.files.formats.ordering import averaged
from sixport.files.formats.placeholders import completed, with_placeholders
from sixport.files.formats.touchstone_parse import parse_touchstone, ports_in_name
from sixport.files.text.decoding import fault, naming_other_kinds, read_text, warn_of
from sixport.files.text.kinds import is_saver_calibration

if TYPE_CHECKING:
    import skrf

_TOUCHSTONE = re.compile(r"^[ \t]*(#[ \t]*[kmg]?hz[ \t]+[syzhg]\b|\[version\])", re.I | re.M)


def read_network(
    path: PathLike, ports: int | None = None, *, partial: bool = False
) -> skrf.Network:
    """Read a Touchstone, CITI, MDIF or CSV file for scikit-rf. It is only ever parsed as text.

    Args:
        path: the file. Its reference impedance is left as it is.
        ports: how many ports it must have.
        partial: take an export of only some elements. The others are exactly zero.

    Returns:
        A network of the points that have a value. Flags draw a warning. They and the errors count
        again if this very network is handed to sixport unchanged. Unless it is `partial`, an
        element that the file holds only placeholders for is NaN, with a warning.
    """
    data = valued_points(path, read_sparameters(path, ports, partial=partial))
    if data.absent and not partial:
        warn_of(path, f"it {never_measured(data.absent)}")
    network = (replace(data, absent=()) if partial else data).to_network(path)
    network.comments = "\n".join([*data.variables, *data.comments, *flag_comments(data)])
    return network


def valued_points(path: PathLike, data: NetworkData) -> NetworkData:
    """The points that have a value, for a use that knows no flags, with a warning of any."""
    if (gaps := ~data.valued).any():
        warn_of(path, f"{gaps.sum()} of its points have no value, and are left out")
        data = data.at(np.flatnonzero(~gaps))
    report_flags(path, data)
    return data


def chosen_ports(path: PathLike, data: NetworkData, ports: Sequence[int]) -> NetworkData:
    """These ports of a file's network, counted from 1."""
    for port in ports:
        if not 1 <= port <= data.ports:
            raise InputError(f"{path} has no port {port}: it is a {data.ports}-port")
    chosen = data.of_ports(ports)
    if len(chosen.absent) == chosen.ports**2:
        names = [element_name(i - 1, j - 1) for i in ports for j in ports]
        lacks = never_measured(names) if data.padded else f"lacks {listed(names)}"
        raise fault(path, None, f"it {lacks}")
    return chosen


def report_flags(path: PathLike, data: NetworkData) -> None:
    """Warn of the points that sixport flagged when it wrote this file."""
    flagged = np.array([bool(words) for words in data.flag_words])
    if flagged.any():
        spans = describe_spans(data.frequency_hz, flagged)
        warn_of(path, f"it is flagged at {flagged.sum()} of {flagged.size} points ({spans})")


def read_sparameters(
    path: PathLike,
    ports: int | None = None,
    *,
    partial: bool = False,
    choices: Choices = AS_WRITTEN,
) -> NetworkData:
    """`read_network`, as plain arrays. Any flags or placeholders are the caller's to report."""
    data, count = read_set(path, choices)
    if count > 1:
        cure = "`sixport convert --set N` takes out another"
        warn_of(path, f"it holds {count} sets of data, and the first is read; {cure}")
    if ports is not None and data.ports != ports:
        raise fault(path, None, f"it is a {data.ports}-port, and a {ports}-port is needed here")
    if data.absent and not (partial or data.padded):
        cure = "export every S-parameter, or complete it with `sixport convert --symmetric`"
        raise fault(path, None, f"it lacks {', '.join(data.absent[:4])}; {cure}")
    return data


def read_set(path: PathLike, choices: Choices) -> tuple[NetworkData, int]:
    """The first network in a file that fits the `choices`, and how many do."""
    sets = chosen_sets(path, read_sets(path, choices), choices.number)
    if choices.average:
        sets = [averaged(path, sets)]
    return completed(path, with_placeholders(sets[0], choices), choices), len(sets)


def read_sets(path: PathLike, choices: Choices = AS_WRITTEN) -> list[NetworkData]:
    """Every network in a file. Its content says what kind it is, and failing that its name."""
    text = read_text(path)
    start = text[:100_000]
    if is_citi(start):
        return parse_citi(path, text, choices)
    if is_mdif(start):
        return parse_mdif(path, text, choices)
    if start.lstrip().startswith("{") or is_saver_calibration(start):
        with naming_other_kinds(path, text, "S-parameters"):
            raise fault(path, None, "it is JSON; export the data as Touchstone or CSV")
    named = ports_in_name(path) is not None or Path(path).suffix.lower() in (".ts", ".snp")
    if named or _TOUCHSTONE.search(start):
        return [parse_touchstone(path, text, choices)]
    return parse_analyser_csv(path, text, choices)
