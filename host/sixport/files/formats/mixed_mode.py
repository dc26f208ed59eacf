"""Touchstone 2's mixed-mode data, as single-ended S-parameters (Bockelman and Eisenstadt 1995).

For a pair of ports p, q of reference R, the differential wave is (a_p − a_q)/√2 in 2R, and the
common one is (a_p + a_q)/√2 in R/2.
"""

import re
from dataclasses import dataclass

import numpy as np

from sixport.core.arrays import Complex, Real
from sixport.files.atomic import PathLike
from sixport.files.text.decoding import fault, quote

_MODE = re.compile(r"([DC]) ?([0-9]{1,2}) ?, ?([0-9]{1,2})|S ?([0-9]{1,2})")
_SCALES = {"D": 2.0, "C": 0.5, "": 1.0}


@dataclass(frozen=True)
class Modes:
    """The modes of a file, in its order.

    Attributes:
        waves: (N, N), orthogonal: each mode's wave in terms of the ports'.
        z0: (F, N), each mode's reference impedance.
    """

    waves: Real
    z0: Complex

    def single_ended(self, s: Complex) -> Complex:
        """The ports' S (F, N, N), from the modes'."""
        with np.errstate(all="ignore"):  # what is not finite is refused later
            return np.asarray(self.waves.T @ s @ self.waves)


def read_modes(path: PathLike, line: int, text: str, z0: Complex) -> Modes:
    """The modes that `[Mixed-Mode Order]` lists in `text`, for ports of impedance `z0` (F, N)."""
    ports, order = z0.shape[1], " ".join(text.upper().split())
    listed = _MODE.findall(order)
    cure = f"mixed-mode data needs {ports} modes that cover every port, as in D1,2 C1,2 S3"
    wrong = fault(path, line, f"{cure}, not {quote(text)}")
    if len(listed) != ports or _MODE.sub("", order).strip():
        raise wrong
    waves, scales, firsts = np.zeros((ports, ports)), [], []
    for row, (kind, *numbers) in zip(waves, listed, strict=True):
        members = [int(number) - 1 for number in numbers if number]
        if not all(0 <= port < ports for port in members):
            raise wrong
        row[members] = np.array([1, -1 if kind == "D" else 1][: len(members)]) / len(members) ** 0.5
        if np.ptp(z0[:, members], axis=1).any():
            raise fault(path, line, "the two ports of a pair must have one reference impedance")
        scales.append(_SCALES[kind])
        firsts.append(members[0])
    if not np.allclose(waves @ waves.T, np.eye(ports)):
        raise wrong
    return Modes(waves, z0[:, firsts] * scales)
