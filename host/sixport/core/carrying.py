"""Carrying the errors and flags of S-parameters through an analytic function of them."""

from collections.abc import Callable, Sequence

import numpy as np

from sixport.core.arrays import Complex
from sixport.core.covariance import covariance_of_modes, square_root
from sixport.core.flags import NetworkFlag
from sixport.core.propagation import slopes_of
from sixport.core.sparameters import SParameters
from sixport.core.unmeasured import never_measured, nowhere_known
from sixport.errors import InputError


def carried(function: Callable[..., Complex], inputs: Sequence[SParameters]) -> SParameters:
    """`function` of the inputs' S, with their errors to first order, and all their flags.

    Args:
        function: takes each input's S, (..., F, n, n), and gives S at the same frequencies.
        inputs: on one sweep. The errors of one are taken as independent of another's.
    """
    first, values = inputs[0], [one.s for one in inputs]
    with np.errstate(all="ignore"):
        s = function(*values)
    lacking = next((one.unmeasured for one in inputs if one.unmeasured), ())
    if lacking and np.isnan(s).all():
        raise InputError(f"the input {never_measured(lacking)}")
    covariances, shared = [], []
    for index, one in enumerate(inputs):
        if one.covariance is None:
            continue
        root = square_root(one.covariance)
        own = (root[:, 0::2] + 1j * root[:, 1::2]).reshape(*one.s.shape, -1)
        covariance = covariance_of_modes(_through(function, values, index, own))
        covariance[~np.isfinite(one.covariance).all(axis=(1, 2))] = np.nan  # unknown stays unknown
        covariances.append(covariance)
        if one.shared is not None:
            shared.append(_through(function, values, index, one.shared))
    return SParameters(
        first.frequency_hz,
        s,
        covariance=np.sum(covariances, axis=0) if covariances else None,
        flags=np.bitwise_or.reduce([NetworkFlag.adopt(one.flags, one.flag_kind) for one in inputs]),
        z0=first.z0,
        shared=np.concatenate(shared, axis=-1) if shared else None,
        unmeasured=nowhere_known(s) if lacking else (),
    )


def _through(
    function: Callable[..., Complex], values: list[Complex], index: int, modes: Complex
) -> Complex:
    """(F, m, m, K): what modes (F, n, n, K) of one input do to the function's value."""

    def response(draws: Complex) -> Complex:
        moved = values[index] + np.moveaxis(modes @ draws.real.T, -1, 0)
        return function(*values[:index], moved, *values[index + 1 :])

    return np.moveaxis(slopes_of(response, modes.shape[-1], len(modes)), 0, -1)
