"""Plans: which cases they mean, and how bad ones are refused."""

import numpy as np
import pytest
from eos_files import columns_of, texts, write
from helpers import run, run_json

import cocalf
from cocalf._tasks.sweep.checks import check
from cocalf._tasks.sweep.keys import request_from
from cocalf._tasks.sweep.plan import options_in, read_plan

SLY = '[fixed]\neos = "sly"\n'
LISTED = SLY + '[cases]\nfile = "cases.csv"\n'


def checked(source):
    check(plan := read_plan(source))
    return plan


def requests(source):
    plan = checked(source)
    cases = (options_in(plan.inputs(number)) for number in range(1, plan.count + 1))
    return [request_from(options, plan.eos(options)) for options in cases]


def column(key, **tables):
    plan = checked({"fixed": {"eos": "sly"}, **tables})
    return [plan.inputs(number)[key] for number in range(1, plan.count + 1)]


def test_a_plan_is_the_product_of_its_lists_and_ranges():
    vary = {"mass1": np.array([1.2, 1.4]), "separation": {"from": "45km", "to": "60km", "points": 3}}
    assert column("mass1", vary=vary) == [1.2] * 3 + [1.4] * 3
    assert column("separation", vary=vary) == ["45km", "52.5km", "60km"] * 2
    assert column("chi", vary={"chi": {"from": -0.1, "to": 0.2, "step": 0.1}}) == [-0.1, 0, 0.1, 0.2]
    assert column("mass", vary={"mass": {"from": 1.5, "to": 1.2, "step": 0.2}}) == [1.5, 1.3]
    logarithmic = {"from": 1e-6, "to": 1e-4, "points": 3, "spacing": "log"}
    assert column("tolerance", vary={"tolerance": logarithmic}) == [1e-6, 1e-5, 1e-4]


def test_keys_reach_the_binary_and_the_settings():
    eos = cocalf.load_eos("h4")
    fixed = {"eos": eos, "Total-Mass": 2.7, "mass_ratio": 0.8, "chi1": [0.1, 0, 0], "chi2_y": 0.2, "inspiral": True}
    ((binary, settings),) = requests({"fixed": fixed | {"resolution": "LOW", "max_iterations": "50"}})
    assert (binary.star1.mass, binary.star2.mass) == pytest.approx((1.5, 1.2))
    assert (binary.eos, binary.star1.chi, binary.star2.chi, binary.impose_omega) == (
        eos,
        (0.1, 0, 0),
        (0, 0.2, 0),
        "pn",
    )
    assert settings == cocalf.Settings(resolution="low", max_iterations=50, threads=1)


def test_a_latin_hypercube_fills_every_stratum_and_a_seed_fixes_it():
    sample = {"count": 60, "seed": 3, "mass1": {"from": 1, "to": 1.6}, "mass2": {"from": 1, "to": 1.6}}
    first, second = (np.array(column(key, sample=sample)) for key in ("mass1", "mass2"))
    assert sorted(((first - 1) * 100).astype(int)) == sorted(((second - 1) * 100).astype(int)) == list(range(60))
    assert abs(np.corrcoef(first, second)[0, 1]) < 0.4
    assert column("mass1", sample=sample | {"balance": ["mean", "centre"]}) == list(first)
    assert column("balance", sample=sample | {"balance": ["mean", "centre"]}).count("mean") == 30
    assert not set(column("mass1", sample=sample | {"seed": 4})) & set(first)
    drawn = np.array(column("mass1", sample=sample | {"method": "random"}))
    assert 1 <= drawn.min() < drawn.max() <= 1.6
    assert len(set(((drawn - 1) * 100).astype(int))) < 50


def test_identity_follows_the_cases_and_not_the_layout():
    def identity(fixed, masses=(1.2, 1.3)):
        return checked({"vary": {"mass": masses}, "fixed": fixed}).identity()

    assert identity({"eos": "sly", "chi": 0.1}) == identity({"threads": 2, "chi": 0.1, "eos": "sly"})
    others = identity({"eos": "sly"}), identity({"eos": "h4"}), identity({"eos": "sly"}, (1.3, 1.2))
    assert len({*others, identity({"eos": "sly", "resolution": "low"})}) == 4


def test_identity_follows_the_content_of_a_table(workspace):
    def identity(stiffer):
        rho, e, p = columns_of()
        write(workspace, texts(rho, e, p * stiffer)["LAL, 2 columns"])
        return checked({"fixed": {"eos": "./a.dat"}}).identity()

    assert identity(1) == identity(1) != identity(1.0001)


