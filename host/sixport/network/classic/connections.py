"""One connection of standards, as a user describes it, and its reading and definition as arrays."""

from dataclasses import KW_ONLY, dataclass
from numbers import Number
from typing import Any

import numpy as np

from sixport.core.arrays import Complex, Real
from sixport.core.grid import resample
from sixport.core.intake import on_sweep, sweep_of
from sixport.errors import InputError
from sixport.standards.kit import Definition, Thru

_IDEAL = {"short": -1, "open": 1, "match": 0, "load": 0}


@dataclass(frozen=True, eq=False)
class Connection:
    """What the analyser read with standards on its ports, and what those standards are.

    Attributes:
        reading: a raw scikit-rf Network; or a list, one for each port, where the standard was
            put on one port after another.
        definition: "short", "open", "match" or "thru", a value of Γ, a kit's standard or thru, or
            a Network. One definition holds for every port; a list gives one for each, with the
            thru on both of the ports that it joins.
        uncertainty: of the definition, in place of the kit's own.
        known: False for a standard that the method finds by itself. The definition is then a
            rough estimate.
    """

    reading: Any
    definition: Any
    _: KW_ONLY
    uncertainty: float | None = None
    known: bool = True

    @property
    def readings(self) -> list[Any]:
        """The one reading, or each port's."""
        readings = list(self.reading) if isinstance(self.reading, list | tuple) else [self.reading]
        for reading in readings or [None]:
            sweep_of(reading, "a standard's reading")
        return readings

    def parts(self, ports: int) -> list[Any]:
        """The definition on each port."""
        if not isinstance(self.definition, list | tuple):
            return [self.definition] * ports
        if len(self.definition) != ports:
            raise InputError(
                f"{','.join(_label(part) for part in self.definition)} names "
                f"{len(self.definition)} standards for {ports} port{'s' * (ports > 1)}; "
                "give one for each port, or one for all"
            )
        return list(self.definition)

    def labels(self, ports: int) -> tuple[str, ...]:
        """The name of the standard on each port."""
        return tuple(_label(part) for part in self.parts(ports))

    def uncertainties(self, ports: int) -> list[float]:
        """The uncertainty of the definition on each port."""
        if self.uncertainty is not None:
            return [self.uncertainty] * ports
        return [getattr(part, "uncertainty", 0.0) for part in self.parts(ports)]

    def defined(self, frequency_hz: Real, ports: int, z0: float) -> Complex:
        """The definition's S, (F, n, n)."""
        for part in self.parts(ports):
            if self.known and not getattr(part, "known", True):
                raise InputError(
                    f"the kit marks {_label(part)!r} as unknown, and it must be known here"
                )
        values = [_values(part, frequency_hz, z0) for part in self.parts(ports)]
        ends = [port for port, value in enumerate(values) if value.ndim == 3]
        s = np.zeros((len(frequency_hz), ports, ports), dtype=complex)
        if ends and len(ends) != values[ends[0]].shape[-1]:
            raise InputError(
                f"{self.labels(ports)[ends[0]]!r} is a {values[ends[0]].shape[-1]}-port, and "
                f"stands on {len(ends)} of the {ports} ports; name it on each port that it joins"
            )
        if ends:
            s[:, np.array(ends)[:, None], ends] = values[ends[0]]
        for port in set(range(ports)) - set(ends):
            s[:, port, port] = values[port]
        if not np.isfinite(s).all():
            raise InputError(f"the definition of {self.labels(ports)[0]!r} is not finite")
        return s

    def read(self, frequency_hz: Real, ports: int, *, whole: bool, forward_only: bool) -> Complex:
        """The raw reading, (F, n, n). `whole` asks for the transmissions too."""
        name = f"the reading of {','.join(dict.fromkeys(self.labels(ports)))!r}"
        each = [on_sweep(one, frequency_hz, name) for one in self.readings]
        if len(each) == 1 and each[0].shape[-1] == ports:
            return each[0]
        if whole or len(each) != (1 if forward_only else ports) or ports == 1:
            given = f"a {each[0].shape[-1]}-port" if len(each) == 1 else f"{len(each)} sweeps"
            each_port = "of port 1" if forward_only else "for each port"
            other = "" if whole or ports == 1 else f", or one sweep {each_port}"
            raise InputError(f"{name} is {given}; it must be one {ports}-port{other}")
        raw = np.zeros((len(frequency_hz), ports, ports), dtype=complex)
        for port, s in enumerate(each):
            own = port if s.shape[-1] > 1 else 0
            if own >= s.shape[-1]:
                raise InputError(f"{name} for port {port + 1} must be a 1-port or a {ports}-port")
            raw[:, port, port] = s[:, own, own]
        return raw


def _label(part: Any) -> str:
    if isinstance(part, str):
        return part.lower()
    if isinstance(part, Number):
        return f"{part:.4g}"
    return "thru" if isinstance(part, Thru) else getattr(part, "name", None) or "standard"


def _values(part: Any, frequency_hz: Real, z0: float) -> Complex:
    """Γ (F,) of a one-port standard, or S (F, m, m) of one that joins m ports."""
    if isinstance(part, str) and part.lower() in (*_IDEAL, "thru"):
        part = _IDEAL.get(part.lower(), Thru(z0=z0))
    if isinstance(part, Number):
        return np.full(len(frequency_hz), part, dtype=complex)
    if isinstance(part, Definition | Thru):
        if part.z0 != z0:
            raise InputError(f"{_label(part)!r} is defined for {part.z0:g} ohm, and not {z0:g}")
        return part.s(frequency_hz) if isinstance(part, Thru) else part.reflection(frequency_hz)
    if not hasattr(part, "renormalize"):
        raise InputError(
            f"{str(part)[:40]!r} is not a definition; give short, open, match, thru, a value of "
            "Γ, a kit's standard, or a Network"
        )
    if np.any(part.z0 != z0):
        part = part.copy()
        part.renormalize(z0)
    s = resample(part.f, part.s, frequency_hz, f"the definition of {_label(part)!r}")
    return s[:, 0, 0] if part.nports == 1 else s
