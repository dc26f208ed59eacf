"""The figure that each kind of result draws of itself."""

from typing import Any

from matplotlib.figure import Figure

from sixport.core.sparameters import SParameters
from sixport.core.swept import Swept
from sixport.errors import InputError
from sixport.materials import Material
from sixport.network import Budget, ClassicCalibration, DualCalibration, TrlCalibration
from sixport.reflectometer import Calibration, Measurement
from sixport.views.calibration import calibration_figure
from sixport.views.classic import plot_classic
from sixport.views.material import material_figure
from sixport.views.one_port import measurement_figure
from sixport.views.sparameters import plot_budget, plot_sparameters
from sixport.views.trl import plot_trl


def figure_of(result: Swept, **options: Any) -> Figure:
    """What `result.plot(**options)` gives."""
    if isinstance(result, SParameters):
        if result.ports == 1:
            return measurement_figure(Measurement.of(result), **options)
        return plot_sparameters(result, **options)
    if isinstance(result, Calibration):
        return calibration_figure(result, **options)
    if isinstance(result, Budget):
        return plot_budget(result, **options)
    if isinstance(result, TrlCalibration):
        return plot_trl(result, **options)
    if isinstance(result, DualCalibration):
        return plot_trl(result.trl, flags=result.flags, **options)
    if isinstance(result, ClassicCalibration):
        return plot_classic(result, **options)
    if isinstance(result, Material):
        return material_figure(result, **options)
    raise InputError(f"there is no plot of a {type(result).__name__}")
