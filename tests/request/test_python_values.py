"""Whatever is passed to a public function or class, it works or raises one of cocalf's errors, with no raw warning."""

import inspect
import warnings
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from helpers import solved

import cocalf
from cocalf import Binary, Settings, Star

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


def solution():
    return solved("--eos sly", resolution="low")


# Each public callable, with arguments that are sound
CALLS = {
    "Star": (Star, {}),
    "Binary": (Binary, {"eos": SLY}),
    "Settings": (Settings, {}),
    "load_eos": (cocalf.load_eos, {"name": "sly"}),
    "EquationOfState": (cocalf.EquationOfState.from_arrays, ARRAYS),
    "isolated_star": (cocalf.isolated_star, {"eos": SLY}),
    "maximum_mass_star": (cocalf.maximum_mass_star, {"eos": SLY}),
    "solve": (cocalf.solve, {"binary": Binary(SLY)}),
    "load": (cocalf.load, {}),
    "sweep": (cocalf.sweep, {"plan": PLAN, "directory": "out"}),
    "Solution.evaluate": (lambda points: solution().evaluate(points), {}),
    "Solution.save": (lambda path, overwrite=False: solution().save(path, overwrite=overwrite), {"path": "a.h5"}),
}
SWITCHES = ("overwrite", "keep_solutions", "dry_run", "progress")  # which take anything that is true or false
OBJECTS = ("eos", "star", "star1", "star2", "binary", "settings", "start", "name")
PARAMETERS = [(name, key) for name, (call, _) in CALLS.items() for key in inspect.signature(call).parameters]


def bad_values_for(key):
    if key in SWITCHES:
        return {"two numbers": NEVER_VALID["two numbers"]}
    if key == "scheduler":  # text would be taken for an address
        return {kind: value for kind, value in NEVER_VALID.items() if not isinstance(value, str)}
    return {kind: value for kind, value in NEVER_VALID.items() if key not in OBJECTS or not kind.startswith("huge")}


def test_every_public_callable_is_tried():
    results = {"Fields", "IsolatedStar", "Solution"}  # which users get, and do not make
    public = {name: getattr(cocalf, name) for name in cocalf.__all__}
    errors = {name for name, item in public.items() if inspect.isclass(item) and issubclass(item, Exception)}
    assert {name for name, item in public.items() if callable(item)} - errors - results <= CALLS.keys()


@pytest.mark.parametrize(("name", "key"), PARAMETERS)
def test_bad_values_give_an_input_error(workspace, name, key):
    call, sound = CALLS[name]
    faults = {}
    for kind, value in bad_values_for(key).items():
        try:
            call(**sound | {key: value})
            faults[kind] = "accepted"
        except cocalf.InputError:
            pass
        except Exception as error:
            faults[kind] = type(error).__name__
    assert not faults
    assert not any(workspace.iterdir())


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
