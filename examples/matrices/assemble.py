"""Writes the matrices in this folder with scikit-fem, as any finite element code could."""

from pathlib import Path
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse
import skfem
from skfem.models.poisson import laplace

FOLDER = Path(__file__).parent


def write(name: str, matrix: Any) -> None:
    scipy.io.mmwrite(FOLDER / name, scipy.sparse.coo_matrix(matrix), precision=12)


def quadratic_triangles() -> None:
    mesh = skfem.MeshTri.init_tensor(*[np.linspace(0, 1, 5)] * 2)
    coarse, fine = (skfem.Basis(one, skfem.ElementTriP2()) for one in (mesh, mesh.refined()))
    write("p2.mtx", skfem.enforce(laplace.assemble(fine), D=fine.get_dofs()))
    p = coarse.probes(fine.doflocs).toarray()
    write("p2-interpolation.mtx", p.round(12))
    np.savetxt(FOLDER / "p2-points.txt", fine.doflocs.T, "%g")


def bilinear_on_grid(name: str, x: Any, y: Any) -> None:
    basis = skfem.Basis(skfem.MeshQuad.init_tensor(x, y), skfem.ElementQuad1())
    inside = basis.complement_dofs(basis.get_dofs())
    row_by_row = inside[np.lexsort(basis.doflocs[:, inside])]
    write(name, laplace.assemble(basis)[row_by_row][:, row_by_row])


quadratic_triangles()
bilinear_on_grid("uniform.mtx", np.arange(13), 1.5 * np.arange(9))
bilinear_on_grid("stretched.mtx", np.arange(13), 1.2 ** np.arange(9) / 0.2)
