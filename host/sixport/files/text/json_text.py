"""Strict JSON for documents that hold long arrays, written and read without a second copy."""

import json
import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

_ROWS_AT_A_TIME = 1000


def pieces(document: Mapping[str, Any]) -> Iterator[str]:
    """The text, with one line a key: readable, and much smaller than full indentation.

    JSON has no nan or infinity: they are written null, "inf" and "-inf", all of which
    `np.array(..., dtype=float)` reads back. A float32 array is written to seven figures.
    """
    yield from _object(document, "{\n  ", ",\n  ", "\n}\n")


def compacted(value: Any) -> Any:
    """A long list of numbers as an array, which takes a quarter of the memory."""
    if isinstance(value, list) and len(value) > _ROWS_AT_A_TIME:
        try:
            return np.array(value, dtype=float)
        except (TypeError, ValueError, OverflowError):
            pass
    return value


def _object(value: Mapping[str, Any], opening: str, comma: str, closing: str) -> Iterator[str]:
    yield opening
    for k, (key, item) in enumerate(value.items()):
        yield f"{comma if k else ''}{json.dumps(key)}: "
        yield from _value(item)
    yield closing


def _value(value: Any) -> Iterator[str]:
    if isinstance(value, Mapping):
        yield from _object(value, "{", ", ", "}")
    elif isinstance(value, np.ndarray) and value.ndim and np.isfinite(value).all():
        yield "["
        for start in range(0, len(value), _ROWS_AT_A_TIME):
            yield "," * bool(start) + _rows(value[start : start + _ROWS_AT_A_TIME])
        yield "]"
    elif isinstance(value, np.ndarray | np.generic):
        yield from _value(value.tolist())
    elif isinstance(value, list | tuple):
        yield "["
        for k, item in enumerate(value):
            yield ", " * bool(k)
            yield from _value(item)
        yield "]"
    elif isinstance(value, float) and not math.isfinite(value):
        yield "null" if math.isnan(value) else f'"{value}"'
    else:
        yield json.dumps(value)


def _rows(rows: np.ndarray) -> str:
    if rows.dtype != np.float32:
        return json.dumps(rows.tolist(), separators=(",", ":"))[1:-1]
    layout = "%.7g"
    for length in reversed(rows.shape):
        layout = f"[{','.join([layout] * length)}]"
    return layout[1:-1] % tuple(rows.ravel().tolist())
