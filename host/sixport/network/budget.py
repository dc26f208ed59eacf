"""An uncertainty split by cause."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from sixport.core.arrays import Real
from sixport.core.sparameters import SParameters

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Budget:
    """A corrected device, and how much each cause adds to its uncertainty.

    Attributes:
        result: the device. Its covariance is the sum of the causes'.
        covariances: each cause's own, (F, 2n², 2n²), by name.
        omitted: the causes that were not stated, and that the standards cannot reveal.
        assumed: sentences on the inputs that had no uncertainty, and were given one.
    """

    result: SParameters
    covariances: Mapping[str, Real]
    omitted: tuple[str, ...] = ()
    assumed: tuple[str, ...] = ()

    @property
    def uncertainties(self) -> dict[str, Real]:
        """Each cause's √(var re + var im), (F, n, n), by name."""
        return {
            cause: replace(self.result, covariance=covariance, shared=None).uncertainty
            for cause, covariance in self.covariances.items()
        }

    def plot(self, **options: Any) -> "Figure":
        """A matplotlib figure of each cause's uncertainty over the sweep. `title=` heads it."""
        from sixport.views.sparameters import plot_budget

        return plot_budget(self, **options)

    def __repr__(self) -> str:
        lines = [f"Budget of {self.result._summary()[0]}"]
        for cause, uncertainty in self.uncertainties.items():
            known = uncertainty[np.isfinite(uncertainty)]
            lines.append(
                f"{cause}: " + (f"median {np.median(known):.2g}" if known.size else "unknown")
            )
        if self.omitted:
            lines.append(f"not stated: {', '.join(self.omitted)}")
        return "<" + "\n  ".join(lines) + ">"
