"""One connection of standards, as a user describes it, and its reading and definition as arrays."""

from dataclasses import KW_ONLY, dataclass
from numbers import Number
from typing import Any

import numpy as np

from sixport.core.arrays import Complex, Real
from sixport.core.brief import Brief
from sixport.core.intake import as_sparameters, moved_to
from sixport.core.sparameters import SParameters
from sixport.errors import InputError
from sixport.network.inputs import Stacker
from sixport.standards.kit import Definition, Tabulated, Thru

_IDEAL = {"short": -1, "open": 1, "match": 0, "load": 0}


@dataclass(frozen=True, eq=False, repr=False)
class Connection(Brief):
    """What the analyser read with standards on its ports, and what those standards are.

    Attributes:
        reading: a raw scikit-rf Network, `SParameters` or `Measurement`; or a list, one for each
            port, where the standard was put on one port after another.
        definition: "short", "open", "match" or "thru", a value of Γ, a kit's standard or thru, or
            S-parameters in any of those forms. One definition holds for every port; a list gives
            one for each, with the thru on both of the ports that it joins.
        uncertainty: of the definition, in place of the kit's own.
        known: False for a standard that the method finds by itself. The definition is then a
            rough estimate.
        rough: False says that such an estimate is a definition after all, such as a kit's own
            thru. It then settles a sign that the readings leave open, however long its delay.
    """

    reading: Any
    definition: Any
    _: KW_ONLY
    uncertainty: float | None = None
    known: bool = True
    rough: bool = True

    @property
    def readings(self) -> list[Any]:
        """The one reading, or each port's."""
        readings = list(self.reading) if isinstance(self.reading, list | tuple) else [self.reading]
        for reading in readings or [None]:
            as_sparameters(reading, "a standard's reading", raw=True)
        return readings

    def parts(self, ports: int) -> list[Any]:
        """The definition on each of so many `ports`, as it was given."""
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
        """The name of the standard on each of so many `ports`."""
        return tuple(_label(part) for part in self.parts(ports))

    def uncertainties(self, ports: int) -> list[float]:
        """The standard uncertainty of the definition on each of so many `ports`."""
        if self.uncertainty is not None:
            return [self.uncertainty] * ports
        return [
            p.uncertainty if isinstance(p, Definition | Thru) else 0.0 for p in self.parts(ports)
        ]

    def defined(self, frequency_hz: Real, ports: int, z0: float) -> Complex:
        """The definition's S, (F, n, n), at `frequency_hz` (F,), on n `ports` of `z0` ohms."""
        return add_definition(Stacker(frequency_hz), self, ports, z0)

    def read(self, frequency_hz: Real, ports: int, *, whole: bool, forward_only: bool) -> Complex:
        """The raw reading, (F, n, n), at `frequency_hz` (F,), of n `ports`.

        `whole` asks for the transmissions too. With `forward_only`, port 1's reading will do.
        """
        stacker = Stacker(frequency_hz)
        return add_reading(stacker, "raw", self, ports, whole=whole, forward_only=forward_only)


def add_definition(stacker: Stacker, connection: Connection, ports: int, z0: float) -> Complex:
    """`Connection.defined`, as a new row of the stack of definitions."""
    parts, labels = connection.parts(ports), connection.labels(ports)
    for part in parts:
        if connection.known and not getattr(part, "known", True):
            raise InputError(
                f"the kit marks {_label(part)!r} as unknown, and it must be known here"
            )
    sweeps = [_sweep(part, stacker.frequency_hz, z0) for part in parts]
    ends = [port for port, sweep in enumerate(sweeps) if sweep.ports > 1]
    if ends and len(ends) != sweeps[ends[0]].ports:
        raise InputError(
            f"{labels[ends[0]]!r} is a {sweeps[ends[0]].ports}-port, and "
            f"stands on {len(ends)} of the {ports} ports; name it on each port that it joins"
        )

    def arrange(*each: Complex) -> Complex:
        s = _reflections(*each)
        if ends:
            s[:, np.array(ends)[:, None], ends] = each[ends[0]]
        return s

    s = stacker.add("definitions", list(zip(parts, sweeps, strict=True)), arrange)
    if not np.isfinite(s).all():
        raise InputError(f"the definition of {labels[0]!r} is not finite")
    return s


def add_reading(
    stacker: Stacker,
    stack: str,
    connection: Connection,
    ports: int,
    *,
    whole: bool = False,
    forward_only: bool = False,
) -> Complex:
    """`Connection.read`, as a new row of a stack."""
    name = f"the reading of {','.join(dict.fromkeys(connection.labels(ports)))!r}"
    each = [(one, stacker.reading(one, name)) for one in connection.readings]
    sizes = [sweep.ports for _, sweep in each]
    if sizes == [ports]:
        return stacker.add(stack, each)
    if whole or len(each) != (1 if forward_only else ports) or ports == 1:
        given = f"a {sizes[0]}-port" if len(each) == 1 else f"{len(each)} sweeps"
        each_port = "of port 1" if forward_only else "for each port"
        other = "" if whole or ports == 1 else f", or one sweep {each_port}"
        raise InputError(f"{name} is {given}; it must be one {ports}-port{other}")
    for port, size in enumerate(sizes):
        if 1 < size <= port:
            raise InputError(f"{name} for port {port + 1} must be a 1-port or a {ports}-port")

    def arrange(*read: Complex) -> Complex:
        own = [s[:, port:, port:] if s.shape[-1] > 1 else s for port, s in enumerate(read)]
        return _reflections(*own, *[np.zeros_like(read[0])] * (ports - len(read)))

    return stacker.add(stack, each, arrange)


def _reflections(*each: Complex) -> Complex:
    """(F, n, n), with the S11 of each of n networks on its diagonal."""
    s = np.zeros((len(each[0]), len(each), len(each)), dtype=complex)
    for port, one in enumerate(each):
        s[:, port, port] = one[:, 0, 0]
    return s


def _label(part: Any) -> str:
    if isinstance(part, str):
        return part.lower()
    if isinstance(part, Number):
        return f"{part:.4g}"
    return "thru" if isinstance(part, Thru) else getattr(part, "name", None) or "standard"


def _sweep(part: Any, frequency_hz: Real, z0: float) -> SParameters:
    """One standard's definition, with any flags and errors of its own."""
    if isinstance(part, str) and part.lower() in (*_IDEAL, "thru"):
        part = _IDEAL.get(part.lower(), Thru(z0=z0))
    if isinstance(part, Number):
        return SParameters(frequency_hz, np.full((len(frequency_hz), 1, 1), part))
    if isinstance(part, Definition | Thru):
        if part.z0 != z0:
            raise InputError(f"{_label(part)!r} is defined for {part.z0:g} ohm, and not {z0:g}")
        if isinstance(part.model, Tabulated):
            sweep = part.model.sparameters(z0)
        elif isinstance(part, Thru):
            sweep = SParameters(frequency_hz, part.s(frequency_hz), z0=z0)
        else:
            sweep = SParameters(frequency_hz, part.reflection(frequency_hz)[:, None, None], z0=z0)
    elif hasattr(part, "renormalize"):
        sweep = SParameters.from_network(part)
    elif isinstance(part, SParameters):
        sweep = as_sparameters(part)
    else:
        raise InputError(
            f"{str(part)[:40]!r} is not a definition; give short, open, match, thru, a value of "
            "Γ, a kit's standard, or a Network"
        )
    sweep = sweep if sweep.z0 == z0 else sweep.renormalised(z0)
    return moved_to(sweep, frequency_hz, f"the definition of {_label(part)!r}")
