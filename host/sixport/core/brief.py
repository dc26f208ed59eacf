"""A short `repr` for the dataclasses that hold long arrays."""

from dataclasses import fields
from typing import Any

import numpy as np

_MOST_VALUES = 6  # an array or a list of no more still fits on a line


class Brief:
    """Shows each public field of a dataclass, and a long one by its size. Declare `repr=False`."""

    def __repr__(self) -> str:
        whole: Any = self
        names = (field.name for field in fields(whole) if not field.name.startswith("_"))
        parts = ", ".join(f"{name}={_brief(getattr(self, name))}" for name in names)
        return f"{type(self).__name__}({parts})"


def _brief(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return f"<array {value.shape}>" if value.size > _MOST_VALUES else repr(value.tolist())
    if isinstance(value, list | tuple):
        if len(value) > _MOST_VALUES:
            return f"<{len(value)} items>"
        return f"[{', '.join(map(_brief, value))}]"
    first, *more = repr(value).splitlines()
    return f"<{type(value).__name__}>" if more else first
