"""The one result for S-parameters: values, covariance, flags and reference impedance."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from sixport.core.arguments import check_z0
from sixport.core.arrays import Complex, Integer, Real
from sixport.core.covariance import covariance_of_modes, square_root
from sixport.core.flags import NetworkFlag, PointFlag
from sixport.core.swept import Columns, Swept
from sixport.core.unmeasured import element_names, elements_named, listed, never_measured
from sixport.errors import InputError

if TYPE_CHECKING:
    import skrf


@dataclass(frozen=True, init=False, eq=False, repr=False)
class SParameters(Swept):
    """The S-parameters of an n-port over a sweep.

    Attributes:
        frequency_hz: (F,), rising.
        s: (F, n, n). A point that is not finite is flagged as unsolved.
        covariance: (F, 2n², 2n²), or None where it is not known. Its order is row by row, real
            part first: Re S11, Im S11, Re S12, Im S12, Re S21 ...
        flags: (F,), `NetworkFlag`s.
        z0: the reference impedance in ohms.
        shared: (F, n, n, K), or None: the part of the error that the whole sweep shares, as the
            change in S for one standard deviation of each of K independent causes. `covariance`
            includes it; the rest of that is independent from one frequency to the next.
        unmeasured: the elements that nobody measured, such as ("S12", "S22") from a one-path
            analyser. They are NaN at every point, which raises no flag.
    """

    frequency_hz: Real
    s: Complex
    covariance: Real | None
    flags: Integer
    z0: float
    shared: Complex | None
    unmeasured: tuple[str, ...] = ()
    flag_kind: ClassVar[type[PointFlag]] = NetworkFlag

    def __init__(
        self,
        frequency_hz: ArrayLike,
        s: ArrayLike,
        *,
        covariance: ArrayLike | None = None,
        flags: ArrayLike = 0,
        z0: float = 50.0,
        shared: ArrayLike | None = None,
        unmeasured: Collection[str] = (),
    ) -> None:
        sweep_hz = np.atleast_1d(np.asarray(frequency_hz, dtype=float))
        matrices = np.asarray(s, dtype=complex)
        points = len(sweep_hz)
        if matrices.ndim != 3 or matrices.shape[:2] != (points, matrices.shape[2]):
            raise InputError(
                f"S-parameters at {points} frequencies need the shape ({points}, n, n), "
                f"not {matrices.shape}"
            )
        size = 2 * matrices.shape[1] ** 2
        try:
            marks = np.broadcast_to(np.asarray(flags, dtype=np.int64), points)
            if covariance is not None:
                covariance = np.broadcast_to(np.asarray(covariance, float), (points, size, size))
        except ValueError:
            raise InputError(
                f"each of the {points} points needs one flag, and a {size}×{size} covariance"
            ) from None
        modes, known = checked_modes(shared, matrices.shape), np.isfinite(matrices)
        if unmeasured:
            blank = elements_named(unmeasured, matrices.shape[1]) & ~known.any(axis=0)
            vars(self).update(unmeasured=element_names(blank))
            matrices = np.where(blank, complex(np.nan, np.nan), matrices)
            known, parts = known | blank, np.repeat(blank.ravel(), 2)
            if covariance is not None:
                covariance = np.where(parts | parts[:, None], 0.0, covariance)
            modes = None if modes is None else np.where(blank[..., None], 0, modes)
        marks = marks | NetworkFlag.UNSOLVED.where(~known.all(axis=(1, 2)))
        if covariance is None and modes is not None:
            covariance = covariance_of_modes(modes)
        vars(self).update(frequency_hz=sweep_hz, s=matrices, covariance=covariance)
        vars(self).update(flags=marks, z0=float(z0), shared=modes)

    @classmethod
    def from_network(
        cls, network: "skrf.Network", *, covariance: ArrayLike | None = None
    ) -> "SParameters":
        """The S-parameters of a scikit-rf network.

        Args:
            network: if its ports differ in impedance, all are renormalised to that of port 1.
            covariance: of the network's own S, (F, 2n², 2n²). By default, what the network had
                when `to_network` made it.
        """
        from sixport.core.intake import from_network

        return from_network(network, covariance)

    @property
    def ports(self) -> int:
        """How many ports the device has."""
        return int(self.s.shape[1])

    @property
    def names(self) -> dict[str, tuple[int, int]]:
        """Each S-parameter's row and column, in Touchstone's order: S11, S21, S12, S22."""
        return {f"S{i + 1}{j + 1}": (i, j) for j in range(self.ports) for i in range(self.ports)}

    @property
    def uncertainty(self) -> Real:
        """(F, n, n), √(var re + var im) of each S-parameter. NaN without a covariance."""
        own = self._own_covariance
        uncertainty: Real = np.sqrt(own[..., 0, 0] + own[..., 1, 1])
        return uncertainty

    @property
    def magnitude_uncertainty(self) -> Real:
        """(F, n, n), the standard uncertainty of |S|."""
        return self._spread_along(np.angle(self.s))

    @property
    def phase_uncertainty_deg(self) -> Real:
        """(F, n, n), the standard uncertainty of the phase, at most 180°."""
        across = self._spread_along(np.angle(self.s) + np.pi / 2)
        return np.degrees(np.minimum(across / np.maximum(np.abs(self.s), 1e-150), np.pi))

    def renormalised(self, z0: float) -> "SParameters":
        """The same network and its errors, with every port referred to `z0` ohms."""
        from sixport.core.carrying import carried

        check_z0(z0)
        if self.unmeasured:
            if z0 == self.z0:
                return self
            raise InputError(f"it cannot be renormalised: it {never_measured(self.unmeasured)}")
        step = (z0 - self.z0) / (z0 + self.z0)
        one = np.eye(self.ports)
        # S′ = (I − ρS)⁻¹(S − ρI)
        moved = carried(lambda s: np.linalg.solve(one - step * s, s - step * one), [self])
        return replace(moved, z0=z0)

    def draws(self, runs: int, seed: int = 0) -> Complex:
        """(runs, F, n, n): sweeps that scatter about `s` as its errors would, for Monte Carlo.

        Shared errors move a whole sweep together. Where the covariance is unknown, nothing moves.
        """
        rng = np.random.default_rng(seed)
        sweeps = np.tile(self.s, (runs, 1, 1, 1))
        if self.covariance is None:
            return sweeps
        own = self.covariance
        if self.shared is not None:
            modes = np.where(np.isfinite(self.shared), self.shared, 0)
            own = own - covariance_of_modes(modes)
            sweeps += np.moveaxis(modes @ rng.standard_normal((modes.shape[-1], runs)), -1, 0)
        parts = square_root(own) @ rng.standard_normal((*own.shape[:2], runs))
        moves = np.ascontiguousarray(np.moveaxis(parts, -1, 0)).view(complex)
        return np.asarray(sweeps + moves.reshape(sweeps.shape))

    def to_network(self, name: str | None = None) -> "skrf.Network":
        """A scikit-rf network called `name`.

        scikit-rf makes no use of the covariance and flags. They come back if this very network is
        handed to sixport unchanged.
        """
        import skrf

        frequency = skrf.Frequency.from_f(self.frequency_hz, unit="Hz")
        network = skrf.Network(frequency=frequency, s=self.s.copy(), z0=self.z0, name=name)
        network.sixport_result = self
        return network

    def _details(self) -> list[str]:
        sizes = self.uncertainty[np.isfinite(self.uncertainty)]
        size = f"median uncertainty {np.median(sizes):.2g}" if sizes.size else "uncertainty unknown"
        lacking = f", {listed(self.unmeasured)} not measured" if self.unmeasured else ""
        return [f"{self.ports}-port in {self.z0:g} ohm, {size}{lacking}"]

    def _columns(self) -> Columns:
        columns: Columns = {"frequency_hz": self.frequency_hz}
        places = {name.lower(): np.s_[:, i, j] for name, (i, j) in self.names.items()}
        for name, at in places.items():
            columns |= {f"{name}_re": self.s[at].real, f"{name}_im": self.s[at].imag}
        if self.covariance is not None:
            uncertainty = self.uncertainty
            columns |= {f"u_{name}": uncertainty[at] for name, at in places.items()}
        return columns | {"flags": self.flag_words, "z0_ohm": np.full(len(self.s), self.z0)}

    @property
    def _own_covariance(self) -> Real:
        """(F, n, n, 2, 2), each S-parameter's covariance of its real and imaginary parts."""
        if self.covariance is None:
            return np.full((*self.s.shape, 2, 2), np.nan)
        blocks = self.covariance.reshape(len(self.s), self.ports**2, 2, self.ports**2, 2)
        own: Real = np.einsum("fkakb->fkab", blocks).reshape(*self.s.shape, 2, 2)
        return own

    def _spread_along(self, angle: Real) -> Real:
        direction = np.stack([np.cos(angle), np.sin(angle)], axis=-1)
        variance = np.einsum("...a,...ab,...b->...", direction, self._own_covariance, direction)
        spread: Real = np.sqrt(np.maximum(variance, 0.0))
        return spread


def checked_modes(shared: ArrayLike | None, shape: tuple[int, ...]) -> Complex | None:
    """Shared errors as an array (*shape, K), or None if there are none."""
    if shared is None:
        return None
    modes = np.asarray(shared, dtype=complex)
    if modes.shape[:-1] != shape:
        wanted = ", ".join(map(str, shape))
        raise InputError(f"shared errors need the shape ({wanted}, K), not {modes.shape}")
    return modes if modes.shape[-1] else None
