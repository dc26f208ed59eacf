"""A released name, argument, command or option never goes away.

After adding one, run `python -m tests.test_interface` to add it to the list.
"""

import dataclasses
import enum
import importlib
import inspect
from pathlib import Path

import click

from sixport.cli.main import sixport

RELEASED = Path(__file__).parent / "samples/interface.txt"
PARTS = ["reflectometer", "instrument", "network", "analysis", "materials", "design", "workflows"]
PACKAGES = ["sixport", *(f"sixport.{part}" for part in PARTS)]
PACKAGES += ["sixport_sim", "sixport_sim.dual", "sixport_sim.board"]
# Functions return these, so their constructors are not public.
RESULTS = """
    Budget Calibration ClassicCalibration Definition DetectorDesign Divider DualCalibration Identity
    Instrument Kit LinePrediction Material Microstrip OffsetKit Pair Pause PlanarKit Repeatability
    Analysis Extension Matching Remembered TimeDomain BoardMeasurement Capture Unfinished
    Response Sample SampledLineDesign TrlCalibration TrlKit Yield
"""


def arguments(name, function):
    """An entry for each argument, with its place if it has one, and `=` if it may be left out."""
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for place, parameter in enumerate(parameters):
        if parameter.name[0] != "_" and not parameter.kind.name.startswith("VAR_"):
            where = "" if parameter.kind is parameter.KEYWORD_ONLY else f"{place}:"
            yield name, f"{where}{parameter.name}{'=' * (parameter.default is not parameter.empty)}"


def members(name, kind):
    if issubclass(kind, enum.Enum):
        yield from ((name, f".{member.name}:{member.value}") for member in kind)
        return
    if dataclasses.is_dataclass(kind):
        yield from ((name, f".{f.name}") for f in dataclasses.fields(kind) if f.name[0] != "_")
    if inspect.isfunction(kind.__init__) and kind.__name__ not in RESULTS.split():
        yield from arguments(name, kind.__init__)
    ours = [base for base in kind.__mro__ if base.__module__.startswith("sixport")]
    for member in {key for base in ours for key in vars(base) if key[0] != "_"}:
        yield name, f".{member}"
        if inspect.isroutine(method := getattr(kind, member)) and callable(method):
            yield from arguments(f"{name}.{member}", method)


def python_names(aliases):
    """Each thing is listed under its first name, or with `aliases` under all of them."""
    seen = set()
    for package in map(importlib.import_module, PACKAGES):
        for name in package.__all__:
            yield package.__name__, f".{name}"
            if id(thing := getattr(package, name)) not in seen or aliases:
                seen.add(id(thing))
                if inspect.isclass(thing):
                    yield from members(f"{package.__name__}.{name}", thing)
                elif inspect.isfunction(thing):
                    yield from arguments(f"{package.__name__}.{name}", thing)


def command_line(name, command):
    for parameter in command.params:
        yield from ((name, option) for option in (*parameter.opts, *parameter.secondary_opts))
        yield from (
            (name, f"{parameter.opts[-1]}:{choice}")
            for choice in getattr(parameter.type, "choices", ())
        )
    if isinstance(command, click.Group):
        context = click.Context(command)
        for word in command.list_commands(context):
            yield name, word
            yield from command_line(f"{name} {word}", command.get_command(context, word))


def offered(aliases=False):
    return {*python_names(aliases), *command_line("$ sixport", sixport)}


def released():
    rows = (line.split(" | ") for line in RELEASED.read_text(encoding="utf-8").splitlines())
    return {(owner, entry) for owner, entries in rows for entry in entries.split()}


def test_nothing_released_has_gone():
    now = offered(aliases=True)
    now |= {(owner, entry.removesuffix("=")) for owner, entry in now}  # a new default breaks nobody
    assert sorted(released() - now) == []


def test_everything_offered_is_listed():
    assert sorted(offered() - released()) == []


if __name__ == "__main__":
    entries = {}
    for owner, entry in sorted(offered() | released()):
        entries.setdefault(owner, []).append(entry)
    lines = [f"{owner} | {' '.join(words)}\n" for owner, words in entries.items()]
    RELEASED.write_text("".join(lines), encoding="utf-8", newline="\n")
