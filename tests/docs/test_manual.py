"""Every command that the manual shows in a `console` block runs, and prints the lines shown under it."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from program import PROGRAM, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, kind):
    return re.findall(rf"```{kind}\n(.*?)```", page.read_text(), re.S)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "console")], ids=lambda page: page.name
)
def test_commands(page):
    Path("examples").symlink_to(ROOT / "examples")
    environment = os.environ | {
        "PATH": f"{PROGRAM.parent}:{Path(sys.executable).parent}:{os.environ['PATH']}"
    }
    for entry in re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.M)[1:]:
        command, *shown = entry.splitlines()
        done = subprocess.run(
            command.replace("tools/run", "lfa-design"),
            shell=True,
            env=environment,
            text=True,
            capture_output=True,
        )
        assert done.returncode == (1 if " probe " in command else 0), command + done.stderr
        printed = " ".join((done.stdout + done.stderr).split())
        for line in shown:
            assert " ".join(line.split()).removesuffix("...") in printed, f"{command}\n{done.stdout}"


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name
)
def test_python(page):
    assert subprocess.run([sys.executable, "-c", "\n".join(blocks(page, "python"))]).returncode == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_quoted_files(page):
    assert all((page.parent / link).exists() for link in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text()))
    for name, anchor in re.findall(r"\]\(([^)#:]*)#([^)]+)\)", page.read_text()):
        headings = re.findall(r"^#+ (.*)", (page.parent / name if name else page).read_text(), re.M)
        assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
    examples = " ".join(
        " ".join(file.read_text().split())
        for file in (ROOT / "examples").rglob("*.*")
        if file.suffix in (".toml", ".cpp")
    )
    assert all(" ".join(block.split()) in examples for block in blocks(page, "toml") + blocks(page, "cpp"))


def test_every_option_is_in_the_reference():
    manual = subprocess.run([PROGRAM, "--manual"], text=True, capture_output=True).stdout.replace("\\-", "-")
    reference = (ROOT / "docs/commands.md").read_text()
    assert [
        option for option in re.findall(r"\\fB(--[a-z-]+)", manual) if f"`{option}" not in reference
    ] == []
