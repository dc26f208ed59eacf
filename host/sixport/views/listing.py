"""A calibration in words: the verdict, and the listing of readings, matrix, q-points and errors."""

from dataclasses import dataclass, replace

import numpy as np

from sixport.core.arrays import Real
from sixport.core.flags import Flag
from sixport.core.grid import describe_band, index_near
from sixport.core.units import format_quantity
from sixport.files.text.table import printable
from sixport.reflectometer import Calibration, Readings, measure

_MOST_POINTS_TRIED = 200
_FAR_Q = 5.0  # a detector whose q-point lies beyond this only samples the source
_ROUGH = 0.02  # an uncertainty in Γ that most users would not call good
_NOTICEABLE_K, _NOTICEABLE_BEND = 0.5, 0.005  # each would have cost about 0.002 in Γ


def _contradicts_itself(calibration: Calibration) -> bool:
    disagreeing = Flag.STANDARDS_DISAGREE.raised(calibration.flags)
    return bool(calibration.suspects or disagreeing.mean() > 0.5)


def is_bad(calibration: Calibration) -> bool:
    """Whether the calibration should not be used at all."""
    return _contradicts_itself(calibration) or not calibration.trusted.any()


@dataclass(frozen=True)
class Verdict:
    """Whether a calibration can be used.

    Attributes:
        grade: "GOOD", "USABLE", "POOR" or "BAD".
        lines: the same in a few plain sentences.
        typical, worst: the standard uncertainty in Γ to expect; NaN for a bad calibration.
    """

    grade: str
    lines: list[str]
    typical: float = np.nan
    worst: float = np.nan


def verdict(calibration: Calibration) -> list[str]:
    """A few plain lines: whether the calibration can be used, and how accurate it is."""
    return judge(calibration).lines


def judge(calibration: Calibration) -> Verdict:
    """Grade a calibration by its flags, and by measuring its own standards as loads."""
    count, good = calibration.flags.size, int(calibration.trusted.sum())
    band = describe_band(*calibration.frequency_hz[[0, -1]])
    if _contradicts_itself(calibration):
        lines = [
            "Verdict: BAD. The standards disagree: one is wrong, loose or swapped.",
            f"{good} of {count} frequencies can be trusted. Put that right and calibrate again.",
        ]
        return Verdict("BAD", lines)
    uncertainty = _uncertainties(calibration) if good else np.empty(0)
    if not uncertainty.size:
        return Verdict("BAD", [f"Verdict: BAD. No frequency can be trusted ({band})."])
    typical, worst = np.median(uncertainty), uncertainty.max()
    if good < count:
        word = "USABLE" if good >= count / 2 else "POOR"
        trusted = f"{good} of {count} frequencies can be trusted ({band}); the rest will be flagged"
    else:
        word = "GOOD" if typical <= _ROUGH else "USABLE"
        trusted = f"All {count} frequencies can be" if count > 1 else "Its one frequency can be"
        trusted += f" trusted ({band})"
    lines = [
        f"Verdict: {word}. {trusted}.",
        f"Expect an uncertainty in Γ of about {typical:.2g}, and {worst:.2g} at worst.",
    ]
    if not any(standard.uncertainty.any() for standard in calibration.standards):
        lines.append("That takes the standards as exact, since no uncertainty is stated for them.")
    return Verdict(word, lines + _findings(calibration), float(typical), float(worst))


def _findings(calibration: Calibration) -> list[str]:
    """What the standards showed of drift and of the diode laws, if it is worth saying."""
    lines = []
    if calibration.drift and calibration.drift.noticeable:
        lines.append(f"The refresh found that {calibration.drift}, and has taken that out.")
    warmer_k = calibration.warmer_k or (0.0,)
    if (spread_k := np.nanmax(warmer_k) - np.nanmin(warmer_k)) > _NOTICEABLE_K:
        lines.append(
            f"The board's temperature moved by about {spread_k:.1f} K between the standards, "
            "which is allowed for."
        )
    if calibration.bend:
        change = np.abs(calibration.bend.exponent(calibration.frequency_hz)).max()
        if change > _NOTICEABLE_BEND:
            lines.append(
                f"The diode laws' exponent is up to {change:.1%} from their table's in this band, "
                "which is allowed for."
            )
    return lines


