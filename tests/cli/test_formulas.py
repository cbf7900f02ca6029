"""Formulas in method files, on complex and named operators."""

from pathlib import Path

import numpy as np
import pytest
from program import result, run

HELMHOLTZ = "helmholtz2d:k=1,beta=1"
FIVE_POINTS = "[0 -1 0; -1 4 -1; 0 -1 0]"


def factors(command):
    found = result(f"analyze {command}")
    return pytest.approx((found["smoothing_factor"], found["convergence_factor"]), abs=1e-6)


def method(text, dimension=2):
    Path("method.toml").write_text(f"format_version = 1\ndimension = {dimension}\n{text}")
    return "--method method.toml"


@pytest.mark.parametrize("operator", [HELMHOLTZ, f"{FIVE_POINTS}/h^2 - (1+1i)*[1]"])
@pytest.mark.parametrize(
    ("formula", "named"),
    [
        ("gs(A)", "gs"),
        ("I - inverse(diag(A) + lower(A))*A", "gs"),
        ("I - inverse(A - lower(A))*A.u.u", "backward-gs"),
        ("I - 0.6i*inverse(1i*diag(A))*A", "jacobi --omega 0.6"),
        ("red_black(A, 0.9)", "red-black --omega 0.9"),
    ],
)
def test_a_formula_on_a_complex_operator_is_the_named_smoother(operator, formula, named):
    expected = factors(f"--operator {HELMHOLTZ} --smoother {named}")
    found = result("analyze " + method(f'operator = "{operator}"\nsmoother = "{formula}"'))
    assert (found["smoothing_factor"], found["convergence_factor"]) == expected


def test_gauss_seidel_on_the_shifted_operator_has_the_factor_that_numpy_gives():
    found = result("analyze " + method(f'operator = "{HELMHOLTZ}"\nsmoother = "gs(A)"'))
    assert found["convergence_factor"] == pytest.approx(0.740488, abs=2e-5)


def test_complex_arrays():
    stencil = np.array([[0, -1, 0], [-1, 4 + 0.5j, -1], [0, -1, 0]])
    expected = result("analyze --operator '[0 -1 0; -1 4+0.5i -1; 0 -1 0]'")["operator"]
    for kind in (np.complex64, np.complex128):
        np.save("a.npy", stencil.astype(kind))
        assert result("analyze --operator a.npy")["operator"] == expected
    f = np.random.default_rng(1).normal(size=(2, 17, 17))
    np.save("parts.npy", f)
    np.save("whole.npy", f[0] + 1j * f[1])
    runs = [result(f"solve --operator a.npy --smoother gs --rhs {name}.npy") for name in ("parts", "whole")]
    assert runs[0]["residuals"] == runs[1]["residuals"]
    assert "the operator is real" in run("solve --operator laplace2d --rhs whole.npy", 2).stderr


def test_blocks_of_a_named_system():
    blocks = "".join(f'D.{name}.{name} = "inverse(diag(A.{name}.{name}))"\n' for name in "uv")
    found = result(
        "analyze --samples 8 --shift 0.5 "
        + method(
            f'operator = "stokes2d"\nsmoother = "I - 0.5*D*A"\n[define]\n{blocks}D.p.u = "adjoint(A.u.p)/16"'
        )
    )
    assert found["method"]["fields"] == ["u", "v", "p"] and found["smoothing_factor"] > 0.5


def test_an_entry_may_combine_stencils():
    text = 'operator = "c*[-1 2 -1]/h^2 - k^2*[1 4 1]/6"\n[parameters]\nc = 3\nk = 1'
    assert [e["exact"] for e in result(f"analyze {method(text, 1)}")["operator"]] == [
        "-19/6",
        "16/3",
        "-19/6",
    ]


def test_a_transfer_takes_parameters():
    command = "--operator laplace1d --interpolation '[w 1 w]'"
    swept = result(f"analyze {command} --sweep w=0.5,0.4 --samples 16 --shift 0.5")["rows"]
    for row in swept:
        alone = result(f"analyze {command} --set w={row['w']} --samples 16 --shift 0.5")
        assert alone["convergence_factor"] == row["convergence_factor"]
    assert swept[0]["convergence_factor"] < swept[1]["convergence_factor"] - 0.01
