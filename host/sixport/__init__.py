"""An open six-port network analyser.

    with sixport.connect() as instrument:
        result = instrument.measure(sixport.load_calibration("bench.json"))
    result.impedance, result.uncertainty, result.to_network()

The names here cover one-port work, the boards and all files. `sixport.analysis`, `sixport.network`,
`sixport.materials` and `sixport.design` hold the rest of the mathematics. Each name is imported on
first use, so that commands start quickly.
"""

import importlib
from typing import TYPE_CHECKING, Any

from sixport.moved import keep_old_modules

if TYPE_CHECKING:
    from sixport.core.intake import as_sparameters
    from sixport.core.sparameters import SParameters
    from sixport.errors import (
        CalibrationError,
        FileError,
        InputError,
        InstrumentError,
        SixportError,
        SixportWarning,
    )
    from sixport.files.any_file import load, load_calibration, save
    from sixport.files.converting import convert_file
    from sixport.files.corrected import load_sparameters, save_budget, save_sparameters
    from sixport.files.formats.networks import read_network
    from sixport.files.formats.touchstone import write_touchstone
    from sixport.files.layout.gerber import save_gerber
    from sixport.files.layout.svg import save_svg
    from sixport.files.material import load_material, save_material
    from sixport.files.measurement import load_measurement, save_measurement
    from sixport.files.readings import load_diode_table, load_readings, save_readings
    from sixport.files.stored.calibration import save_calibration
    from sixport.files.stored.correction import load_correction, save_correction
    from sixport.files.stored.detector import load_detector, save_detector
    from sixport.files.stored.dual import load_dual_calibration, save_dual_calibration
    from sixport.files.stored.kit import load_kit, save_kit
    from sixport.files.stored.trl import save_propagation
    from sixport.instrument import Instrument, Pair, SweepInterruptedError, connect, connect_pair
    from sixport.reflectometer import (
        Calibration,
        Detector,
        DiodeLaw,
        Drift,
        Flag,
        Kit,
        LogLaw,
        Measurement,
        Readings,
        Standard,
        Verification,
        calibrate,
        find_detector,
        fit_detector,
        measure,
        refresh,
        sliding_load,
        sliding_short,
        verify,
    )

__all__ = [
    "Calibration",
    "CalibrationError",
    "Detector",
    "DiodeLaw",
    "Drift",
    "FileError",
    "Flag",
    "InputError",
    "Instrument",
    "InstrumentError",
    "Kit",
    "LogLaw",
    "Measurement",
    "Pair",
    "Readings",
    "SParameters",
    "SixportError",
    "SixportWarning",
    "Standard",
    "SweepInterruptedError",
    "Verification",
    "as_sparameters",
    "calibrate",
    "connect",
    "connect_pair",
    "convert_file",
    "find_detector",
    "fit_detector",
    "load",
    "load_calibration",
    "load_correction",
    "load_detector",
    "load_diode_table",
    "load_dual_calibration",
    "load_kit",
    "load_material",
    "load_measurement",
    "load_readings",
    "load_sparameters",
    "measure",
    "read_network",
    "refresh",
    "save",
    "save_budget",
    "save_calibration",
    "save_correction",
    "save_detector",
    "save_dual_calibration",
    "save_gerber",
    "save_kit",
    "save_material",
    "save_measurement",
    "save_propagation",
    "save_readings",
    "save_sparameters",
    "save_svg",
    "sliding_load",
    "sliding_short",
    "verify",
    "write_touchstone",
]

# Where a name is looked for, the cheapest imports first.
_SEARCHED = (
    "errors",
    "core.intake",
    "reflectometer",
    "files.any_file",  # before the load_calibration that takes only a six-port's
    *(f"files.stored.{name}" for name in ("calibration", "detector", "kit")),
    *(f"files.{name}" for name in ("measurement", "readings")),
    *(f"files.formats.{name}" for name in ("networks", "touchstone")),
    "instrument",
    *(f"files.{name}" for name in ("converting", "corrected", "material")),
    *(f"files.stored.{name}" for name in ("correction", "dual", "trl")),
    *(f"files.layout.{name}" for name in ("gerber", "svg")),
)
_PACKAGES = (
    "analysis",
    "design",
    "instrument",
    "materials",
    "network",
    "reflectometer",
    "workflows",
)

keep_old_modules()


def __getattr__(name: str) -> Any:
    if name in _PACKAGES:
        return importlib.import_module(f"sixport.{name}")
    if name == "__version__":
        return importlib.import_module("importlib.metadata").version("sixport")
    for package in _SEARCHED if name in __all__ else ():
        if hasattr(module := importlib.import_module(f"sixport.{package}"), name):
            return getattr(module, name)
    raise AttributeError(f"module 'sixport' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted([*__all__, *_PACKAGES])
