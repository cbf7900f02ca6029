import subprocess
import sys
from pathlib import Path

from program import ROOT


def test_the_linter_finds_a_circle_between_a_folder_and_its_child():
    def check():
        script = ROOT / "tools/checks/include_cycles.py"
        return subprocess.run([sys.executable, script, "."], capture_output=True, text=True)

    Path("mg/fused").mkdir(parents=True)
    Path("mg/cycle.hpp").write_text('#include "mg/fused/pass.hpp"\n')
    Path("mg/fused/pass.hpp").write_text("#include <vector>\n")
    assert check().returncode == 0
    Path("mg/fused/pass.cpp").write_text('#include "mg/cycle.hpp"\n')
    assert check().returncode == 1
    assert "mg/fused/pass.cpp includes mg/cycle.hpp" in check().stdout
