"""Matrices as other programs assemble them: by Kronecker products, and by scikit-fem."""

import numpy as np
import scipy.sparse as sp
import skfem
from skfem.helpers import dot, grad
from skfem.models.elasticity import linear_elasticity


def second(n):
    return sp.diags([-1.0, 2.0, -1.0], [-1, 0, 1], (n, n))


def poisson(*sizes, weights=(1, 1, 1)):
    total = 0
    for axis in range(len(sizes)):
        term = sp.eye(1)
        for other, n in enumerate(sizes):
            term = sp.kron(second(n) if other == axis else sp.eye(n), term)
        total = total + weights[axis] * term
    return sp.csr_matrix(total)


def diffusion(kx, ky):
    """Dirichlet, from the coefficients on the faces: kx is ny by nx + 1, and ky is ny + 1 by nx."""
    ny, nx = kx.shape[0], ky.shape[1]
    dx = sp.kron(sp.eye(ny), sp.diags([1.0, -1.0], [0, -1], (nx + 1, nx)))
    dy = sp.kron(sp.diags([1.0, -1.0], [0, -1], (ny + 1, ny)), sp.eye(nx))
    return sp.csr_matrix(dx.T @ sp.diags(kx.ravel()) @ dx + dy.T @ sp.diags(ky.ravel()) @ dy)


laplace = skfem.BilinearForm(lambda u, v, _: dot(grad(u), grad(v)))
PROBLEMS = {
    "p1": (skfem.MeshTri, skfem.ElementTriP1(), laplace),
    "p2": (skfem.MeshTri, skfem.ElementTriP2(), laplace),
    "q2": (skfem.MeshQuad, skfem.ElementQuad2(), laplace),
    "elasticity": (skfem.MeshQuad, skfem.ElementVector(skfem.ElementQuad1()), linear_elasticity(1.0, 1.0)),
    "tetrahedra": (skfem.MeshTet, skfem.ElementTetP1(), laplace),
}


def basis_of(name, cells):
    mesh, element, _ = PROBLEMS[name]
    axes = [np.linspace(0, 1, cells + 1)] * (3 if mesh is skfem.MeshTet else 2)
    return skfem.Basis(mesh.init_tensor(*axes), element)


def two_grids(name, cells, eliminate=True):
    """The options that describe a problem on `cells` a side, with the embedding of half as many."""
    fine, coarse = basis_of(name, cells), basis_of(name, cells // 2)
    a = PROBLEMS[name][2].assemble(fine)
    if name == "elasticity":
        scalar = coarse.with_element(skfem.ElementQuad1())
        p = sp.kron(scalar.probes(fine.doflocs[:, ::2]), sp.eye(2))
    else:
        p = coarse.probes(fine.doflocs)
    rows, columns = (b.complement_dofs(b.get_dofs()) if eliminate else np.arange(b.N) for b in (fine, coarse))
    return {
        "operator": a[rows][:, rows],
        "points": fine.doflocs.T[rows],
        "interpolation": sp.csr_matrix(p)[rows][:, columns],
        "coarse_points": coarse.doflocs.T[columns],
    }
