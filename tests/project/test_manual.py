"""The manual is true: its examples run, and its lists are current. Other pages are tested with their topic."""

import re
import tomllib

import api_page
import pytest
from helpers import ROOT, code_blocks, run

import cocalf


@pytest.mark.slow
def test_commands_of_the_guide(workspace):
    lines = "".join(code_blocks("docs/guide.md", "sh")).splitlines()
    assert len(lines) > 5
    for line in lines:
        assert run(line.removeprefix("cocalf ")).exit_code == 0, line


@pytest.mark.slow
def test_the_command_for_users_of_other_solvers(workspace):
    (line,) = code_blocks("docs/other-solvers.md", "sh")
    assert "Converged" in run(line.removeprefix("cocalf ")).stdout


@pytest.mark.parametrize("page", ["README.md", pytest.param("docs/guide.md", marks=pytest.mark.slow)])
def test_python_examples(workspace, capsys, page):
    (example,) = code_blocks(page, "python")
    exec(example, {})
    assert re.search(r"\d\.\d", capsys.readouterr().out)


@pytest.mark.slow
def test_the_commands_of_the_readme(workspace):
    _, lines = code_blocks("README.md", "sh")
    for line in lines.splitlines():
        assert run(line.removeprefix("cocalf ")).exit_code == 0, line
    assert (workspace / "run/binary.par").exists()


def test_the_readme_links_every_page_and_nothing_that_is_missing():
    """The site's build checks the links between the pages."""
    targets = {ROOT / target for target in re.findall(r"\]\(([^)#]+)", (ROOT / "README.md").read_text())}
    assert [target for target in targets if not target.exists()] == []
    assert set(ROOT.glob("docs/*.md")) - targets == {ROOT / "docs/index.md"}


def test_the_map_of_the_code_names_what_exists():
    names = re.findall(r"`([\w/]+(?:\.py|\.f90|/))`", (ROOT / "docs/code.md").read_text())
    assert len(names) > 50
    for name in names:
        assert any((ROOT / home / name).exists() for home in ("", "cocalf", "fortran")), name


def test_the_map_of_the_code_shows_the_layers_that_are_enforced():
    contracts = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["importlinter"]["contracts"]
    (layers,) = (contract["layers"] for contract in contracts if contract["type"] == "layers")
    section = (ROOT / "docs/code.md").read_text().split("## The layers")[1].split("\n## ")[0]
    shown = [re.findall(r"`(\w+)/`", cell) for cell in re.findall(r"^\| (`.*?) \|", section, re.M)]
    assert shown == [layer.split(" | ") for layer in layers]


def test_the_python_reference_is_current():
    assert api_page.PAGE.read_text() == api_page.page(), "Run: python3 runs/env.py python runs/api_page.py"


def test_the_python_reference_leaves_nothing_out():
    page = api_page.page()
    assert [name for name in cocalf.__all__ if f"`cocalf.{name}`" not in page] == []
    sections = dict(re.findall(r"^### `(?:cocalf\.)?(\w+)`\n(.*?)(?=^###? )", page, re.M | re.S))
    for kind in (thing for things in api_page.CHAPTERS.values() for thing in things if isinstance(thing, type)):
        names = {*dir(kind), *getattr(kind, "__dataclass_fields__", ())} - {"count", "index"}  # as any sequence has
        for name in (name for name in names if not name.startswith("_")):
            assert re.search(rf"[`.]{name}`|    {name}: ", sections[kind.__name__]), (kind, name)
