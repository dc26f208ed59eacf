"""What imperfect standards leave behind after TRL with a thru and one line, to first order.

The residual errors are a pair of nearly ideal error boxes between the device and its corrected
S-parameters. They follow from asking that the imperfect standards, seen through those boxes, look
perfect. The plane is at the ends of the thru, and a standard's transmission is its e^(−γl).
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from sixport.core.arrays import Complex
from sixport.core.brief import Brief
from sixport.network.error_terms import ErrorBox, entries, two_port

Value = Complex | complex
Pair = tuple[Value, Value]  # port 1, port 2


@dataclass(frozen=True, eq=False, repr=False)
class Residuals(Brief):
    """Each port's residual errors: a one-port is corrected to d + (1 + τ)·Γ + μ·Γ².

    Attributes:
        directivity: d, for port 1 and port 2.
        match: μ.
        tracking: τ. The two cancel, and none of these causes leaves an error in the transmission
            tracking, which the thru measures directly.
    """

    directivity: Pair
    match: Pair
    tracking: Pair

    @classmethod
    def of_unequal_reflects(cls, asymmetry: Value) -> Self:
        """From reflects that differ by `asymmetry` = (Γ₁ − Γ₂)/Γ. Only the tracking suffers.

        `asymmetry` is one number or (F,), and so is each residual.
        """
        return cls((0, 0), (0, 0), (-asymmetry / 2, asymmetry / 2))

    @classmethod
    def of_line_impedance(
        cls, thru_excess: Value, line_excess: Value, *, thru: Value, line: Value
    ) -> Self:
        """From a thru and a line whose impedances are high by these ΔZ/Z.

        `thru` and `line` are their transmissions. Equal excesses give μ = −d = ΔZ/2Z: the
        reference impedance has moved.
        """
        of_thru = thru_excess / 2 * (1 - thru**2)  # S11 = S22 = Γ₀·(1 − e^(−2γl))
        of_line = line_excess / 2 * (1 - line**2)
        directivity, match = _from_lines(of_thru, of_line, thru, line)
        return cls((directivity, directivity), (match, match), (0, 0))

    @classmethod
    def of_changed_match(
        cls,
        *,
        thru: Value,
        line: Value,
        reflect: Value,
        at_thru: Pair = (0, 0),
        at_line: Pair = (0, 0),
        at_reflect: Pair = (0, 0),
    ) -> Self:
        """From ports whose match was not the same for each standard as it is for the device.

        `thru` and `line` are transmissions, and `reflect` is Γ. Each `at_` is the change in
        (e11, e22) while that standard was connected.
        """
        # Each port sees the other's match through the line, and its own in the reflect.
        d1, match2 = _from_lines(at_thru[1] * thru**2, at_line[1] * line**2, thru, line)
        d2, match1 = _from_lines(at_thru[0] * thru**2, at_line[0] * line**2, thru, line)
        seen1 = d1 + (match1 + at_reflect[0]) * reflect**2
        seen2 = d2 + (match2 + at_reflect[1]) * reflect**2
        tracking = (seen2 - seen1) / (2 * reflect)
        return cls((d1, d2), (match1, match2), (tracking, -tracking))

    def in_device(self, s: ArrayLike) -> Complex:
        """The corrected S-parameters of the device `s` (..., 2, 2) less its true ones, as `s`."""
        s11, s12, s21, s22 = entries(np.asarray(s, dtype=complex))
        (d1, d2), (match1, match2), (tau1, tau2) = self.directivity, self.match, self.tracking
        mismatch = match1 * s11 + match2 * s22
        return two_port(
            d1 + tau1 * s11 + match1 * s11**2 + match2 * s12 * s21,
            s12 * mismatch,
            s21 * mismatch,
            d2 + tau2 * s22 + match2 * s22**2 + match1 * s12 * s21,
        )

    def in_reflect(self, reflection: Value) -> Value:
        """The error in the solved Γ of a one-port on port 1 whose true Γ is `reflection`."""
        return self.directivity[0] + self.tracking[0] * reflection + self.match[0] * reflection**2

    def in_error_box(self, port: int, *, match: Value, tracking: Value = 1.0) -> ErrorBox:
        """The errors in the solved e00, e11 and e10·e01 of `port` 1 or 2.

        `match` and `tracking` are its true e11 and e10·e01, each one number or (F,).
        """
        d, mu, tau = (pair[port - 1] for pair in (self.directivity, self.match, self.tracking))
        return ErrorBox(
            directivity=np.asarray(-tracking * d),
            match=np.asarray(-(mu + match * tau + match**2 * d)),
            tracking=np.asarray(-tracking * (tau + 2 * match * d)),
        )


def _from_lines(of_thru: Value, of_line: Value, thru: Value, line: Value) -> Pair:
    """One port's d and the other's μ, which hide these reflections: S11 + d + μ·T² = 0 for both."""
    match = (of_line - of_thru) / (thru**2 - line**2)
    return -of_thru - match * thru**2, match
