"""The discrete problems of docs/boxes.md, assembled point by point and solved by SciPy."""

import numpy as np
import scipy.sparse
import scipy.sparse.linalg


class Box:
    """`faces` holds "dirichlet", "neumann", "periodic" or a Robin α. Sizes are in the order x, y, z."""

    def __init__(self, n, lengths, cells, faces):
        self.n, self.lengths, self.cells, self.faces = n, lengths, cells, faces
        self.h = np.divide(lengths, n)
        self.wraps = [face == "periodic" for face in faces[::2]]
        self.shape = tuple(
            size + (not cells and not wraps) for size, wraps in zip(n, self.wraps, strict=True)
        )

    def options(self):
        faces = ",".join(face if isinstance(face, str) else f"robin:alpha={face}" for face in self.faces)
        return (
            f"--n {'x'.join(map(str, self.n))} --size {','.join(map(str, self.lengths))}"
            f" --grid {'cell' if self.cells else 'vertex'} --bc {faces}"
        )

    def is_fixed(self, point):
        return not self.cells and any(
            face == "dirichlet" and point[number // 2] == number % 2 * self.n[number // 2]
            for number, face in enumerate(self.faces)
        )

    def system(self, k, sigma, f, g, flux, held=None):
        """A and b on all points, in NumPy's order. k[axis] and f are arrays; g and flux take a place.

        sigma is a number or an array. `held` marks fixed points. Solid ones get an identity row.
        """
        index = np.arange(np.prod(self.shape)).reshape(self.shape[::-1]).T
        a, b = scipy.sparse.lil_matrix((index.size, index.size)), f.ravel().copy()

        def cell(axis, at):
            inside = [
                i % n if w else min(max(i, 0), n - 1) for i, n, w in zip(at, self.n, self.wraps, strict=True)
            ]
            return k[axis].T[tuple(inside)]

        for point in np.ndindex(self.shape):
            row, place = index[point], (np.array(point) + self.cells / 2) * self.h
            cells = [point] if self.cells else [np.subtract(point, c) for c in np.ndindex((2,) * len(self.n))]
            if not self.is_fixed(point) and not any(
                cell(axis, c) for c in cells for axis in range(len(self.n))
            ):
                a[row, row], b[row] = 1, 0
                continue
            if self.is_fixed(point) or (held is not None and held.T[point]):
                a[row, row], b[row] = 1, g(place)
                continue
            a[row, row] += np.broadcast_to(sigma, f.shape).T[point]
            for number, face in enumerate(self.faces):
                axis, side = divmod(number, 2)
                h, step = self.h[axis], (2 * side - 1) * np.eye(len(self.n), dtype=int)[axis]
                other = point + step
                alpha = 0 if isinstance(face, str) else face
                outside = face != "periodic" and not 0 <= other[axis] < self.shape[axis]
                if self.cells and outside:
                    wall, resistance = place + step * h / 2, h / 2 / cell(axis, point)
                    fixed = face == "dirichlet"
                    a[row, row] += (1 / resistance if fixed else alpha / (1 + alpha * resistance)) / h
                    b[row] += (g(wall) / resistance if fixed else flux(wall) / (1 + alpha * resistance)) / h
                    continue
                if self.cells:
                    own, next_one = cell(axis, point), cell(axis, other)
                    coupling = 2 * own * next_one / (own + next_one)
                else:
                    corners = [c for c in np.ndindex((2,) * len(self.n)) if c[axis] != side]
                    coupling = np.mean([cell(axis, np.subtract(point, c)) for c in corners])
                if outside:
                    other = point - step
                    a[row, row] += 2 * alpha / h
                    b[row] += 2 * flux(place) / h
                a[row, row] += coupling / h**2
                a[row, index[tuple(other % self.shape)]] -= coupling / h**2
        return a.tocsr(), b

    def solution(self, *data):
        return scipy.sparse.linalg.spsolve(*self.system(*data)).reshape(self.shape[::-1])
