"""Cold tables as other programs write them. Each holds p = 4000 rho^2.5, so its stars are that polytrope's."""

import contextlib
import io
import pickle
import zipfile
from pathlib import Path

import h5py
import numpy as np
import pytest
from eos_files import BARYON, DENSITY, NEUTRON, NUCLEAR, C, block, quietly, table_of, write
from helpers import run, run_json
from hot_tables import athtab, pycompose, stellar_collapse, table

import cocalf

approx = pytest.approx
RHO = np.r_[np.geomspace(1e9, 1e14, 10, endpoint=False), np.geomspace(1e14, 5e15, 30)]
P = 4000 * (RHO / DENSITY) ** 2.5 * DENSITY
E, N = RHO + P / 1.5, RHO / BARYON * 1e-39
INDEX, ZERO = np.arange(40) + 1, np.zeros(40)
IN_MEV, IN_CGS = (N, E / NUCLEAR, P / NUCLEAR), (N, E, P * C**2)
PIZZA = "name = a\ntype = tabulated\nisentropic = 1\nhas_temp   = 0\nhas_efrac  = 1\n"
PEOS = (
    "            2                  : nphase\n  6.00000d+14  5.000000+34\n"
    "  1.00000e+18  2.90000e+00\n  1.500000+14  1.40000e+00\n  1.00000e+00  0.00000e+00\n"
)
TEXTS = {
    "csv": "n [fm^-3],energy density [MeV/fm^3],pressure [MeV/fm^3]\n" + block(*IN_MEV, mark=","),
    "an index without a name": "# n_B[fm^{-3}] rho[g/cm^3] P[dyn/cm^2]\n" + block(INDEX, *IN_CGS),
    "words and blanks": "% baryon density (1/fm^3)  energy density (MeV fm^-3)  P (MeV fm^-3)  cs2\n"
    + block(*IN_MEV, ZERO),
    "Elliptica": "# [number density] [1/fm^3]\t[(total) energy density] [g/cm^3]\t[pressure] [dyn/cm^2]\n#\n"
    + block(*IN_CGS),
    "units below": "p eps nb\nMeV/fm3 MeV/fm3 fm-3\n" + block(*IN_MEV[::-1]),
    "a line for each": "# column 1: rho [g/cc]\n# column 2: P/c^2 [g/cc]\n# column 3: e [g/cc]\n" + block(RHO, P, E),
    "LaTeX": r"$\rho_0$ [g cm$^{-3}$]; $\epsilon$; $P$ [Pa]" + "\n" + block(RHO, E / RHO - 1, P * C**2 / 10, mark=";"),
    "Pizza": PIZZA + block(RHO * 1e3, E / RHO - 1, P * C**2 / 10, ZERO, ZERO, ZERO + 0.1),
    "RNS with Gamma": "40\n" + block(E, P * C**2, ZERO, N * 1e39, ZERO + 2.5),
    "a first n that is high": "#40\n"
    + block([0], 1.01 * N[:1], 0.9999 * E[:1], 0.99975 * P[:1] * C**2, *[[0]] * 5)
    + block(INDEX, *IN_CGS, *[ZERO] * 5),
}


def marks(eos):
    star = cocalf.isolated_star(eos, cocalf.Star(mass=1.4))
    return [quietly(cocalf.maximum_mass_star, eos).mass, star.radius, star.rest_mass]


EXACT = approx(marks(cocalf.load_eos("polytrope:2.5,4000")), rel=2e-4)


@pytest.mark.parametrize("name", TEXTS)
def test_a_text_needs_no_options(workspace, name):
    assert marks(cocalf.load_eos(write(workspace, {"a": TEXTS[name]}))) == EXACT


@pytest.mark.parametrize(
    "header", ["rho [g/cm3], p [dyn/cm2], x", "n [fm-3], e [MeV/fm3], p", "n [fm-3], e [geometric], p [geometric]"]
)
def test_a_header_that_leaves_doubt_is_not_guessed_at(workspace, header):
    with pytest.raises(cocalf.InputError, match="never guessed"):
        cocalf.load_eos(write(workspace, {"a": f"{header}\n{block(*IN_MEV)}"}))


def test_composes_own_output_is_named_and_counts_from_the_neutron_mass(workspace):
    write(workspace, {"eos.table": block(ZERO, N, ZERO + 0.1, P / NUCLEAR, E / (N * 1e39 * NEUTRON) - 1)})
    refusal, columns = run("eos eos.table").stderr, "skip,n:fm^-3,ye,p:MeV/fm3,eps"
    assert "CompOSE's eos.table" in refusal and columns in refusal
    mass, radius, rest_mass = marks(cocalf.load_eos("eos.table", columns=columns))
    assert [mass, radius, rest_mass * BARYON / NEUTRON] == EXACT