def test_identity_is_that_of_the_last_release(workspace):
    (workspace / "cases.csv").write_text('label,mass1,chi2\n007,1.3,"0,0,0.1"\n=x,2.5,\n')
    fixed = {"eos": "sly", "resolution": "low", "inspiral": False}
    plan = checked({"fixed": fixed, "vary": {"separation": ["45km", "10km"]}, "cases": {"file": "cases.csv"}})
    assert plan.identity() == "7620ac84cf801af5b3b96801b5c72dbfcc06fdc6ba1cf259769c301c9b873a9b"


HUNDRED = "{from = 1.2, to = 1.4, points = 100}"
REFUSALS = [
    ("", "no equation of state"),
    ('eos = "sly"', "'eos' at its top"),
    (SLY + "separation = 45km", "line 3"),
    (SLY + "mas1 = 1.3", "[fixed] mas1: There is no such key. Did you mean mass1?"),
    (SLY + "mass1 = [1.2, 1.3]", "[fixed] mass1: [1.2, 1.3] is not one value"),
    (SLY + "mass1 = true", "[fixed] mass1 = True"),
    (SLY + "mass1 = 2026-01-01", "[fixed] mass1"),
    (SLY + 'inspiral = "perhaps"', "true or false"),
    (SLY + "max_iterations = 2.5", "[fixed] max_iterations = 2.5"),
    (SLY + "chi1 = 0.1\nchi1_x = 0.1", "contradicts its components"),
    (SLY + "mass = 1.3\n[vary]\nmass = [1.2]", "mass twice, in [fixed] and in [vary]"),
    (SLY + "mass = 1.3\n[vary]\nmass1 = [1.2]", "[fixed] mass = 1.3, [vary] mass1 = 1.2: mass sets both"),
    ('[vary]\neos = ["sly", "apr5"]', "[vary] eos = 'apr5'"),
    ("[vary]\neos = [3]", "[vary] eos = 3"),
    ('[vary]\neos = ["sly", "polytrope:2"]\nmass = [0.15]\nseparation = [40, "90km"]', "no physical units"),
    (SLY + '[vary]\nflow = ["irrotational", "corotating"]\nspin = [0, 0.1]', "flow = 'corotating', [vary] spin = 0.1"),
    (SLY + "[vary]\nmass1 = [1.2, nan]\nmass2 = [1.2]", "[vary] mass1 = nan: "),
    (SLY + "[vary]\nmass1 = 1.2", "under [fixed]"),
    (SLY + "[vary]\nmass1 = []", "empty"),
    (SLY + '[vary]\ncentral_density = ["1e15g/cm3", 1.1e15]', "needs its suffix"),
    (SLY + "[vary]\nmass1 = {from = 1, to = 2}", "points or a step"),
    (SLY + "[vary]\nmass1 = {start = 1, to = 2}", "not 'start'"),
    (SLY + "[vary]\nmass1 = {from = 1, to = 2, step = 1e-30}", "at most"),
    (SLY + "[vary]\nmass1 = {from = 1, to = 2, points = 10000000000}", "at most"),
    (SLY + "[vary]\nmass1 = {from = 1.4, to = -0.001, points = 100000}", "mass1 = -0.001"),
    (SLY + '[vary]\nseparation = {from = 30, to = "60km", points = 2}', "one unit"),
    (SLY + '[vary]\nchi = {from = 0, to = 1, points = 2, spacing = "log"}', "cannot reach"),
    (
        SLY + f"[vary]\nmass1 = {HUNDRED}\nmass2 = {HUNDRED}\nspin_exponent = {HUNDRED}\nchi = [0, 0.1]",
        "2,000,000 cases",
    ),
    (SLY + "[sample]\ncount = 5\nmass = {from = 1, to = 2}", "a count and a seed"),
    (SLY + "[sample]\ncount = 5\nseed = 1", "nothing to draw"),
    (SLY + '[sample]\ncount = 5\nseed = 1\nmethod = "sobol"', "latin-hypercube, random"),
    (SLY + 'scheme = "paper"\nmass1 = 1.3\n[vary]\nmass2 = [1.3, 1.4]', "the stars differ"),
    (LISTED, "Cannot read cases.csv"),
]


def refusal(workspace, plan):
    (workspace / "plan.toml").write_text(plan)
    result = run("sweep plan.toml -o out --json")
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert not (workspace / "out").exists()
    return result.stderr


@pytest.mark.parametrize(("plan", "cause"), REFUSALS)
def test_a_bad_plan_is_refused_by_its_key_before_any_work(workspace, plan, cause):
    assert cause in refusal(workspace, plan)


