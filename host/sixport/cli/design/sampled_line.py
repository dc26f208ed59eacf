"""`sixport design sampled-line`."""

from pathlib import Path
from typing import Any

import click
import numpy as np

from sixport.cli import options
from sixport.cli.design.options import substrate_options
from sixport.cli.design.report import mm, print_json
from sixport.cli.tables import print_table
from sixport.core.flags import describe_spans
from sixport.core.units import format_quantity
from sixport.design.checks import Band, band_text
from sixport.design.sampled_line import design_sampled_line, design_uniform_line
from sixport.design.sampled_line_design import FORMAT, VERSION, SampledLineDesign
from sixport.design.sampled_line_model import PARTS
from sixport.design.substrates import Substrate
from sixport.errors import InputError
from sixport.files.stored.document import save_document

_REFERENCE_BAND = (300e6, 4400e6)
_REFERENCE_SUBSTRATE = Substrate.named("FR4", height_m=0.73e-3)
_WEAK = 20.0  # a noise gain above this gets a warning
_DECIBELS = options.quantity("decibels", "dB")
_SEARCH_FLAGS = {
    "length_m": "--length",
    "max_pad_db": "--max-pad",
    "max_noise_gain": "--max-noise-gain",
    "seed": "--seed",
}


@click.command()
@click.option("--band", type=options.BAND, help="The band to cover.  [default: 300MHz:4.4GHz]")
@substrate_options
@click.option("--width", type=options.POSITIVE_LENGTH, help="The line's width, if not for 50 Ω.")
@click.option(
    "--chip",
    type=click.Choice(list(PARTS)),
    default="0402",
    show_default=True,
    help="The resistors' size.",
)
@click.option("--length", "length_m", type=options.POSITIVE_LENGTH, help="The board's length.")
@click.option("--max-pad", "max_pad_db", type=_DECIBELS, help="All pads together.  [default: 9]")
@click.option("--max-noise-gain", type=options.NUMBER, help="Refuse a worse line.  [default: 10]")
@click.option("--seed", type=int, help="Of the search.  [default: 0]")
@click.option(
    "--uniform", type=options.FREQUENCY, help="No search: taps λ/8 apart at this frequency."
)
@click.option("--tap", type=options.IMPEDANCE, help="With --uniform, the taps.  [default: 1kohm]")
@click.option(
    "-o",
    "--out",
    type=options.output(".toml", ".json", holds="line"),
    help="Write the line for the simulator.",
)
@options.plot_option
@options.json_option
def command(
    band: Band | None,
    substrate: Substrate | None,
    width: float | None,
    chip: str,
    uniform: float | None,
    tap: float | None,
    out: Path | None,
    plot: Path | None,
    as_json: bool,
    **search: Any,
) -> None:
    """Place a six-port's four taps and its pads, in E24 values, for the least noise in a band.

    The search takes about ten seconds. With no substrate it uses FR4, 0.73 mm high.

    \b
    sixport design sampled-line --band 1GHz:6GHz --substrate RO4350B -o line.toml
    sixport design sampled-line --uniform 1.5GHz --er 2.55 --height 1.524mm --chip ideal
    """
    substrate = substrate or _REFERENCE_SUBSTRATE
    given = {name: value for name, value in search.items() if value is not None}
    if uniform is None:
        if tap is not None:
            raise InputError("--tap goes with --uniform; the search chooses its own tap resistors")
        band = band or _REFERENCE_BAND
        design = design_sampled_line(substrate, band, chip=chip, width_m=width, **given)
    elif given:
        flag = _SEARCH_FLAGS[next(iter(given))]
        raise InputError(f"{flag} guides the search, and --uniform makes none; drop one of them")
    else:
        design = design_uniform_line(
            substrate, uniform, band_hz=band, tap_ohm=tap or 1000.0, chip=chip, width_m=width
        )
    if out:
        save_document(out, FORMAT, VERSION, design.description())
    if plot:
        from sixport.views.figure import save_figure
        from sixport.views.sampled_line import sampled_line_figure

        save_figure(sampled_line_figure(design), plot)
    (_print_json if as_json else _print_text)(design)
    weak = design.prediction.noise_gain > _WEAK
    if weak.any():
        where = describe_spans(design.prediction.frequency_hz, weak)
        options.warn(f"the noise gain is over {_WEAK:g} at {where}")


def _print_json(design: SampledLineDesign) -> None:
    prediction = design.prediction
    shown = slice(None, None, max(len(prediction.frequency_hz) // 100, 1))
    print_json(
        design.description()
        | {
            "eps_eff": design.line.eps_eff,
            "gaps_m": np.diff(design.layout.tap_m).round(7),
            "blind_hz": design.blind_hz,
            "worst_noise_gain": design.worst_noise_gain,
            "prediction": {
                "frequency_hz": prediction.frequency_hz[shown],
                "noise_gain": prediction.noise_gain[shown],
                "condition": prediction.condition[shown],
                "q_re": prediction.q_points[shown].real,
                "q_im": prediction.q_points[shown].imag,
            },
        }
    )


def _print_text(design: SampledLineDesign) -> None:
    line, prediction = design.line, design.prediction
    gain, step_hz = prediction.noise_gain, float(np.diff(prediction.frequency_hz)[0])
    worst_at = format_quantity(prediction.frequency_hz[gain.argmax()], "Hz", 4)
    rows = [
        ["Substrate", str(line.substrate)],
        ["Line", f"{mm(line.width_m)} by {mm(design.length_m)}, {line.z0:.1f} Ω"],
        ["ε_eff", f"{line.eps_eff:.3f} at {format_quantity(line.frequency_hz, 'Hz', 3)}"],
        ["Band", f"{band_text(design.band_hz)}, every {format_quantity(step_hz, 'Hz', 3)}"],
        ["Noise gain", f"{gain.max():.3g} at worst ({worst_at}), {np.median(gain):.3g} typical"],
        ["Condition", f"{prediction.condition.min():.3g} to {prediction.condition.max():.3g}"],
    ]
    if design.blind_hz:
        blind, half = (format_quantity(design.blind_hz / n, "Hz", 3) for n in (1, 2))
        rows.append(["Blind", f"at {blind}, where all taps read alike; in pairs at {half}"])
    print_table(rows, numbers=False)
    print_table(
        [["Part", "From test port", "From last tap", "Resistors"], *_parts(design)], numbers=False
    )


def _parts(design: SampledLineDesign) -> list[list[str]]:
    layout, return_ohm = design.layout, design.parts.return_ohm
    under = f", then {return_ohm:g} Ω to ground" if return_ohm else " to ground"
    rows = []
    for k in range(4):
        if layout.series_ohm[k]:
            values = f"{layout.series_ohm[k]:g} Ω between two of {layout.shunt_ohm[k]:g} Ω"
            rows.append([f"pad, {layout.pad_db[k]:.1f} dB", mm(layout.pad_m[k]), "", values])
        gap = mm(layout.tap_m[k] - layout.tap_m[k - 1]) if k else ""
        rows.append([f"tap {k + 1}", mm(layout.tap_m[k]), gap, f"{layout.tap_ohm:g} Ω{under}"])
    return rows
