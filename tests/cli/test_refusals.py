"""Bad requests: each names its cause in the words of whoever asked, and leaves nothing behind."""

import ast
import re
import shlex
from dataclasses import fields

import numpy as np
import pytest
from helpers import ROOT, run

import cocalf

FLAG = re.compile(r"(?<![\w-])--[a-z]")
REFUSALS = [
    ("solve --eos apr5", 2, "Did you mean APR4"),
    ("solve --eos polytrop:2", 2, "Did you mean polytrope"),
    ("solve --eos polytrope:1.1", 2, "Gamma above"),
    ("solve --eos polytrope:2,-5", 2, "positive"),
    ("solve --eos polytrope:nan", 2, "finite"),
    ("solve --eos polytrope:2,100 --crust sly", 2, "no crust"),
    ("solve --eos piecewise:34,3", 2, "LOGP1,G1,G2,G3"),
    ("solve --eos piecewise:30,3,3,3", 2, "crust"),
    ("solve --eos polytrope:2 --separation 3", 2, "no default mass"),
    ("solve --eos polytrope:2 --mass 0.1", 2, "no default separation"),
    ("solve --eos polytrope:2 --mass 0.1 --separation 45km", 2, "no physical units"),
    ("solve --eos sly --mass nan", 2, "finite"),
    ("solve --eos sly --separation inf", 2, "finite"),
    ("solve --eos sly --spin -inf", 2, "finite"),
    ("solve --eos sly --mass2 -1", 2, "positive"),
    ("solve --eos sly --separation 0", 2, "positive"),
    ("solve --eos sly --mass heavy", 2, "number"),
    ("solve --eos sly --separation 45miles", 2, "Unknown unit 'miles'"),
    ("solve --eos sly --omega 300Hz", 2, "never in Hz"),
    ("solve --eos sly --central-density 1e15", 2, "suffix"),
    ("solve --eos sly --separation 1e9", 2, "stellar radii"),
    ("solve --eos sly --mass 1.3 --rest-mass2 1.5", 2, "contradict"),
    ("solve --eos sly --mass 1.3 --mass1 1.5", 2, "contradict"),
    ("solve --eos sly --chirp-mass 1.2 --total-mass 2.7", 2, "contradicts --total-mass"),
    ("solve --eos sly --chirp-mass 1.2 --rest-mass2 1.4", 2, "contradicts --rest-mass2"),
    ("solve --eos sly --mass-ratio 0.8", 2, "needs --chirp-mass or --total-mass"),
    ("solve --eos sly --total-mass 2.7 --mass-ratio -1", 2, "mass ratio must be positive"),
    ("solve --eos sly --chirp-mass 1.2 --mass-ratio 0.2", 3, "maximum mass"),
    ("solve --eos sly --separation 30 --omega 0.01", 2, "contradict"),
    ("solve --eos sly --spin 0.1 --chi1 0.1", 2, "contradict"),
    ("solve --eos sly --impose-omega 0.01 --gw-frequency 500Hz", 2, "contradict"),
    ("solve --eos sly --inspiral --radial-velocity -0.001", 2, "contradict"),
    ("solve --eos sly --impose-omega 1", 2, "faster than light"),
    ("solve --eos sly --chi 0.1,0.2", 2, "three"),
    ("solve --eos sly --spin-rate 100,0,100rad/s", 2, "every component"),
    ("solve --eos sly --spin-period 0", 2, "cannot be 0"),
    ("solve --eos sly --flow corotating --spin 0.1", 2, "no spin"),
    ("solve --eos sly --relax 1.5", 2, "at most 1"),
    ("solve --eos sly --tolerance nan", 2, "finite"),
    ("solve --eos sly --threads 0", 2, "threads"),
    ("solve --eos sly --start none.h5", 2, "Cannot read"),
    ("solve --eos sly --mass 2.5", 3, "maximum mass"),
    ("solve --eos sly --compactness 0.4", 3, "maximum mass"),
    ("solve --eos polytrope:1.3,1 --mass 1", 3, "no stable stars"),
    ("solve --eos sly --separation 10km", 3, "overlap"),
    ("solve --eos sly --separation-ratio 1.9", 3, "overlap"),
    ("solve --eos sly --gw-frequency 9000Hz", 3, "overlap"),
    ("solve --eos polytrope:2 --compactness 0.12 --separation 2.3", 3, "shed mass"),
    ("solve --eos polytrope:2 --compactness 0.12 --separation 1.7", 3, "shed mass"),
    ("solve --eos sly --flow corotating --separation 15", 3, "shed mass"),
    ("solve --eos sly --mass1 2 --mass2 0.8 --separation 21", 3, "Star 2 sheds"),
    ("solve --eos sly --spin 5", 3, "spins this fast"),
    ("solve --eos sly --spin-period 0.7ms", 3, "shed"),
    ("solve --eos sly --max-iterations 3", 4, "did not converge"),
    ("solve --eos sly --tolerance 1e-30 --resolution low", 4, "larger tolerance"),
    ("solve --eos sly --chi 0.1 --balance mean --scheme paper", 2, "--balance mean contradicts the paper scheme"),
    ("sequence --eos sly --separation 30", 2, "contradict"),
    ("sequence --eos sly --at 30 --points 4", 2, "contradict"),
    ("sequence --eos sly --vary colour", 2, "--vary takes"),
    ("sequence --eos sly --vary mass", 2, "--from and --to"),
    ("sequence --eos sly --at 30,nan", 2, "finite"),
    ("sequence --eos sly --from -30", 2, "positive"),
    ("sequence --eos sly --vary mass --at 1.3,2.5", 3, "maximum mass"),
    ("sequence --eos sly --from 12", 3, "shed"),
]


