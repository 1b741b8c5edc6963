"""Tables in density, Y_e and temperature: one matter in every format, against its closed form and a lookup."""

import struct
import warnings

import h5py
import numpy as np
import pytest
from eos_files import DENSITY, quietly, table_of
from helpers import run, run_json
from hot_tables import MEV_PER_FM3, NEUTRON, WRITERS, athtab, pycompose, state, stellar_collapse, table
from scipy.interpolate import RegularGridInterpolator
from scipy.optimize import brentq

import cocalf
from cocalf._formats.reader_file import scalars
from cocalf._solution.solution import spacetime_of

approx = pytest.approx
MATTER, SMALL = table(200, 40, 5), table(60, 6, 3)
SURFACE = 1e6 * cocalf.G_PER_CM3


def load(path, **options):
    return quietly(cocalf.load_eos, path, surface_density=SURFACE, **options)


def marks(eos):
    star = cocalf.isolated_star(eos, cocalf.Star(mass=1.4))
    return [star.radius, star.rest_mass, star.central_density, star.tidal_deformability]


def eos_table(folder, matter):
    density, fraction, temperature = np.meshgrid(*matter[:3], indexing="ij")
    columns = temperature, density / (NEUTRON * MEV_PER_FM3), fraction, matter.pressure / MEV_PER_FM3, *matter[4:]
    np.savetxt(folder / "eos.table", np.random.default_rng(1).permutation(np.c_[*map(np.ravel, columns)]))
    return folder / "eos.table"


@pytest.mark.parametrize("temperature", [None, 3.0])
def test_every_format_gives_the_same_star(workspace, temperature):
    found = [load(write(workspace, MATTER), temperature=temperature) for write in WRITERS.values()]
    found.append(load(athtab(workspace, MATTER, ">f4"), temperature=temperature))
    columns = "t:MeV,n:fm^-3,ye,p:MeV/fm3,eps,mu"
    found.append(load(eos_table(workspace, MATTER), temperature=temperature, columns=columns))
    for eos in found[1:]:
        assert marks(eos) == approx(marks(found[0]), rel=2e-5)


