"""What the two boards read of one connection, and the ratio b/a that each finds from it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sixport.core.arrays import Complex, Integer, Real
from sixport.core.flags import NetworkFlag
from sixport.core.grid import describe_band
from sixport.errors import CalibrationError, InputError
from sixport.network.shared_errors import Slopes
from sixport.reflectometer import Calibration, Flag, Measurement, Readings, measure

FEWEST_STATES = 3  # a reciprocal device has three unknowns, and each state gives one equation
# These come with an error bar that is long in the doubtful direction, so the other states decide.
_OUTVOTED = Flag.MIRROR_AMBIGUITY | Flag.BLIND_FREQUENCY
_VAGUE = 0.03  # an uncertainty, relative where |S| > 1, at which they have not been outvoted
_HOPELESS = 0.1  # and one beyond which no error bar holds, flagged reading or not
_STILL = 0.002  # of the level: 0.01 dB
_UNKNOWN = 1e6  # the variance of a reading that has no value


@dataclass(frozen=True, eq=False, repr=False)
class DualReadings:
    """One connection of a dual six-port: each board's raw sweep, in each state of the switch.

    Attributes:
        port1, port2: one `Readings` for each phase state, all at the same frequencies.
    """

    port1: Sequence[Readings]
    port2: Sequence[Readings]

    def __post_init__(self) -> None:
        if not len(self.port1) == len(self.port2) > 0:
            raise InputError("both ports need one sweep for each phase state")
        sweeps = [readings.sweep_hz for readings in (*self.port1, *self.port2)]
        if not all(np.array_equal(sweep_hz, sweeps[0]) for sweep_hz in sweeps):
            raise InputError("both ports must be read at the same frequencies in every phase state")

    @property
    def frequency_hz(self) -> Real:
        """(F,), rising."""
        return self.port1[0].sweep_hz

    def __repr__(self) -> str:
        hz = self.frequency_hz
        sweep = f"{len(hz)} points, {describe_band(hz[0], hz[-1])}"
        return f"<DualReadings: {len(self.port1)} phase states, {sweep}>"


@dataclass(frozen=True, eq=False)
class Reflections:
    """ρ = b/a at both ports in K phase states. It exceeds 1 where the other port sends more.

    Attributes:
        rho: (F, K, 2).
        covariance: (F, K, 2, 2, 2), of each one's real and imaginary parts.
        flags: (F,), the reflectometers' `Flag`s, over all states and both ports.
        shared: (F, K, 2, M), the part of each one's error that its whole sweep shares, such as
            that of a fitted drift. Each sweep's M causes are its own.
    """

    frequency_hz: Real
    rho: Complex
    covariance: Real
    flags: Integer
    shared: Complex

    @property
    def faults(self) -> Integer:
        """(F,), `NetworkFlag`s for the readings that the other states cannot make up for."""
        return _adopted(self.flags & ~int(_OUTVOTED))

    def moved_by(self, gains: Real) -> Real:
        """(F, P, 2·K·M), what the shared errors do to P numbers whose slopes by ρ are `gains`.

        `gains` is (F, K, 2, P, 2): for each state and port, by ρ's real and imaginary parts.
        """
        moves = gains @ np.stack([self.shared.real, self.shared.imag], axis=-2)
        return np.moveaxis(moves, 3, 1).reshape(len(moves), moves.shape[3], -1)

    def at(self, points: Integer) -> "Reflections":
        """The same at some of its points."""
        return Reflections(*(values[points] for values in vars(self).values()))

    def flags_of(self, s: Complex, covariance: Real) -> Integer:
        """(F,), the flag that these readings earn a result `s` (F, 2, 2) of this covariance."""
        variance = np.einsum("fii->fi", covariance).reshape(-1, 2, 2, 2).sum(axis=-1)
        worst = (np.sqrt(np.abs(variance)) / np.maximum(np.abs(s), 1)).max(axis=(1, 2))
        vague = worst > np.where(self.flags != 0, _VAGUE, _HOPELESS)
        return (
            self.faults | _adopted(self.flags * vague) | NetworkFlag.DOUBTFUL_READING.where(vague)
        )


def _adopted(flags: Integer) -> Integer:
    """A board's flags as a doubtful reading, with its causes."""
    return NetworkFlag.adopt(flags, Flag) | NetworkFlag.DOUBTFUL_READING.where(flags)


