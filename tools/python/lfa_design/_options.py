"""Python values as the words of the command line."""

import os
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np

_SIZES = {"n", "coarsening"}


def _nested(values: Any) -> str:
    if isinstance(values, list | tuple | np.ndarray):
        return "[" + ", ".join(map(_nested, values)) + "]"
    # A double stands for the simple fraction that rounds to it, as in a .npy file.
    if isinstance(values, float) and np.isfinite(values):
        simple = Fraction(values).limit_denominator(10**6)
        return str(simple) if float(simple) == values else str(values)
    return str(values)


def as_text(value: Any) -> str:
    if hasattr(value, "_as_text"):
        return str(value._as_text())
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    return _nested(value)


def as_options(options: Mapping[str, Any]) -> dict[str, list[str]]:
    words = {}
    for name, value in options.items():
        if value is None or value is False:
            continue
        if value is True:
            texts = []
        elif name in ("set", "sweep") and isinstance(value, Mapping):
            texts = [f"{key}={as_text(item).strip('[]')}" for key, item in value.items()]
        elif name in _SIZES and isinstance(value, tuple | list):
            texts = ["x".join(map(str, value))]
        else:
            texts = [as_text(value)]
        words[name.replace("_", "-")] = texts
    return words