@pytest.mark.parametrize(
    "save",
    [
        lambda n, e, p: np.savez("a", n=n, e=e, p=p),
        lambda n, e, p: np.savez_compressed("a", name="x", pressure=p, cs2=ZERO, energy_density=e, nb=n, count=3),
        lambda n, e, p: np.savez("a", n, e, p),
        lambda n, e, p: np.save("a", np.array([n, e, p], ">f8")),
        lambda n, e, p: np.save("a", np.rec.fromarrays([p, n, e], names="p,n,e")),
    ],
)
def test_arrays_load_once_their_units_are_given(workspace, save):
    save(*IN_MEV)
    (path,) = workspace.glob("a.np?")
    with pytest.raises(cocalf.InputError, match="never guessed"):
        cocalf.load_eos(path)
    assert marks(cocalf.load_eos(path, columns="n:fm^-3,e:MeV/fm3,p:MeV/fm3")) == EXACT


class _LeavesTrace:
    def __reduce__(self):
        return Path("trace").touch, ()


def test_an_archive_is_never_unpickled(workspace):
    np.savez("a", p=np.array([_LeavesTrace()] * 5), e=E)
    with pytest.raises(cocalf.InputError, match="never read"):
        cocalf.load_eos("a.npz", columns="p:Pa,e:Pa")
    assert not Path("trace").exists()
    pickle.loads(pickle.dumps(_LeavesTrace()))
    assert Path("trace").exists()


def test_an_archive_counts_with_its_true_size(workspace):
    np.savez_compressed("a", p=np.zeros(4_000_000), e=np.zeros(4_000_000))
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(header, {"descr": "<f8", "fortran_order": False, "shape": (10**12,)})
    with zipfile.ZipFile("b.npz", "w") as archive:
        archive.writestr("p.npy", header.getvalue())
    for name in ("a.npz", "b.npz"):
        with pytest.raises(cocalf.InputError, match="larger than 50 MB"):
            cocalf.load_eos(name, columns="p:Pa,e:Pa")


def reprimand(kind, path="a.h5"):
    rho, eps, press = RHO * 1e3, E / RHO - 1, P * C**2 / 10
    with h5py.File(path, "w") as file:
        if kind == "table":  # in a hybrid, in the early layout
            file.attrs["eos_type"] = "thermal_hybrid"
            (cold := file.create_group("eos_thermal_hybrid/eos_cold")).attrs["eos_type"] = "barotr_table"
            (matter := cold.create_group("eos_barotr_table")).update({"rmd": rho, "sed": eps, "press": press})
        else:
            (matter := file.create_group("eos_barotropic")).attrs["eos_type"] = f"barotr_{kind}"
        matter.attrs.update({"poly_n": 2 / 3, "rho_poly": 4000 ** (-2 / 3) * DENSITY * 1e3})
        if kind == "pwpoly":
            matter.update({"rho_bound": [0, 1e17], "gamma": [2.5, 2.5]})
        if kind == "spline_v2":
            matter.create_group("eos_gpoly").attrs["poly_n"] = 2 / 3
            logged = {"rho_from_gm1/log_spline": np.log(rho), "press_from_gm1/log_spline": np.log(press)}
            for name, samples in (logged | {"eps_from_gm1": eps, "efrac_from_gm1": ZERO + 0.2}).items():
                matter[f"{name}/regular_spline/sample_values"] = samples
    return Path(path)


@pytest.mark.parametrize("kind", ["poly", "pwpoly", "table", "spline_v2"])
def test_reprimand(workspace, kind):
    assert marks(eos := cocalf.load_eos(reprimand(kind))) == EXACT
    if kind == "spline_v2":
        assert table_of(eos).fractions[1] == approx(0.2)


def test_a_table_that_ends_at_its_heaviest_star_gives_that_star(workspace):
    peak = quietly(cocalf.maximum_mass_star, cocalf.load_eos("polytrope:2.5,4000"))
    for share in (0.99, 0.9):
        rho = np.geomspace(1e-9, share * peak.central_density, 100)
        write(workspace, {"a": block(rho, 4000 * rho**2.5, rho + 4000 * rho**2.5 / 1.5)})
        found = run_json("eos a --eos-columns rho:geometric,p:geometric,e:geometric")
        assert found["maximum_mass"] == (approx(peak.mass, rel=1e-4) if share > 0.95 else None)
        assert ("The table ends at" if share > 0.95 else "ends before") in found["warnings"][0]


