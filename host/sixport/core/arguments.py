"""Checks on arguments that many functions take."""

import math

from sixport.errors import InputError


def expect(value: object, kind: type, loader: str) -> None:
    """Refuse a `value` that is not of `kind`, and name the function that reads one."""
    if not isinstance(value, kind):
        raise InputError(
            f"expected a {kind.__name__} object, not {type(value).__name__}; "
            f"`sixport.{loader}` reads one from a file"
        )


def check_z0(z0: float) -> None:
    """Refuse a reference impedance that is not a positive, finite resistance."""
    if isinstance(z0, complex) or not 0 < z0 < math.inf:
        raise InputError(f"the reference impedance must be a resistance above zero, not {z0}")
