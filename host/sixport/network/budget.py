"""An uncertainty split by cause."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import ClassVar, Self

import numpy as np

from sixport.core.arrays import Integer, Real
from sixport.core.flags import NetworkFlag, PointFlag
from sixport.core.sparameters import SParameters
from sixport.core.swept import Columns, Swept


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
        return {
            cause: replace(self.result, covariance=covariance, shared=None).uncertainty
            for cause, covariance in self.covariances.items()
        }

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
