"""One subcommand for each classic method. They differ only in the standards that they take."""

from dataclasses import replace
from typing import Any

import click
import numpy as np

from sixport.cli.options import FILE, IMPEDANCE, NUMBER
from sixport.cli.two_port import options as shared
from sixport.cli.two_port.device import calibrated, correct_device
from sixport.cli.two_port.options import Decorator, asymmetry_option, switch_terms_option
from sixport.cli.two_port.reading import Reader, port_pair
from sixport.cli.two_port.results import headline
from sixport.cli.typed import split_pair
from sixport.errors import InputError
from sixport.network import ClassicCalibration, Connection, calibrate_classic
from sixport.network.classic.methods import METHODS
from sixport.network.classic.uncertainty import ROUNDING
from sixport.standards.kit import Kit, Offset

TURNED = click.option(
    "--turned", type=FILE, help="One-path: the device's reading with its two ports exchanged."
)
ON_PORT = click.option(
    "--on-port",
    type=click.IntRange(1),
    metavar="N",
    help="One port: which reflection to take from larger files.",
)
_STANDARD = click.option(
    "--standard",
    multiple=True,
    required=True,
    metavar="DEFINITION=FILE",
    help="A standard and its raw reading. DEFINITION is a name in the kit, short, open, match, "
    "0.68@81 or a file. Either side may be a list, with one item for each port.",
)
_THRU = click.option(
    "--thru",
    required=True,
    metavar="[DEFINITION=]FILE",
    help="The thru's raw reading. It is the kit's or flush, unless DEFINITION, a delay (30ps) or a "
    "file, says otherwise.",
)
_UNKNOWN_THRU = click.option(
    "--thru",
    required=True,
    metavar="[DELAY=]FILE",
    help="The raw reading of any reciprocal two-port. If its sign is left open, give its rough "
    "delay (300ps) or its own file before it, or define it in the kit.",
)
_THRUS = click.option(
    "--thru",
    "thrus",
    multiple=True,
    metavar="PORTS=FILE",
    help="The thru between two ports (1-2), with the match on the third.",
)
_MATCH = click.option(
    "--match", required=True, metavar="[DEFINITION=]FILE", help="The match on both ports."
)
_REFLECT = click.option(
    "--reflect",
    required=True,
    metavar="ESTIMATE=FILE",
    help="One unknown reflect on both ports, and roughly what it is: short, open or 1@150.",
)
_NETWORK = click.option(
    "--network",
    "reflect",
    required=True,
    metavar="ESTIMATE=FILE",
    help="A two-port with S11 = S22, and roughly what that is: short, open or 0.7@150.",
)
_ATTENUATOR = click.option(
    "--attenuator", type=FILE, required=True, help="A matched attenuator of unknown loss."
)
_ISOLATION = click.option("--isolation", type=FILE, help="A reading with loads on all the ports.")
_THREE_SWITCHES = click.option(
    "--switch-terms",
    metavar="1.s1p,2.s1p,3.s1p",
    help="Each port's a/b while another port drives.",
)

_SUBCOMMANDS: dict[str, tuple[str, list[Decorator]]] = {
    "one-port": (
        "One port, from any three standards or more.",
        [_STANDARD, ON_PORT],
    ),
    "solt": ("Two ports: short, open, load and a known thru.", [_STANDARD, _THRU, _ISOLATION]),
    "one-path": (
        "SOLT for an analyser that drives only port 1.",
        [_STANDARD, _THRU, _ISOLATION, TURNED],
    ),
    "tom": ("Thru, open and match.", [_STANDARD, _THRU, switch_terms_option, _ISOLATION]),
    "trm": (
        "Thru, unknown reflect and match.",
        [_THRU, _REFLECT, _MATCH, switch_terms_option, _ISOLATION, asymmetry_option],
    ),
    "tna": (
        "Thru, unknown network and unknown attenuator.",
        [_THRU, _NETWORK, _ATTENUATOR, switch_terms_option, _ISOLATION, asymmetry_option],
    ),
    "unknown-thru": (
        "Short, open, load and any reciprocal thru.",
        [_STANDARD, _UNKNOWN_THRU, switch_terms_option, _ISOLATION],
    ),
    "leakage": ("Two ports with leakage: 15 terms.", [_STANDARD, _THRU, switch_terms_option]),
    "three-port": ("Three ports: SOLT with two thrus.", [_STANDARD, _THRUS, _ISOLATION]),
    "three-port-leakage": (
        "Three ports with leakage: 35 terms.",
        [_STANDARD, _THRUS, _THREE_SWITCHES],
    ),
}
_SHARED: list[Decorator] = [
    click.option("--kit", metavar="KIT", help="A kit's file, which defines the standards."),
    click.option(
        "--z0", type=IMPEDANCE, help="The reference impedance, without a kit.  [default: 50]"
    ),
    shared.guide_option(
        "What the thru and the offsets are made of. A typed delay is then their length over c."
    ),
    shared.band_option,
    shared.device_options,
    shared.save_option,
    click.option("--standard-uncertainty", type=NUMBER, help="Of each definition; else the kit's."),
    shared.noise_option,
    shared.repeatability_option,
]