def readings_at(readings: DualReadings, frequency_hz: Real) -> DualReadings:
    """The samples that were taken at these frequencies."""

    def cut(state: Readings) -> Readings:
        rows = np.isin(state.frequency_hz, frequency_hz)
        return replace(
            state,
            frequency_hz=state.frequency_hz[rows],
            values=state.values[rows],
            flags=state.flags[rows],
        )

    return DualReadings([*map(cut, readings.port1)], [*map(cut, readings.port2)])


def reflections_of(ports: Sequence[Calibration], readings: DualReadings) -> Reflections:
    """Each board's ρ by its own calibration, with no assumption of passivity."""
    if len(ports) != 2 or not all(isinstance(port, Calibration) for port in ports):
        raise InputError("give two one-port calibrations: port 1's, then port 2's")
    if ports[0].z0 != ports[1].z0:
        raise InputError("the two ports are calibrated in different impedances; use one kit")
    if not isinstance(readings, DualReadings):
        raise InputError(f"give the pair's `sweep` of it, not a {type(readings).__name__}")
    if len(readings.port1) < FEWEST_STATES:
        raise InputError(f"a two-port needs {FEWEST_STATES} phase states or more")
    measured = [
        [measure(port, sweep, active=True) for port, sweep in zip(ports, state, strict=True)]
        for state in zip(readings.port1, readings.port2, strict=True)
    ]
    rho, covariance, flags = (
        np.moveaxis(np.array([[getattr(one, name) for one in state] for state in measured]), 2, 0)
        for name in ("gamma", "covariance", "flags")
    )
    missing = ~(np.isfinite(rho) & np.isfinite(covariance).all(axis=(-2, -1)))
    rho[missing], covariance[missing] = 0, _UNKNOWN * np.eye(2)
    flags = np.bitwise_or.reduce(flags, axis=(1, 2))
    shared = _shared(measured, rho.shape)
    shared[missing] = 0
    return Reflections(readings.frequency_hz, rho, covariance, flags, shared)


def _shared(measured: Sequence[Sequence[Measurement]], shape: tuple[int, ...]) -> Complex:
    """(F, K, 2, M), each sweep's shared errors, with zeros where it has fewer than another."""
    each = {
        (state, port): np.nan_to_num(one.shared).reshape(shape[0], -1)
        for state, both in enumerate(measured)
        for port, one in enumerate(both)
        if one.shared is not None
    }
    shared = np.zeros((*shape, max((one.shape[1] for one in each.values()), default=0)), complex)
    for (state, port), modes in each.items():
        shared[:, state, port, : modes.shape[1]] = modes
    return shared


def principal_parts(modes: Real) -> Complex:
    """(F, P, M), the main combinations of `modes` (F, 2P, K), whose parts are interleaved."""
    values = np.moveaxis(modes[:, 0::2] + 1j * modes[:, 1::2], -1, 0)
    return Slopes.joined([Slopes(values, np.zeros(len(values), dtype=bool))]).principal_modes()


def check_switch(readings: DualReadings, name: str) -> None:
    """Refuse a sweep during which the switch did not move.

    In ρ, that looks like a device which transmits nothing. But the switched lines' losses differ,
    so a live switch always changes the level at port 2.
    """

    def levels(states: Sequence[Readings]) -> Real:
        where = [np.searchsorted(state.sweep_hz, state.frequency_hz) for state in states]
        sums = [np.abs(state.values).sum(axis=1) for state in states]
        return np.array(
            [np.bincount(i, v) / np.bincount(i) for i, v in zip(where, sums, strict=True)]
        )

    with np.errstate(all="ignore"):
        share = np.log(levels(readings.port2) / levels(readings.port1))
        still = share.std(axis=0) < _STILL
    if still.mean() > 0.5:
        raise CalibrationError(
            f"{name} reads the same in every phase state; check that the switch is powered, and "
            "wired to the first board"
        )


def as_real(slopes: Complex) -> Real:
    """(..., 2m, 2n): an analytic Jacobian (..., m, n), acting on interleaved parts."""
    re, im = slopes.real, slopes.imag
    blocks = np.stack([np.stack([re, -im], axis=-1), np.stack([im, re], axis=-1)], axis=-3)
    return blocks.reshape(*slopes.shape[:-2], 2 * slopes.shape[-2], 2 * slopes.shape[-1])


def whitening(covariance: Real) -> Real:
    """(..., 2, 2): turns errors of this covariance into independent ones of unit variance."""
    variances, axes = np.linalg.eigh(covariance)
    floor = 1e-10 * variances[..., -1:] + 1e-40
    scaled: Real = axes.mT / np.sqrt(np.maximum(variances, floor))[..., None]
    return scaled
