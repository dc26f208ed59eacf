"""The reflects share the tracking between the ports, up to a sign that their estimates settle."""

import numpy as np

from sixport.core.arrays import Boolean, Complex, Real
from sixport.core.roots import nearest_root
from sixport.network.error_terms import ErrorBox, ErrorTerms
from sixport.network.signs import RootEstimate, Sign, choose_sign
from sixport.network.trl.kit import TrlStandards


def solve_tracking(reflects: Complex, near: Complex | complex = 1) -> Complex:
    """Port 1's tracking t (..., F), with the sign that is closer to `near`.

    `reflects` (..., R, F, 2, 2) are corrected by the lines alone, so they read t·Γ and Γ/t.
    """
    first, second = reflects[..., 0, 0], reflects[..., 1, 1]
    square = (first * second.conj()).sum(axis=-2) / (np.abs(second) ** 2).sum(axis=-2)
    return nearest_root(square, near)


def with_tracking(terms: ErrorTerms, tracking: Complex) -> ErrorTerms:
    """The lines' solution, completed by port 1's tracking."""
    first, second = terms.port1, terms.port2
    return ErrorTerms(
        ErrorBox(first.directivity, first.match * tracking, tracking),
        ErrorBox(second.directivity, second.match / tracking, second.tracking / tracking),
        terms.forward,
    )


def reflect_sign(kit: TrlStandards, solved: Complex, beta: Real, usable: Boolean) -> Sign:
    """The sign that takes the reflects as `solved` (R, F) to their estimates. Each has a vote."""
    signs = []
    stated = zip(solved, kit.reflect_estimates, kit.reflect_offsets_m, strict=True)
    for reflection, gamma, offset_m in stated:
        lag = 2 * beta * offset_m if offset_m else np.zeros_like(beta)
        estimate = RootEstimate(
            gamma * np.exp(-1j * lag), lag, "value" if gamma.imag else "termination"
        )
        signs.append(choose_sign(kit.estimated_beta, reflection, estimate, usable, beta=beta))
    votes = np.sum(np.abs(solved) * [sign.agreement for sign in signs], axis=0)
    return Sign(votes / np.abs(solved).max(axis=0), any(sign.overruled for sign in signs))
