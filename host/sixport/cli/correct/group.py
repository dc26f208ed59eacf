"""The group of `sixport correct`'s subcommands."""

import click

from sixport.cli.correct import calibrations
from sixport.errors import InputError


class _InOrder(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        self._add_tools()
        return list(self.commands)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name == "trl":
            raise InputError("TRL is a command of its own: `sixport trl`")
        if cmd_name not in self.commands:
            self._add_tools()
        return super().get_command(ctx, cmd_name)

    def _add_tools(self) -> None:
        """They bring TRL and every stored format with them, which a calibration does not need."""
        from sixport.cli.correct import tools

        for tool in tools.COMMANDS:
            self.add_command(tool)


@click.group(cls=_InOrder, commands=[*calibrations.COMMANDS])
def command() -> None:
    """Calibrate any analyser's raw readings by a classic method, or take off a fixture.

    \b
      sixport correct solt --kit kit.toml --standard short=s.s2p \\
          --standard open=o.s2p --standard match=m.s2p --thru t.s2p \\
          --dut raw.s2p -o dut.s2p --save cal.json
      sixport correct apply --cal cal.json --dut raw2.s2p -o dut2.s2p
    """
