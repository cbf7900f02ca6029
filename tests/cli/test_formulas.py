"""`--in-terms-of`, against closed forms and against the program's own numbers at other values."""

import copy
import json
from pathlib import Path

import pytest
import sympy
from program import result, run

CONTROL = """format_version = 1
dimension = 2
fields = ["y", "p"]
smoother = "collective-jacobi"
[parameters]
alpha = 1e-6
[operator]
y.y = "laplace2d"
y.p = "-1/alpha"
p.y = 1
p.p = "laplace2d"
"""


def pieces_of(command):
    return result(command)["in_terms_of"]["pieces"]


def is_same(text, expected, name):
    return (
        sympy.simplify(
            sympy.sympify(text, {name: sympy.Symbol("x", positive=True)})
            - sympy.sympify(expected, {"x": sympy.Symbol("x", positive=True)})
        )
        == 0
    )


def test_anisotropic_jacobi_has_two_pieces():
    first, second = pieces_of("analyze --operator anisotropic2d --smoother jacobi --in-terms-of eps=0..4")
    assert [first["from"], first["to"], second["from"], second["to"]] == ["0", "1", "1", "4"]
    assert is_same(first["smoothing_factor"], "(2+x)/(2+3*x)", "eps")
    assert is_same(first["omega"], "(2+2*x)/(2+3*x)", "eps")
    assert is_same(second["smoothing_factor"], "(1+2*x)/(3+2*x)", "eps")
    assert first["status"] == second["status"] == "proved"


def test_pieces_that_only_touch_meet_at_the_exact_point():
    Path("control.toml").write_text(CONTROL)
    first, second = pieces_of("analyze --method control.toml --in-terms-of alpha=1/1000..1")
    assert (first["to"], first["status"]) == ("1/96", "identified")
    assert is_same(first["omega"], "(1+32*x)/(1+64*x)", "alpha")
    assert second["omega"] == "4/5"
    assert is_same(second["smoothing_factor"], "sqrt((1+144*x)/(25+400*x))", "alpha")


def test_a_design_gets_formulas_for_its_stencil():
    (piece,) = pieces_of("design --operator shifted2d --pattern 5 --in-terms-of sigma=0..10")
    assert is_same(piece["smoothing_factor"], "9/(41+20*x+2*x^2)", "sigma")
    designed = result("design --operator shifted2d:sigma=3.3 --pattern 5")["stencil"]
    formulas = {tuple(entry["offset"]): sympy.sympify(entry["value"]) for entry in piece["stencil"]}
    for entry in designed:
        assert float(formulas[tuple(entry["offset"])].subs("sigma", 3.3)) == pytest.approx(
            entry["value"], rel=1e-6
        )


def test_a_factor_that_is_no_ratio_gets_no_formula():
    found = result("analyze --operator rotated2d --smoother jacobi --in-terms-of angle=5..40")
    assert [piece["smoothing_factor"] for piece in found["in_terms_of"]["pieces"]] == [None]
    assert any("no short ratio" in note for note in found["notes"])


def test_formulas_come_as_latex_and_as_a_plot():
    command = "analyze --operator anisotropic2d --smoother jacobi --in-terms-of eps=0..1"
    assert r"\frac{2+\mathrm{eps}}{2+3\mathrm{eps}}" in run(command + " --format latex").stdout
    run(command + " --plot formulas.svg")
    assert "against eps" in Path("formulas.svg").read_text()


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("eps", "NAME=LOW..HIGH"),
        ("eps=2..1", "LOW below HIGH"),
        ("other=0..1", "other"),
        ("eps=0..1 --samples 8", "--samples"),
    ],
)
def test_bad_ranges_are_refused(more, message):
    assert (
        message in run(f"analyze --operator anisotropic2d --smoother jacobi --in-terms-of {more}", 2).stderr
    )


@pytest.mark.parametrize(
    "problem", ["shifted3d --in-terms-of sigma=0..5", "anisotropic2d --in-terms-of eps=0..4"]
)
def test_formulas_for_jacobi_are_proved_and_checked(problem):
    found = result(f"analyze --smoother jacobi --operator {problem}")
    assert {piece["status"] for piece in found["in_terms_of"]["pieces"]} == {"proved"}
    assert "the least smoothing factor" in run("check -", input=json.dumps(found)).stdout


def test_no_edit_of_a_proved_formula_is_accepted():
    found = result("analyze --operator anisotropic2d --smoother jacobi --in-terms-of eps=0..1")
    piece = found["in_terms_of"]["pieces"][0]
    proof = piece["proof"]
    original = copy.deepcopy(found)

    def refused(holder, key, value):
        before, holder[key] = holder[key], value
        run("check -", 1, input=json.dumps(found))
        holder[key] = before

    for key, value in (("to", "101/100"), ("from", "-1/100"), ("omega", "1"), ("smoothing_factor", "1/2")):
        refused(piece, key, value)
    refused(proof, "coarsening", [1, 2])
    for formula in (*proof["operator"], *proof["smoother"], proof["omega"], proof["smoothing_factor"]):
        for coefficients in (formula["top"], formula["bottom"]):
            for k, value in enumerate(coefficients):
                refused(coefficients, k, str(int(value) + 1))
    # The text follows the edit, so that only the argument can refuse it.
    piece["omega"], proof["omega"] = "4/5", {"top": ["4"], "bottom": ["5"]}
    run("check -", 1, input=json.dumps(found))
    run("check -", input=json.dumps(original))
