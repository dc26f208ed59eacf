"""`sixport dual`."""

from pathlib import Path
from typing import Any

import click

from sixport.cli.dialogue import confirm_replacing
from sixport.cli.dual_operator import open_pair, prompted, resumed
from sixport.cli.keeping import partial_name
from sixport.cli.options import (
    FILE,
    SWEEP,
    Parsed,
    output,
    refuse_given,
    samples_option,
    warn,
    yes_option,
)
from sixport.cli.two_port import options as shared
from sixport.cli.two_port import results, trl_options
from sixport.cli.two_port.reading import delay
from sixport.cli.two_port.trl_report import describe_reference, report_calibration, write_kit
from sixport.core.arrays import Real
from sixport.core.units import parse_length
from sixport.errors import CalibrationError, InputError, InstrumentError
from sixport.files.stored.calibration import load_calibration, save_calibration
from sixport.files.stored.dual import load_dual_calibration, save_dual_calibration
from sixport.files.stored.kit import load_kit
from sixport.instrument.dual import DEFAULT_STATES, MOST_STATES, is_simulated_pair
from sixport.network import Budget, DualReadings, measure_reciprocal
from sixport.network.dual.reflections import FEWEST_STATES
from sixport.network.trl.calibrate import check_settings
from sixport.reflectometer import Calibration
from sixport.workflows.capture import check_kit
from sixport.workflows.dual import DualSteps
from sixport.workflows.reports import calibration_warnings
from sixport_sim.dual import TWO_PORTS, Fixture

_Measured = tuple[Budget, list[str], BaseException | None]  # with comments, and what cut it short

_ports_option = click.option(
    "--port",
    "ports",
    multiple=True,
    metavar="PORT",
    help="Twice: port 1's board, which has the synthesiser and drives the switch, then port 2's. "
    f"Or once, 'sim' or 'sim:DEVICE', for a simulated pair ({', '.join(TWO_PORTS)}).",
)
_states_option = click.option(
    "--states",
    type=click.IntRange(FEWEST_STATES, MOST_STATES),
    default=DEFAULT_STATES,
    show_default=True,
    help="How many phase states the switch has.",
)


@click.group("dual")
def command() -> None:
    """Measure two-port S-parameters with a pair of boards.

    First `ports`, then `trl`, then `measure`. A reciprocal device can do without `trl`.
    """


@command.command("ports")
@_ports_option
@click.option("--sweep", type=SWEEP, required=True, help="Such as 1.5GHz:2.5GHz:41.")
@click.option("--kit", default="default", metavar="KIT", help="A kit's file or name.")
@samples_option
@yes_option
@click.option(
    "-o",
    "--out",
    "outs",
    type=output(".json", holds="calibration"),
    multiple=True,
    help="Twice: port 1's, port 2's.",
)
def ports_command(
    ports: tuple[str, ...],
    sweep: Real,
    kit: str,
    samples: int | None,
    yes: bool,
    outs: tuple[Path, ...],
) -> None:
    """Calibrate both boards as one-ports, in place, with one kit."""
    if len(outs) != 2:
        raise InputError("give -o twice, as in -o port1.json -o port2.json")
    standards = load_kit(kit)
    check_kit(standards, sweep)
    confirm_replacing(outs, yes)
    with open_pair(ports) as pair:
        asking, count = prompted(pair, sweep, 1, samples, yes), len(standards.standards)
        with resumed(asking, outs[0], f"both ports, {standards.name}", count, yes) as steps:
            calibrations = steps.calibrate_ports(standards)
            for out, found in zip(outs, calibrations, strict=True):
                save_calibration(out, found)
    for number, (out, found) in enumerate(zip(outs, calibrations, strict=True), start=1):
        trusted = f"{found.trusted.sum()} of {len(found.trusted)} points can be trusted"
        click.echo(f"Port {number}: {trusted}. Wrote {out}")
        warn(*(f"port {number}: {line}" for line in calibration_warnings(found)))


@command.command("trl")
@_ports_option
@click.option("--cal", "cals", type=FILE, multiple=True, help="Twice: port 1's, then port 2's.")
@click.option(
    "--line",
    "lengths_m",
    type=Parsed("length", parse_length),
    multiple=True,
    help="Each line's length, the thru's first.",
)
@click.option(
    "--reflect",
    "reflects",
    type=Parsed("estimate", lambda text: (text, trl_options.parse_reflect(text))),
    multiple=True,
    default=["short"],
    help="short (the default), open or a rough Γ (1@150).",
)
@trl_options.kit_options
@_states_option
@samples_option
@yes_option
@click.option(
    "-o",
    "--out",
    "save",
    type=output(".json", holds="dual-calibration"),
    required=True,
    help="The calibration.",
)
@trl_options.kit_result_options
@shared.repeatability_option
@trl_options.kit_tolerance_options
def trl_command(lengths_m: tuple[float, ...], **options: Any) -> None:
    """Calibrate the feed and a fixture, by TRL.

    It asks for each line, each reflect, and a tee with a load on its third arm.
    """
    if len(set(lengths_m)) < 2:
        raise InputError("give the thru and a line of another length, as in --line 0mm --line 22mm")
    settings = trl_options.kit_settings(options)
    settings["tolerances"] = shared.tolerances_in(options)
    offsets_m = trl_options.reflect_offsets_m(options)
    ports = _load_ports(options["cals"])
    check_settings(ports[0].frequency_hz, **settings)
    confirm_replacing([options["save"]], options["yes"])
    with open_pair(options["ports"]) as pair:
        how = (options[name] for name in ("states", "samples", "yes"))
        asking = prompted(pair, ports[0].frequency_hz, *how)
        placed = zip(options["reflects"], offsets_m, strict=True)
        reflects = [(name, estimate, m) for (name, estimate), m in placed]
        job, count = f"TRL in {options['states']} states", len(lengths_m) + len(reflects) + 1
        with resumed(asking, options["save"], job, count, options["yes"]) as steps:
            calibration = steps.calibrate_trl(ports, lengths_m, reflects, **settings)
            save_dual_calibration(options["save"], calibration)
    write_kit(calibration.trl, options)
    report_calibration(calibration.trl, calibration.flags)
    results.finish(options, calibration.frequency_hz, calibration.flags)
    warn(*calibration.doubts)


