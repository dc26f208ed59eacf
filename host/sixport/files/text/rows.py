"""Many rows of numbers as text, without a Python call for each number."""

import numpy as np

from sixport.core.arrays import Integer, Real

_LARGEST_WHOLE = 999_999  # with its sign and a space, it fills eight bytes


def exact_rows(values: Real) -> list[str]:
    """Each row of `values` (R, C), parted by spaces, as `format_number` writes them."""
    line = "%r " * values.shape[1] + "\n"
    text: str = (line * len(values)) % tuple(values.ravel().tolist())
    return text.replace(".0 ", " ").split(" \n")[:-1]


def whole_rows(values: Integer) -> list[str]:
    """Each row of whole numbers (R, C) of up to six digits, with a space before each."""
    thousands, units = np.divmod(np.minimum(np.abs(values), _LARGEST_WHOLE), 1000)
    heads = [f" {sign}{n or ''}" for n in range(thousands.max(initial=0) + 1) for sign in ("", "-")]
    tails = ["\0" * 5 + form % n for n in range(1000) for form in ("%d", "%03d")]
    # Each number is two pieces of text that share eight bytes. The unused bytes are then dropped.
    head, tail = (np.array(texts, dtype="S8").view(np.uint64) for texts in (heads, tails))
    cells = np.empty((len(values), values.shape[1] + 1), dtype=np.uint64)
    cells[:, :-1] = head[2 * thousands + (values < 0)] | tail[2 * units + (thousands > 0)]
    cells[:, -1] = ord("\n")
    return cells.tobytes().translate(None, b"\0").decode("ascii").split("\n")[:-1]
