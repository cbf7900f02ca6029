"""Coefficients on the cells of the unit box, indexed [z, y, x], and their matrices."""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.ndimage
import scipy.sparse
from numpy.typing import NDArray

Cells = NDArray[np.float64]


def centres(dimension: int, n: int) -> list[Any]:
    """x, y and z, which is 0 in 2D."""
    axes = np.meshgrid(*[(np.arange(n) + 0.5) / n] * dimension, indexing="ij", sparse=True)
    return [*reversed(axes), 0.0][:3]


def waves(dimension: int, n: int) -> Cells:
    x, y, z = centres(dimension, n)
    return np.asarray(np.exp(2 * np.sin(17 * x + 3 * y) * np.cos(13 * y - 5 * z) + np.sin(11 * z + x)))


def ball(dimension: int, n: int) -> Cells:
    x, y, z = centres(dimension, n)
    return np.where((x - 0.45) ** 2 + (y - 0.55) ** 2 + (dimension == 3) * (z - 0.5) ** 2 < 0.06, 1000.0, 1.0)


def filtered_noise(dimension: int, n: int, seed: int, amplitude: Callable[[Cells], Cells]) -> Cells:
    """A Gaussian field, whose amplitudes are a function of the squared wave number."""
    spectrum = np.fft.rfftn(np.random.default_rng(seed).normal(size=(n,) * dimension))
    frequencies = [np.fft.fftfreq(n, 1 / n)] * (dimension - 1) + [np.fft.rfftfreq(n, 1 / n)]
    squares = np.asarray(sum(axis**2 for axis in np.meshgrid(*frequencies, indexing="ij", sparse=True)))
    return np.asarray(np.fft.irfftn(spectrum * amplitude(squares), axes=range(dimension)))


def log_normal(dimension: int, n: int) -> Cells:
    """log k has variance 1, and a Gaussian correlation over a fiftieth of the box."""
    field = filtered_noise(dimension, n, 8, lambda squares: np.exp(-((np.pi / 50) ** 2) * squares / 2))
    return np.asarray(np.exp(field / field.std()))


def exponential(dimension: int, n: int) -> Cells:
    """log k has variance 1, and an exponential correlation over a tenth of the box."""
    field = filtered_noise(
        dimension, n, 20261225, lambda squares: (1 + (np.pi / 5) ** 2 * squares) ** (-(dimension + 1) / 4)
    )
    return np.asarray(np.exp((field - field.mean()) / field.std()))


def wide(dimension: int, n: int) -> Cells:
    """log k has deviation 1.5, and is linear between independent values at 32 points a side."""
    values = np.random.default_rng(20261224).normal(size=(32,) * dimension)
    field = scipy.ndimage.zoom(values, n // 32, order=1)
    return np.asarray(np.exp(1.5 * field / field.std()))


def around_spheres(n: int, spheres: Cells) -> Cells:
    """1 in the 3D space between spheres of radius 0.06, and 0 in them and in the pockets that they seal."""
    is_open = np.ones((n,) * 3, bool)
    places = [np.broadcast_to(x, is_open.shape) for x in centres(3, n)]
    for centre in spheres:
        near = tuple(slice(max(int((c - 0.06) * n), 0), int((c + 0.06) * n) + 1) for c in centre[::-1])
        is_open[near] &= sum((x[near] - c) ** 2 for x, c in zip(places, centre, strict=True)) > 0.06**2
    labels = scipy.ndimage.label(is_open)[0]
    return np.asarray(1.0 * (is_open & np.isin(labels, labels[-1])))


def packed_bed(n: int) -> Cells:
    """Spheres are dropped at random places, and stay where they overlap no other."""
    kept = np.empty((0, 3))
    for centre in np.random.default_rng(6).random((50000, 3)):
        if np.all(np.sum((kept - centre) ** 2, axis=1) >= 0.12**2):
            kept = np.vstack([kept, centre])
    return around_spheres(n, kept)


def sintered_bed(n: int) -> Cells:
    """Spheres that overlap fill half the box, and leave many narrow throats."""
    return around_spheres(n, np.random.default_rng(5).random((800, 3)))


def grains(dimension: int, n: int) -> Cells:
    """16 cubic grains a side, with log k uniform over four decades."""
    k = 10 ** np.random.default_rng(5).uniform(0, 4, (16,) * dimension)
    return np.asarray(np.kron(k, np.ones((n // 16,) * dimension)))


FIELDS: dict[str, Callable[[int, int], Cells]] = {
    "waves": waves,
    "ball": ball,
    "log-normal": log_normal,
    "exponential": exponential,
    "wide": wide,
}


def matrix_of(k: Cells) -> Any:
    """Finite volumes, with u = 0 on the last face and no flux through the others."""
    n = len(k)
    diagonal = np.zeros(k.shape)
    diagonal[-1] = 2 * n**2 * k[-1]
    bands, offsets = [], []
    for axis in range(k.ndim):
        following = np.roll(k, -1, axis)
        coupling = 2 * n**2 * k * following / (k + following)
        np.moveaxis(coupling, axis, 0)[-1] = 0
        diagonal += coupling + np.roll(coupling, 1, axis)
        stride = n ** (k.ndim - 1 - axis)
        bands += [-coupling.ravel()[:-stride]] * 2
        offsets += [stride, -stride]
    return scipy.sparse.diags([diagonal.ravel(), *bands], [0, *offsets], format="csr")
