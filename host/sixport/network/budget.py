"""An uncertainty split by cause."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import ClassVar, Self

import numpy as np

from sixport.core.arrays import Integer, Real
from sixport.core.flags import NetworkFlag, PointFlag
from sixport.core.propagation import Errors
from sixport.core.sparameters import SParameters
from sixport.core.swept import Columns, Swept


class _Packing:
    """Which entries of a covariance are kept, and where, with what sign, each entry is found."""

    def __init__(self, size: int, *, circular: bool) -> None:
        rows, columns = np.indices((size, size))
        rows, columns = np.maximum(rows, columns), np.minimum(rows, columns)
        self.signs = np.ones((size, size))
        if circular:  # a quarter turn changes nothing, so each odd column repeats the one before
            odd = columns % 2
            self.signs -= 2 * (odd & ~rows)
            rows, columns = rows ^ odd, columns - odd
        self.kept, places = np.unique(rows * size + columns, return_inverse=True)
        self.places = places.reshape(size, size)


class PackedCovariances(Mapping[str, Real]):
    """The causes' covariances over a long sweep: their distinct entries, to seven figures."""

    def __init__(self, causes: Mapping[str, Errors], points: int, size: int) -> None:
        self._ways = {name: _Packing(size, circular=not one.real) for name, one in causes.items()}
        self._packed = {
            name: np.empty((points, len(way.kept)), np.float32) for name, way in self._ways.items()
        }

    def fill(self, at: slice, covariances: Mapping[str, Real]) -> None:
        """Keep each cause's covariance at a run of points."""
        for name, each in covariances.items():
            self._packed[name][at] = each.reshape(len(each), -1)[:, self._ways[name].kept]

    def variances(self, name: str) -> Real:
        """(F, 2n²), the diagonal of one cause's covariance."""
        return self._packed[name][:, self._ways[name].places.diagonal()].astype(float)

    def __getitem__(self, name: str) -> Real:
        way = self._ways[name]
        return np.asarray(self._packed[name][:, way.places] * way.signs)

    def __iter__(self) -> Iterator[str]:
        return iter(self._packed)

    def __len__(self) -> int:
        return len(self._packed)


@dataclass(frozen=True, eq=False, repr=False)
class Budget(Swept):
    """A corrected device, and how much each cause adds to its uncertainty.

    Attributes:
        result: the device. Its covariance is the sum of the causes'.
        covariances: each cause's own, (F, 2n², 2n²), by name.
        omitted: the causes that were not stated, and that the standards cannot reveal.
        assumed: sentences on the inputs that had no uncertainty, and were given one.
        frequency_hz, flags: (F,), the result's.
    """

    result: SParameters
    covariances: Mapping[str, Real]
    omitted: tuple[str, ...] = ()
    assumed: tuple[str, ...] = ()
    frequency_hz: Real = field(init=False)
    flags: Integer = field(init=False)
    flag_kind: ClassVar[type[PointFlag]] = NetworkFlag

    def __post_init__(self) -> None:
        vars(self).update(frequency_hz=self.result.frequency_hz, flags=self.result.flags)

    @property
    def uncertainties(self) -> dict[str, Real]:
        """Each cause's √(var re + var im), (F, n, n), by name."""
        each, shape = self.covariances, self.result.s.shape

        def uncertainty(cause: str) -> Real:
            if isinstance(each, PackedCovariances):
                variances = each.variances(cause)
            else:
                variances = np.diagonal(each[cause], axis1=1, axis2=2)
            return np.sqrt(variances[:, 0::2] + variances[:, 1::2]).reshape(shape)

        return {cause: uncertainty(cause) for cause in each}

    def _take(self, points: Integer) -> Self:
        covariances = {cause: whole[points] for cause, whole in self.covariances.items()}
        return replace(self, result=self.result._take(points), covariances=covariances)

    def _details(self) -> list[str]:
        lines = []
        for cause, uncertainty in self.uncertainties.items():
            known = uncertainty[np.isfinite(uncertainty)]
            lines.append(
                f"{cause}: " + (f"median {np.median(known):.2g}" if known.size else "unknown")
            )
        return lines + [f"not stated: {', '.join(self.omitted)}"] * bool(self.omitted)

    def _columns(self) -> Columns:
        sizes = {"": self.result.uncertainty}
        sizes |= {f"_{cause.replace(' ', '_')}": u for cause, u in self.uncertainties.items()}
        columns: Columns = {"frequency_hz": self.frequency_hz}
        for name, (i, j) in self.result.names.items():
            columns |= {f"u_{name.lower()}{cause}": u[:, i, j] for cause, u in sizes.items()}
        return columns | {"flags": self.flag_words}
