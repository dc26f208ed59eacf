"""What each SCPI command does. The names are those that most network analysers use."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from importlib.metadata import version
from typing import Any

import numpy as np

from sixport.core.arrays import Complex, Real
from sixport.instrument.remote.analyser import (
    MAX_POINTS,
    MAX_SAMPLES,
    Analyser,
    Client,
    Plan,
    Trace,
)
from sixport.instrument.remote.scpi_status import Status
from sixport.instrument.remote.scpi_syntax import (
    ScpiError,
    boolean,
    choice,
    number,
    quoted,
    whole_number,
)

Reply = str | float | Real
Table = dict[str, Callable[..., Reply | None]]

_FORMATS = ["MLOGarithmic", "MLINear", "PHASe", "SWR", "REAL", "IMAGinary", "POLar", "SMITh"]


def _pairs(values: Complex) -> Real:
    return np.column_stack([values.real, values.imag]).ravel()


def _formatted(gamma: Complex, trace_format: str, z0: float) -> Real:
    magnitude = np.abs(gamma)
    with np.errstate(all="ignore"):
        formats: dict[str, Real] = {
            "MLOG": 20 * np.log10(magnitude),
            "MLIN": magnitude,
            "PHAS": np.degrees(np.angle(gamma)),
            "SWR": (1 + magnitude) / np.maximum(1 - magnitude, 0),
            "REAL": gamma.real,
            "IMAG": gamma.imag,
            "POL": _pairs(gamma),
            "SMIT": _pairs(z0 * (1 + gamma) / (1 - gamma)),
        }
    return formats[trace_format]


def _setting(spec: str, holder: object, name: str, parse: Callable[[str], Any]) -> Table:
    """The command that sets one attribute, and the query that reads it."""
    return {
        spec: lambda value: setattr(holder, name, parse(value)),
        f"{spec}?": lambda: getattr(holder, name),
    }


@dataclass
class Options:
    """What each connection chooses for itself."""

    keep_flagged: bool
    continuous: bool = True
    trigger_source: str = "INT"
    trace_format: str = "MLOG"
    bits: int | None = None  # of a number in a block; None for text
    swapped: bool = False


class Commands:
    """The state of one connection, and the `table` of the commands that act on it."""

    def __init__(self, analyser: Analyser, client: Client) -> None:
        self.status = Status()
        self.options = Options(analyser.keep_flagged)
        self._analyser = analyser
        self._client = client
        self._trace: Trace | None = None
        self._trace_was_read = False
        self.table = self._common() | self._stimulus() | self._triggering() | self._data()

    def _common(self) -> Table:
        status, serial_number = self.status, self._analyser.serial_number
        return {
            "*IDN?": lambda: f"sixport,six-port analyser,{serial_number},{version('sixport')}",
            "*RST": self._reset,
            "*CLS": status.clear,
            "*OPC": status.complete,
            "*OPC?": lambda: 1,
            "*WAI": lambda: None,
            "*TST?": self._self_test,
            "*ESR?": status.take_events,
            "*STB?": status.status_byte,
            **_setting("*ESE", status, "event_mask", lambda text: whole_number(text, 0, 255)),
            **_setting("*SRE", status, "service_mask", lambda text: whole_number(text, 0, 255)),
            "SYSTem:PRESet": self._reset,
            "SYSTem:ERRor[:NEXT]?": status.next_error,
            "SYSTem:ERRor:ALL?": status.all_errors,
            "SYSTem:ERRor:COUNt?": lambda: len(status.errors),
            "SYSTem:VERSion?": lambda: "1999.0",
            "SYSTem:HELP:HEADers?": lambda: ",".join(map(quoted, self.table)),
        }

    def _stimulus(self) -> Table:
        low, high = self._analyser.band_hz
        frequency, sweep = "[SENSe#:]FREQuency", "[SENSe#:]SWEep"
        return {
            **self._planned(f"{frequency}:STARt", "start_hz", low, high, Plan.with_start),
            **self._planned(f"{frequency}:STOP", "stop_hz", low, high, Plan.with_stop),
            **self._planned(f"{frequency}:CENTer", "centre_hz", low, high, self._centred),
            **self._planned(f"{frequency}:SPAN", "span_hz", 0, high - low, self._spanned),
            **self._planned(
                f"{frequency}[:CW]", "centre_hz", low, high, lambda _, hz: self._one_point(hz)
            ),
            **self._planned(
                f"{sweep}:POINts",
                "points",
                1,
                MAX_POINTS,
                lambda plan, count: replace(plan, points=round(count)),
            ),
            **self._planned(
                "[SENSe#:]AVERage:COUNt",
                "samples",
                1,
                MAX_SAMPLES,
                lambda plan, count: replace(plan, samples=round(count)),
            ),
            **self._only(f"{sweep}:TYPE", "LINear"),
            f"{frequency}:DATA?": lambda: self._analyser.plan.frequency_hz,
            "[SENSe#:]CORRection[:STATe]?": lambda: 1,
            "[SENSe#:]CORRection:IMPedance?": lambda: self._analyser.z0,
        }

    def _triggering(self) -> Table:
        sources = ["INTernal", "IMMediate", "BUS", "MANual"]
        return {
            "INITiate#[:IMMediate]": self._single,
            "TRIGger[:SEQuence][:IMMediate]": self._single,
            "TRIGger[:SEQuence]:SINGle": self._single,
            "*TRG": self._single,
            "ABORt": lambda: None,
            "[SENSe#:]SWEep:MODE": self._set_sweep_mode,
            "[SENSe#:]SWEep:MODE?": lambda: "CONT" if self.options.continuous else "HOLD",
            "STATus:OPERation:CONDition?": lambda: 0,  # no command is answered during a sweep
            **_setting("INITiate#:CONTinuous", self.options, "continuous", boolean),
            **_setting(
                "TRIGger[:SEQuence]:SOURce",
                self.options,
                "trigger_source",
                lambda text: choice(text, sources),
            ),
        }

    def _data(self) -> Table:
        options, trace = self.options, "CALCulate#[:SELected]"
        return {
            f"{trace}:DATA?": self._read,
            f"{trace}:DATA:SDATa?": lambda: self._read("SDATA"),
            f"{trace}:DATA:FDATa?": lambda: self._read("FDATA"),
            f"{trace}:DATA:STIMulus?": lambda: self._analyser.plan.frequency_hz,
            f"{trace}:DATA:UNCertainty?": lambda: self._latest().uncertainty,
            f"{trace}:DATA:FLAGs?": lambda: self._latest().flags.astype(float),
            f"{trace}:DATA:FLAGs:TEXT?": lambda: ",".join(map(quoted, self._latest().flag_words)),
            f"{trace}:DATA:FLAGs:COUNt?": lambda: int(self._latest().flagged.sum()),
            **_setting(f"{trace}:DATA:FLAGs:KEEP", options, "keep_flagged", boolean),
            **_setting(
                f"{trace}:FORMat", options, "trace_format", lambda text: choice(text, _FORMATS)
            ),
            **self._only("CALCulate#:PARameter#[:DEFine]", "S11"),
            "FORMat[:DATA]": self._set_encoding,
            "FORMat[:DATA]?": lambda: f"REAL,{options.bits}" if options.bits else "ASC,0",
            "FORMat:BORDer": self._set_byte_order,
            "FORMat:BORDer?": lambda: "SWAP" if options.swapped else "NORM",
        }

    def _planned(
        self, spec: str, name: str, low: float, high: float, change: Callable[[Plan, float], Plan]
    ) -> Table:
        """The command and the query for one number of the sweep's plan."""
        analyser, unit = self._analyser, "Hz" if name.endswith("_hz") else ""

        def command(text: str) -> None:
            analyser.plan = change(analyser.plan, number(text, unit, low, high))

        def query(limit: str | None = None) -> float:
            if limit is None:
                return float(getattr(analyser.plan, name))
            return low if choice(limit, ["MINimum", "MAXimum"]) == "MIN" else high

        return {spec: command, f"{spec}?": query}

    @staticmethod
    def _only(spec: str, value: str) -> Table:
        """A setting that other analysers let one choose, and that has one value here."""

        def command(text: str) -> None:
            choice(text, [value])

        return {spec: command, f"{spec}?": lambda: choice(value, [value])}

    def _centred(self, plan: Plan, centre_hz: float) -> Plan:
        """The centre is met, and the span shrinks if the calibration has no room for it."""
        low, high = self._analyser.band_hz
        room_hz = 2 * min(centre_hz - low, high - centre_hz)
        return plan.about(centre_hz, min(plan.span_hz, room_hz))

    def _spanned(self, plan: Plan, span_hz: float) -> Plan:
        """The span is met, and the centre moves if the calibration has no room for it."""
        low, high = self._analyser.band_hz
        return plan.about(min(max(plan.centre_hz, low + span_hz / 2), high - span_hz / 2), span_hz)

    def _one_point(self, frequency_hz: float) -> Plan:
        return replace(self._analyser.plan.about(frequency_hz, 0), points=1)

    def _set_encoding(self, kind: str, length: str | None = None) -> None:
        kind = choice(kind, ["ASCii", "REAL", "REAL32"])
        if kind == "ASC":
            self.options.bits = None
        else:
            self.options.bits = int(choice(length or kind[4:] or "64", ["32", "64"]))

    def _set_byte_order(self, order: str) -> None:
        self.options.swapped = choice(order, ["NORMal", "SWAPped"]) == "SWAP"

    def _reset(self) -> None:
        vars(self.options).update(vars(Options(self._analyser.keep_flagged)))
        self._analyser.plan = self._analyser.preset
        self._trace = None

    def _self_test(self) -> int:
        """0 if a sweep gives at least one point that can be trusted."""
        return int(self._sweep().flagged.all())

    def _set_sweep_mode(self, text: str) -> None:
        mode = choice(text, ["CONTinuous", "HOLD", "SINGle"])
        self.options.continuous = mode == "CONT"
        if mode == "SING":
            self._sweep()

    def _single(self) -> None:
        self.options.continuous = False
        self._sweep()

    def _sweep(self) -> Trace:
        self._trace = None  # a sweep that fails must not leave the one before it to be read
        trace = self._trace = self._analyser.sweep(self._client)
        self._trace_was_read = False
        if trace.flagged.any():
            reasons = ", ".join(sorted(set(filter(None, trace.flag_words))))
            count = f"{trace.flagged.sum()} of {trace.plan.points} points"
            self.status.add(ScpiError(-231, f"{count} are flagged: {reasons}"))
        return trace

    def _latest(self) -> Trace:
        """The last sweep, or a new one if the settings have changed since."""
        if self._trace is None or self._trace.plan != self._analyser.plan:
            return self._sweep()
        return self._trace

    def _read(self, kind: str = "SDATA") -> Real:
        formatted = choice(kind, ["SDATa", "FDATa"]) == "FDAT"
        stale = self.options.continuous and self._trace_was_read
        trace = self._sweep() if stale else self._latest()
        self._trace_was_read = True
        gamma = trace.served_gamma(self.options.keep_flagged)
        if formatted:
            return _formatted(gamma, self.options.trace_format, self._analyser.z0)
        return _pairs(gamma)
