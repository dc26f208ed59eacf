"""S-parameters from any file that holds them: Touchstone, CITI or CSV."""

from __future__ import annotations

import re
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from sixport.core.flags import describe_spans
from sixport.files.atomic import PathLike
from sixport.files.formats.analyser_csv import parse_analyser_csv
from sixport.files.formats.citi import is_citi, parse_citi
from sixport.files.formats.contents import NetworkData
from sixport.files.formats.touchstone_parse import parse_touchstone, ports_in_name
from sixport.files.text.decoding import doubt, fault, read_text

if TYPE_CHECKING:
    import skrf

_TOUCHSTONE = re.compile(r"^[ \t]*(#[ \t]*[kmg]?hz[ \t]+[syzhg]\b|\[version\])", re.I | re.M)


def read_network(
    path: PathLike, ports: int | None = None, *, partial: bool = False
) -> skrf.Network:
    """Read a Touchstone, CITI or CSV file, which must have `ports` ports if that is given.

    The file is only ever parsed as text. Its reference impedance is left as it is. With
    `partial`, an export of only some elements is taken, and the others are exactly zero.
    """
    data = read_sparameters(path, ports, partial=partial)
    report_flags(path, data)
    return data.to_network(path)


def report_flags(path: PathLike, data: NetworkData) -> None:
    """Warn of the points that sixport flagged when it wrote this file."""
    flagged = np.array([bool(words) for words in data.flag_words])
    if flagged.any():
        spans = describe_spans(data.frequency_hz, flagged)
        doubt(path, f"it is flagged at {flagged.sum()} of {flagged.size} points ({spans})")


def read_sparameters(
    path: PathLike, ports: int | None = None, *, partial: bool = False
) -> NetworkData:
    """`read_network`, as plain arrays. Any flags are the caller's to keep or report."""
    data, *others = read_sets(path)
    if others:
        cure = "`sixport convert --set N` takes out another"
        doubt(path, f"it holds {len(others) + 1} sets of data, and the first is read; {cure}")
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
