"""The interface: what is printed, and how bad requests end."""

import subprocess
import sys

import numpy as np
import pytest
from helpers import G2, ROOT, request, run, run_json

import cocalf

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
    ("sequence --eos sly --separation 30", 2, "contradict"),
    ("sequence --eos sly --at 30 --points 4", 2, "contradict"),
    ("sequence --eos sly --vary colour", 2, "--vary takes"),
    ("sequence --eos sly --vary mass", 2, "--from and --to"),
    ("sequence --eos sly --at 30,nan", 2, "finite"),
    ("sequence --eos sly --from -30", 2, "positive"),
    ("sequence --eos sly --vary mass --at 1.3,2.5", 3, "maximum mass"),
    ("sequence --eos sly --from 12", 3, "shed"),
]


@pytest.mark.parametrize(("line", "code", "cause"), REFUSALS)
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


def test_json_has_the_promised_keys_and_no_file_is_written(workspace):
    summary = run_json(f"solve {G2}")
    assert set(summary) >= {
        *("converged", "iterations", "seconds", "eos", "separation", "separation_ratio", "omega", "m_omega"),
        *("adm_mass", "komar_mass", "angular_momentum", "linear_momentum", "binding_energy", "stars"),
    }
    assert set(summary["stars"][1]) >= {
        *("mass", "tidal_deformability", "isolated_central_density", "rest_mass", "proper_mass", "central_density"),
        *("central_pressure", "central_energy_density", "centre", "radius_toward", "radius_away", "radius_pole"),
        *("shedding", "spin_rate", "spin_angular_momentum", "chi", "angular_velocity"),
    }
    assert [star["centre"] for star in summary["stars"]] == [[-1.4, 0, 0], [1.4, 0, 0]]
    assert not list(workspace.iterdir())


def test_masses_from_a_chirp_mass_or_a_total_mass():
    stars = run_json("solve --eos sly --chirp-mass 1.186 --mass-ratio 0.8 --resolution low")["stars"]
    first, second = (star["mass"] for star in stars)
    assert ((first * second) ** 0.6 / (first + second) ** 0.2, second / first) == pytest.approx((1.186, 0.8))
    binary = request("--eos sly --total-mass 2.7 --mass-ratio 1.25")
    assert (binary.star1.mass, binary.star2.mass) == pytest.approx((1.2, 1.5))
    twins = request("--eos sly --chirp-mass 1.2Msun")
    assert twins.star1.mass == twins.star2.mass == pytest.approx(1.2 * 2**0.2)


def test_readable_output_shows_both_units_and_explains_the_spin():
    text = run("solve --eos SLY --separation 45 --spin2 0.1 --crust sly").stdout
    assert all(words in text for words in ("45 = 66.4481 km", "sly crust", "not chi", "spin period (ms)", "g/cm3"))
    assert "km" not in run(f"solve {G2}").stdout
    assert "9.13887 km" in run("star --eos apr1").stdout


def test_star_by_density_with_a_unit_and_the_maximum():
    assert run_json("star --eos sly --central-density 1e15g/cm3")["central_density"] == pytest.approx(
        1e15 / 6.175828e17
    )
    assert run("star --eos sly --maximum --mass 1").exit_code == 2
    result = run("star --eos apr4 --maximum --json")
    assert "acausal" in result.stderr
    assert "acausal" not in result.stdout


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


def test_public_names_exist_and_the_version_is_the_packages():
    assert all(getattr(cocalf, name).__doc__ for name in cocalf.__all__)
    assert f"version: '{cocalf.__version__}'" in (ROOT / "meson.build").read_text()


def test_help_needs_no_heavy_library():
    script = "import sys, cocalf._cli.main; print({'numpy', 'scipy', 'h5py', 'matplotlib'} & set(sys.modules))"
    assert (
        subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout == "set()\n"
    )


def test_every_help_has_an_example_and_no_summary_is_cut():
    overview = run("--help").stdout
    assert "..." not in overview.partition("Commands:")[2]
    names = [line.split()[0] for line in overview.partition("Commands:\n")[2].splitlines()]
    assert len(names) == 11
    for name in names:
        assert f"cocalf {name} " in run(f"{name} --help").stdout.partition("Example")[2]
