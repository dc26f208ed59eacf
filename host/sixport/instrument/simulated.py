"""The port `sim:LOAD,OPTION=VALUE,...`: the simulator's board, running in this process."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from sixport.core.units import parse_quantity
from sixport.errors import InputError
from sixport.instrument.driver import Instrument
from sixport.instrument.link import Link
from sixport.instrument.pauses import Ask, Pause, ask_at_terminal
from sixport.instrument.settings import parse_settings

if TYPE_CHECKING:
    from sixport.reflectometer import Detector
    from sixport_sim import Bench
    from sixport_sim.board import SimulatedBoard
    from sixport_sim.board.hardware import Hardware
    from sixport_sim.loads import Load

DEFAULT_LOAD = "antenna"
# The 1990 instrument had a coarse converter, and a bench generator that went to 6.5 GHz.
_FRONT_ENDS = {
    "1990": {"converter": "pico", "source": "manual"},
    "weekend": {"converter": "ads1115", "source": "adf4351"},
}
_TRANSMITTER_OPTIONS = {
    "pickup": ("power_dbm", "dBm"),
    "pickup_hz": ("frequency_hz", "Hz"),
    "bursts": ("burst_s", "s"),
}
_OFFSET = re.compile(r"(.*[^\s+])[\s+]+([\d.]+(?:e[-+]?\d+)?)\s*([pn]s|db)", re.IGNORECASE)
_NO_FILTER = -1  # a band that the simulator's bank lacks is a plain cable
_GAINS = {("1990", "pico"): {"gain": 3.0}}  # its detectors give up to 1 V


def is_simulated(port: str) -> bool:
    """Whether a port's name is "sim", with or without a load and options."""
    return port == "sim" or port.startswith(("sim:", "sim,"))


def parse_port(port: str) -> tuple[str, dict[str, str]]:
    """The load and the options of a name such as "sim:antenna,preset=hybrid,bands_hz=1,2"."""
    load, *pieces = re.split(r"(?:^|,)\s*(\w+)=", port[4:])
    return load.strip() or DEFAULT_LOAD, dict(zip(pieces[::2], pieces[1::2], strict=True))


def connect_named(port: str, ask: Ask | None, timeout_s: float) -> Instrument:
    """The instrument that such a name describes. `ask` and `timeout_s` are as for `connect`."""
    load, options = parse_port(port)
    return prepare(load, options, ask, timeout_s)[1]


def prepare(
    load: str, options: dict[str, str], ask: Ask | None, timeout_s: float
) -> tuple[SimulatedBoard, Instrument]:
    """A board with metered diode laws. Options that are not the simulator's own are settings."""
    from sixport_sim import Bench
    from sixport_sim.board import SimulatedBoard

    settings = dict(options)
    preset = settings.pop("preset", "reference")
    seed, unit = (_count(name, settings.pop(name, "0")) for name in ("seed", "unit"))
    usual = _FRONT_ENDS.get(
        preset.removesuffix("-esd"), {"converter": "ads131m04", "source": "adf4351"}
    )
    converter, source = (settings.pop(name, usual[name]) for name in ("converter", "source"))
    impostor = converter == "ads1015"
    converter = "ads1115" if impostor else converter
    gain = _GAINS.get((preset, converter))
    with _simulator_errors():
        bench = Bench(preset, seed, unit=unit)
        connect_load(bench, load)
        table = bench.diode_table()  # taken before the board warms
        bench.warm(parse_quantity(settings.pop("warmer", "0"), "K"))
        board = SimulatedBoard(bench, converter=converter, source=source, settings=gain, seed=seed)
        _surround(board.hardware, settings)
    if impostor:
        board.hardware.fit_ads1015()
    instrument = connect_board(board, ask, timeout_s)
    instrument.upload(_metered_laws(*(column.tobytes() for column in table)))
    if settings:
        instrument.configure(save=True, **parse_settings(settings))
    if source == "manual":
        board.hardware.generator_hz = None
        instrument.zero()
        board.hardware.generator_hz = instrument.settings["frequency_hz"]
    if settings.get("filters") == "none":
        board.hardware.fitted_filter = _NO_FILTER
    return board, instrument


