"""The commands that take a solution's file: export, plot and check."""

import pytest
from helpers import G2, run, run_json, solved
from matplotlib.image import imread


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("export a.h5 --format reader -o a.h5", "exists"),
        ("export a.h5 --format reader -o a.h5 --overwrite", "solution itself"),
        ("export a.h5 --format reader --spacing 1 -o b", "contradict"),
        ("export a.h5 --format reader --kappa -1 -o b", "positive"),
        ("export a.h5 --format cartesian --spacing 1e-9 -o b", "larger spacing"),
        ("export a.h5 --format cartesian --spacing 0 -o b", "positive"),
        ("export a.h5 --format cartesian --extent 1,2 -o b", "half width"),
        ("export a.h5 --format cartesian --extent -1 -o b", "negative"),
        ("export a.h5 --format cartesian --extent 10km -o b", "no physical units"),
        ("export a.h5 --format cartesian -o b:c.h5", "plain name"),
        ("export a.h5 --format cartesian -o b.xdmf", "plain name"),
        ("export b.h5 --format reader -o b", "Cannot read"),
        ("plot a.h5 -o b.txt", ".png"),
        ("plot . -o b.png", "no sequence"),
        ("check b.h5", "Cannot read"),
        ("reader", "--cflags"),
    ],
)
def test_refusals(workspace, line, cause):
    solved(G2).save("a.h5")
    result = run(line)
    assert result.exit_code == 2
    assert cause in result.stderr
    assert [file.name for file in workspace.iterdir()] == ["a.h5"]


@pytest.mark.slow
def test_pictures(workspace):
    solved(G2).save("a.h5")
    solved("--eos sly --flow corotating --separation 300").save("b.h5")
    run_json("sequence --eos sly --at 30,40 --resolution low -o curve")
    for number, sources in enumerate(("a.h5", "b.h5", "curve", "curve a.h5 b.h5")):
        assert run(f"plot {sources} -o {number}.png").exit_code == 0
        assert imread(f"{number}.png").std() > 0.05
    assert run("plot b.h5 -o b.svg").exit_code == 0
    assert all(label in (workspace / "b.svg").read_text() for label in ("x (km)", "g/cm", "iteration"))
