import ctypes
import runpy
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import scipy.io
from direct import Box
from program import result, run

N = 8
METHODS = {
    "--operator laplace3d --smoother m27": 3,
    "--operator upwind2d:bx=3 --smoother optimal:pattern=13 --n 8": 2,
    "--operator laplace3d --smoother red-black": 3,
    "--operator fem2d --smoother multicolor": 2,
    "--operator upwind2d:bx=3 --smoother alternating-zebra --n 8": 2,
    "--operator anisotropic3d --smoother zebra:axis=z": 3,
    "--operator '[-1 3 -1]' --smoother red-black --n 8": 1,
    "--operator biharmonic2d --smoother chebyshev": 2,
    "--operator '[1 -16 30 -16 1]' --smoother jacobi": 1,
}
FORTRAN_ENTRY = """subroutine entry(u, f, n, h) bind(c)
use lfa_smoother
integer(8), value :: n
double precision, value :: h
double precision :: u(*), f(*)
call lfa_sweep(u, f, int(n), h)
end subroutine
"""


def compiled(language, code, u, f):
    compiler, name, entry, wrapper = {
        "c": (["gcc", "-std=c99", "-Wall", "-Werror"], "sweep.c", "lfa_sweep", ""),
        "cpp": (
            ["g++", "-Wall", "-Werror"],
            "sweep.cpp",
            "entry",
            'extern "C" void entry(double* u, double* f, long n, double h) { lfa_sweep(u, f, n, h); }',
        ),
        "fortran": (["gfortran"], "sweep.f90", "entry", FORTRAN_ENTRY),
    }[language]
    Path(name).write_text(code + wrapper)
    subprocess.run([*compiler, "-shared", "-fPIC", name, "-o", "sweep.so"], check=True)
    pointers = [array.ctypes.data_as(ctypes.c_void_p) for array in (u, f)]
    ctypes.CDLL(str(Path("sweep.so").resolve()))[entry](*pointers, ctypes.c_long(N), ctypes.c_double(1 / N))
    return u


def exported_sweep(language, code, u, f):
    if language == "python":
        Path("sweep.py").write_text(code)
        return runpy.run_path("sweep.py")["lfa_sweep"](u, f, N, 1 / N)
    if language != "matlab":
        return compiled(language, code, u, f)
    Path("lfa_sweep.m").write_text(code)
    scipy.io.savemat("in.mat", {"u": u.T, "f": f.T})
    subprocess.run(
        ["octave-cli", "--eval", f"load in.mat; u = lfa_sweep(u, f, {N}, 1/{N}); save -v7 out.mat u"],
        check=True,
    )
    return scipy.io.loadmat("out.mat")["u"].T.reshape(u.shape)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("language", ["c", "cpp", "fortran", "python", "matlab"])
def test_one_exported_sweep_is_the_solvers(method, language):
    if language == "matlab" and not shutil.which("octave-cli"):
        pytest.skip("Octave is not installed")
    dimension = METHODS[method]
    random = np.random.default_rng(1)
    f, boundary = random.random((2,) + (N + 1,) * dimension)
    np.save("f.npy", f)
    np.save("g.npy", boundary)
    # With ω = 0 the cycle stops just before its only sweep.
    solve = (
        f"solve {method} {'' if '--n' in method else f'--n {N}'} --rhs f.npy --boundary g.npy"
        " --levels 2 --pre 0 --post 1 --max-iterations 1"
    )
    run(f"{solve} --omega 0 --solution before.npy", 1)
    run(f"{solve} --solution after.npy", 1)
    swept = exported_sweep(language, run(f"export {method} --to {language}").stdout, np.load("before.npy"), f)
    np.testing.assert_allclose(swept, np.load("after.npy"), atol=1e-13)
    assert np.abs(swept - np.load("before.npy")).max() > 1e-3


@pytest.mark.parametrize(
    ("dimension", "smoother"),
    [
        (1, "chebyshev"),
        (2, "m9"),
        (2, "red-black"),
        (3, "m7"),
        (3, "m27"),
        (3, "black-red"),
        (3, "multicolor"),
    ],
)
@pytest.mark.parametrize("language", ["c", "cpp", "fortran", "python"])
def test_the_form_for_any_coefficient_is_the_solvers(dimension, smoother, language):
    box = Box(
        (7, 6, 5)[:dimension], (1.75, 1.5, 1.25)[:dimension], True, ["dirichlet", "neumann"] * dimension
    )
    k, f = np.exp(np.random.default_rng(1).normal(size=(2, *box.shape[::-1])))
    np.save("k.npy", k)
    np.save("f.npy", f)
    method = f"--operator diffusion{dimension}d --smoother {smoother}"
    solve = f"solve {method} {box.options()} --coefficient k.npy --rhs f.npy --pre 0 --max-iterations 1"
    run(f"{solve} --omega 0 --solution before.npy", 1)
    run(f"{solve} --solution after.npy", 1)
    a = box.system([k] * dimension, 0, f, lambda _: 0, lambda _: 0)[0]
    strides = np.cumprod((1, *box.shape))[:-1]
    parts = [
        np.load("before.npy"),
        f,
        a.diagonal(),
        *(np.append(-a.diagonal(s), np.zeros(s)) for s in strides),
    ]
    arrays = [np.pad(part.reshape(f.shape), 1) for part in parts]
    code = run(f"export {method} --to {language}").stdout
    if language == "python":
        Path("sweep.py").write_text(code)
        arrays[0] = np.asfortranarray(arrays[0])  # which reshape copies
        runpy.run_path("sweep.py")["lfa_sweep"](*arrays, *box.n)
    else:
        compiler, name, entry = {
            "c": ("gcc", "sweep.c", "lfa_sweep"),
            "cpp": ("g++", "sweep.cpp", "lfa_sweep"),
            "fortran": ("gfortran", "sweep.f90", "__lfa_smoother_MOD_lfa_sweep"),
        }[language]
        Path(name).write_text(code.replace("inline void", 'extern "C" void'))
        subprocess.run([compiler, "-shared", "-fPIC", name, "-o", "sweep.so"], check=True)
        sizes = [ctypes.byref(ctypes.c_int(n)) if language == "fortran" else ctypes.c_long(n) for n in box.n]
        pointers = [array.ctypes.data_as(ctypes.c_void_p) for array in arrays]
        ctypes.CDLL(str(Path("sweep.so").resolve()))[entry](*pointers, *sizes)
    np.testing.assert_allclose(arrays[0], np.pad(np.load("after.npy"), 1), atol=1e-12)
    assert np.abs(np.load("after.npy") - np.load("before.npy")).max() > 1e-3


def test_matrix_and_latex_hold_the_stencil():
    run("export --operator laplace2d --smoother m9 --omega 1 --to mtx --n 4 --output m.mtx")
    np.testing.assert_allclose(
        scipy.io.mmread("m.mtx").toarray()[4] * 24 * 16, [3, 10, 3, 10, 44, 10, 3, 10, 3]
    )
    run("export --operator laplace3d --smoother m27 --to latex --output m.tex")
    assert result("analyze --operator laplace3d --smoother m.tex --omega 1")[
        "smoothing_factor"
    ] == pytest.approx(0.197002523562)


def test_a_name_cannot_leave_its_comment():
    name = "x\nint bad; \\"
    Path(name).write_text("-1 2 -1")
    for language in ("c", "julia"):
        code = run(["export", "--operator", name, "--to", language]).stdout
        assert [line for line in code.splitlines() if "bad" in line] == code.splitlines()[
            :1
        ] and "\\" not in code
