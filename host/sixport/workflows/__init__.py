"""What a user does in steps at a board, with no terminal and no page in it.

The commands and the browser are fronts on these. A script can drive them just as well.
"""

from sixport.workflows.capture import Capture, find_doubled
from sixport.workflows.detector import check_detector_table, read_levels
from sixport.workflows.dual import DualSteps
from sixport.workflows.guided import GuidedCalibration, Unfinished
from sixport.workflows.measuring import BoardMeasurement, measure_at_board, zero_board
from sixport.workflows.operating import Operator
from sixport.workflows.reports import calibration_report, measurement_report

__all__ = [
    "BoardMeasurement",
    "Capture",
    "DualSteps",
    "GuidedCalibration",
    "Operator",
    "Unfinished",
    "calibration_report",
    "check_detector_table",
    "find_doubled",
    "measure_at_board",
    "measurement_report",
    "read_levels",
    "zero_board",
]
