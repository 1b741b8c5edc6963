"""A matter for each star: symmetry, theorems, Newton's limit, and the way through files, the reader and sweeps."""

import subprocess

import numpy as np
import pytest
from eos_files import from_cgs, strange_matter
from helpers import request, run, solved

import cocalf
from cocalf._request.variation import as_arguments

pytestmark = pytest.mark.slow
approx = pytest.approx

SLY, LOW = cocalf.load_eos("sly"), cocalf.Settings(resolution="low")
TWO = "--eos1 h4 --eos2 apr4 --crust2 sly --mass1 1.3 --mass2 1.5"


def test_swapping_the_matters_mirrors_the_binary():
    first, second = solved(TWO), solved("--eos2 h4 --eos1 apr4 --crust1 sly --mass2 1.3 --mass1 1.5")
    for key in ("omega", "adm_mass", "angular_momentum", "lambda_tilde", "proper_separation"):
        assert getattr(first, key) == approx(getattr(second, key), rel=1e-8)
    assert first.komar_mass == approx(first.adm_mass, rel=1e-5)
    assert first.stars[0].radius == approx(cocalf.isolated_star(cocalf.load_eos("h4"), cocalf.Star(mass=1.3)).radius)
    assert (first.eos, first.crust) == ("H4 + APR4", None)
    assert request(" ".join(as_arguments(first.binary, first.settings))) == first.binary


def test_a_neutron_star_and_a_white_dwarf_are_bound_as_newton_says():
    solution = solved("--eos1 sly --eos2 polytrope:1.6667,2550 --mass2 0.6 --separation 1.5e5")
    assert solution.binding_energy == approx(-1.35 * 0.6 / 3e5, rel=2e-2)
    first_order = (3 - 1.35 * 0.6 / 1.95**2) / 2 * 1.95 / 1.5e5
    assert solution.omega == approx((1.95 / 1.5e5**3) ** 0.5 * (1 - first_order), rel=3e-6)


@pytest.mark.parametrize("order", [1, -1])
def test_a_quark_star_and_a_hadronic_one_keep_their_matter_in_every_file(workspace, order):
    matters = [SLY, from_cgs(*strange_matter())][::order]
    cocalf.solve(cocalf.Binary(matters[0], cocalf.Star(), cocalf.Star(eos=matters[1])), LOW).save("a.h5")
    solution = cocalf.load("a.h5")
    assert (solution.binary.eos, solution.binary.star2.eos) == tuple(matters)
    for star, eos in zip(solution.stars, matters, strict=True):
        at = solution.evaluate(star.centre + np.outer([0, 0.5, 0.9], [0, 0, star.radius_pole]))
        assert at.density[0] == approx(star.central_density, rel=1e-4)
        assert at.pressure == approx(eos.pressure(at.density), rel=1e-4)
        assert at.density * (1 + at.specific_internal_energy) == approx(eos.energy_density(at.density), rel=1e-6)

    solution.export("a.cocalf", format="reader")
    (workspace / "a.c").write_text("""#include <cocalf_reader.h>
        #include <stdio.h>
        int main(void) {
            cocalf_data *data = cocalf_open("a.cocalf", NULL, 0);
            double x, zero = 0, p, *fields[COCALF_N_FIELDS] = {[COCALF_PRESSURE] = &p};
            cocalf_scalar(data, "centre2_x", &x);
            cocalf_evaluate(data, 1, &x, &zero, &zero, COCALF_N_FIELDS, fields);
            printf("%.17g %d", p, cocalf_eos(data, 1, &zero, NULL, NULL) == COCALF_BAD_ARGUMENT);
        }""")
    subprocess.run(["cc", "a.c", *run("reader --cflags --libs").stdout.split()], check=True)
    found = list(map(float, subprocess.check_output(["./a.out"]).split()))
    assert found == approx([float(solution.evaluate(solution.stars[1].centre).pressure), 1], rel=1e-12)


def test_one_matter_given_to_each_is_the_plain_binary(workspace):
    (solution := solved("--eos1 sly --eos2 sly", resolution="low")).save("a.h5")
    assert solution.omega == solved("--eos sly", resolution="low").omega
    assert cocalf.load("a.h5").binary == solution.binary
    assert run("export a.h5 --format athenak -o run").exit_code == 0


def test_sequences_and_sweeps_take_a_matter_for_each(workspace):
    assert run(f"sequence {TWO} --at 60km,50km --resolution low -o steps").exit_code == 0
    cocalf.sweep({"fixed": {"eos1": "h4", "resolution": "low"}, "vary": {"eos2": ["h4", "sly"]}}, "swept", workers=1)
    assert [*cocalf.load("steps").table()["eos"][:1], *cocalf.load("swept").table()["eos"]] == [
        "H4 + APR4",
        "H4",
        "H4 + SLy",
    ]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve --eos sly --eos2 h4", "--eos sets both stars"),
        ("solve --eos1 sly", "Give --eos2"),
        ("solve --eos1 sly --eos2 sly --black-hole2 --mass2 5", "body 2 is a black hole"),
        ("solve --eos1 sly --eos2 polytrope:2 --mass 0.1 --separation 9", "Give its K"),
        (f"solve {TWO} --scheme paper", "paper scheme"),
        ("solve --eos a.h5", "two kinds of matter"),
        ("export a.h5 --format athenak -o run", "one equation of state"),
        ("export a.h5 --format einstein-toolkit -o run", "one equation of state"),
        ("export a.h5 --format cocal --cocal-grid A -o run", "one equation of state"),
    ],
)
def test_a_refusal_names_its_cause(workspace, line, cause):
    solved(TWO).save("a.h5")
    result = run(line)
    assert (result.exit_code, cause in result.stderr) == (2, True), result.stderr
