"""From a user's connections to a solved calibration."""

from collections.abc import Sequence

import numpy as np

from sixport.core.arrays import Complex, Real
from sixport.core.intake import Sweep, on_sweep, sweep_of
from sixport.errors import InputError
from sixport.network.classic import methods
from sixport.network.classic.calibration import ClassicCalibration
from sixport.network.classic.connections import Connection
from sixport.network.classic.standards import Standards
from sixport.network.tolerances import Tolerances


def calibrate_classic(
    method: str,
    connections: Sequence[Connection],
    *,
    switch_terms: Sequence[Sweep] | None = None,
    isolation: "Sweep | None" = None,
    z0: float = 50.0,
    tolerances: Tolerances | None = None,
) -> ClassicCalibration:
    """Calibrate from `connections`, in any order, at the first one's frequencies.

    `method` is "one-port", "solt", "one-path", "tom", "trm", "tna", "unknown-thru", "leakage",
    "three-port" or "three-port-leakage". `switch_terms` are one-port Networks: forward and
    reverse or, for three ports, those of ports 1, 2 and 3. `isolation` is a reading with loads
    on all ports. The uncertainty comes from the `tolerances` and each connection's own.
    """
    kind = methods.method_named(method)
    if not connections or not all(isinstance(one, Connection) for one in connections):
        raise InputError(f"{method} needs a list of Connection objects: {kind.needs}")
    ports = kind.ports
    frequency_hz = sweep_of(connections[0].readings[0], "a reading")[0]
    definitions = np.array([one.defined(frequency_hz, ports, z0) for one in connections])
    whole = kind.leaky or method == "tna"
    raw = [
        one.read(
            frequency_hz,
            ports,
            whole=whole or bool(np.any(s * (1 - np.eye(ports)))),
            forward_only=kind.forward_only,
        )
        for one, s in zip(connections, definitions, strict=True)
    ]
    leak = None if isolation is None else on_sweep(isolation, frequency_hz, "the isolation", ports)
    if leak is not None and kind.forward_only:
        leak[:, 0, 1] = leak[:, 1, 0]  # the turned device is read by the same path
    standards = Standards(
        method=method,
        frequency_hz=frequency_hz,
        raw=np.array(raw),
        definitions=definitions,
        labels=tuple(one.labels(ports) for one in connections),
        uncertainty=np.array([one.uncertainties(ports) for one in connections], dtype=float),
        known=np.array([one.known for one in connections], dtype=bool),
        switch_terms=None if switch_terms is None else _switch(switch_terms, frequency_hz, kind),
        isolation=leak,
        tolerances=tolerances or Tolerances(),
        z0=z0,
    )
    return ClassicCalibration(standards)


def _switch(terms: Sequence[Sweep], frequency_hz: Real, method: methods.Method) -> Complex:
    if method.ports == 1 or method.forward_only:
        raise InputError("only one port drives in this method, so it has no switch terms")
    if not isinstance(terms, list | tuple) or len(terms) != method.ports:
        raise InputError(f"the switch terms must be {method.ports} one-port Networks")
    each = [on_sweep(term, frequency_hz, "a switch term", 1)[:, 0, 0] for term in terms]
    return np.column_stack(each[::-1] if method.ports == 2 else each)  # forward is port 2's
