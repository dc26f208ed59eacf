"""What a user does in steps at a board, with no terminal and no page in it.

The commands and the browser are fronts on these. A script can drive them just as well.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sixport.workflows.capture import Capture, find_doubled
    from sixport.workflows.detector import check_detector_table, read_levels
    from sixport.workflows.dual import DualSteps
    from sixport.workflows.guided import GuidedCalibration, Unfinished
    from sixport.workflows.measuring import BoardMeasurement, measure_at_board, zero_board
    from sixport.workflows.operating import Operator
    from sixport.workflows.refreshing import guided_refresh, verify_at_board
    from sixport.workflows.remembering import Remembered, forget, recall, remember, remembered
    from sixport.workflows.reports import (
        calibration_report,
        measurement_report,
        verification_report,
    )
    from sixport.workflows.resuming import KeptSweeps

__all__ = [
    "BoardMeasurement",
    "Capture",
    "DualSteps",
    "GuidedCalibration",
    "KeptSweeps",
    "Operator",
    "Remembered",
    "Unfinished",
    "calibration_report",
    "check_detector_table",
    "find_doubled",
    "forget",
    "guided_refresh",
    "measure_at_board",
    "measurement_report",
    "read_levels",
    "recall",
    "remember",
    "remembered",
    "verification_report",
    "verify_at_board",
    "zero_board",
]

# Where a name is looked for, the cheapest imports first: work on files needs no board's modules.
_SEARCHED = (
    "reports",
    "remembering",
    "capture",
    "detector",
    "measuring",
    "guided",
    "refreshing",
    "resuming",
    "dual",
)


def __getattr__(name: str) -> Any:
    for part in _SEARCHED if name in __all__ else ():
        if hasattr(module := importlib.import_module(f"{__name__}.{part}"), name):
            return getattr(module, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
