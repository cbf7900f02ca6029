import json
import re
import subprocess
from pathlib import Path

import pytest
from program import BUILD, result, run

OPTIONS = (
    f"-dll_append {BUILD}/lib/liblfapetsc.so -pc_type mg"
    " -mg_levels_ksp_type richardson -mg_levels_ksp_max_it 1 -mg_levels_pc_type lfa"
)


def poisson(ranks, options, succeeds=True, program="poisson"):
    command = f"mpirun -n {ranks} {BUILD}/bin/petsc-{program} {OPTIONS} {options}"
    done = subprocess.run(command.split(), capture_output=True, text=True, timeout=300)
    assert (done.returncode == 0) == succeeds, done.stdout + done.stderr
    return done.stdout + done.stderr


def diffusion(ranks, options):
    return poisson(ranks, f"-refine 2 -pc_mg_levels 3 {options}", program="diffusion")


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


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_matrix_of_blocks_gives_the_same_smoother(ranks):
    plain, blocks = (
        diffusion(ranks, f"-fields 2 -jump 1000 -dm_mat_type {kind}") for kind in ("aij", "baij")
    )
    assert iterations(blocks) == iterations(plain) and blocks.split()[-1] == plain.split()[-1]


def test_a_method_that_needs_the_transpose():
    assert iterations(poisson(2, "-da_refine 2 -ksp_type bicg -pc_type lfa")) < 60


@pytest.mark.parametrize(
    ("options", "part"),
    [
        ("-mg_levels_pc_lfa_pattern star:2", "ghost width is 1"),
        ("-mg_levels_pc_lfa_pattern 9", "no 9-point pattern"),
    ],
)
def test_refusals(options, part):
    assert part in poisson(2, f"-da_refine 2 {options}", succeeds=False)


CHEBYSHEV = "-mg_levels_ksp_type chebyshev -mg_levels_ksp_max_it 2 -mg_levels_pc_type"


@pytest.mark.parametrize(
    "problem",
    [
        "-jump 1000",
        "-jump 1000 -pc_mg_galerkin both",
        "-jump 0.001 -cells -neumann",
        "-neumann -periodic",
        "-cells -periodic -fields 2 -jump 1000",
        "-fields 2 -pc_mg_galerkin both",
    ],
)
def test_real_problems_on_any_ranks_beside_chebyshev(problem):
    outputs = [diffusion(ranks, f"{problem} -mg_levels_pc_lfa_pattern 27") for ranks in (1, 2, 4)]
    peer = diffusion(2, f"{problem} {CHEBYSHEV} jacobi")
    counts = [iterations(output) for output in outputs]
    assert max(counts) - min(counts) <= 1 and max(counts) <= iterations(peer)
    largest = [float(output.split()[-1]) for output in (*outputs, peer)]
    assert max(largest) - min(largest) < 1e-6


@pytest.mark.parametrize(
    "design",
    [
        "--pattern 7 --objective two-grid --distinct-sweeps",
        "--smoother red-black --distinct-sweeps",
    ],
)
def test_distinct_sweeps_take_the_iterations_of_solve(design):
    run(f"design --operator laplace3d {design} --output design.json")
    options = "-da_refine 3 -mg_levels_pc_lfa_design design.json"
    apart = (
        "-pc_mg_distinct_smoothup -mg_levels_pc_lfa_sweeps pre -mg_levels_up_ksp_type richardson"
        " -mg_levels_up_ksp_max_it 1 -mg_levels_up_pc_type lfa -mg_levels_up_pc_lfa_design design.json"
        " -mg_levels_up_pc_lfa_sweeps post"
    )
    own = result("solve --example 3 --n 32 --smoother design.json")["iterations"]
    assert abs(iterations(poisson(2, f"{options} {apart}")) - own) <= 1
    assert iterations(poisson(4, options)) < own
    assert (
        iterations(diffusion(2, "-jump 1000 -fields 2 -ksp_type gmres -mg_levels_pc_lfa_design design.json"))
        < 30
    )


DESIGN = "-mg_levels_pc_lfa_design design.json"


@pytest.mark.parametrize(("smoother", "uncut"), [("zebra:axis=y", "y"), ("schwarz:patch=2x1x1", "x")])
def test_lines_and_patches_take_the_iterations_of_solve(smoother, uncut):
    run(f"design --operator laplace3d --smoother {smoother} --output design.json")
    own = result("solve --example 3 --n 16 --smoother design.json")["iterations"]
    for ranks in (1, 4):
        assert abs(iterations(poisson(ranks, f"-da_refine 2 -da_processors_{uncut} 1 {DESIGN}")) - own) <= 1
    hard = f"-cells -periodic -fields 2 -jump 1000 -ksp_type gmres {DESIGN}"
    ours, peer = (diffusion(2, words) for words in (hard, f"{hard} {CHEBYSHEV} jacobi"))
    assert iterations(ours) < iterations(peer)
    assert float(ours.split()[-1]) == pytest.approx(float(peer.split()[-1]), abs=1e-6)


@pytest.mark.parametrize(
    ("smoother", "twin"),
    [
        ("gs", "sor -mg_levels_pc_sor_local_forward -mg_levels_pc_sor_omega"),
        ("ilu0", "bjacobi -mg_levels_ksp_richardson_scale"),
    ],
)
def test_sequences_are_petscs_own_on_each_rank(smoother, twin):
    run(f"design --operator laplace3d --smoother {smoother} --objective smoothing --output design.json")
    omega = json.loads(Path("design.json").read_text())["stage_factors"][0][0]
    problem = "-cells -neumann -jump 10 -ksp_type gmres -ksp_monitor"
    ours, theirs = (
        [float(norm) for norm in re.findall(r"norm (\S+)", diffusion(4, f"{problem} {options}"))]
        for options in (DESIGN, f"-mg_levels_pc_type {twin} {omega}")
    )
    assert len(ours) > 5 and ours == pytest.approx(theirs, rel=1e-5, abs=0)
    assert "no transpose" in poisson(
        2, "-ksp_type bicg -pc_type lfa -pc_lfa_design design.json", succeeds=False
    )


def test_a_design_for_a_system():
    blocks = 'format_version = 1\ndimension = 3\nfields = ["u", "v"]\n[operator]\n'
    with open("two.toml", "w") as file:
        # The pull between the fields, on the one grid that is smoothed.
        own, other = '"Laplace + 10000/1024"', '"-10000/1024"'
        file.write(blocks + f"u.u = {own}\nv.v = {own}\nu.v = {other}\nv.u = {other}\n")
        file.write('[define]\nLaplace = "laplace3d"\n')
    run("design --method two.toml --output design.json")
    assert (
        iterations(
            diffusion(
                2, "-fields 2 -refine 3 -pc_mg_levels 2 -mg_levels_pc_lfa_design design.json -ksp_type gmres"
            )
        )
        < 30
    )
    assert "2 field(s)" in poisson(2, "-da_refine 2 -mg_levels_pc_lfa_design design.json", succeeds=False)


def test_rows_at_a_wall_get_their_own_entries_on_any_ranks():
    options = "-neumann -pc_mg_galerkin both -mg_levels_pc_lfa_pattern 27 -ksp_view"
    outputs = [diffusion(ranks, options) for ranks in (1, 2, 4)]
    assert all("entries of their own" in output for output in outputs)
    assert len({iterations(output) for output in outputs}) == 1 and iterations(outputs[0]) <= 8
