"""Whatever is passed to a public function or class, it works or raises one of cocalf's errors, with no raw warning."""

import inspect
import itertools
import re
import shutil
import warnings
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from helpers import DATA, solved

import cocalf
from cocalf import Binary, Settings, Star
from cocalf._request.options import OF_BINARY

SLY = cocalf.load_eos("sly")
PLAN = {"fixed": {"eos": "sly", "resolution": "low"}}
DENSITY = np.geomspace(1e-9, 5e-3, 60)
ARRAYS = {"energy_density": DENSITY + 100 * DENSITY**2.2 / 1.2, "pressure": 100 * DENSITY**2.2}
NEVER_VALID = {
    "two numbers": np.array([0.1, 0.2]),
    "matrix": np.ones((3, 2)),
    "empty array": np.array([]),
    "nan": np.float32("nan"),
    "complex": np.array(0.1 + 1j),
    "masked": np.ma.masked_array([0.1, 0.2], [True, False]),
    "huge": 10**5000,
    "huge in a list": [10**5000],
    "huge fraction": Fraction(10**400, 3),
    "decimal": Decimal("NaN"),
    "bytes": b"abc",
    "null in text": "a\0b",
    "half a character": "\ud800",
    "ragged": [[1], [1, 2]],
    "dictionary": {1: 2},
    "object": object(),
    "class": np.ndarray,
}
LOW = Settings(resolution="low")
TIMES = np.linspace(0, 2500, 200)
DISTANCES = 45 * cocalf.KM * (1 + 0.004 * np.sin(0.007 * TIMES))
BOX = {"path": "a", "format": "cartesian", "extent": 2, "spacing": 2}
COCAL = {"path": "a", "format": "cocal", "cocal_grid": "A", "grid": "Ntheta=8,Nphi=8,L=4,far_Nr=32"}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """One of each kind of object that users get, by the name of its class."""
    solution, folder = solved("--eos sly", resolution="low"), tmp_path_factory.mktemp("sweep")
    shutil.copy(DATA / "sweep-v1.sqlite", folder / "sweep.sqlite")
    steps = cocalf.sequence(solution.binary, LOW, at=[30, 31], start=solution)
    step = cocalf.reduce_eccentricity(solution, TIMES, DISTANCES)
    found = solution, steps, step, cocalf.load(folder), SLY, cocalf.isolated_star(SLY), solution.binary
    return {type(one).__name__: one for one in found}


# Each public callable, with arguments that are sound. The name of a class among them stands for one of its results.
CALLS = {
    "Star": {},
    "BlackHole": {"mass": 1.0},
    "Binary": {"eos": SLY},
    "Binary.from_options": {"eos": "sly"},
    "Settings": {},
    "load_eos": {"name": "sly"},
    "EquationOfState.from_arrays": ARRAYS,
    "EquationOfState.pressure": {"density": 1e-3},
    "EquationOfState.energy_density": {"density": 1e-3},
    "isolated_star": {"eos": SLY},
    "maximum_mass_star": {"eos": SLY},
    "solve": {"binary": Binary(SLY), "settings": LOW},
    "load": {"path": DATA / "solution-v1.h5"},
    "sweep": {"plan": PLAN, "directory": "out"},
    "sequence": {"binary": Binary(SLY), "settings": LOW, "first": 31, "last": 30, "points": 2},
    "sequence at": {"binary": Binary(SLY), "settings": LOW, "at": [30]},
    "reduce_eccentricity": {"solution": "Solution", "times": TIMES, "separations": DISTANCES},
    "Solution.evaluate": {"points": [0, 0, 0]},
    "Solution.check": {"steps": 4},
    "Solution.export": BOX,
    "Solution.export cocal": COCAL,
    "Solution.save": {"path": "a.h5"},
    "SolvedSequence.plot": {},
    "SolvedSequence.save": {"directory": "out"},
    "SweepResults.plot": {},
}
SWITCHES = (
    "overwrite",
    "keep_solutions",
    "dry_run",
    "progress",
    "pointwise",
)  # which take any truth value
# What is valid after all, where arrays are taken
ARRAYS_OF = {"density": ("two numbers", "matrix", "empty array"), "at": ("two numbers",)}


def callable_of(name, results):
    owner, _, method = name.split()[0].partition(".")
    return getattr(results[owner], method) if method else getattr(cocalf, owner)


def sound_for(name, results):
    return {key: results.get(value, value) if isinstance(value, str) else value for key, value in CALLS[name].items()}


def bad_values_for(name, key):
    if key in SWITCHES:
        return {"two numbers": NEVER_VALID["two numbers"]}
    if key == "scheduler":  # text would be taken for an address
        return {kind: value for kind, value in NEVER_VALID.items() if not isinstance(value, str)}
    untried = ARRAYS_OF.get(key, ()) if "from_arrays" not in name else ()
    return {kind: value for kind, value in NEVER_VALID.items() if kind not in untried}


