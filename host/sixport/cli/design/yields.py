"""`sixport design yield`."""

from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

import click

from sixport.cli import options
from sixport.cli.design.divider_options import DECIBELS, divider_options
from sixport.cli.design.divider_report import divider_document, figure_cells, print_divider
from sixport.cli.design.options import required
from sixport.cli.design.report import print_json
from sixport.cli.tables import print_table
from sixport.design import BuildTolerances, Yield, design_divider, estimate_yield
from sixport.design.dividers.limits import FIGURES
from sixport.design.dividers.topology import KINDS

_option = partial(click.option, type=options.NUMBER, show_default=True)


@click.command()
@click.argument("kind", metavar="KIND", type=click.Choice(KINDS, case_sensitive=False))
@divider_options
@_option("--width-tolerance", "width", default="5%", help="Of each line, ±.")
@_option("--length-tolerance", "length", default="0.5%", help="Of each line, ±.")
@_option("--resistor-tolerance", "resistor", default="1%", help="Of each resistor, ±.")
@_option("--connector-reflection", default="0", help="|Γ| of each, at any phase.")
@_option("--connector-loss", "connector_loss_db", type=DECIBELS, default="0", help="Of each.")
@_option("--trials", type=int, default=1000, help="How many boards.")
@_option("--seed", type=int, default=0, help="Of the random draws.")
@options.plot_option
@options.json_option
def command(
    kind: str,
    request: dict[str, Any],
    trials: int,
    seed: int,
    plot: Path | None,
    as_json: bool,
    **spreads: float,
) -> None:
    """Design a divider as `divider` does, then build many imperfect copies and test them.

    \b
    sixport design yield gysel --band 15GHz:21GHz --substrate 5880 --plot yield.png
    """
    required(request["substrate"], "yield")
    tolerances = BuildTolerances(**spreads)
    result = estimate_yield(design_divider(kind, **request), tolerances, trials=trials, seed=seed)
    if plot:
        from sixport.views.divider import yield_figure
        from sixport.views.figure import save_figure

        save_figure(yield_figure(result), plot)
    if as_json:
        print_json(_document(result) | {"tolerances": asdict(tolerances), "seed": seed})
    else:
        _print_text(result)


def _document(result: Yield) -> dict[str, Any]:
    return {
        "share": result.share,
        "interval": result.interval,
        "trials": result.trials,
        "share_by_limit": {name: passes.mean() for name, passes in result.passes.items()},
        "worst_db": result.limits_passed_by(1.0),
        "passed_by_95_percent_db": result.limits_passed_by(0.95),
        "causes": [asdict(cause) for cause in result.causes],
        "divider": divider_document(result.divider),
        "frequency_hz": result.frequency_hz,
        "envelope_db": result.envelope_db,
    }


def _print_text(result: Yield) -> None:
    print_divider(result.divider)
    low, high = result.interval
    click.echo(
        f"{result.share:.1%} of {result.trials} simulated boards pass "
        f"({low:.1%} to {high:.1%}, with 95% confidence).\n"
    )
    passes = result.passes
    shares = [f"{passes[name].mean():.1%}" if name in passes else "-" for name in FIGURES]
    print_table(
        [
            ["", *FIGURES],
            ["Boards that pass", *shares],
            ["95% would meet, dB", *figure_cells(result.limits_passed_by(0.95))],
            ["Worst board, dB", *figure_cells(result.limits_passed_by(1.0))],
        ]
    )
    if result.causes:
        rows = [[c.name, f"{c.share:.1%}", *figure_cells(c.worst_db)] for c in result.causes]
        print_table([["Each cause alone", "Harm", *FIGURES], *rows])
