"""The public names, and what importing them costs."""

import importlib
import subprocess
import sys

import pytest

import sixport
from sixport.cli.main import COMMANDS

PACKAGES = [
    "reflectometer",
    "network",
    "analysis",
    "materials",
    "design",
    "instrument",
    "workflows",
]


@pytest.mark.parametrize("name", ["sixport", "sixport_sim", *(f"sixport.{p}" for p in PACKAGES)])
def test_every_public_name_exists_and_is_described(name):
    module = importlib.import_module(name)
    things = [getattr(module, name) for name in module.__all__]
    assert [thing for thing in things if callable(thing) and not thing.__doc__] == []


def test_an_unknown_name_is_an_attribute_error():
    assert not hasattr(sixport, "calibrated")


def test_help_loads_no_heavy_library():
    script = "import sys; from sixport.cli.main import main; main(['--help']); print(*sys.modules)"
    output = subprocess.check_output([sys.executable, "-c", script], text=True)
    loaded = output.splitlines()[-1].split()
    assert {"numpy", "scipy", "matplotlib", "skrf", "serial"}.isdisjoint(loaded)


@pytest.mark.parametrize("name", [name for section in COMMANDS.values() for name in section])
def test_every_command_has_help(cli, name):
    assert cli(name, "--help").succeeded().out.startswith(f"Usage: sixport {name}")


def test_a_mistyped_command_is_one_line(cli):
    cli("calibrat").refused("calibrat")
