from program import ROOT, build_against, install, output_of


def test_an_installation_serves_the_shell_and_another_project():
    prefix = install()
    assert "0.197002524" in output_of(
        prefix / "bin/lfa-design", "design", "--operator", "laplace3d", "--pattern", "27"
    )
    assert ".B design" in (prefix / "share/man/man1/lfa-design.1").read_text()
    complete = 'source "$0"; COMP_WORDS=(x design --pat); COMP_CWORD=2; _lfa_design; echo "${COMPREPLY[@]}"'
    assert (
        output_of("bash", "-c", complete, prefix / "share/bash-completion/completions/lfa-design")
        == "--pattern\n"
    )

    build_against(prefix, ROOT / "examples/consumer")
    assert "smoothing factor 0.600000, two-grid factor 0.360000" in output_of("consumer/two_grid")
    assert "0.197002524" in output_of("consumer/design_and_solve")
