"""The preconditioner for PETSc beside PETSc's own smoothers."""

import re
from statistics import median

from turns import BUILD, Run, output_of, report

DESIGNED = (
    f"-dll_append {BUILD}/lib/liblfapetsc.so -mg_levels_ksp_type richardson -mg_levels_ksp_max_it 1"
    " -mg_levels_pc_type lfa -mg_levels_pc_lfa_pattern"
)
SMOOTHERS = {
    "Chebyshev-SOR": "",
    "Chebyshev-Jacobi": "-mg_levels_pc_type jacobi",
    "lfa, 7 points": f"{DESIGNED} 7",
    "lfa, 27 points": f"{DESIGNED} 27",
}
PROBLEMS = [
    problem
    for refine in (4, 5)
    for problem in (
        f"poisson -da_refine {refine}",
        f"diffusion -refine {refine} -pc_mg_levels {refine + 1} -jump 1000",
    )
]


def on_two_ranks(words: str) -> Run:
    """PCSetUp holds the coarse matrices, the transfers, and each level's smoother."""
    text = output_of("mpirun", "-n", 2, *f"{BUILD}/bin/petsc-{words} -pc_type mg -log_view".split())
    set_up = float(re.findall(r"^PCSetUp +\d+ \S+ (\S+)", text, re.M)[0])
    iterations, solve = re.findall(r"^iterations (\d+),.* solve (\S+) s", text, re.M)[0]
    return {"solve": float(solve), "set_up": set_up, "iterations": int(iterations)}


def petsc() -> None:
    for problem in PROBLEMS:
        print(problem)
        turns = [
            {name: on_two_ranks(f"{problem} {options}") for name, options in SMOOTHERS.items()}
            for _ in range(5)
        ]
        runs = {
            name: {key: median(turn[name][key] for turn in turns) for key in run}
            for name, run in turns[0].items()
        }
        for name, run in runs.items():
            print(
                f"  {name}: {run['iterations']} iterations, set-up {run['set_up']:.2f} s,"
                f" solve {run['solve']:.2f} s"
            )
        for peer in ("Chebyshev-SOR", "Chebyshev-Jacobi"):
            report(
                f"set-up for 27 points over that of {peer}",
                runs["lfa, 27 points"]["set_up"] / runs[peer]["set_up"],
                "<=",
                1,
            )
