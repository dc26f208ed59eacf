"""`match`: the networks that match a load at one frequency."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from sixport.analysis.answers import Quantity, Report, hertz
from sixport.analysis.bands import Band, bands_below, impedance_of, magnitude_of, vswr_of
from sixport.analysis.cable import USUAL_VELOCITY_FACTOR
from sixport.analysis.coax import check_velocity_factor
from sixport.analysis.curve import LocalCurve, Piece, power
from sixport.analysis.interpolation import interpolated
from sixport.analysis.l_networks import Element, LNetwork, immittance, solutions, through
from sixport.analysis.line_matches import QuarterWave, Stub, quarter_waves, stubs
from sixport.analysis.scatter import FEWEST_POINTS
from sixport.analysis.trace import NoisyTrace
from sixport.analysis.uncertain import Uncertain
from sixport.core.arrays import SPEED_OF_LIGHT, Complex, Real
from sixport.core.intake import Sweep, as_sparameters
from sixport.core.sparameters import SParameters
from sixport.errors import InputError

_MATCHED = 5e-4  # |Γ|; a VSWR of 1.001
_PLAIN = 3.0  # standard uncertainties, which noise alone gives |Γ| once in a hundred times


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Matching(Report):
    """The ways to match a load at `frequency_hz`.

    Attributes:
        r_ohm, x_ohm, vswr: the load as it is.
        networks: every L-network, the lowest VSWR with E24 parts first. None is needed, and so
            none is listed, for a load that is matched within its error.
        vswr_limit: that of each network's band.
        stubs, quarter_waves: matches made of line with this `velocity_factor`.
    """

    frequency_hz: float
    r_ohm: Quantity
    x_ohm: Quantity
    vswr: Quantity
    vswr_limit: float
    networks: tuple[LNetwork, ...] = ()
    velocity_factor: float
    stubs: tuple[Stub, ...] = ()
    quarter_waves: tuple[QuarterWave, ...] = ()
    sweep: SParameters = field(repr=False)

    def _sentence(self) -> str:
        load = f"R {self.r_ohm.text('Ω')}, X {self.x_ohm.text('Ω')}, VSWR {self.vswr.text()}"
        count = len(self.networks)
        verdict = f"{count} L-network{'s match' if count > 1 else ' matches'} it"
        return f"At {hertz(self.frequency_hz)} the load is {load}; " + (
            f"{verdict}." if count else "it is matched already, within the error."
        )

    def _lines(self) -> list[str]:
        if not self.networks:
            return [self.headline]
        lines = [self.headline, f"From the load, with bands for a VSWR under {self.vswr_limit:g}:"]
        for number, network in enumerate(self.networks, 1):
            lines.append(f"  {number}. {network._sentence()}".replace(". With", ".\n     With"))
        lines.append(f"Or with line of velocity factor {self.velocity_factor:g}:")
        return lines + [f"  {line._sentence()}" for line in (*self.stubs, *self.quarter_waves)]


def match(
    sweep: Sweep,
    at_hz: float,
    *,
    inductor_q: float = 50.0,
    capacitor_q: float = 200.0,
    vswr: float = 2.0,
    velocity_factor: float = USUAL_VELOCITY_FACTOR,
) -> Matching:
    """Every L-network, single stub and quarter-wave line that matches a load to its port.

    Args:
        sweep: a one-port `Measurement`, `SParameters` or scikit-rf network. One point will do.
        at_hz: where to match it. Between two points, the load is interpolated.
        inductor_q: of the real coils, taken as the same at every frequency.
        capacitor_q: likewise, of the capacitors.
        vswr: the limit for each network's band.
        velocity_factor: of the line for the stubs and transformers.

    Returns:
        A `Matching`. A load that absorbs no power, or has gain, raises InputError.
    """
    data = as_sparameters(sweep, "the load", ports=1)
    check_velocity_factor(velocity_factor)
    if not (inductor_q > 0 and capacitor_q > 0 and 1 < vswr < math.inf):
        raise InputError("each Q must be above 0, and the VSWR limit above 1")
    trace = NoisyTrace.of(data)
    if not len(trace):
        raise InputError("no point of the sweep has a value")
    trace.check_inside(at_hz)
    curve, piece, load = interpolated(trace, at_hz)
    size = magnitude_of(load)
    if (ratio := vswr_of(size)) is None:
        what = (
            "is active"
            if size - _PLAIN * np.nan_to_num(size.uncertainty) > 1 + _MATCHED
            else "absorbs no measurable power"
        )
        raise InputError(
            f"the load {what} at {hertz(at_hz)} (|Γ| = {size.text()}), so nothing can match it"
        )
    needed = size > max(_MATCHED, _PLAIN * np.nan_to_num(size.uncertainty))
    quality = {"H": inductor_q, "F": capacitor_q}
    networks = [
        _Built(elements, quality, data.z0).network(curve, piece, load, at_hz, vswr)
        for elements in (solutions(load, at_hz, data.z0) if needed else [])
    ]
    wavelength_m = velocity_factor * SPEED_OF_LIGHT / at_hz
    r_ohm, x_ohm = impedance_of(load, data.z0).estimates()
    parts = (
        f"The parts are taken to be at their marked values, with a Q of {inductor_q:g} for "
        f"inductors and {capacitor_q:g} for capacitors, and to sit at the plane of the measurement."
    )
    few = f"A band needs a sweep of {FEWEST_POINTS} points or more."
    return Matching(
        frequency_hz=at_hz,
        r_ohm=r_ohm,
        x_ohm=x_ohm,
        vswr=ratio,
        vswr_limit=float(vswr),
        networks=tuple(sorted(networks, key=lambda network: network.vswr or math.inf)),
        velocity_factor=velocity_factor,
        stubs=stubs(load, wavelength_m, piece.flags) if needed else (),
        quarter_waves=quarter_waves(load, wavelength_m, data.z0, piece.flags) if needed else (),
        sweep=data,
        flags=piece.flags,
        notes=(*[parts, few][: needed * (1 + (len(trace) < FEWEST_POINTS))], *trace.notes),
    )


@dataclass(frozen=True)
class _Built:
    """A network as it would be built: of E24 parts, each with the Q for its unit."""

    elements: Sequence[Element]
    quality: dict[str, float]
    z0: float

    def __call__(self, gamma: Complex, frequency_hz: Real | float) -> tuple[Complex, Complex]:
        """Γ at the input, and the wave at the load for each that enters."""
        wave = np.ones_like(gamma)
        for part in self.elements:
            added = immittance(part, part.e24, frequency_hz, self.z0, self.quality[part.unit])
            gamma, onward = through(gamma, part, added)
            wave = wave * onward
        return gamma, wave

    def network(
        self, curve: LocalCurve, piece: Piece, load: Uncertain, at_hz: float, limit: float
    ) -> LNetwork:
        def numbers(p: Real) -> list[ArrayLike]:
            gamma, wave = self(bare := p[0] + 1j * p[1], at_hz)
            kept = power(wave) * (1 - power(bare)) / (1 - power(gamma))
            return [gamma.real, gamma.imag, -10 * np.log10(kept)]

        built, sweep = load.map(numbers), curve.trace.source
        vswr = vswr_of(magnitude_of(built))
        usable = vswr is not None and vswr < limit and len(curve.trace) >= FEWEST_POINTS
        with np.errstate(all="ignore"):
            gamma = self(sweep.s[:, 0, 0], sweep.frequency_hz)[0]
        return LNetwork(
            elements=tuple(self.elements),
            vswr=vswr,
            loss_db=built.estimates()[2],
            band=self._band(curve, at_hz, limit) if usable else None,
            path=self._path(complex(*load.value), at_hz),
            gamma=gamma,
            flags=piece.flags,
        )

    def _band(self, curve: LocalCurve, at_hz: float, limit: float) -> Band | None:
        def level(gamma: Complex, frequency_hz: Real | float) -> Real:
            return power(self(gamma, frequency_hz)[0])

        bands = bands_below(
            curve, ((limit - 1) / (limit + 1)) ** 2, level, [at_hz], only_probed=True
        )
        return bands[0] if bands else None

    def _path(self, gamma: complex, at_hz: float) -> Complex:
        path = [np.array([gamma])]
        for part in self.elements:
            added = immittance(part, part.value, at_hz, self.z0, math.inf) * np.linspace(0, 1, 33)
            path.append(through(path[-1][-1], part, added)[0])
        return np.array(path[1:])
