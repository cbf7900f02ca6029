"""The installed command `lfa-design`: it hands over to the program inside the package."""

import os
import signal
import sys
from pathlib import Path


def main() -> None:
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, and the program would inherit that
    folder = Path(__file__).with_name("bin")
    # Where there is no /proc, this tells the loader where the bundled libraries are.
    os.execve(
        folder / "lfa-design", ["lfa-design", *sys.argv[1:]], {**os.environ, "LD_ORIGIN_PATH": str(folder)}
    )
