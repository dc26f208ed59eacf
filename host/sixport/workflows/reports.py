"""Results as plain JSON values, for `--json` and for a web server."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from sixport.core.covariance import mapped
from sixport.core.flags import summarise
from sixport.core.swept import Columns
from sixport.core.units import DB_PER_NEPER
from sixport.reflectometer import Calibration, Drift, Measurement, Verification
from sixport.reflectometer.flags import ADVICE
from sixport.views.listing import judge


def measurement_report(result: Measurement) -> dict[str, Any]:
    """A measurement, ready for `json.dumps`. NaN and infinity are None.

    Returns:
        `z0_ohm`; `warnings`, a sentence for each flag; and `points`, one for each frequency, with
        the columns of `result.to_dataframe()`, `u_vswr`, `u_return_loss_db`, and the 2×2
        `covariance` of Re Γ and Im Γ. `flags` is in words, and empty for a trusted point.
        `drift` is None if it was not looked for, or else has `words`, `warmer_k`, `uncertainty_k`,
        `confirmed` and `noticeable`.
    """
    size = np.abs(result.gamma)
    with np.errstate(all="ignore"):
        u_size = np.sqrt(mapped(result.covariance, np.exp(-1j * np.angle(result.gamma)))[:, 0, 0])
        more: Columns = {
            "u_vswr": np.where(np.isnan(result.passive_vswr), np.nan, 2 * u_size / (1 - size) ** 2),
            "u_return_loss_db": DB_PER_NEPER * u_size / size,
            "covariance": result.covariance,
        }
    warnings = summarise(result.frequency_hz, result.flags, ADVICE)
    return plain(
        z0_ohm=result.z0,
        warnings=warnings,
        drift=_drift(result.drift),
        points=_rows(result._columns() | more),
    )


def verification_report(result: Verification) -> dict[str, Any]:
    """A verification, ready for `json.dumps`. NaN and infinity are None.

    Returns:
        `passed`; `summary`, its sentences; `warnings` and `drift`, as for a measurement; and
        `points`, with the columns of `result.to_dataframe()`.
    """
    return plain(
        passed=result.passed,
        summary=str(result).splitlines(),
        warnings=summarise(result.frequency_hz, result.flags, ADVICE),
        drift=_drift(result.drift),
        points=_rows(result._columns()),
    )


def _drift(drift: Drift | None) -> dict[str, Any] | None:
    names = ("warmer_k", "uncertainty_k", "confirmed", "noticeable")
    if drift is None:
        return None
    return {"words": str(drift)} | {name: getattr(drift, name) for name in names}


def calibration_report(calibration: Calibration) -> dict[str, Any]:
    """A calibration's verdict, ready for `json.dumps`. NaN and infinity are None.

    Returns:
        `verdict` (GOOD, USABLE, POOR or BAD) and `summary`, its sentences; `u_gamma_typical` and
        `u_gamma_worst`, to be expected of a measurement; `warnings`; `method`, `z0_ohm`, `board`
        and `standards`; and `points`, each with `frequency_hz`, `flags` in words, `noise_gain`,
        `excess`, and each detector's q-point in `q_re` and `q_im`.
    """
    verdict, q_points = judge(calibration), calibration.q_points
    columns: Columns = {
        "frequency_hz": calibration.frequency_hz,
        "flags": calibration.flag_words,
        "noise_gain": calibration.noise_gain,
        "excess": calibration.excess,
        "q_re": q_points.real,
        "q_im": q_points.imag,
    }
    return plain(
        verdict=verdict.grade,
        summary=verdict.lines,
        u_gamma_typical=verdict.typical,
        u_gamma_worst=verdict.worst,
        warnings=calibration_warnings(calibration),
        method=calibration.method,
        z0_ohm=calibration.z0,
        board=calibration.board,
        standards=[standard.name for standard in calibration.standards],
        points=_rows(columns),
    )


def calibration_warnings(calibration: Calibration) -> list[str]:
    """A sentence for each cause, suspect standard and flag of a calibration."""
    flagged = summarise(calibration.frequency_hz, calibration.flags, ADVICE)
    return [*calibration.causes, *calibration.suspects, *flagged]


def plain(**document: Any) -> dict[str, Any]:
    """The keywords as an object of strict JSON: arrays become lists, and NaN and infinity None."""
    return {key: _plain(value) for key, value in document.items()}


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return plain(**value)
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _rows(columns: Columns) -> list[dict[str, Any]]:
    cells = zip(*(np.asarray(column).tolist() for column in columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in cells]
