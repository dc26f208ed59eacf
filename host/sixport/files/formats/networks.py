"""S-parameters from any file that holds them: Touchstone, CITI or CSV."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from sixport.core.flags import describe_spans
from sixport.errors import InputError
from sixport.files.atomic import PathLike
from sixport.files.formats.analyser_csv import parse_analyser_csv
from sixport.files.formats.citi import is_citi, parse_citi
from sixport.files.formats.contents import NetworkData
from sixport.files.formats.error_comments import flag_comments
from sixport.files.formats.touchstone_parse import parse_touchstone, ports_in_name
from sixport.files.text.decoding import fault, read_text, warn_of

if TYPE_CHECKING:
    import skrf

_TOUCHSTONE = re.compile(r"^[ \t]*(#[ \t]*[kmg]?hz[ \t]+[syzhg]\b|\[version\])", re.I | re.M)


def read_network(
    path: PathLike, ports: int | None = None, *, partial: bool = False
) -> skrf.Network:
    """Read a Touchstone, CITI or CSV file for scikit-rf. It is only ever parsed as text.

    Args:
        path: the file. Its reference impedance is left as it is.
        ports: how many ports it must have.
        partial: take an export of only some elements. The others are exactly zero.

    Returns:
        A network of the points that have a value. Flags draw a warning. They and the errors count
        again if this very network is handed to sixport unchanged.
    """
    data = valued_points(path, read_sparameters(path, ports, partial=partial))
    network = data.to_network(path)
    network.comments = "\n".join([*data.comments, *flag_comments(data)])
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
    return data.of_ports(ports)


def report_flags(path: PathLike, data: NetworkData) -> None:
    """Warn of the points that sixport flagged when it wrote this file."""
    flagged = np.array([bool(words) for words in data.flag_words])
    if flagged.any():
        spans = describe_spans(data.frequency_hz, flagged)
        warn_of(path, f"it is flagged at {flagged.sum()} of {flagged.size} points ({spans})")


def read_sparameters(
    path: PathLike, ports: int | None = None, *, partial: bool = False
) -> NetworkData:
    """`read_network`, as plain arrays. Any flags are the caller's to keep or report."""
    data, *others = read_sets(path)
    if others:
        cure = "`sixport convert --set N` takes out another"
        warn_of(path, f"it holds {len(others) + 1} sets of data, and the first is read; {cure}")
    if ports is not None and data.ports != ports:
        raise fault(path, None, f"it is a {data.ports}-port, and a {ports}-port is needed here")
    if data.absent and not partial:
        raise fault(path, None, f"it lacks {', '.join(data.absent[:4])}; export every S-parameter")
    return data


def read_sets(path: PathLike, form: str | None = None) -> list[NetworkData]:
    """Every network in a file. Its content says what kind it is, and failing that its name.

    `form` ("ri", "ma" or "db") is for a CSV whose headings do not say what it holds.
    """
    text = read_text(path)
    if is_citi(text):
        return parse_citi(path, text)
    named = ports_in_name(path) is not None or Path(path).suffix.lower() in (".ts", ".snp")
    if named or _TOUCHSTONE.search(text[:100_000]):
        return [parse_touchstone(path, text)]
    return parse_analyser_csv(path, text, form)