def _uncertainties(calibration: Calibration) -> Real:
    """u(Γ) of each standard, measured as a load, at a spread of the trusted frequencies."""
    trusted_hz = calibration.frequency_hz[calibration.trusted]
    tried_hz = trusted_hz[:: -(-trusted_hz.size // _MOST_POINTS_TRIED)]
    latest = [
        _at(s.readings, tried_hz) for s in calibration.refreshed_from or calibration.standards
    ]
    # Standards that were read at several temperatures need their drift taken out again.
    results = [measure(calibration, one, drift=bool(calibration.warmer_k)) for one in latest]
    return np.concatenate([result.uncertainty[result.trusted] for result in results])


def _at(readings: Readings, frequency_hz: Real) -> Readings:
    rows = np.isin(readings.frequency_hz, frequency_hz)
    if not rows.any():  # a refresh may have been read at other frequencies
        return readings
    return replace(
        readings,
        frequency_hz=readings.frequency_hz[rows],
        values=readings.values[rows],
        flags=readings.flags[rows],
    )


def listing(calibration: Calibration, frequency_hz: float | None = None) -> str:
    """The readings, matrix, q-points and errors at the nearest calibrated frequency.

    The default is the middle one of the trusted frequencies.
    """
    index = index_near(calibration.frequency_hz, calibration.trusted, frequency_hz)
    words = calibration.flag_words[index]
    heading = f"At {format_quantity(calibration.frequency_hz[index], 'Hz')}"
    figures = (
        f"Noise gain {calibration.noise_gain[index]:.3g}, "
        f"condition of C {calibration.condition[index]:.3g}, "
        f"misfit beyond noise {calibration.excess[index]:.3%}"
    )
    parts = [_readings(calibration, index), _matrix(calibration, index), [figures]]
    body = "\n\n".join("\n".join(part) for part in parts)
    return f"{heading}{f' (flagged: {words})' * bool(words)}:\n\n{body}"


def _polar(value: complex) -> str:
    angle = np.angle(value, deg=True) if abs(value) >= 5e-4 else 0.0
    angle = round(float(angle), 1) + 0.0  # never -0.0
    return f"{abs(value):.3f}@{180.0 if angle == -180 else angle:.1f}"


def _readings(calibration: Calibration, index: int) -> list[str]:
    standards = calibration.standards
    names = [printable(standard.name) for standard in standards]
    width = max(len("standard"), *map(len, names))
    detectors = "".join(f"{f'detector {i}':>12}" for i in range(1, calibration.matrix.shape[1] + 1))
    lines = [f"{'standard':{width}}  {'Γ':13}{detectors}"]
    at_hz = calibration.frequency_hz[index : index + 1]
    for name, standard, found in zip(names, standards, calibration.reflections[index], strict=True):
        defined = standard.gamma[np.searchsorted(standard.readings.sweep_hz, at_hz[0])]
        gamma = _polar(defined) if standard.known else _polar(found) + "*"
        means = _at(standard.readings, at_hz).values.mean(axis=0)
        cells = "".join(f"{format_quantity(x, standard.readings.unit, 4):>12}" for x in means)
        lines.append(f"{name:{width}}  {gamma:13}{cells}")
    if not all(standard.known for standard in standards):
        lines.append("* an unknown load or a slide's position, as the calibration found it")
    return lines


def _matrix(calibration: Calibration, index: int) -> list[str]:
    matrix, q_points = calibration.matrix[index], calibration.q_points[index]
    errors, near = calibration.error[index], np.abs(q_points) < _FAR_Q
    checked = sum(s.known for s in calibration.standards) >= 5  # or there is no closed form
    scale = 1000.0 ** np.floor(np.log10(np.abs(matrix).max() or 1.0) / 3)
    columns = "".join(f"{name:>10}" for name in ("1", "|Γ|²", "Re Γ", "Im Γ"))
    lines = [
        f"Matrix C, in units of {format_quantity(scale, 'W')}: P = C·[1, |Γ|², Re Γ, Im Γ]",
        f"detector{columns}   {'q-point':15}{'error':>9}",
    ]
    for i, row in enumerate(matrix / scale):
        error = f"{errors[i]:9.1e}" if checked else f"{'-':>9}"
        place = _polar(q_points[i]) if abs(q_points[i]) < 100 else "far"
        tail = f"{place:15}{error if near[i] else 'reference'}"
        tail = "dead" if i + 1 in calibration.dead else tail
        lines.append(f"{i + 1:<8}{''.join(f'{c:10.4f}' for c in row)}   {tail}")
    return lines + [f"{'total error':>66}{np.abs(errors[near]).sum():9.1e}"] * checked