def test_the_star_converges_to_that_of_the_closed_form(workspace):
    def balanced(rho):
        return 0.005 if state(rho, 0.005, 0)[2] > 0 else brentq(lambda y: state(rho, y, 0)[2], 0.005, 0.6)

    rho = np.geomspace(1e6, 4e15, 2000)
    fraction = np.array(list(map(balanced, rho)))
    p, epsilon, _ = state(rho, fraction, 0.01)
    exact = cocalf.EquationOfState.from_arrays(
        energy_density=rho * (1 + epsilon) / DENSITY, pressure=p / DENSITY, density=rho / DENSITY
    )
    coarse, fine = (load(pycompose(workspace, table(n, n // 3, 2))) for n in (200, 800))
    misses = [abs(np.divide(marks(eos), marks(exact)) - 1).max() for eos in (coarse, fine)]
    assert misses[1] < min(misses[0] / 8, 1e-3)
    density, ours = table_of(fine).fractions
    assert ours == approx(np.interp(density * DENSITY, rho, fraction), abs=2e-4)


@pytest.mark.parametrize("temperature", [0.01, 0.3])
def test_an_evolution_with_the_same_table_finds_our_pressure(workspace, temperature):
    eos = load(stellar_collapse(workspace, MATTER), temperature=temperature)
    solution = quietly(cocalf.solve, cocalf.Binary(eos, separation=50), cocalf.Settings(resolution="low"))
    solution.save("a.h5")
    solution, star = cocalf.load("a.h5"), solution.stars[0]
    at = solution.evaluate(star.centre + np.outer(np.linspace(0, 0.99, 300), [0, 0, star.radius_pole]))
    told = scalars(spacetime_of(solution))["eos_temperature_mev"]
    axes = np.log(MATTER.density), MATTER.fraction, np.log(MATTER.temperature)
    points = np.c_[np.log(at.density * DENSITY), at.electron_fraction, np.full(300, np.log(told))]

    def looked_up(field):
        return np.exp(RegularGridInterpolator(axes, np.log(field), bounds_error=False, fill_value=None)(points))

    assert told == approx(temperature)
    assert at.pressure * DENSITY == approx(looked_up(MATTER.pressure), rel=3e-4)
    assert at.specific_internal_energy == approx(looked_up(MATTER.epsilon), abs=3e-4)


def test_a_table_in_equilibrium_keeps_its_own_fraction(workspace):
    fields = {name: getattr(SMALL, name)[:, :1] for name in ("pressure", "epsilon", "potential")}
    with h5py.File(pycompose(workspace, SMALL._replace(fraction=np.zeros(1), **fields)), "a") as file:
        file["Y[e]"] = np.broadcast_to([0.1, 0.2, 0.3], (60, 1, 3))
    found = run_json("eos pycompose.h5 --temperature 100keV")
    assert (found["format"], found["temperature_mev"]) == ("PyCompOSE, 2-D", approx(0.1))
    assert table_of(load("pycompose.h5", temperature=0.1)).fractions[1] == approx(0.15)


def test_a_warm_slice_says_that_its_energy_is_not_the_tables(workspace):
    with pytest.warns(cocalf.CocalfWarning) as caught:
        cocalf.load_eos(pycompose(workspace, MATTER), temperature=30, surface_density=1e5 * SURFACE)
    assert any("too warm" in str(warning.message) for warning in caught)


def test_a_warning_that_is_raised_does_not_pass_for_damage(workspace):
    with warnings.catch_warnings(action="error"), pytest.raises(cocalf.CocalfWarning, match="too warm"):
        cocalf.load_eos(pycompose(workspace, SMALL), temperature=30, surface_density=1e5 * SURFACE)


def _sparse(file):
    for name, size in (("nb", 1000), ("yq", 1000), ("t", 1000)):
        del file[name]
        file[name] = np.linspace(0.1, 1, size)


def _replace(file, name, **dataset):
    del file[name]
    file.create_dataset(name, **dataset)


def _link(file):
    del file["Q1"]
    file["Q1"] = h5py.ExternalLink("other.h5", "Q1")


@pytest.mark.parametrize(
    ("change", "options", "cause"),
    [
        (None, "--temperature 200", "from 0.01 to 100 MeV"),
        (None, "--temperature -1", "from 0.01 to 100 MeV"),
        (None, "--temperature 1km", "Use MeV"),
        (None, "--eos-columns e:Pa,p:Pa", "columns are known"),
        (_sparse, "", "limit is 100,000,000"),
        (_link, "", "lacks Q1"),
        (lambda file: _replace(file, "nb", shape=(10**10,), dtype="f8", chunks=(100,)), "", "limit is 1,000,000"),
        (
            lambda file: _replace(file, "Q1", shape=(9, 9), maxshape=(None, None), dtype="f8", chunks=(2**13,) * 2),
            "",
            "chunks",
        ),
        (lambda file: _replace(file, "Q1", data=np.ones((3, 6, 60))), "", "has the shape"),
        (lambda file: _replace(file, "Q5", data=np.zeros((60, 6, 3))), "", "leptons"),
        (lambda file: _replace(file, "t", data=[1, 1, 2]), "", "no value twice"),
    ],
)
def test_a_refusal_names_its_cause(workspace, change, options, cause):
    with h5py.File(pycompose(workspace, SMALL), "a") as file:
        if change:
            change(file)
    result = run(f"eos pycompose.h5 {options}")
    assert (result.exit_code, cause in result.stderr) == (2, True), result.stderr


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda content: content[:-8], "fewer numbers"),
        (lambda content: content + struct.pack("d", 1), "more numbers"),
        (lambda content: content.replace(b"t=3", b"t=3000000"), "limit"),
        (lambda content: content.replace(b"double", b"half"), "precision"),
    ],
)
def test_a_faulty_athtab_is_refused(workspace, change, cause):
    (path := athtab(workspace, SMALL)).write_bytes(change(path.read_bytes()))
    with pytest.raises(cocalf.InputError, match=cause):
        cocalf.load_eos(path)