@pytest.mark.parametrize(
    ("cases", "cause"),
    [
        ("1.2,1.3\n", "no header"),
        ("mass1,mass2\n", "no cases"),
        ("mass1,mas2\n1.2,1.3\n", "Did you mean mass2?"),
        ("mass1,q\n1.2,0.8\n", "labels = ['q']"),
        ("mass1,flwo\n1.2,corotating\n", "Did you mean flow?"),
        ("name,mass1\na,1.2\nTotal,1.2\n", "line 3: the row is no case"),
        ("mass1,Mass 1\n1.2,1.3\n", "two columns"),
        ("mass1,mass2\n1.2,1.3\n\n1.2,heavy\n", "line 4 of cases.csv, mass2 = 'heavy'"),
        ("mass1,mass2\n1.2,1.3\n#DIV/0!,1.3\n", "line 3 of cases.csv, mass1 = '#DIV/0!'"),
        ("mass1,mass2\n1.2,1.3\n1.2\n", "line 3: the row ends before its mass2"),
        ("mass1,chi1\n1.2,0,0,0.1\n", "line 2: '0' stands under no heading"),
        ('mass,gw_frequency (Hz)\n1.2,"1,100"\n', "thousands"),
        ("mass;gw_frequency (Hz)\n1,2;1.100\n", "thousands"),
        ("mass,separation (miles)\n1.2,30\n", "Unknown unit 'miles'"),
        ("PK\x03\x04\0\0", "save the sheet as CSV"),
        ("mass1,mass2\n1.2,\x001.3\n", "not text"),
    ],
)
def test_a_bad_list_of_cases_is_refused_by_its_row(workspace, cases, cause):
    (workspace / "cases.csv").write_text(cases)
    assert cause in refusal(workspace, LISTED)


@pytest.mark.parametrize(
    ("cases", "encoding"),
    [
        ('name,mass1,separation,chi1\nä,1.375,45.5km,-0.1\nb,1.4,50km,"0.1,0,0"\n', "utf-8"),
        ('Name,Mass 1,Separation [km],chi1\r\nä,1.375,45.5,\u22120.1\r\nb,1.4,50,"0.1,0,0"\r\n,,,\r\n', "utf-8-sig"),
        ("sep=;\nMy survey;;;\n\nname;mass1;separation (km);chi1;\nä;1,375;45,5;-0,1;\nb;1,4;50;0.1,0,0;", "cp1252"),
        ("name\tmass1\tseparation\tchi1_z\tchi1_x\rä\t1,375\t45,5 km\t-1,0E-01\t\rb\t1,4\t50\xa0km\t\t0,1\r", "utf-16"),
        ("# name  --mass1  --separation  --chi1\nä  1.375  45.5km  -0.1\n# c\nb  1.4  50km  0.1,0,0\n", "utf-8"),
    ],
)
def test_a_list_of_cases_as_spreadsheets_save_it(workspace, cases, encoding):
    (workspace / "plans").mkdir()
    (workspace / "plans" / "cases.csv").write_bytes(cases.encode(encoding))
    (workspace / "plans" / "plan.toml").write_bytes(LISTED.encode(encoding))
    read = [(binary.star1.mass, binary.separation, binary.star1.chi) for binary, _ in requests("plans/plan.toml")]
    assert read == [(1.375, 45.5 * cocalf.KM, (0, 0, -0.1)), (1.4, 50 * cocalf.KM, (0.1, 0, 0))]
    assert read_plan("plans/plan.toml").inputs(1)["name"] == "ä"


@pytest.mark.parametrize("cases", ['mass,gw_frequency (Hz)\n1.2,"1,100.5"', "mass;gw_frequency (Hz)\n1,2;1.100,5"])
def test_thousands_beside_a_decimal_mark(workspace, cases):
    (workspace / "cases.csv").write_text(cases)
    (workspace / "plan.toml").write_text(LISTED)
    ((binary, _),) = requests("plan.toml")
    assert binary.gw_frequency == 1100.5 * cocalf.HZ


def test_columns_that_are_no_options_are_copied(workspace):
    (workspace / "cases.csv").write_text("Run,mass,Remarks\n7,1.3,as before\n")
    with pytest.warns(cocalf.CocalfWarning, match="'Remarks'"):
        plan = checked({"fixed": {"eos": "sly"}, "cases": {"file": "cases.csv", "labels": ["run"]}})
    assert plan.inputs(1) == {"eos": "sly", "Run": "7", "mass": "1.3", "Remarks": "as before"}


@pytest.mark.slow
def test_a_dry_run_counts_a_million_cases_and_writes_nothing(workspace):
    plan = f'{SLY}resolution = "low"\n[vary]\nmass1 = {HUNDRED}\nmass2 = {HUNDRED}\nspin_exponent = {HUNDRED}'
    (workspace / "plan.toml").write_text(plan)
    forecast = run_json("sweep plan.toml -o out --dry-run --workers 4 --keep-solutions")
    assert (forecast["cases"], forecast["workers"]) == (1_000_000, 4)
    assert forecast["estimated_seconds"] > 0
    assert 1e11 < forecast["estimated_bytes"] < 1e12
    assert [file.name for file in workspace.iterdir()] == ["plan.toml"]
