import html
import json
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._picture import svg_of
from ._stencil import Stencil


def _is_scalar_stencil(value: Any) -> bool:
    return (
        bool(value)
        and isinstance(value, list)
        and all(
            isinstance(entry, dict)
            and "offset" in entry
            and "point" not in entry
            and not isinstance(entry["value"], list)
            for entry in value
        )
    )


def _converted(key: str, value: Any) -> Any:
    if _is_scalar_stencil(value):
        return Stencil(
            json.dumps([{"offset": e["offset"], "value": e.get("exact", e["value"])} for e in value])
        )
    if key == "sweeps":
        return [_converted("stencil", sweep) for sweep in value]
    if key == "bounds":
        return {name: Fraction(bound) for name, bound in value.items()}
    return np.array(value) if key in ("residuals", "worst_frequency") else value


class Result(Mapping[str, Any]):
    """What a command found. Indexing gives its JSON as it is.

    Attributes give the same keys, with Stencil objects, bounds as Fraction, and histories as arrays.
    """

    def __init__(self, outcome: dict[str, Any]) -> None:
        self._outcome = outcome
        self._data: dict[str, Any] = json.loads(outcome["json"])

    def __getitem__(self, key: str) -> Any:
        return self._data[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._data)

    def __len__(self) -> int:
        return len(self._data)

    def __getattr__(self, key: str) -> Any:
        if key.startswith("_") or key not in self._data:
            raise AttributeError(f"this result has no {key!r}")
        return _converted(key, self._data[key])

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._data]

    @property
    def json(self) -> str:
        return str(self._outcome["json"])

    @property
    def latex(self) -> str:
        return str(self._outcome["latex"])

    @property
    def solution(self) -> NDArray[np.float64]:
        """Of `solve`: indexed [z, y, x], with the boundary."""
        if not self._outcome["solution"]:
            raise AttributeError
        return np.frombuffer(self._outcome["solution"]).reshape(self._outcome["shape"])

    @property
    def svg(self) -> str:
        """The picture that a notebook shows; empty if the command has none."""
        if "figure" in self._outcome:
            self._outcome["svg"] = svg_of(self._outcome["figure"]())
            self._outcome.pop("figure", None)
        return str(self._outcome.get("svg", ""))

    def __getstate__(self) -> dict[str, Any]:
        outcome = {key: value for key, value in self._outcome.items() if key != "figure"}
        return {**self.__dict__, "_outcome": outcome}

    def to_sympy(self, key: str = "smoothing_factor") -> Any:
        """A closed form ("smoothing_factor", "omega") found with prove=True, or a symbol ("A", "M", "S")."""
        import sympy

        text = (
            self["symbolic"][key]["sympy"]
            if key in self.get("symbolic", {})
            else self.get("closed_form", {}).get(key)
        )
        if not isinstance(text, str):
            raise ValueError(f"this result has no closed form or symbol {key!r}")
        return sympy.sympify(text)

    def _as_text(self) -> str:
        return self.json

    def __repr__(self) -> str:
        return "".join([self._outcome["text"], *(f"note: {note}\n" for note in self["notes"])]).rstrip()

    def _repr_html_(self) -> str:
        return "".join(
            [
                self._outcome["html"],
                self.svg,
                *(f"<p>Note: {html.escape(note)}</p>" for note in self["notes"]),
            ]
        )
