"""The barotrope of a table, and its stars: alone, in a binary, and in the files that outlive the table."""

import pickle

import h5py
import numpy as np
import pytest
from eos_files import DENSITY, C, columns_of, equilibrium_fraction, from_cgs, hybrid, quietly, texts, write
from helpers import ROOT, run, run_json, solved
from scipy.integrate import solve_ivp
from scipy.interpolate import PchipInterpolator

import cocalf
from cocalf._base.kernels import kernels
from cocalf._eos.barotrope import Barotrope
from cocalf._eos.tables.cubic import monotone_cubic
from cocalf._isolated.family import family
from cocalf._spectral.patch import interval, node_radii

PUBLIC = ROOT.parent / "shared" / "eos" / "public"
needs_public = pytest.mark.skipif(not PUBLIC.exists(), reason="the public tables are not here")


def binary(eos, resolution="low", separation=40.0, **size):
    request = cocalf.Binary(eos, cocalf.Star(**size), cocalf.Star(**size), separation=separation)
    return quietly(cocalf.solve, request, cocalf.Settings(resolution=resolution))


def test_the_cubic_is_that_of_scipy():
    rng = np.random.default_rng(1)
    for _ in range(20):
        x, y, t = np.cumsum(rng.random(9) + 0.01), np.cumsum(rng.random(9) ** 4), rng.random(8)
        expected = PchipInterpolator(x, y)(x[:-1] + t * np.diff(x))
        np.testing.assert_allclose(monotone_cubic(x, y, np.arange(8), t), expected, rtol=1e-12)


@pytest.mark.parametrize("seed", range(25))
def test_any_rising_table_gives_a_consistent_barotrope_through_its_rows(seed):
    rng = np.random.default_rng(seed)
    count = rng.integers(8, 300)
    log_e = np.sort(rng.uniform(np.log(1e6), np.log(3e15), count))
    log_e[-1] = np.log(3e15)
    gammas = rng.choice([0, 0.3, 1, 4 / 3, 2, 3], count - 1, p=[0.05, 0.05, 0.1, 0.4, 0.2, 0.2])
    gammas[[0, -1]] = 2
    log_p = np.r_[0, np.cumsum(gammas * np.diff(log_e))]
    e, p = np.exp(log_e), np.exp(log_p + np.log(0.5) - np.max(log_p - log_e))
    if p.min() < 1e-30 or np.min(p / e) > 0.3:
        p = e * np.geomspace(1e-6, 0.5, count)
    eos = from_cgs(e, p)
    matter, table = Barotrope(eos), eos._table
    enthalpy_excess = rng.uniform(0, table.enthalpy_excess[-1], 200)
    rise = matter.state(enthalpy_excess * (1 + 1e-7))[1] - matter.state(enthalpy_excess * (1 - 1e-7))[1]
    np.testing.assert_allclose(rise / (2e-7 * enthalpy_excess), matter.state(enthalpy_excess)[0], rtol=1e-5)
    wide = np.flatnonzero(np.diff(table.enthalpy_excess) > 1e-9 * table.enthalpy_excess[1:]) + 1
    np.testing.assert_allclose(
        matter.state(table.enthalpy_excess[wide] * (1 - 1e-15))[1], table.pressure[wide], rtol=1e-7
    )
    enthalpy_excess = np.interp(
        np.arange(0, len(table.enthalpy_excess) - 0.99, 0.02),
        np.arange(len(table.enthalpy_excess)),
        table.enthalpy_excess,
    )
    _, pressure, energy = matter.state(np.sort(np.r_[enthalpy_excess * (1 - 1e-13), enthalpy_excess + 1e-99]))
    np.testing.assert_allclose(np.interp(e / DENSITY, energy, pressure), p / DENSITY, rtol=1e-2)
    assert pickle.loads(pickle.dumps(eos)) == eos
    assert not np.any(matter.state([0.0, -1.0, -2.0]))


