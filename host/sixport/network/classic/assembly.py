"""A three-port from three corrected two-port sweeps (Tippet and Speciale 1982)."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from sixport.core.arrays import Complex, Real
from sixport.core.carrying import carried
from sixport.core.covariance import covariance_of_modes
from sixport.core.flags import NetworkFlag, describe_spans
from sixport.core.intake import as_sparameters
from sixport.core.sparameters import SParameters
from sixport.errors import InputError, SixportWarning
from sixport.network.classic.connections import Connection, add_definition
from sixport.network.classic.terms import scattering
from sixport.network.inputs import Stacker

_PAIRS = [(1, 2), (1, 3), (2, 3)]
_MOST_DISAGREEMENT = 0.03  # −30 dB: more than two connections and a fair load explain


def assemble_three_port(
    sweeps: Mapping[tuple[int, int], Any], *, terminations: Any | Sequence[Any] = "match"
) -> SParameters:
    """A three-port from three two-port sweeps, each with its idle port closed.

    Each reflection is measured twice, and must agree with itself (Tippet and Speciale 1982).

    Args:
        sweeps: `sweeps[i, j]` is the corrected two-port with the device's ports i and j, from 1
            to 3, on the analyser's ports 1 and 2.
        terminations: what closed the idle port, defined as a standard is: one for all ports, or
            a list of three.

    Returns:
        The three-port on the first sweep's frequencies, with every input's errors and flags.
    """
    if sorted(tuple(sorted(pair)) for pair in sweeps) != _PAIRS:
        raise InputError("a three-port needs three sweeps: of its ports 1-2, 1-3 and 2-3")
    inputs: list[SParameters] = []
    for (i, j), sweep in sweeps.items():
        like = inputs[0] if inputs else None
        inputs.append(as_sparameters(sweep, f"the sweep of ports {i}-{j}", like, 2))
    frequency_hz, pairs = inputs[0].frequency_hz, np.array(list(sweeps)) - 1
    closing = _closing(Connection(None, terminations), frequency_hz, inputs[0].z0)
    loads = closing.s

    def blocks(loads: Complex, measured: Sequence[Complex]) -> Complex:
        """X = S(I − ΓS)⁻¹ is S for the waves a − Γb, of which none enters a closed port."""
        shape = np.broadcast_shapes(loads.shape[:-2], *(s.shape[:-2] for s in measured))
        placed = np.zeros((3, *shape, 3, 3), dtype=complex)
        for own, pair, s in zip(placed, pairs, measured, strict=True):
            block = (..., pair[:, None], pair)
            own[block] = scattering(s, np.eye(2) - loads[block] @ s)
        return placed

    def whole(loads: Complex, *measured: Complex) -> Complex:
        x = blocks(loads, measured).sum(axis=0) / (1 + np.eye(3))
        return scattering(x, np.eye(3) + loads @ x)

    result = carried(whole, [closing, *inputs])
    with np.errstate(all="ignore"):
        placed = blocks(loads, [one.s for one in inputs])
        twice = np.array([placed[(pairs == port).any(axis=1), :, port, port] for port in range(3)])
        gain = np.abs(1 + loads[:, range(3), range(3)].T * twice.mean(axis=1)) ** 2  # ∂X/∂S
        differs = np.abs(twice[:, 0] - twice[:, 1]) > _MOST_DISAGREEMENT * np.fmax(gain, 1)
    for port in np.flatnonzero(differs.any(axis=1)):
        warnings.warn(
            f"the two sweeps of port {port + 1} disagree at "
            f"{describe_spans(frequency_hz, differs[port])}; check which port was where, and "
            "the terminations",
            SixportWarning,
            stacklevel=2,
        )
    flags = result.flags | NetworkFlag.STANDARDS_DISAGREE.where(differs.any(axis=0))
    return replace(result, flags=flags)


def _closing(idle: Connection, frequency_hz: Real, z0: float) -> SParameters:
    """The three terminations as a three-port that transmits nothing, with their errors."""
    stacker = Stacker(frequency_hz)
    loads, given = add_definition(stacker, idle, 3, z0), stacker.inputs
    if np.any(loads * (1 - np.eye(3))):
        raise InputError("a termination must be a one-port")
    stated = np.eye(3)[..., None] * np.diag(idle.uncertainties(3)) / np.sqrt(2)
    stated = np.concatenate([stated, 1j * stated], axis=-1)[
        ..., np.tile(stated.any(axis=(0, 1)), 2)
    ]
    modes = shared = np.broadcast_to(stated, (*loads.shape, stated.shape[-1]))
    for name, cause in given.causes.items():
        change = given.change(
            "definitions", loads[None], {name: np.eye(cause.count, dtype=complex)}
        )
        own = np.moveaxis(change[:, 0], 0, -1)
        modes = np.concatenate([modes, own], axis=-1)
        shared = np.concatenate([shared, own[..., np.array(cause.shared)]], axis=-1)
    covariance = covariance_of_modes(modes) if modes.size else None
    return SParameters(
        frequency_hz, loads, covariance=covariance, flags=given.flags, z0=z0, shared=shared
    )
