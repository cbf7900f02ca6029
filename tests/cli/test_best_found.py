"""What a design or a search calls the best is no worse than what its family contains."""

from pathlib import Path

import pytest
from program import result


def system(blocks, rows=(1, 1), columns=(1, 1)):
    lines = ['format_version = 1\ndimension = 2\nfields = ["u", "v"]\n[parameters]\nalpha = 1e-6\n[operator]']
    for i, row in enumerate("uv"):
        for j, column in enumerate("uv"):
            lines.append(f'{row}.{column} = "{rows[i]} * {columns[j]} * ({blocks[i][j]})"')
    Path("system.toml").write_text("\n".join(lines))
    return "--method system.toml"


LAPLACE = "[0 -1 0; -1 4 -1; 0 -1 0]/h^2"
CONTROL = [[LAPLACE, "-1/alpha"], ["1", LAPLACE]]
MIXED = "[1 0 -1; 0 0 0; -1 0 1]/(2*h^2)"
ELASTIC = [["[0 -1 0; -3 8 -3; 0 -1 0]/h^2", MIXED], [MIXED, "[0 -3 0; -1 8 -1; 0 -3 0]/h^2"]]


@pytest.mark.parametrize(
    ("blocks", "options"),
    [
        (CONTROL, "--h 1/64 --pattern 9"),
        (ELASTIC, "--pattern 9"),
        (ELASTIC, "--pattern 1 --objective two-grid"),
    ],
)
def test_a_design_does_not_depend_on_the_units_of_the_fields(blocks, options):
    key = "convergence_factor" if "two-grid" in options else "smoothing_factor"
    units = [((1, 1), (1, 1)), ((1, 1e6), (1, 1e6)), ((1, 1e6), (1, 1e-6)), ((3e-6, 1), (70, 1))]
    factors = [result(f"design {system(blocks, *own)} {options}")[key] for own in units]
    assert max(factors) - min(factors) < 1e-3 and max(factors) < 0.7


def test_a_narrower_range_is_no_harder():
    narrow, wide = (
        result(f"design {system(CONTROL)} --h 1/256 --pattern 5 --set alpha=1e-8..{end}")["smoothing_factor"]
        for end in ("1e-6", "1e-2")
    )
    assert narrow <= wide + 1e-4 < 0.23


def test_a_system_design_beats_the_named_smoothers_and_the_smaller_patterns():
    method = f"{system(CONTROL)} --h 1/16"
    factors = [result(f"design {method} --pattern {points}")["smoothing_factor"] for points in (1, 5, 9)]
    assert factors == sorted(factors, reverse=True)
    for smoother, factor in [("collective-jacobi", factors[0]), ("spai", factors[1]), ("vanka", factors[2])]:
        assert factor <= result(f"analyze {method} --smoother {smoother}")["smoothing_factor"] + 1e-6


def test_each_freedom_of_the_weights_can_only_help():
    method = "design --operator anisotropic2d:eps=0.3 --smoother red-black"
    designs = [
        result(f"{method} {more}")
        for more in ("", "--distinct-sweeps", "--distinct-sweeps --free correction")
    ]
    factors = [designs[0]["plain_convergence_factor"], *(one["convergence_factor"] for one in designs)]
    assert all(wider <= narrower + 1e-7 for narrower, wider in zip(factors, factors[1:], strict=False))


def test_explore_lists_no_weights_that_lose_to_one_omega():
    candidates = result("explore --operator laplace2d --pre 2 --post 2")["candidates"]
    plain = [c for c in candidates if (c["smoother"], c["cycle"], c["krylov"]) == ("red-black", "V", "none")]
    best = min(c["convergence_factor"] for c in plain if "," not in c["omega"])
    assert all(c["convergence_factor"] < best for c in plain if "," in c["omega"])


def test_five_runge_kutta_stages_reach_the_published_optimum():
    """The coefficients of van Leer, Tai and Powell (1989) give 0.02453."""
    stages = "I - c*h*A*(I - a4*c*h*A*(I - a3*c*h*A*(I - a2*c*h*A*(I - a1*c*h*A))))"
    Path("stages.toml").write_text(
        f'format_version = 1\ndimension = 1\noperator = "1/h * [-1 1 0]"\nsmoother = "{stages}"\n'
        '[parameters]\nc = "0.5..4"\n' + "".join(f'a{k} = "0..1"\n' for k in range(1, 5))
    )
    assert result("analyze --method stages.toml --objective smoothing")["smoothing_factor"] < 0.0246