@command.command("measure")
@_ports_option
@click.option(
    "--cal",
    "cals",
    type=FILE,
    multiple=True,
    help="What `dual trl` wrote; or, twice for a reciprocal device, what `dual ports` wrote.",
)
@click.option(
    "--reciprocal", is_flag=True, help="The device has S12 = S21, which lowers the noise."
)
@click.option(
    "--delay",
    "delay_s",
    type=Parsed("delay", delay),
    help="Without TRL: the device's delay to 50%, if the readings leave the sign of S21 open.",
)
@click.option(
    "--phase",
    "phase_deg",
    type=float,
    metavar="DEGREES",
    help="In place of --delay, for a filter: the phase of S21 at the lowest frequency, to 70°.",
)
@_states_option
@samples_option
@shared.result_options
@shared.budget_options
def measure_command(cals: tuple[Path, ...], **options: Any) -> None:
    """Measure the device that is connected."""
    hints = {name: options[name] for name in ("delay_s", "phase_deg") if options[name] is not None}
    if len(cals) not in ((2,) if hints else (1, 2)):
        raise InputError(
            "give --cal once, with what `sixport dual trl` wrote; or for a reciprocal device "
            "give both ports' calibrations, and any --delay"
        )
    if len(hints) > 1:
        raise InputError("give --delay or --phase, not both")
    results.check_outputs(options)
    if len(cals) == 1:
        budget, comments, fault = _through_fixture(cals[0], options)
    else:
        budget, comments, fault = _reciprocal(cals, hints, options)
    if fault:  # an earlier, whole result is never replaced by part of a sweep
        options |= {key: partial_name(options[key]) for key in ("out", "budget") if options[key]}
        options |= {"plot": None, "plot_budget": None}
    title = "Measured with a dual six-port"
    if is_simulated_pair(options["ports"][0]):
        title = "Measured with a simulated dual six-port"
    results.write_result(budget, options, [title, *comments], title)
    results.print_sparameters(budget.result)
    results.print_budget(budget)
    results.finish(options, budget.result.frequency_hz, budget.result.flags)
    if fault:
        raise fault


def _swept(steps: DualSteps) -> tuple[DualReadings, BaseException | None]:
    """The readings, and whatever cut them short."""
    try:
        return steps.sweep(), None
    except (InstrumentError, KeyboardInterrupt) as error:
        if not isinstance(readings := getattr(error, "readings", None), DualReadings):
            raise
        return readings, error


def _through_fixture(path: Path, options: shared.Options) -> _Measured:
    refuse_given("with a TRL calibration, which has its own", "states")
    calibration = load_dual_calibration(path)
    with open_pair(options["ports"]) as pair:
        if pair.bench is not None:
            pair.bench.connect(Fixture().holding(pair.bench.device))
        steps = prompted(pair, calibration.frequency_hz, calibration.states, options["samples"])
        readings, fault = _swept(steps)
    budget = calibration.budget(readings, reciprocal=options["reciprocal"])
    return budget, describe_reference(calibration.trl.kit), fault


def _reciprocal(
    paths: tuple[Path, ...], hints: dict[str, float], options: shared.Options
) -> _Measured:
    ports = _load_ports(paths)
    with open_pair(options["ports"]) as pair:
        steps = prompted(pair, ports[0].frequency_hz, options["states"], options["samples"])
        readings, fault = _swept(steps)
    result = measure_reciprocal(ports, readings, **hints)
    assert result.covariance is not None
    budget = Budget(result, {"the six-ports": result.covariance})
    return budget, ["Taken to be reciprocal; at the planes of the one-port calibrations"], fault


def _load_ports(paths: tuple[Path, ...]) -> list[Calibration]:
    if len(paths) != 2 or paths[0].resolve() == paths[1].resolve():
        raise InputError("give --cal twice, with the two files that `sixport dual ports` wrote")
    first, second = map(load_calibration, paths)
    if (
        first.frequency_hz[0] < second.frequency_hz[0]
        or first.frequency_hz[-1] > second.frequency_hz[-1]
    ):
        raise CalibrationError(f"{paths[1]} does not cover the sweep of {paths[0]}; use one sweep")
    return [first, second]