def test_every_public_callable_is_tried(results):
    public = {name: getattr(cocalf, name) for name in cocalf.__all__}
    errors = {name for name, item in public.items() if inspect.isclass(item) and issubclass(item, Exception)}
    given = {"EquationOfState", "Fields", "IsolatedStar", "Solution"}  # which users get, and do not make
    assert {name for name, item in public.items() if callable(item)} - errors - given <= CALLS.keys()
    methods = {
        f"{kind}.{name}"
        for kind, result in results.items()
        for name in vars(type(result))
        if name[0] != "_" and callable(method := getattr(result, name)) and inspect.signature(method).parameters
    }
    assert methods == {name.split()[0] for name in CALLS if "." in name}


@pytest.mark.slow
@pytest.mark.parametrize("name", CALLS)
def test_the_sound_arguments_are_sound(workspace, results, name):
    """Or the next test would pass whatever became of a bad value."""
    callable_of(name, results)(**sound_for(name, results))


@pytest.mark.parametrize("name", CALLS)
def test_bad_values_give_an_input_error(workspace, results, name):
    call, sound, faults = callable_of(name, results), sound_for(name, results), {}
    for key in OF_BINARY if name == "Binary.from_options" else inspect.signature(call).parameters:
        for kind, value in bad_values_for(name, key).items():
            try:
                call(value) if key == "others" else call(**sound | {key: value})
                faults[key, kind] = "accepted"
            except cocalf.InputError as error:
                if re.search(r" --[a-z]", str(error)):
                    faults[key, kind] = str(error)
            except Exception as error:
                faults[key, kind] = type(error).__name__
    assert not faults
    assert not any(workspace.iterdir())


def test_lists_without_end_are_refused(workspace, results):
    for endless in (range(10**30), itertools.count()):
        with pytest.raises(cocalf.InputError, match="or three"):
            Star(chi=endless)
        with pytest.raises(cocalf.InputError, match="1 to 999 values"):
            cocalf.sequence(Binary(SLY), at=endless)
        with pytest.raises(cocalf.InputError, match="half width"):
            results["Solution"].export(**BOX | {"extent": endless})


@pytest.mark.parametrize("kind", [np.float16, np.float32, np.longdouble, np.array, lambda x: np.array(x, "f4")])
def test_numbers_of_numpy_are_numbers(kind):
    with warnings.catch_warnings(action="error"):
        star = Star(mass=kind(1.25), chi=kind(0.125), spin_exponent=kind(-6.0))
        other = Star(spin_rate=[kind(0.0), kind(0.0), kind(2.0**-8)])
        binary = Binary(SLY, star, other, separation=kind(32.0), radial_velocity=kind(-(2.0**-9)))
        settings = Settings(tolerance=kind(2.0**-12), threads=np.int8(2), max_iterations=np.array(50))
    stars = Star(mass=1.25, chi=0.125, spin_exponent=-6), Star(spin_rate=2.0**-8)
    assert binary == Binary(SLY, *stars, separation=32, radial_velocity=-(2.0**-9))
    assert settings == Settings(tolerance=2.0**-12, threads=2, max_iterations=50)
    assert {type(star.mass), type(star.chi[2]), type(binary.separation), type(settings.tolerance)} == {float}


@pytest.mark.parametrize("value", [True, np.True_, np.array(True), "1.4", np.array("1.4"), np.array([1.4])])
def test_what_only_looks_like_a_number_is_none(value):
    with pytest.raises(cocalf.InputError, match="finite number"):
        Star(mass=value)


def test_a_mass_in_place_of_a_star_is_refused():
    with pytest.raises(cocalf.InputError, match=r"Star\(mass="):
        cocalf.isolated_star(SLY, 1.4)


def test_python_requests_are_checked():
    eos = cocalf.load_eos("sly")
    for bad in (
        lambda: cocalf.Star(mass="1.3"),
        lambda: cocalf.Star(mass=True),
        lambda: cocalf.Star(chi=[0, 0, np.nan]),
        lambda: cocalf.Binary("sly"),
        lambda: cocalf.Binary(eos, 1.35, 1.35),
        lambda: cocalf.Binary(eos, flow="laminar"),
        lambda: cocalf.Binary(eos, impose_omega="fast"),
        lambda: cocalf.Settings(max_iterations=2.5),
        lambda: cocalf.solve(eos),
        lambda: cocalf.solve(cocalf.Binary(eos), start="a.h5"),
        lambda: cocalf.load(3),
    ):
        with pytest.raises(ValueError, match=r"must|not") as caught:
            bad()
        assert isinstance(caught.value, cocalf.CocalfError)
