import re
from pathlib import Path
from xml.etree import ElementTree

import pytest
from program import ROOT, run


def check_page(folder, figures):
    page = Path(folder, "index.html").read_text()
    assert set(re.findall(r'src="(\w+)', page)) == {"data"} and "<script" not in page
    assert all(Path(folder, link).exists() for link in re.findall(r'href="([^"]+)"', page))
    for name in figures:
        ElementTree.parse(f"{folder}/{name}.svg")
        assert Path(folder, name + ".png").read_bytes().startswith(b"\x89PNG")
        assert Path(folder, name + ".pdf").read_bytes().startswith(b"%PDF")
        assert Path(folder, name + ".csv").read_text().count("\n") > 5
    return page


def test_the_report_on_the_paper():
    run("report --output out")
    page = check_page(
        "out", ["example1-w", "example2-v", "example3-v", "rates", "smoothing-m19", "equioscillation-m27"]
    )
    assert "(9+8*sqrt(10))/215" in page


def test_the_report_on_an_operator():
    run("report --operator rotated2d:eps=0.5 --pattern 9 --coarsening 2 --pre 1 --n 32 --output out")
    check_page(
        "out", ["smoothing", "cycle", "omega", "spectrum", "equioscillation", "cost", "rate", "residuals"]
    )


def test_the_report_shows_a_matrix_once():
    run(f"report --operator {ROOT}/examples/matrices/uniform.mtx --n 16 --output out")
    page = check_page("out", ["smoothing"])
    assert page.count("Found a grid") == page.count("<p>A =") == 1


def test_the_report_on_a_system_opens_with_its_verdict():
    run(f"report --method {ROOT}/examples/biharmonic.toml --output out")
    page = check_page("out", ["smoothing", "spectrum"])
    verdict = re.search(r'</h1>\s*<div class="verdict">(.*?)</div>', page, re.S).group(1)
    assert verdict.count("<p>") == 3 and "0.36" in verdict and "The solver measures" in verdict
    assert all(heading[0].isupper() for heading in re.findall(r"<h2>(.*?)</h2>", page))


def test_the_report_on_elements_says_what_it_leaves_out():
    run("report --operator taylor-hood2d --smoother schwarz:patch=vanka --omega 0.7 --pre 1 --output out")
    assert "Left out: elements take periodic faces" in check_page("out", ["cycle", "spectrum"])


@pytest.mark.parametrize(
    "command",
    [
        "analyze --operator laplace1d",
        "analyze --operator laplace3d --smoother red-black",
        "analyze --operator laplace2d --sweep omega=0.5..1",
        "design --operator laplace2d",
        "explore --operator laplace1d",
        "solve --example 1 --n 16",
        "verify --example 1 --n 16",
    ],
)
def test_each_command_has_its_picture(command):
    run(command + " --plot picture.svg")
    assert ElementTree.parse("picture.svg").getroot().tag.endswith("svg")


def test_user_text_stays_text():
    text = "`touch ran` '; system('touch ran') \" @a <script>$\\input{x}"
    run(["analyze", "--operator", "laplace2d", "--title", text, "--plot", "`touch ran`'.svg"])
    assert "system('touch ran')" in "".join(ElementTree.parse("`touch ran`'.svg").getroot().itertext())
    Path("=" + text).write_text("-1 2 -1")
    run(["report", "--operator", "=" + text, "--title", text, "--output", "out"])
    check_page("out", [])
    assert "\\input" not in run(["analyze", "--operator", "=" + text, "--format", "latex"]).stdout
    assert not re.search(r'(^|,)"?=', run(["explore", "--operator", "=" + text, "--format", "csv"]).stdout)
    assert not list(Path().rglob("ran"))


def test_without_gnuplot_the_data_is_still_written():
    done = run("report --operator laplace1d --output out", env={"PATH": ""})
    assert (
        "gnuplot-nox" in done.stderr
        and Path("out/smoothing.csv").exists()
        and "<table>" in Path("out/index.html").read_text()
    )