def test_uniform_density_gives_schwarzschilds_star():
    e = 5e14 * (1 + 1e-9 * np.arange(60))
    eos = from_cgs(e, 5e14 * np.r_[0, np.geomspace(1e-4, 1, 59)])
    star = quietly(cocalf.isolated_star, eos, cocalf.Star(compactness=0.2))
    root = np.sqrt(1 - 2 * 0.2)
    assert star.mass == pytest.approx(4 * np.pi / 3 * star.radius**3 * 5e14 / DENSITY, rel=1e-6)
    assert star.central_pressure == pytest.approx(5e14 / DENSITY * (1 - root) / (3 * root - 1), rel=1e-6)
    light = quietly(cocalf.isolated_star, eos, cocalf.Star(compactness=1e-4))
    assert 1.5 * light.tidal_deformability * 1e-4**5 == pytest.approx(0.75, rel=1e-3)  # Love's k2


def test_a_strange_star_alone_and_in_a_binary():
    """Witten (1984) has M = 2.033 and R = 11.09 km at the maximum, for p = (e - 4B)/3 with B = 56 MeV/fm^3."""
    surface = 4 * 56 * 1.78266192e12
    p = surface * np.r_[0, np.geomspace(1e-4, 4, 200)]
    eos = from_cgs(surface + 3 * p, p)
    heaviest = cocalf.maximum_mass_star(eos)
    assert (heaviest.mass, heaviest.radius / cocalf.KM) == pytest.approx((2.033, 11.09), rel=1e-3)
    found = binary(eos, "medium").summary()
    assert found["komar_mass"] == pytest.approx(found["adm_mass"], rel=1e-4)


def test_a_jump_against_a_plain_integration():
    e, p = hybrid(0.3)
    star = cocalf.isolated_star(from_cgs(e, p), cocalf.Star(central_density=1.2e15 * cocalf.G_PER_CM3))
    e, p = e / DENSITY, p / DENSITY
    inner, outer = (PchipInterpolator(np.log(p[part]), np.log(e[part])) for part in (slice(400, None), slice(400)))

    def slopes(log_p, y, law):
        (r, m), pressure, energy = y, np.exp(log_p), np.exp(law(log_p))
        step = -pressure * r * (r - 2 * m) / ((energy + pressure) * (m + 4 * np.pi * r**3 * pressure))
        return step, 4 * np.pi * r**2 * energy * step

    y = [1e-4, 4 * np.pi / 3 * 1e-12 * star.central_energy_density]
    for law, ends in ((inner, (star.central_pressure, p[400])), (outer, (p[400], p[0]))):
        y = solve_ivp(slopes, np.log(ends), y, args=(law,), rtol=1e-9, atol=1e-20).y[:, -1]
    assert (star.radius, star.mass) == pytest.approx(y, rel=1e-5)


def test_the_response_of_the_mass_includes_the_jump():
    matter, edges = Barotrope(from_cgs(*hybrid(0.5))), np.array([0, 0.4, 0.7, 0.9, 1.1])
    radii = node_radii(edges)
    weights = np.diff(edges)[:, None] / 2 * interval().weights * radii**2

    def project(change):
        enthalpy_excess = (0.25 * (1 - radii**2) + change)[:, None]
        return np.sum(
            kernels.project_matter(matter.table, matter.joints, edges, enthalpy_excess)[0][:, :, 0] * weights, (1, 2)
        )

    assert project(0)[2] == pytest.approx((project(1e-4)[0] - project(-1e-4)[0]) / 2e-4, rel=1e-3)


def test_twin_stars():
    eos = from_cgs(*hybrid(0.9, at=8e14, sound=1.0))
    stars = family(eos)
    log_excesses = np.linspace(-2.5, 0.5, 200)
    masses = np.array([stars.sphere(log_excess).star.mass for log_excess in log_excesses])
    first, low = np.flatnonzero(np.diff(np.diff(masses) > 0))[:2] + 1  # the first peak, and the trough after it
    mass = masses[[first, low]].mean()
    with pytest.warns(cocalf.CocalfWarning, match="twin stars"):
        thinner = cocalf.isolated_star(eos, cocalf.Star(mass=mass))
    assert thinner.mass == pytest.approx(mass, rel=1e-9)
    assert thinner.central_density < 8e14 * cocalf.G_PER_CM3
    assert 0 <= cocalf.maximum_mass_star(eos).mass - max(masses) < 1e-4
    with pytest.raises(cocalf.InputError, match="jumps from 8e"):
        cocalf.isolated_star(eos, cocalf.Star(central_density=1e15 * cocalf.G_PER_CM3))
    between = stars.sphere(log_excesses[first : low + 1].mean()).star.central_density
    with pytest.warns(cocalf.CocalfWarning, match="unstable"):
        cocalf.isolated_star(eos, cocalf.Star(central_density=between))


