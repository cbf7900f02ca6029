"""A command's picture as SVG, for notebooks. The wheel has no gnuplot, so this needs NumPy alone."""

import base64
import html
import math
import struct
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#999999")
_VIRIDIS = np.array([[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [253, 231, 37]])
_LEFT, _TOP, _HEIGHT, _GAP = 70, 50, 260, 60


def _text(x: float, y: float, words: str, anchor: str = "middle", more: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" {more}>{html.escape(words)}</text>'


def _angle(theta: float) -> str:
    turns = f"{theta / math.pi:.3g}"
    return {"0": "0", "1": "π", "-1": "-π"}.get(turns, turns + "π")


def _image(shares: NDArray[np.float64], x: float, width: float) -> str:
    """Values from 0 to 1 as a PNG, with the first row at the bottom."""
    stops = np.linspace(0, 1, len(_VIRIDIS))
    pixels = np.stack([np.interp(np.nan_to_num(shares[::-1]), stops, part) for part in _VIRIDIS.T], axis=-1)
    rows = b"".join(b"\0" + row.astype(np.uint8).tobytes() for row in pixels)
    header = struct.pack(">IIBBBBB", shares.shape[1], shares.shape[0], 8, 2, 0, 0, 0)
    png = b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
        for chunk in (b"IHDR" + header, b"IDAT" + zlib.compress(rows), b"IEND")
    )
    return (
        f'<image x="{x}" y="{_TOP}" width="{width}" height="{_HEIGHT}" preserveAspectRatio="none" '
        f'href="data:image/png;base64,{base64.b64encode(png).decode()}"/>'
    )


class _Axis:
    def __init__(self, figure: dict[str, Any], which: int) -> None:
        self.log = figure["logs"][which]
        values = [self.scaled(point[which]) for series in figure["series"] for point in series["points"]]
        values = [value for value in values if math.isfinite(value)] or [0]
        if which == 1 and figure["categories"]:
            values.append(0)
        room = 0.05 * (max(values) - min(values)) or 0.5
        frequencies: list[float] | None = figure["ranges"][which]
        self.low, self.high = frequencies or (min(values) - room, max(values) + room)
        if frequencies:
            self.ticks = [(t, _angle(t)) for t in np.linspace(self.low, self.high, 3)]
        elif which == 0 and figure["categories"]:
            self.ticks = list(enumerate(figure["categories"]))
        else:
            unit = 10.0 ** math.floor(math.log10((self.high - self.low) / 6))
            step = next(k * unit for k in (1, 2, 5, 10) if (self.high - self.low) / (k * unit) <= 6)
            places = step * np.arange(math.ceil(self.low / step), math.floor(self.high / step) + 1)
            self.ticks = [(t, f"{10**t:.2g}" if self.log else f"{t:g}") for t in places]

    def scaled(self, value: float) -> float:
        return (math.log10(value) if value > 0 else math.nan) if self.log else value

    def share(self, scaled: float) -> float:
        return float((scaled - self.low) / (self.high - self.low))


def _colour(series: dict[str, Any]) -> str:
    return "black" if series["colour"] < 0 else _COLOURS[int(series["colour"]) % len(_COLOURS)]


def _series(series: dict[str, Any], points: list[tuple[float, float]]) -> str:
    style, colour = series["style"], _colour(series)
    parts = []
    if style in ("line", "dashed", "joined_points"):
        path = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
        dashes = ' stroke-dasharray="6 4"' * (style == "dashed")
        parts.append(f'<polyline points="{path}" fill="none" stroke="{colour}" stroke-width="2"{dashes}/>')
    if radius := {"joined_points": 3, "points": 3, "dots": 1, "marks": 6}.get(style):
        paint = f'fill="none" stroke="{colour}" stroke-width="2"' if style == "marks" else f'fill="{colour}"'
        parts += [f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius}" {paint}/>' for x, y in points]
    return "".join(parts)


def _panel(figure: dict[str, Any], panel: int, left: int, width: int) -> list[str]:
    across, up = _Axis(figure, 0), _Axis(figure, 1)
    bottom = _TOP + _HEIGHT
    parts = [f'<rect x="{left}" y="{_TOP}" width="{width}" height="{_HEIGHT}" fill="none" stroke="black"/>']
    parts += [_text(left + width * across.share(t), bottom + 18, name) for t, name in across.ticks]
    parts += [_text(left - 6, bottom + 4 - _HEIGHT * up.share(t), name, "end") for t, name in up.ticks]
    parts.append(_text(left + width / 2, bottom + 38, figure["labels"][0]))
    for series in figure["series"]:
        points = [
            (left + width * across.share(across.scaled(x)), bottom - _HEIGHT * up.share(up.scaled(y)))
            for x, y in series["points"]
        ]
        if series["panel"] == panel:
            parts.append(_series(series, [point for point in points if math.isfinite(sum(point))]))
    return parts


def svg_of(figure: dict[str, Any]) -> str:
    maps = [np.reshape(one["values"], (one["size"], -1)) for one in figure["maps"]]
    width = _HEIGHT if maps else 480
    panels = max(len(maps), 1)
    right = _LEFT + panels * (width + _GAP) - _GAP
    top = min(max([1e-12, *(np.max(values, where=np.isfinite(values), initial=0) for values in maps)]), 10)
    parts = [
        _text(_LEFT, 22, figure["title"], "start", 'font-weight="bold"'),
        _text(-_TOP - _HEIGHT / 2, 16, figure["labels"][1], more='transform="rotate(-90)"'),
    ]
    for panel in range(panels):
        left = _LEFT + panel * (width + _GAP)
        if maps:
            parts.append(_image(maps[panel] / top, left, width))
            parts.append(_text(left + width / 2, _TOP - 8, figure["maps"][panel]["title"]))
        parts += _panel(figure, panel, left, width)
    if maps:
        parts.append(_image(np.linspace(0, 1, 64).reshape(-1, 1), right + 14, 14))
        parts += [
            _text(right + 32, _TOP + 10, f"{top:.3g}", "start"),
            _text(right + 32, _TOP + _HEIGHT, "0", "start"),
        ]
    named = [series for series in figure["series"] if series["label"] and series["points"]]
    for line, series in enumerate(named):
        y = _TOP + _HEIGHT + 58 + 18 * line
        ends = (0, 20) if series["style"] in ("line", "dashed") else (10,)
        parts += [
            _series(series, [(_LEFT + x, y - 4) for x in ends]),
            _text(_LEFT + 28, y, series["label"], "start"),
        ]
    size = (right + 80, _TOP + _HEIGHT + 56 + 18 * len(named))
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{size[0]}" viewBox="0 0 {size[0]} {size[1]}" '
        f'font-family="sans-serif" font-size="13" style="background: white; max-width: 100%">'
        f'{"".join(parts)}</svg>'
    )
