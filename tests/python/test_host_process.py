"""The module lives in someone else's process, which forks, exits and changes its locale."""

import os
import subprocess
import sys

import lfa_design as lfa
import numpy as np
import pytest
import scipy.io


def output_of(script, **how):
    command = [sys.executable, "-c", "import lfa_design as lfa\n" + script]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120, **how)
    assert done.returncode == 0 and not done.stderr, done.stderr
    return done.stdout.strip()


def test_a_forked_child_can_work():
    script = """
import multiprocessing
def factor(eps):
    return round(lfa.analyze(f"anisotropic2d:eps={eps}", threads=2).convergence_factor, 6)
with (factor(1), multiprocessing.get_context("fork").Pool(2))[1] as pool:
    print(pool.map(factor, [1, 1]), factor(1))
"""
    assert output_of(script) == "[0.36, 0.36] 0.36"


def test_a_forked_child_can_use_a_solver_that_a_thread_was_using():
    script = """
import os, threading, time, warnings
import numpy as np
warnings.simplefilter("ignore", DeprecationWarning)
solver = lfa.Solver("laplace2d", n=512)
def work():
    while True:
        solver.solve(np.ones(solver.shape))
threading.Thread(target=work, daemon=True).start()
for _ in range(5):
    time.sleep(0.05)
    if os.fork() == 0:
        os._exit(0 if solver.solve(np.ones(solver.shape))[1].converged else 1)
    assert os.wait()[1] == 0
print("done")
"""
    assert output_of(script) == "done"


def test_the_interpreter_exits_while_daemon_threads_work():
    script = """
import threading, time
def work(levels):
    while True:
        lfa.analyze("laplace3d", "gs", levels=levels)
for levels in (2, 3):
    threading.Thread(target=work, args=(levels,), daemon=True).start()
time.sleep(0.5)
print("done")
"""
    assert output_of(script) == "done"


def test_csv_does_not_follow_the_locale():
    subprocess.run(["localedef", "-i", "de_DE", "-f", "UTF-8", "./de_DE.UTF-8"], check=True)
    script = """
import locale
locale.setlocale(locale.LC_ALL, "de_DE.UTF-8")
print(lfa.design("[1 -2 1]", pattern=1, format="csv"))
"""
    printed = output_of(script, env=os.environ | {"LOCPATH": os.getcwd()})
    assert ",-0.33" in printed and "'" not in printed


def test_each_pipe_is_read_for_itself():
    for centre in (2, 3):
        reader, writer = os.pipe()
        os.write(writer, f"-1 {centre} -1".encode())
        os.close(writer)
        assert lfa.analyze(f"/dev/fd/{reader}").operator.entries[0,] == centre
        os.close(reader)


def test_arrays_as_other_libraries_hand_them_over():
    scipy.io.savemat("f.mat", {"f": np.ones((17, 17))})
    solver = lfa.Solver("laplace2d", n=np.array(16))
    expected = solver.solve(np.ones((17, 17)))[0]
    for f in (np.ascontiguousarray(scipy.io.loadmat("f.mat")["f"]), np.ones((17, 17)).view(np.matrix)):
        np.testing.assert_array_equal(solver.solve(f)[0], expected)
    laplace = np.array([[0, -1, 0], [-1, 4, -1], [0, -1, 0]])
    found = lfa.design(laplace.view(np.matrix), pattern=laplace != 0, prove=np.False_, pre=np.array(1))
    assert found.smoothing_factor == pytest.approx(9 / 41) and "proof" not in found
    assert "proof" not in lfa.analyze(found.operator.entries, prove=0)
    assert lfa.analyze("laplace2d", h=(2, 1)).operator.entries[1, 0] == -0.25
