"""A V-cycle for -u_xx - u_yy = f on the unit square, on vertices, with one wrong line."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def residual(u: Array, f: Array, h: float) -> Array:
    v = np.pad(u, 1)
    return np.asarray(f - (4 * u - v[:-2, 1:-1] - v[2:, 1:-1] - v[1:-1, :-2] - v[1:-1, 2:]) / h**2)


def smooth(u: Array, f: Array, h: float) -> Array:
    parity = np.indices(u.shape).sum(axis=0) % 2
    for colour in (0, 1):
        u = u + (parity == colour) * h**2 / 4 * residual(u, f, h)
    return u


def restrict(r: Array) -> Array:
    return np.asarray((r[:-2:2] + 2 * r[1::2] + r[2::2]).T / 4)


def interpolate(e: Array) -> Array:
    twice = np.repeat(np.pad(e, ((1, 1), (0, 0))), 2, axis=0)
    return np.asarray((twice[1:-2] + twice[2:-1]).T / 2)


def cycle(u: Array, f: Array, h: float) -> Array:
    u = smooth(u, f, h)
    if len(u) == 1:
        return u
    r = restrict(restrict(residual(u, f, h)))
    e = cycle(np.zeros_like(r), r, h)
    return smooth(u + interpolate(interpolate(e)), f, h)
