"""From any file of S-parameters to Touchstone or CSV, with its flags and errors."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from sixport.core.arguments import check_z0
from sixport.core.sparameters import SParameters
from sixport.errors import InputError
from sixport.files.atomic import PathLike
from sixport.files.formats.analyser_csv import save_analyser_csv
from sixport.files.formats.contents import NetworkData
from sixport.files.formats.networks import chosen_ports, read_sets, report_flags
from sixport.files.formats.touchstone import save_touchstone
from sixport.files.formats.touchstone_parse import ports_in_name
from sixport.files.text.decoding import warn_of

FORMS = ("ri", "ma", "db")


def convert_file(
    source: PathLike,
    out: PathLike,
    *,
    form: str = "ri",
    z0: float | None = None,
    ports: Sequence[int] | None = None,
    number: int | None = None,
    pairs: str | None = None,
) -> SParameters:
    """Do what `sixport convert` does. The covariance and the flags follow the values.

    Args:
        source: a Touchstone, CITI or CSV file.
        out: ends in .s1p, .s2p and so on, .ts or .csv.
        form: "ri" for real and imaginary parts, or "ma" or "db" with angles in degrees.
        z0: renormalise every port to this many ohms.
        ports: keep these, counted from 1, in this order.
        number: which network, counted from 1, if `source` holds several.
        pairs: the form of a CSV whose headings do not say.

    Returns:
        The numbers that were written, labelled with the first port's resistance.
    """
    as_csv = Path(out).suffix.lower() == ".csv"
    if not as_csv and Path(out).suffix.lower() != ".ts" and ports_in_name(out) is None:
        raise InputError(f"{out} must end in .s1p, .s2p or the like, .ts or .csv")
    if form not in FORMS or pairs not in (None, *FORMS):
        raise InputError(f"the form of the numbers is one of {', '.join(FORMS)}")
    sets = read_sets(source, pairs)
    if number is not None and not 1 <= number <= len(sets):
        raise InputError(f"there is no set {number}: {source} holds {len(sets)}")
    data = _renormalised(source, sets[(number or 1) - 1], z0)
    data = chosen_ports(source, data, ports) if ports else data
    if ports_in_name(out) not in (None, data.ports):
        cure = f"name the output .s{data.ports}p, or choose its ports with --ports"
        raise InputError(f"{source} gives a {data.ports}-port; {cure}")

    losses = _losses(data, as_csv)
    if len(sets) > 1 and number is None:
        which = f" ({', '.join(data.comments)})" if data.comments else ""
        count = f"it holds {len(sets)} sets of data"
        losses.append(f"{count}; the first{which} is written, and --set chooses another")
    if data.absent:
        data = replace(data, comments=(*data.comments, f"Not measured: {' '.join(data.absent)}"))
    (save_analyser_csv if as_csv else save_touchstone)(out, data, form)
    report_flags(source, data)
    for loss in losses:
        warn_of(source, loss)
    return data.to_sparameters()


def _renormalised(source: PathLike, data: NetworkData, z0: float | None) -> NetworkData:
    if z0 is None or np.all(data.z0 == z0):
        return data
    check_z0(z0)
    if data.absent:
        raise InputError(f"{source} lacks {data.absent[0]}, so it cannot be renormalised")
    if data.is_raw:
        warn_of(source, "it is marked R 1, as raw data is; it is renormalised from 1 ohm")
    return data.renormalised(z0)


def _losses(data: NetworkData, as_csv: bool) -> list[str]:
    """What the output lacks, or what its readers may miss."""
    losses = [f"its {part} are left out" for part in data.left_out]
    if data.absent and not as_csv:
        losses.append(f"it lacks {', '.join(data.absent[:4])}; zeros stand in their place")
    if not data.has_one_resistance and not as_csv:
        losses.append(
            "its ports do not share one real impedance; that is kept, but many programs "
            "overlook it, and --z0 50 renormalises"
        )
    return losses
