"""What the output must say, lest it mislead."""

import numpy as np
import pytest
import scipy.sparse as sp
from meshes import poisson
from program import result, run

PLAIN = "--operator laplace2d"


@pytest.mark.parametrize(
    ("command", "idle"),
    [
        (f"analyze {PLAIN} --sweep omega=0.5,1", "--omega 0.7"),
        (f"analyze {PLAIN} --sweep h=1,2", "--h 3"),
        ("analyze --operator shifted2d --sweep sigma=1,2", "--set sigma=3"),
        (f"analyze {PLAIN}", "--objective smoothing"),
        (f"analyze {PLAIN}", "--title Poisson"),
        (f"analyze {PLAIN}", "--cycle W"),
        (f"analyze {PLAIN}", "--snap"),
        (f"analyze {PLAIN} --post 0", "--post-smoother gs"),
        ("analyze --operator=-u_xx", "--upwind --order 2"),
        ("analyze --operator lagrange1d --coarse-degrees 1", "--coarsening 3"),
        (f"design {PLAIN} --post 0", "--distinct-sweeps"),
        (f"export {PLAIN} --to c", "--n 32"),
        (f"export {PLAIN} --to c", "--restriction injection"),
        (f"solve {PLAIN} --n 16 --rhs 1", "--seed 3"),
        (f"solve {PLAIN} --n 16 --rhs 1", "--remove-mean"),
        (f"solve {PLAIN} --n 16 --rhs 1", "--ghosts data"),
    ],
)
def test_an_option_without_effect_gets_a_note(command, idle):
    assert f"{idle.split()[0]} has no effect" in run(f"{command} {idle}").stderr
    assert "no effect" not in run(command).stderr


def test_options_with_an_effect_get_none():
    for command in (
        f"analyze {PLAIN} --cycle W --levels 3",
        "export --operator shifted2d --to c --n 32",
        f"solve {PLAIN} --n 16 --seed 3 --cycle W",
        f"solve {PLAIN} --n 16 --rhs 1 --bc periodic --remove-mean",
    ):
        assert "no effect" not in run(command).stderr


def test_the_json_has_the_note_and_the_coarsening_in_effect():
    found = result("analyze --operator lagrange2d --coarse-degrees 1 --coarsening 3")
    assert found["method"]["coarsening"] == [1, 1] and "--coarsening has no effect" in found["notes"][-1]


def test_parts_whose_names_mislead_are_spelt_out():
    assert "the stencil [2]" in run("analyze --operator laplace1d --interpolation injection").stderr
    assert result(f"analyze {PLAIN} --smoother schwarz:patch=3x3")["patch_size"] == 9
    assert "chosen by auto" in run(f"solve {PLAIN} --smoother auto --n 32").stdout


def test_gauss_seidel_says_when_the_rows_have_another_order():
    points = np.indices((9, 9)).reshape(2, -1)[::-1].T
    for order, is_noted in [(np.arange(81), False), (np.random.default_rng(1).permutation(81), True)]:
        sp.save_npz("a.npz", poisson(9, 9)[order][:, order])
        np.savetxt("points.txt", points[order])
        assert (
            "another order" in run("analyze --operator a.npz --points points.txt --smoother gs").stderr
        ) == is_noted


def test_additive_patches_are_proved_as_vanka_is():
    proofs = [result(f"analyze {PLAIN} --smoother {name} --prove") for name in ("vanka", "schwarz:patch=2x2")]
    assert proofs[0]["closed_form"] == proofs[1]["closed_form"]
