"""From any file of S-parameters to Touchstone or CSV, with its flags and errors."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from sixport.core.arguments import check_z0
from sixport.core.sparameters import SParameters
from sixport.core.unmeasured import never_measured
from sixport.errors import InputError
from sixport.files.atomic import PathLike
from sixport.files.formats.analyser_csv import save_analyser_csv
from sixport.files.formats.choices import FORMS, Choices
from sixport.files.formats.contents import NetworkData
from sixport.files.formats.networks import chosen_ports, read_set, report_flags
from sixport.files.formats.placeholders import report_doubtful_zeros
from sixport.files.formats.touchstone import save_touchstone
from sixport.files.formats.touchstone_parse import ports_in_name
from sixport.files.text.decoding import warn_of


def convert_file(
    source: PathLike,
    out: PathLike,
    *,
    form: str = "ri",
    z0: float | None = None,
    ports: Sequence[int] | None = None,
    number: int | str | None = None,
    pairs: str | None = None,
    unit: str | None = None,
    average: bool = False,
    symmetric: bool = False,
    reciprocal: bool = False,
    exact_zeros: bool = False,
) -> SParameters:
    """Do what `sixport convert` does. The covariance and the flags follow the values.

    Args:
        source: a Touchstone, CITI or MDIF file, or a table.
        out: ends in .s1p, .s2p and so on, .ts or .csv.
        form: "ri" for real and imaginary parts, or "ma" or "db" with angles in degrees.
        z0: renormalise every port to this many ohms.
        ports: keep these, counted from 1, in this order.
        number: which network, if `source` holds several: counted from 1, or by its variables,
            as in "bias=1".
        pairs: the form of a table whose header does not say, or which has none.
        unit: the unit of its frequencies, such as "MHz", likewise.
        average: take the mean of repeated frequencies, or of all sets. Its covariance comes from
            their scatter.
        symmetric: a two-port is the same from both ends, which gives what was not measured.
        reciprocal: S12 = S21, and so on, which gives a transmission that was not measured.
        exact_zeros: the file's zeros are real, though they look like placeholders.

    Returns:
        The numbers that were written, labelled with the first port's resistance.
    """
    as_csv = Path(out).suffix.lower() == ".csv"
    if not as_csv and Path(out).suffix.lower() != ".ts" and ports_in_name(out) is None:
        raise InputError(f"{out} must end in .s1p, .s2p or the like, .ts or .csv")
    if form not in FORMS:
        raise InputError(f"the form of the numbers is one of {', '.join(FORMS)}")
    choices = Choices(
        number=number,
        pairs=pairs,
        unit=unit,
        average=average,
        symmetric=symmetric,
        reciprocal=reciprocal,
        exact_zeros=exact_zeros,
    )
    read, count = read_set(source, choices)
    data = _renormalised(source, read, z0)
    data = chosen_ports(source, data, ports) if ports else data
    if ports_in_name(out) not in (None, data.ports):
        cure = f"name the output .s{data.ports}p, or choose its ports with --ports"
        raise InputError(f"{source} gives a {data.ports}-port; {cure}")

    losses = _losses(data, as_csv)
    if count > 1:
        which = f" ({', '.join(data.variables)})" if data.variables else ""
        sets = f"it holds {count} sets of data"
        losses.append(f"{sets}; the first{which} is written, and --set chooses another")
    (save_analyser_csv if as_csv else save_touchstone)(out, data, form)
    report_flags(source, data)
    report_doubtful_zeros(source, read)
    for loss in losses:
        warn_of(source, loss)
    return data.to_sparameters()


def _renormalised(source: PathLike, data: NetworkData, z0: float | None) -> NetworkData:
    if z0 is None or np.all(data.z0 == z0):
        return data
    check_z0(z0)
    if data.absent:
        if data.padded:
            raise InputError(f"{source} cannot be renormalised: it {never_measured(data.absent)}")
        cure = "export it too, or add --symmetric if the device is"
        raise InputError(f"{source} lacks {data.absent[0]}, so it cannot be renormalised; {cure}")
    if data.is_raw:
        warn_of(source, "it is marked R 1, as raw data is; it is renormalised from 1 ohm")
    return data.renormalised(z0)


def _losses(data: NetworkData, as_csv: bool) -> list[str]:
    """What the output lacks, or what its readers may miss."""
    losses = [f"its {part} are left out" for part in data.left_out]
    if data.absent and (data.padded or not as_csv):
        filler = "nan stands" if as_csv else "zeros stand"
        losses.append(f"it lacks {', '.join(data.absent[:4])}; {filler} in their place")
    if not data.has_one_resistance and not as_csv:
        losses.append(
            "its ports do not share one real impedance; that is kept, but many programs "
            "overlook it, and --z0 50 renormalises"
        )
    return losses
