"""Two ports and more: TRL, the classic calibrations, error budgets and the dual six-port."""

import importlib
from typing import TYPE_CHECKING, Any

from sixport.core.flags import NetworkFlag
from sixport.core.sparameters import SParameters
from sixport.network.budget import Budget
from sixport.network.calibration import NetworkCalibration
from sixport.network.classic import (
    ClassicCalibration,
    Connection,
    assemble_three_port,
    calibrate_classic,
)
from sixport.network.repeatability import Repeatability, measure_repeatability
from sixport.network.tolerances import Tolerances

if TYPE_CHECKING:
    from sixport.network.dual import (
        DualCalibration,
        DualReadings,
        calibrate_dual,
        measure_reciprocal,
    )
    from sixport.network.fixtures import deembed, find_fixture, flipped
    from sixport.network.repeats import with_repeats
    from sixport.network.residuals import Residuals
    from sixport.network.trl import Line, Reflect, TrlCalibration, calibrate_trl

__all__ = [
    "Budget",
    "ClassicCalibration",
    "Connection",
    "DualCalibration",
    "DualReadings",
    "Line",
    "NetworkCalibration",
    "NetworkFlag",
    "Reflect",
    "Repeatability",
    "Residuals",
    "SParameters",
    "Tolerances",
    "TrlCalibration",
    "assemble_three_port",
    "calibrate_classic",
    "calibrate_dual",
    "calibrate_trl",
    "deembed",
    "find_fixture",
    "flipped",
    "measure_reciprocal",
    "measure_repeatability",
    "with_repeats",
]

# Imported when used: the dual six-port brings the whole reflectometer with it, and a classic
# correction needs none of these.
_LATER = {
    "dual": ("DualCalibration", "DualReadings", "calibrate_dual", "measure_reciprocal"),
    "fixtures": ("deembed", "find_fixture", "flipped"),
    "repeats": ("with_repeats",),
    "residuals": ("Residuals",),
    "trl": ("Line", "Reflect", "TrlCalibration", "calibrate_trl"),
}


def __getattr__(name: str) -> Any:
    for module, names in _LATER.items():
        if name == module or name in names:
            found = importlib.import_module(f"{__name__}.{module}")
            return found if name == module else getattr(found, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
