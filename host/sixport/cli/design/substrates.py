"""`sixport design substrates`."""

from dataclasses import asdict

import click

from sixport.cli.design.report import mm, print_json
from sixport.cli.options import json_option
from sixport.cli.tables import print_table
from sixport.design import SUBSTRATES


@click.command()
@json_option
def command(as_json: bool) -> None:
    """List the named substrates. --height and the other options change their values."""
    if as_json:
        print_json({name: asdict(substrate) for name, substrate in SUBSTRATES.items()})
        return
    rows = [
        [name, f"{board.eps_r:.2f}", f"{board.loss_tangent:.4f}", mm(board.height_m)]
        for name, board in SUBSTRATES.items()
    ]
    print_table([["Name", "εr", "tan δ", "Height"], *rows])
