"""Correcting the `--dut` by a TRL or a classic calibration."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar

from sixport.cli.options import warn
from sixport.cli.two_port import results
from sixport.cli.two_port.options import Options, tolerances_in
from sixport.cli.two_port.reading import Reader
from sixport.core.arrays import Real
from sixport.errors import InputError
from sixport.network import Budget, ClassicCalibration, SParameters, Tolerances

if TYPE_CHECKING:
    from sixport.files.stored.correction import Correction
    from sixport.network import TrlCalibration

AnyCorrection = TypeVar("AnyCorrection", "TrlCalibration", ClassicCalibration)

_OF_THE_DEVICE = ("out", "plot", "budget", "plot_budget", "monte_carlo", "turned")


def calibrated(
    calibrate: Callable[[Tolerances], AnyCorrection], reader: Reader, options: Options
) -> AnyCorrection:
    """A calibration with the stated tolerances, and the repeatability that `--repeat` shows."""
    tolerances = tolerances_in(options)
    repeats: list[SParameters] = [reader.network(path) for path in options.get("repeats", ())]
    if repeats and tolerances.repeatability is not None:
        raise InputError("give --repeatability or --repeat, not both")
    calibration = calibrate(tolerances)
    if not repeats:
        return calibration
    from sixport.network import with_repeats

    return with_repeats(calibration, repeats)


@dataclass(frozen=True)
class Outcome:
    """A calibration and, if there is a device, its budget and the Monte Carlo check of that."""

    calibration: Correction
    budget: Budget | None = None
    by_monte_carlo: Real | None = None

    def write(self, options: Options, comments: Sequence[str]) -> None:
        """Write the device's files, and save the calibration."""
        if self.budget is not None:
            results.write_result(self.budget, options, comments, options["dut"].name)
        if options.get("save"):
            from sixport.files.stored.correction import save_correction

            save_correction(options["save"], self.calibration)

    def report(self, options: Options) -> None:
        """Print the device, and every doubt."""
        frequency_hz, flags = self.calibration.frequency_hz, self.calibration.flags
        if self.budget is not None:
            result = self.budget.result
            results.print_sparameters(result)
            results.print_budget(self.budget, self.by_monte_carlo)
            frequency_hz, flags = result.frequency_hz, result.flags
        results.finish(options, frequency_hz, flags)
        warn(*self.calibration.diagnoses)


def correct_device(calibration: Correction, reader: Reader, options: Options) -> Outcome:
    """Correct the `--dut`, if there is one, and check that every output can be written."""
    if options["dut"] is None:
        if any(options.get(name) for name in _OF_THE_DEVICE):
            raise InputError("there is no device to correct; give its raw reading with --dut")
        return Outcome(calibration)
    one_path = calibration.method == "one-path"
    if one_path and not options["turned"]:
        raise InputError(
            "one-path needs --turned too: the device's reading with its ports exchanged. "
            "For a symmetric device, give the same file twice"
        )
    if options.get("turned") and not one_path:
        raise InputError("--turned is only for a one-path calibration")
    device = reader.network(options["dut"])
    if device.ports > 1 and calibration.method == "one-port":
        raise InputError(
            f"the device is a {device.ports}-port, and must be a 1-port here; choose one of its "
            "ports, as in --on-port 1"
        )
    turned: dict[str, Any] = {"turned": reader.network(options["turned"])} if one_path else {}
    budget = calibration.budget(device, **turned)
    results.check_outputs(options, device.ports)
    if not (options["monte_carlo"] and budget.covariances):
        return Outcome(calibration, budget)
    runs = calibration.monte_carlo(device, runs=options["monte_carlo"], **turned)
    return Outcome(calibration, budget, runs.std(axis=0, ddof=1))
