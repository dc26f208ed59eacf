"""An uncertainty split by cause."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from sixport.core.arrays import Real
from sixport.core.sparameters import SParameters


@dataclass(frozen=True, eq=False)
class Budget:
    """A corrected device, and how much each cause adds to its uncertainty.

    Attributes:
        result: the device. Its covariance is the sum of the causes'.
        covariances: each cause's own, by name.
        omitted: the causes that were not stated, and that the standards cannot reveal.
    """

    result: SParameters
    covariances: Mapping[str, Real]
    omitted: tuple[str, ...] = ()

    @property
    def uncertainties(self) -> dict[str, Real]:
        """Each cause's √(var re + var im), (F, n, n), by name."""
        return {
            cause: replace(self.result, covariance=covariance).uncertainty
            for cause, covariance in self.covariances.items()
        }