def _run(method: str, **options: Any) -> None:
    reader = _reader(method, options)
    connections = _connections(method, reader, options)
    if method == "one-port" and any(one.readings[0].ports > 1 for one in connections):
        raise InputError("the readings have several ports; choose one, as in --on-port 1")
    settings: dict[str, Any] = {
        "switch_terms": reader.switch_terms(options.get("switch_terms"), METHODS[method].ports),
        "isolation": reader.standard_reading(path) if (path := options.get("isolation")) else None,
        "z0": reader.z0,
        "cutoff_hz": reader.cutoff_hz,
    }
    calibration = calibrated(
        lambda tolerances: calibrate_classic(
            method, connections, tolerances=tolerances, **settings
        ),
        reader,
        options,
    )
    outcome = correct_device(calibration, reader, options)
    outcome.write(options, [f"Corrected by sixport correct {method}"])
    _describe(calibration, lacks_switch_terms=options.get("switch_terms", "") is None)
    outcome.report(options)


def kit_in(options: dict[str, Any]) -> Kit | None:
    """The `--kit`, if one was given. Its readers are imported only then."""
    if options["kit"] is None:
        return None
    from sixport.files.stored.kit import load_kit

    return load_kit(options["kit"])


def _reader(method: str, options: dict[str, Any]) -> Reader:
    kit = kit_in(options)
    if kit is not None and options["z0"] not in (None, kit.z0):
        raise InputError(f"the kit is defined for {kit.z0:g} ohm; leave out --z0")
    return Reader(
        kit=kit,
        z0=kit.z0 if kit else options["z0"] or 50.0,
        band=options["band"],
        uncertainty=options["standard_uncertainty"],
        on_port=options.get("on_port"),
        partial=METHODS[method].forward_only,
        cutoff_hz=options["cutoff_hz"],
    )


def _connections(method: str, reader: Reader, options: dict[str, Any]) -> list[Connection]:
    connections = [reader.standard(text) for text in options.get("standard", ())]
    if "thru" in options:
        definition, file = split_pair(options["thru"], "30ps=thru.s2p", "thru")
        thru = reader.thru(definition)
        typed = isinstance(thru.model, Offset) and definition.casefold() != "thru"
        connection = reader.connection(thru, file, known=method != "unknown-thru")
        connections.append(replace(connection, rough=typed))
    for text in options.get("thrus", ()):
        pair, file = split_pair(text, "1-2=thru.s3p")
        names = ["thru" if port in port_pair(pair) else "match" for port in (1, 2, 3)]
        connections.append(reader.connection([reader.definition(name) for name in names], file))
    if "reflect" in options:
        connections.append(reader.standard(options["reflect"], known=False))
    if "match" in options:
        connections.append(reader.standard(options["match"], default="match"))
    if "attenuator" in options:
        attenuator = reader.standard_reading(options["attenuator"])
        connections.append(
            Connection(attenuator, "thru", uncertainty=reader.uncertainty, known=False)
        )
    return connections


def _describe(calibration: ClassicCalibration, *, lacks_switch_terms: bool) -> None:
    title = f"Calibrated by {calibration.method}"
    click.echo(headline(title, calibration.frequency_hz, calibration.flags))
    if lacks_switch_terms:
        click.echo("With no --switch-terms, the readings are taken to be free of them already.")
    if np.any(calibration.scatter > ROUNDING):
        click.echo(f"Scatter: the standards agree to {np.nanmedian(calibration.scatter):.2g} rms")
    if repeatability := calibration.standards.tolerances.repeatability:
        click.echo(f"Repeatability: {repeatability:.2g} ({20 * np.log10(repeatability):.0f} dB)")
    click.echo()


def _command(method: str, summary: str, own: list[Decorator]) -> click.Command:
    def callback(**options: Any) -> None:
        _run(method, **options)

    repeat = [] if METHODS[method].forward_only else [shared.repeat_option]
    shared.together(*own, *_SHARED, *repeat)(callback)
    text = f"{summary}\n\nIt needs {METHODS[method].needs}."
    return click.command(method, help=text, short_help=summary)(callback)


COMMANDS = [_command(method, *entry) for method, entry in _SUBCOMMANDS.items()]
