"""The heat in a divider's resistors when its outputs are not matched."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from sixport.core.arrays import Complex, Real
from sixport.design.checks import check_range
from sixport.design.dividers.divider import CHECK_POINTS, Divider
from sixport.design.microstrip import checked_sweep
from sixport.errors import InputError


def _response(divider: Divider, frequency_hz: ArrayLike | None) -> tuple[Complex, Complex]:
    """S (F, P, P), and u (F, R, P): a resistor takes |u·a|² watts from the incident waves a."""
    in_band: Real = np.linspace(*divider.band_hz, CHECK_POINTS)
    sweep = checked_sweep(in_band if frequency_hz is None else frequency_hz)
    solution = divider.model.solve(divider.values, sweep)
    volts, resistors = solution.voltages(), divider.model.topology.resistors
    u = np.empty((sweep.size, len(resistors), divider.ways + 1), dtype=complex)
    for index, (part, y) in enumerate(zip(resistors, solution.resistor_admittances, strict=True)):
        u[:, index] = (volts[part.start] - volts[part.end]) * np.sqrt(y.real)[:, None]
    return solution.s, u


def resistor_power(
    divider: Divider,
    loads: Sequence[ArrayLike],
    *,
    input_w: float = 1.0,
    frequency_hz: ArrayLike | None = None,
) -> Real:
    """The power that mismatched loads send into the resistors.

    Args:
        divider: a result of `design_divider`.
        loads: the reflection on each output, from port 2 on: a number, or (F,).
        input_w: the power from a matched source.
        frequency_hz: (F,); by default 401 across the band.

    Returns:
        (F, R), the watts in each of the R resistors.
    """
    check_range("the input power", input_w, 0, math.inf, "W")
    s, u = _response(divider, frequency_hz)
    gamma = np.zeros(s.shape[:2], dtype=complex)
    try:
        for port, load in zip(range(1, divider.ways + 1), loads, strict=True):
            gamma[:, port] = load
    except (TypeError, ValueError):
        raise InputError(
            f"give a reflection for each of the {divider.ways} outputs: a number, or {len(s)} "
            "of them, one for each frequency"
        ) from None
    check_range("the size of a load's reflection", float(np.abs(gamma).max().round(2)), 0, 1)
    # a = a₁·e₁ + Γ·S·a. A perfect reflection could resonate with a lossless circuit.
    identity = np.eye(divider.ways + 1)
    incident = np.linalg.solve(identity - (1 - 1e-12) * gamma[..., None] * s, identity[None, :, :1])
    return np.asarray(input_w * np.abs(u @ incident)[..., 0] ** 2)


def worst_resistor_power(
    divider: Divider,
    reflection: float = 1.0,
    *,
    input_w: float = 1.0,
    frequency_hz: ArrayLike | None = None,
) -> Real:
    """The most power in the resistors when any one output reflects, at the worst phase.

    Args:
        divider: a result of `design_divider`.
        reflection: the size of that reflection, from 0 to 1.
        input_w: the power from a matched source.
        frequency_hz: (F,); by default 401 across the band.

    Returns:
        (F, R), the watts in each of the R resistors.
    """
    check_range("the input power", input_w, 0, math.inf, "W")
    check_range("the size of the load's reflection", reflection, 0, 1)
    s, u = _response(divider, frequency_hz)
    # Port k returns a_k = S_k1·Γ/(1 − S_kk·Γ), which runs round a circle as Γ's phase turns.
    s_k1, s_kk = s[:, None, 1:, 0], np.diagonal(s, axis1=1, axis2=2)[:, None, 1:]
    shrink = np.maximum(1 - np.abs(s_kk * reflection) ** 2, 1e-12)
    centre = s_k1 * s_kk.conj() * reflection**2 / shrink
    radius = np.abs(s_k1) * reflection / shrink
    amplitude = np.abs(u[..., :1] + u[..., 1:] * centre) + np.abs(u[..., 1:]) * radius
    return np.asarray(input_w * amplitude.max(axis=-1) ** 2)
