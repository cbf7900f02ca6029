import re
import subprocess

import pytest
from program import BUILD, result, run

OPTIONS = (
    f"-dll_append {BUILD}/lib/liblfapetsc.so -pc_type mg"
    " -mg_levels_ksp_type richardson -mg_levels_ksp_max_it 1 -mg_levels_pc_type lfa"
)


def poisson(ranks, options, succeeds=True):
    command = f"mpirun -n {ranks} {BUILD}/bin/petsc-poisson {OPTIONS} {options}"
    done = subprocess.run(command.split(), capture_output=True, text=True, timeout=300)
    assert (done.returncode == 0) == succeeds, done.stdout + done.stderr
    return done.stdout + done.stderr


def iterations(output):
    return int(re.search(r"^iterations (\d+)", output, re.M).group(1))


@pytest.mark.parametrize("pattern", [7, 27])
def test_any_number_of_ranks_takes_the_iterations_of_solve(pattern):
    counts = {
        iterations(poisson(ranks, f"-da_refine 4 -mg_levels_pc_lfa_pattern {pattern}")) for ranks in (1, 2, 4)
    }
    assert len(counts) == 1
    assert abs(counts.pop() - result(f"solve --example 3 --n 64 --smoother m{pattern}")["iterations"]) <= 1


def test_a_design_file_is_loaded_and_shown():
    run("design --operator laplace3d --pattern 19 --output design.json")
    output = poisson(2, "-da_refine 3 -mg_levels_pc_lfa_design design.json -ksp_view")
    assert "predicted smoothing factor 0.226631872" in output and iterations(output) <= 11


def test_galerkin_levels_get_their_own_designs():
    output = poisson(2, "-da_refine 3 -pc_mg_galerkin both -mg_levels_pc_lfa_pattern 27 -ksp_view")
    assert len(set(re.findall(r"smoothing factor (\S+)", output))) > 1 and iterations(output) <= 11


def test_a_symmetric_format_is_read_whole():
    options = "-da_refine 2 -dm_mat_type sbaij -mat_ignore_lower_triangular -mat_getrow_uppertriangular"
    assert "predicted smoothing factor 0.342465753" in poisson(2, f"{options} -ksp_view")


def test_a_method_that_needs_the_transpose():
    assert iterations(poisson(2, "-da_refine 2 -ksp_type bicg -pc_type lfa")) < 60


@pytest.mark.parametrize(
    ("options", "part"),
    [
        ("-varying", "coefficients vary"),
        ("-mg_levels_pc_lfa_pattern star:2", "ghost width is 1"),
        ("-mg_levels_pc_lfa_pattern 9", "no 9-point pattern"),
    ],
)
def test_refusals(options, part):
    assert part in poisson(2, f"-da_refine 2 {options}", succeeds=False)
