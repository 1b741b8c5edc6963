"""The examples in the README and the guide run. Those of docs/evolving.md are with the reader's tests."""

import re

import pytest
from helpers import ROOT, code_blocks, run


def test_commands_of_the_guide(workspace):
    lines = "".join(code_blocks("docs/guide.md", "sh")).splitlines()
    assert len(lines) > 5
    for line in lines:
        assert run(line.removeprefix("cocalf ")).exit_code == 0, line


@pytest.mark.parametrize("page", ["README.md", "docs/guide.md"])
def test_python_examples(workspace, capsys, page):
    (example,) = code_blocks(page, "python")
    exec(example, {})
    assert re.search(r"\d\.\d", capsys.readouterr().out)


def test_links_lead_somewhere():
    for page in (ROOT / "README.md", *ROOT.glob("docs/*.md")):
        for target in re.findall(r"\]\(([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), (page, target)


def test_the_map_of_the_code_names_what_exists():
    names = re.findall(r"`([\w/]+(?:\.py|\.f90|/))`", (ROOT / "docs/code.md").read_text())
    assert len(names) > 50
    for name in names:
        assert any((ROOT / home / name).exists() for home in ("", "cocalf", "fortran")), name