def test_a_binary_with_a_phase_transition_obeys_the_virial_theorem_and_the_first_law():
    eos = from_cgs(*hybrid(0.3))
    near, middle, far = (binary(eos, "medium", separation, mass=1.4).summary() for separation in (34.0, 35.0, 36.0))
    assert middle["stars"][0]["central_density"] > 9e14 * cocalf.G_PER_CM3
    assert middle["komar_mass"] == pytest.approx(middle["adm_mass"], rel=1e-5)
    slope = (far["adm_mass"] - near["adm_mass"]) / (far["angular_momentum"] - near["angular_momentum"])
    assert slope == pytest.approx(middle["omega"], rel=5e-3)


@needs_public
def test_a_binary_past_the_transition_of_dd2frg():
    eos = quietly(cocalf.load_eos, PUBLIC / "LALSimNeutronStarEOS_OOS_DD2FRG_2.dat")
    found = binary(eos, "medium", mass=2.14).summary()
    assert found["stars"][0]["central_energy_density"] > 1.21e15 * cocalf.G_PER_CM3
    assert found["komar_mass"] == pytest.approx(found["adm_mass"], rel=1e-5)


@needs_public
@pytest.mark.parametrize(
    ("options", "expected", "tolerances"),
    [
        ("--separation 45km", (0.008702032, 2.674519, 7.263831, 0.0014511), (1e-4, 1e-5, 1e-4, 3e-4)),
        ("--separation 45km --resolution high", (0.008702032, 2.674519, 7.263831, 0.0014511), (2e-5, 4e-6, 2e-5, 1e-4)),
        ("--separation 30.47362", (0.00870883, 2.67462, 7.26761), (1.5e-3, 1e-4, 1e-3)),  # LORENE's
    ],
)
def test_reference_binaries(options, expected, tolerances):
    found = run_json(f"solve --mass 1.35 {options} --eos", PUBLIC / "eos_akmalpr.d")
    values = found["omega"], found["adm_mass"], found["angular_momentum"], found["stars"][0]["central_density"]
    for value, reference, tolerance in zip(values, expected, tolerances, strict=False):
        assert value == pytest.approx(reference, rel=tolerance)


@pytest.mark.parametrize(
    "line",
    [
        "star --maximum",
        "star --mass 1.9",
        "star --central-density 1.1e15g/cm3",
        "solve --mass2 1.9",
        "solve --central-density 1.1e15g/cm3",
    ],
)
def test_nothing_is_extrapolated(workspace, line):
    write(workspace, texts(*columns_of(last=1e15))["RNS"])
    result = run(f"{line} --eos a")
    assert result.exit_code == 3
    assert "reaches higher densities" in result.stderr
    found = run_json("eos a")
    assert found["maximum_mass"] is None
    assert found["radius_14_km"] == pytest.approx(11.46, abs=0.01)


def test_what_was_done_is_said():
    rho, e, p = columns_of()
    dipped = np.where(np.arange(400) == 160, 0.9 * p[159], p)
    for message, arrays in {
        "dips by 10% in row 161": (rho, e, dipped),
        "not continued": (rho[150:], e[150:], p[150:]),
        "break the first law": (rho * (1 + rho / 1e17), e, p),
        "first-order phase transition": (None, *hybrid(0.3)),
    }.items():
        with pytest.warns(cocalf.CocalfWarning, match=message):
            cocalf.EquationOfState.from_arrays(
                density=arrays[0], energy_density=arrays[1], pressure=arrays[2] * C**2, units="cgs"
            )


