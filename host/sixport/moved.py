"""Modules that held a released name and have moved. Programs and pickles still find them."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "arrays": "core.arrays",
    "flags": "core.flags",
    "units": "core.units",
    "design.e24": "core.e24",
    "files.calibration": "files.stored.calibration",
    "files.correction": "files.stored.correction",
    "files.detector": "files.stored.detector",
    "files.dual": "files.stored.dual",
    "files.gerber": "files.layout.gerber",
    "files.kit": "files.stored.kit",
    "files.networks": "files.formats.networks",
    "files.svg": "files.layout.svg",
    "files.touchstone": "files.formats.touchstone",
    "files.trl": "files.stored.trl",
    "network.sparameters": "core.sparameters",
    "reflectometer.calibrating": "reflectometer.calibration.calibrating",
    "reflectometer.detector_fit": "reflectometer.detector.fit",
    "reflectometer.detector_in_place": "reflectometer.detector.in_place",
    "reflectometer.kit": "standards.kit",
    "reflectometer.measuring": "reflectometer.measurement.measuring",
    "reflectometer.readings": "core.readings",
    "reflectometer.standard": "standards.standard",
}


class _Forwarder:
    """An import finder and loader that answers an old name with the module of the new one."""

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        if name.startswith("sixport.") and name.removeprefix("sixport.") in MOVED:
            return ModuleSpec(name, self)  # type: ignore[arg-type]  # importlib.abc loads slowly
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        home = MOVED[module.__name__.removeprefix("sixport.")]
        sys.modules[module.__name__] = importlib.import_module(f"sixport.{home}")


def keep_old_modules() -> None:
    """Make the old names importable."""
    sys.meta_path.append(_Forwarder())