def _surround(hardware: Hardware, options: dict[str, str]) -> None:
    """Take out of `options` those that describe a transmitter nearby, and diodes in backwards."""
    from sixport_sim.board import Transmitter

    diodes = options.pop("diodes", "forward")
    if diodes not in ("forward", "reversed"):
        raise InputError(f"the simulator's diodes are forward or reversed, not {diodes!r}")
    hardware.signs = (-1, -1, -1, -1) if diodes == "reversed" else (1, 1, 1, 1)
    given = {
        field: parse_quantity(options.pop(name), unit)
        for name, (field, unit) in _TRANSMITTER_OPTIONS.items()
        if name in options
    }
    hardware.transmitter = Transmitter(**given) if given else None


@lru_cache(maxsize=8)
def _metered_laws(power_w: bytes, volts: bytes) -> Detector:
    """The fit takes longer than all the rest, and a script may connect many times."""
    from sixport.reflectometer import fit_detector

    return fit_detector(np.frombuffer(power_w), np.frombuffer(volts).reshape(-1, 4))


def connect_board(board: Any, ask: Ask | None, timeout_s: float) -> Instrument:
    """An instrument whose simulated operator does whatever a pause asks for, and turns the dial."""

    def operate(pause: Pause) -> None:
        if pause.wants == "filter":
            (ask or ask_at_terminal)(pause)
            board.hardware.fitted_filter = pause.band
        else:
            if ask:
                ask(pause)
            board.hardware.generator_hz = pause.frequency_hz

    class Operated(Instrument):
        def tune(self, frequency_hz: float) -> float:
            really_hz = board.hardware.generator_hz = super().tune(frequency_hz)
            return really_hz

        def configure(self, *, save: bool = False, **settings: object) -> None:
            super().configure(save=save, **settings)
            _fit_filters(board.bench, {name: self.settings[name] for name in settings})

    return Operated(Link(board, timeout_s), ask=operate, bench=board.bench)


def _fit_filters(bench: Any, changed: dict[str, Any]) -> None:
    """Whoever changes the filters' settings has fitted such filters. The filter board stays on."""
    from sixport_sim import Bench, FilterBoard, LowPassBank

    if not isinstance(bench, Bench):
        return
    filters = bench.source.filters
    if changed.get("filters") == "board" and not isinstance(filters, FilterBoard):
        bench.source = replace(bench.source, filters=FilterBoard())
    elif changed.get("filters") == "external":
        bench.source = replace(bench.source, filters=None, harmonics=False)
    elif "bands_hz" in changed and isinstance(filters, LowPassBank):
        tops_hz = tuple(map(float, changed["bands_hz"]))
        bench.source = replace(bench.source, filters=replace(filters, edges_hz=tops_hz))


def connect_load(bench: Bench, text: str) -> None:
    """Connect a named load, a polar Γ, an impedance, or port 1 of an S-parameter file.

    A one-way delay and a pad may follow, as in "open+150ps+3dB" or "short 50 ps".
    """
    from sixport_sim import behind

    text, delay_s, pad_db = text.strip(), 0.0, 0.0
    while found := _OFFSET.fullmatch(text):
        text, size, unit = found[1], found[2], found[3].lower()
        if unit == "db":
            pad_db += parse_quantity(size, "")
        else:
            delay_s += parse_quantity(size + unit, "s")
    with _simulator_errors():
        load = _bare_load(text)
        bench.connect(behind(load, delay_s=delay_s, pad_db=pad_db) if delay_s or pad_db else load)


def _bare_load(text: str) -> Load:
    from sixport.files.formats.networks import chosen_ports, read_sparameters, valued_points

    if re.search(r"\.[a-z][a-z0-9]{1,3}$", text, re.IGNORECASE) and not text.endswith("ohm"):
        path = Path(text).expanduser()
        data = chosen_ports(path, read_sparameters(path, partial=True), [1])
        network: Load = valued_points(path, data).to_network(path)
        return network
    if re.fullmatch(r"[1-9][0-9]+(\.[0-9]*)?([-+][j0-9.]+)?", text):
        raise InputError(f"a bare number is a reflection; for an impedance, write {text}ohm")
    if text.lower() == "load":
        return "match"
    text = re.sub("[\u2126\u03a9]$|ohms$", "ohm", text)
    return re.sub(r"j([\d.]+)", r"\1j", text)  # engineers write 75+j20


def _count(name: str, text: str) -> int:
    if not re.fullmatch(r"[0-9]{1,18}", text):
        raise InputError(f"the simulator's {name} is a whole number, not {text!r}")
    return int(text)


@contextmanager
def _simulator_errors() -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise InputError(str(error)) from None