@pytest.mark.parametrize(
    "change",
    [{"pressure": [1, 2]}, {"pressure": None}, {"density": "x"}, {"density": [[1], []]}, {"units": "si"}, {"name": 3}],
)
def test_bad_arrays(change):
    _, e, p = columns_of(rows=20)
    with pytest.raises(cocalf.InputError):
        cocalf.EquationOfState.from_arrays(**{"energy_density": e / DENSITY, "pressure": p / DENSITY} | change)


def test_exports_are_in_the_tables_baryon_mass_and_outlive_it(workspace):
    """The same matter with baryons that are 1% heavier has 1% more rest mass, and the same energy."""
    rho, e, p = columns_of()
    eos = from_cgs(e, p, 1.01 * rho, electron_fraction=equilibrium_fraction(rho))
    fit = solved("--eos sly --rest-mass 1.5 --separation 40", resolution="low")
    binary(eos, rest_mass=1.515).save("a.h5")
    solution = cocalf.load("a.h5")
    assert solution.binary.eos == cocalf.load_eos("a.h5") == eos
    star = solution.summary()["stars"][0]
    points = star["centre"] + np.outer([0, 0.3, 0.6, 0.9, 1.2], [0, 0, star["radius_pole"]])
    found, expected = solution.evaluate(points), fit.evaluate(points)
    np.testing.assert_allclose(found.density, 1.01 * expected.density, rtol=2e-4)
    assert (star["rest_mass"], star["central_density"]) == pytest.approx((1.515, found.density[0]), rel=1e-5)
    np.testing.assert_allclose(found.pressure, expected.pressure, rtol=3e-4)
    np.testing.assert_allclose(
        1.01 * (1 + found.specific_internal_energy[:4]), 1 + expected.specific_internal_energy[:4], 2e-5
    )
    np.testing.assert_allclose(
        found.electron_fraction, [*equilibrium_fraction(expected.density[:4] * DENSITY), 0], 1e-3
    )
    assert expected.electron_fraction is None
    assert cocalf.isolated_star(eos, cocalf.Star(mass=star["mass"])).rest_mass == pytest.approx(1.515, rel=1e-8)
    assert run("export a.h5 --format cartesian --spacing 2 -o box.h5").exit_code == 0
    with h5py.File("box.h5") as file:
        np.testing.assert_array_equal(file["electron_fraction"][...] > 0, file["density"][...] > 0)
    assert run_json("check a.h5 --steps 12")["hamiltonian_rms"] == pytest.approx(
        run_json("check --steps 12", fit.save("fit.h5") or "fit.h5")["hamiltonian_rms"], rel=0.05
    )


@pytest.mark.parametrize("scheme", ["spectral", "paper"])
def test_a_central_density_comes_back_in_the_tables_baryon_mass(scheme):
    rho, e, p = columns_of()
    eos, star = from_cgs(e, p, 1.01 * rho), cocalf.Star(central_density=9e14 * cocalf.G_PER_CM3)
    settings = cocalf.Settings(resolution="low", scheme=scheme, mixing="anderson")
    found = quietly(cocalf.solve, cocalf.Binary(eos, star, star), settings).summary()["stars"][0]
    assert found["central_density"] == pytest.approx(star.central_density, rel=1e-6)
    alone = cocalf.isolated_star(eos, cocalf.Star(rest_mass=found["rest_mass"]))
    assert (alone.mass, alone.central_density) == pytest.approx((found["mass"], found["isolated_central_density"]))


def test_the_name_of_a_table_stays_text_in_pictures(workspace):
    write(workspace, texts(*columns_of())["RNS"])
    (workspace / "a").rename(name := "cost $x^$ 5")
    result = run("solve --resolution low -o b.h5 --eos", name)
    assert "count a baryon mass of 931.19" in result.stdout
    assert run("plot b.h5 -o b.png").exit_code == 0
    assert run("sequence --resolution low --at 40,45 -o s --eos", name).exit_code == 0
