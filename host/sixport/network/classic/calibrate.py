"""From a user's connections to a solved calibration."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sixport.core.arrays import Complex
from sixport.core.intake import Sweep, as_sparameters
from sixport.errors import InputError
from sixport.network.classic import methods
from sixport.network.classic.calibration import ClassicCalibration
from sixport.network.classic.connections import Connection, add_definition, add_reading
from sixport.network.classic.hint import Hint
from sixport.network.classic.offset_load import round_trips
from sixport.network.classic.standards import Standards
from sixport.network.inputs import Stacker
from sixport.network.tolerances import Tolerances


def calibrate_classic(
    method: str,
    connections: Sequence[Connection],
    *,
    switch_terms: Sequence[Sweep] | None = None,
    isolation: "Sweep | None" = None,
    z0: float = 50.0,
    tolerances: Tolerances | None = None,
    cutoff_hz: float | None = None,
) -> ClassicCalibration:
    """Calibrate by one of the classic methods.

    They are SOLT (Rehnmark 1974); TOM, TRM and TNA (Eul and Schiek 1991); the unknown thru (Ferrero
    and Pisani 1992); and the models with leakage (Speciale 1977). The flags and covariance of every
    reading and definition reach every result.

    Args:
        method: "one-port", "solt", "one-path", "tom", "trm", "tna", "unknown-thru", "leakage",
            "three-port" or "three-port-leakage".
        connections: the standards and their raw readings, in any order.
        switch_terms: one-ports: forward and reverse or, for three ports, those of ports 1, 2, 3.
        isolation: a raw reading with loads on all ports.
        z0: the reference impedance in ohms.
        tolerances: what the uncertainty is computed from, beside each connection's own.
        cutoff_hz: that of an unknown thru's or reflect's waveguide, or 0 for coax. It helps the
            readings to settle that standard's sign. By default it is the kit's, if any.

    Returns:
        The calibration, on the first connection's frequencies.
    """
    kind = methods.method_named(method)
    if not connections or not all(isinstance(one, Connection) for one in connections):
        raise InputError(f"{method} needs a list of Connection objects: {kind.needs}")
    ports = kind.ports
    frequency_hz = as_sparameters(connections[0].readings[0], "a reading", raw=True).frequency_hz
    stacker = Stacker(frequency_hz)
    definitions = np.array([add_definition(stacker, one, ports, z0) for one in connections])
    for one, s in zip(connections, definitions, strict=True):
        whole = kind.leaky or method == "tna" or bool(np.any(s * (1 - np.eye(ports))))
        add_reading(stacker, "raw", one, ports, whole=whole, forward_only=kind.forward_only)

    def leak(s: Complex) -> Complex:
        """One path reads the turned device's S12 as it reads S21."""
        return np.where(np.eye(2, k=1), s.mT, s) if kind.forward_only else s

    if isolation is not None:
        stacker.add_reading("isolation", isolation, "the isolation", ports, leak)
    standards = Standards(
        method=method,
        frequency_hz=frequency_hz,
        raw=stacker.stack("raw"),
        definitions=definitions,
        labels=tuple(one.labels(ports) for one in connections),
        uncertainty=np.array([one.uncertainties(ports) for one in connections], dtype=float),
        known=np.array([one.known for one in connections], dtype=bool),
        switch_terms=None if switch_terms is None else _switch(switch_terms, stacker, kind),
        isolation=None if isolation is None else stacker.stack("isolation")[0],
        tolerances=tolerances or Tolerances(),
        z0=z0,
        hint=Hint.of(connections, ports, cutoff_hz),
        inputs=stacker.inputs,
    )
    return ClassicCalibration(_with_offset_load(standards, connections))


def _with_offset_load(standards: Standards, connections: Sequence[Connection]) -> Standards:
    """An offset load shows what the load reflects, so the load's own definition is dropped."""
    trips = round_trips(
        connections, standards.frequency_hz, standards.definitions, standards.reflects
    )
    if trips is None:
        return standards
    kind = methods.METHODS[standards.method]
    if kind.leaky:
        raise InputError("an offset load cannot be solved together with leakage; leave it out")
    trips[..., 1:] *= not kind.forward_only
    is_load = (trips == 1).all(axis=1)
    return replace(
        standards,
        definitions=standards.definitions * ~is_load[:, None, :, None],
        uncertainty=standards.uncertainty * ~is_load,
        round_trips=trips,
    )


def _switch(terms: Sequence[Sweep], stacker: Stacker, method: methods.Method) -> Complex:
    if method.ports == 1 or method.forward_only:
        raise InputError("only one port drives in this method, so it has no switch terms")
    if not isinstance(terms, list | tuple) or len(terms) != method.ports:
        raise InputError(f"the switch terms must be {method.ports} one-port Networks")
    for term in terms[::-1] if method.ports == 2 else terms:  # forward is port 2's
        stacker.add_reading("switch_terms", term, "a switch term", 1, lambda s: s[:, 0, 0])
    return stacker.stack("switch_terms").T
