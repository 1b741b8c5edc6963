"""All that a program can rely on, as the installed cocalf offers it.

Run at a release, this prints what is to be kept as tests/data/surface-COMMIT.json.
"""

import csv
import dataclasses
import inspect
import json
import os
import tempfile
from pathlib import Path

import h5py
import numpy as np
from click.testing import CliRunner
from helpers import changed

import cocalf
from cocalf._cli.main import cocalf as command

DATA = Path(__file__).parent / "data"
POINTS = [[0, 0, 0], [-14, 1, 2], [13, -2, 1], [1.3, 0.2, 0.1], [-1.5, 0.1, -0.3], [60, 30, -20]]
LINES = {
    "solve": "solve --eos sly --chi1 0.1 --resolution low -o a.h5",
    "info": "info a.h5",
    "star": "star --eos sly",
    "eos": "eos sly",
    "eos list": "eos",
    "check": "check a.h5 --steps 4",
    "sequence": "sequence --eos sly --at 60km,50km --resolution low -o steps",
    "sweep": "sweep plan.toml -o swept --workers 1",
    "dry run": "sweep plan.toml --dry-run",
    "eccentricity": "eccentricity a.h5 track",
}


def _parameters(function):
    return {name: f"{one.kind.name} {one.default!r}" for name, one in inspect.signature(function).parameters.items()}


def _python():
    """The parameters of every public function, class and method, in their order; and the attributes of the classes."""
    found = {}
    for name in cocalf.__all__:
        item = getattr(cocalf, name)
        if inspect.isfunction(item) or name in ("Binary", "Star", "BlackHole", "Settings", "Fields", "IsolatedStar"):
            found[name] = _parameters(item)
        elif isinstance(item, float):
            found[name] = item
        if inspect.isclass(item) and issubclass(item, Exception):
            found[name] = dict.fromkeys((base.__name__ for base in item.__mro__), getattr(item, "exit_code", None))
        elif inspect.isclass(item):
            members = inspect.getmembers(item, inspect.isroutine)
            found |= {f"{name}.{key}": _parameters(method) for key, method in members if key[0] != "_"}
    examples = cocalf.load_eos("sly"), cocalf.load("a.h5")
    for example, names in zip(examples, (("name", "crust", "has_units"), ("binary", "settings")), strict=True):
        found |= {f"{type(example).__name__}.{key}": type(getattr(example, key)).__name__ for key in names}
    return found


def _flags():
    return {
        name: {
            flag: {"is_flag": option.is_flag, "choices": dict.fromkeys(getattr(option.type, "choices", ()))}
            for option in one.params
            if option.param_type_name == "option"
            for flag in option.opts
        }
        for name, one in command.commands.items()
    }


def _shape(value):
    """The keys of a JSON value, and the kind of each."""
    if isinstance(value, dict):
        return {key: _shape(part) for key, part in value.items()}
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return {"each": _shape(value[0])}
    return type(value).__name__


def _run(line):
    result = CliRunner().invoke(command, line.split(), catch_exceptions=False)
    assert result.exit_code == 0, result.stderr
    return result.stdout


def _columns(path):
    with Path(path).open() as file:
        return next(csv.reader(file))


def _layout(group):
    items = {name: _layout(item) if isinstance(item, h5py.Group) else item.ndim for name, item in group.items()}
    return items | dict.fromkeys(group.attrs, "attribute")


def _stored(name):
    """The fields are those that the file holds. tests/spacetime/test_shells.py has how far the shells move them."""
    solution = cocalf.load(DATA / name)
    fields = changed(solution, refined=False).evaluate(POINTS)
    values = {key: value for key, value in vars(fields).items() if value is not None}
    request = {key: value for key, value in dataclasses.asdict(solution.binary).items() if key != "eos"}
    return {
        "summary": solution.summary(),
        "request": request | {"eos": str(solution.binary.eos)},
        "settings": dataclasses.asdict(solution.settings),
        "fields": {key: np.ravel(value).tolist() for key, value in values.items()},
    }


def surface():
    """Writes into the working directory."""
    Path("plan.toml").write_text('[fixed]\neos = "sly"\nresolution = "low"\n')
    time = np.linspace(0, 2500, 300)
    np.savetxt("track", np.c_[time, 30.475 * (1.004 - 0.004 * np.cos(0.0075 * time))])
    found = {"json": {name: _shape(json.loads(_run(f"{line} --json"))) for name, line in LINES.items()}}
    found["columns"] = {name: _columns(name) for name in ("steps/sequence.csv", "swept/results.csv")}
    _run("export a.h5 --format cartesian --spacing 20 -o box.h5")
    cocalf.load(DATA / "solution-v2.h5").save("table.h5")
    found["files"] = {}
    for name in ("a.h5", "table.h5", "box.h5"):
        with h5py.File(name) as file:
            found["files"][name] = _layout(file)
    found["stored"] = {name: _stored(name) for name in ("solution-v1.h5", "solution-v2.h5")}
    return json.loads(json.dumps(found | {"python": _python(), "flags": _flags()}))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        print(json.dumps(surface()))
