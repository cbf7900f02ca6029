"""Fails if folders include each other in a circle, at any depth.

An include is an arrow between two children of the deepest folder that holds both files. The files that lie
directly in a folder count as one more child of it.
"""

import re
import sys
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

LIBRARIES = ["api", "lfa", "mg", "optimize", "reports", "tasks", "tools"]


def children(source: Path, target: Path) -> tuple[str, str]:
    """The folders in which two files' paths first differ."""
    first, second = source.parent.parts, target.parent.parts
    depth = 1
    while first[:depth] == second[:depth] and depth <= len(first):
        depth += 1
    return "/".join(first[:depth]) + "/", "/".join(second[:depth]) + "/"


def arrows(root: Path) -> dict[tuple[str, str], str]:
    """One include for each pair of folders."""
    found = {}
    for library in LIBRARIES:
        for path in sorted((root / library).rglob("*.[ch]pp")):
            source = path.relative_to(root)
            for name in re.findall(r'^\s*#\s*include\s*["<](.+)[">]', path.read_text("utf-8"), re.MULTILINE):
                if (root / name).is_file() and Path(name).parent != source.parent:
                    found[children(source, Path(name))] = f"{source} includes {name}"
    return found


def main(root: Path) -> int:
    found = arrows(root)
    sorter: TopologicalSorter[str] = TopologicalSorter()
    for user, used in found:
        sorter.add(used, user)
    try:
        sorter.prepare()
    except CycleError as error:
        circle = error.args[1]
        print("These folders include each other in a circle:", " -> ".join(circle))
        for step in zip(circle, circle[1:], strict=False):
            print("  " + found[step])
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parents[2]))