def test_cocals_polytrope_passes_through_its_point(workspace):
    eos = cocalf.load_eos(write(workspace, {"a": PEOS}))
    rho = np.array([6e14, 1.5e14, 1e13])
    expected = 5e34 * np.array([1, 0.25**2.9, 0.25**2.9 / 15**1.4])
    assert eos.pressure(rho / DENSITY) * DENSITY * C**2 == approx(expected, rel=1e-3)  # COCAL has other constants
    with pytest.warns(cocalf.CocalfWarning, match="goes on after its 1 pieces"):
        cocalf.load_eos(write(workspace, {"a": PEOS.replace(" 2 ", " 1 ")}))


def test_no_star_has_its_centre_below_the_surface_of_cocals_polytrope(workspace):
    eos = cocalf.load_eos(write(workspace, {"a": PEOS.replace("1.00000e+00", "1.00000e+12")}))
    with pytest.raises(cocalf.InputError, match="gives h - 1 = -"):
        cocalf.isolated_star(eos, cocalf.Star(central_density=1e11 / DENSITY))


def test_lals_names_stand_for_the_fits_unless_a_file_has_them(workspace):
    assert [cocalf.load_eos(name).name for name in ("AP3", "ap4", "SLY4")] == ["APR3", "APR4", "SLy"]
    write(workspace, {"AP4": TEXTS["csv"]})
    assert marks(cocalf.load_eos("AP4")) == EXACT


def test_a_core_that_misses_the_crust_is_bridged_as_in_lal():
    eos, crust = (cocalf.load_eos(name, crust="sly") for name in ("piecewise:34.6,1.6,3,3", "sly"))
    assert eos.pressure(5e12 / DENSITY) == approx(crust.pressure(5e12 / DENSITY), rel=1e-12)
    rho = np.array([1e13, 1e14, 10**14.7])
    assert eos.pressure(rho / DENSITY) * DENSITY * C**2 == approx(10**34.6 * (rho / rho[2]) ** 1.6, rel=1e-10)


@pytest.mark.parametrize(
    ("solver", "text"),
    [
        ("FUKA", "binary\n{\n distance 32\n ns1\n {\n  madm 1.3\n  eosfile a.lorene\n }\n}\n"),
        ("SGRID", "# stars\nEoS_type = PwP\nEoS_PwP_rho0 = 0.0002 0.0008 0.0016\nEoS_PwP_n = 2.8 0.5 0.45 0.55\n"),
        ("LORENE", "1\tType of the EOS\nmy star\n2.\tgamma\n0.03\tkappa\n"),
    ],
)
def test_a_parameter_file_is_named_as_one(workspace, solver, text):
    with pytest.raises(cocalf.InputError, match=f"parameter file of {solver}.*docs/other-solvers.md"):
        cocalf.load_eos(write(workspace, {"a": text}))


def _archive(_):
    np.savez("a", **dict(zip(("n [fm-3]", "e [MeV/fm3]", "p [MeV/fm3]"), IN_MEV, strict=True)))
    return Path("a.npz")


SOUND = {
    **{name: lambda at, name=name: write(at, {"a": TEXTS[name]}) for name in ("csv", "LaTeX", "Pizza", "units below")},
    **{one.__name__: lambda at, one=one: one(at, table(20, 3, 2)) for one in (athtab, pycompose, stellar_collapse)},
    **{kind: lambda _, kind=kind: reprimand(kind) for kind in ("pwpoly", "spline_v2")},
    "peos": lambda at: write(at, {"a": PEOS}),
    "npz": _archive,
}


@pytest.mark.slow
@pytest.mark.parametrize("name", SOUND)
def test_a_garbled_file_ends_in_matter_or_in_an_input_error(workspace, name):
    path, random, loaded = SOUND[name](workspace), np.random.default_rng(17), 0
    content = path.read_bytes()
    for trial in range(60):
        garbled = bytearray(content if trial % 10 < 9 else content[: random.integers(len(content))])
        for place in (len(garbled) * random.random(trial % 4) ** 2).astype(int):
            garbled[place] = random.choice([random.integers(256), *b"09-. \n"])
        path.write_bytes(garbled)
        with contextlib.suppress(cocalf.InputError):
            assert np.isfinite(quietly(cocalf.load_eos, path).pressure(1e-12))
            loaded += 1
    assert 0 < loaded < 60