def with_marks(refusals):
    """Those that take a solve are slow."""
    return [pytest.param(*one, marks=[pytest.mark.slow] * (one[1] == 4 or "shed" in one[2])) for one in refusals]


@pytest.mark.parametrize(("line", "code", "cause"), with_marks(REFUSALS))
def test_a_refusal_names_its_cause_and_writes_nothing(workspace, line, code, cause):
    result = run(line, "-o", "out", "--json", "--quiet")
    assert (result.exit_code, result.stdout) == (code, "")
    assert cause in result.stderr
    assert result.stderr.count("\n") == 1
    assert not list(workspace.iterdir())


@pytest.mark.parametrize("command", ["solve --eos sly --max-iterations 1", "sequence --eos sly --max-iterations 1"])
def test_the_output_is_checked_before_the_work(workspace, command):
    (workspace / "taken").write_text("mine")
    for name in ("taken", "taken/below", "/proc/nothing", "x" * 300, ""):
        assert run(command, "-o", name).exit_code == 2, name
    assert run(command, "-o", "/dev/null", "--overwrite").exit_code == 2
    assert [(file.name, file.read_text()) for file in workspace.iterdir()] == [("taken", "mine")]


@pytest.mark.filterwarnings("ignore::cocalf.CocalfWarning")
@pytest.mark.parametrize("seed", range(40))
@pytest.mark.slow
def test_wild_requests_end_in_a_result_or_one_of_our_errors(seed):
    rng = np.random.default_rng(seed)

    def wild(usual):
        return usual * rng.choice([1, 1, 1, 1, 1, 1, 10 ** rng.uniform(-2, 2), 10 ** rng.uniform(-90, 90)])

    eos = rng.choice(
        ["sly", f"polytrope:{rng.uniform(1.2, 6):.3},{wild(100):.3g}", f"piecewise:34.4,3,{wild(2):.3g},3"]
    )
    sizes = {"mass": 1.3, "rest-mass": 1.4, "compactness": 0.1, "central-density": 1e-3}
    spins = {"spin": 0.1, "chi": -0.2, "spin-rate": 0.01, "spin-period": 900, "spin-exponent": 1}
    orbits = {"separation": 40, "omega": 0.005, "separation-ratio": 5, "m-omega": 0.01, "impose-omega": 0.009}
    line = f"solve --eos {eos} --resolution low --json"
    for choices in (sizes, spins, orbits):
        name = rng.choice(list(choices))
        line += f" --{name} {wild(choices[name]):.4g}"
    result = run(line)
    assert result.exit_code in (0, 2, 3, 4), line
    assert "NaN" not in result.stdout
    assert (result.exit_code == 0) == bool(result.stdout)


def from_python(line):
    """The call that a command line stands for."""
    command, *words = shlex.split(line.replace("--inspiral", "--inspiral true"))
    options = {name[2:].replace("-", "_"): value for name, value in zip(words[::2], words[1::2], strict=True)}
    for name in options.keys() & {"relax", "tolerance", "threads", "max_iterations", "points"}:
        options[name] = int(options[name]) if options[name].isdecimal() else float(options[name])
    settings = cocalf.Settings(
        **{one.name: options.pop(one.name) for one in fields(cocalf.Settings) if one.name in options}
    )
    keywords = {"vary": "vary", "at": "at", "points": "points", "from": "first"}
    span = {keyword: options.pop(name) for name, keyword in keywords.items() if name in options}
    start = cocalf.load(options.pop("start")) if "start" in options else None
    return getattr(cocalf, command)(cocalf.Binary.from_options(**options), settings, start=start, **span)


# In Python a sequence starts from the binary's own separation.
IN_PYTHON = [one for one in REFUSALS if one[1] == 2 and one[0] != "sequence --eos sly --separation 30"]


@pytest.mark.parametrize(("line", "code", "cause"), IN_PYTHON)
def test_python_refuses_the_same_with_keywords_for_flags(workspace, line, code, cause):
    with pytest.raises(cocalf.InputError) as caught:
        from_python(line)
    words = cause.replace("--from and --to", "first and last").replace("--balance mean", "balance='mean'")
    assert re.sub(r"--([a-z\d-]+)", lambda match: match[1].replace("-", "_"), words) in str(caught.value)
    assert not FLAG.search(str(caught.value))


@pytest.mark.slow
def test_no_text_below_the_command_line_spells_a_flag():
    files = [file for file in (ROOT / "cocalf").rglob("*.py") if "_cli" not in file.parts]
    nodes = [node for file in files for node in ast.walk(ast.parse(file.read_text()))]
    docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
    texts = [node.value for node in nodes if isinstance(node, ast.Constant) and node not in docstrings]
    assert {text for text in texts if isinstance(text, str) and FLAG.search(text)} == {
        "The same as --radial-velocity pn --impose-omega pn.",  # the help of an option
        "A worker solves one case at a time. For all cores, start them with --nthreads 1 --nworkers N.",  # Dask's
    }


def test_a_command_leaves_python_its_own_words():
    assert "--mass1" in run("solve --eos sly --mass 1.3 --mass1 1.5").stderr
    with pytest.raises(cocalf.InputError, match="contradicts mass1"):
        cocalf.Binary.from_options(eos="sly", mass=1.3, mass1=1.5)
