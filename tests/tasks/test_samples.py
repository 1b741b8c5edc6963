"""Posterior samples and other people's names for columns, as the cases of a sweep."""

import contextlib
from pathlib import Path

import numpy as np
import pytest
from tasks.sweeps import LOW

import cocalf
from cocalf._tasks.sweep.checks import check
from cocalf._tasks.sweep.plan import read_plan

approx = pytest.approx
RANDOM = np.random.default_rng(3)
M1, M2, Z = 1.4 + 0.1 * RANDOM.random(20), 1.3 - 0.1 * RANDOM.random(20), 0.01 + 0.01 * RANDOM.random(20)
A, TILT, PHI = 0.05 * RANDOM.random((2, 20)), np.pi * RANDOM.random((2, 20)), np.array([0 * Z, 6 * RANDOM.random(20)])
CHI = A * np.array([np.sin(TILT) * np.cos(PHI), np.sin(TILT) * np.sin(PHI), np.cos(TILT)])  # [axis, body, sample]
CHIRP = (M1 * M2) ** 0.6 / (M1 + M2) ** 0.2
DETECTOR = {"mass_1": M1 * (1 + Z), "mass_2": M2 * (1 + Z), "chirp_mass": CHIRP * (1 + Z), "mass_ratio": M2 / M1}
SOURCE = {"mass_1_source": M1, "mass_2_source": M2}
ANGLES = {"a_1": A[0], "a_2": A[1], "tilt_1": TILT[0], "cos_tilt_2": np.cos(TILT[1]), "phi_12": PHI[1]}
LAL = CHI * np.array([-1, -1, 1])[:, None, None]  # its body 1 is at x > 0
COMPONENTS = {f"spin_{body + 1}{axis}": LAL[index, body] for body in (0, 1) for index, axis in enumerate("xyz")}
OTHERS = {"log_likelihood": Z, "lambda_1": [""] * 20, "psi": Z}


def save(columns, mark=" ", head=""):
    rows = [columns, *zip(*columns.values(), strict=True)]
    Path("samples.dat").write_text(head + "".join(mark.join(map(str, row)) + "\n" for row in rows))


def cases(**table):
    check(plan := read_plan({"fixed": LOW, "cases": {"file": "samples.dat"} | table}))
    return [plan.inputs(number + 1) for number in range(plan.count)]


@pytest.mark.parametrize(
    ("columns", "mark", "head"),
    [
        (OTHERS | DETECTOR | SOURCE | ANGLES, " ", ""),
        (DETECTOR | {"redshift": Z} | COMPONENTS, "\t", "# "),
        ({"": range(20)} | SOURCE | ANGLES | COMPONENTS | OTHERS, ",", "GW170817, low spin\n"),
    ],
)
def test_masses_are_those_of_the_source_and_spins_are_vectors(workspace, columns, mark, head):
    save(columns, mark, head)
    found = cases(format="bilby")
    assert np.array([[case["mass1"], case["mass2"]] for case in found]) == approx(np.c_[M1, M2])
    assert np.array([[[case[f"chi{body}_{axis}"] for case in found] for body in "12"] for axis in "xyz"]) == approx(CHI)


def test_a_draw_is_seeded_and_is_solved(workspace):
    aligned = {"a_1": A[0], "tilt_1": 0 * Z + np.pi, "chi_2": CHI[2, 1]}
    save({"chirp_mass_source": CHIRP} | DETECTOR | aligned | OTHERS)
    table = {"file": "samples.dat", "format": "bilby", "count": 2, "seed": 5, "labels": ["psi"]}
    cocalf.sweep({"fixed": LOW, "cases": table}, "out", workers=1)
    results = cocalf.load("out").table()
    rows = np.array(results["input_sample"], int) - 1
    assert rows.tolist() == sorted(np.random.RandomState(5).permutation(20)[:2])
    assert np.c_[results["mass1"], results["mass2"]] == approx(np.c_[M1, M2][rows], rel=1e-5)
    assert results["chi1_z"] == approx(-A[0, rows], rel=1e-3)
    assert (list(results["input_chi1_x"]), results["input_psi"].astype(float)) == ([0, 0], approx(Z[rows]))


def test_samples_are_not_taken_for_a_plain_list_in_silence(workspace):
    save(DETECTOR | SOURCE)
    with pytest.raises(cocalf.InputError, match=r"'mass_1_source', 'mass_2_source'.*format = \"bilby\""):
        cases()
    save({"mass_1": M1, "mass_2": M2})
    with pytest.warns(cocalf.CocalfWarning, match="detector's frame"):
        assert float(cases()[0]["mass1"]) == M1[0]


def test_columns_name_the_options_of_any_file(workspace):
    save({"M_A": M1, "M_B": M2, "d (km)": 50 + Z, "spin": Z, "weight": Z}, ",")
    names = {"M_A": "mass1", "m_b": "mass2", "d": "separation", "spin": "skip"}
    with pytest.warns(cocalf.CocalfWarning, match="only copied.*'weight'"):
        found = cases(columns=names, count=20, seed=0)[3]
    assert found == LOW | {
        "mass1": str(M1[3]),
        "mass2": str(M2[3]),
        "separation": f"{50 + Z[3]}km",
        "weight": str(Z[3]),
    }


@pytest.mark.parametrize(
    ("columns", "table", "cause"),
    [
        (DETECTOR | {"a_1": Z, "spin_2x": Z}, {}, "detector's frame.*a_1, but not.*spin_2x, but not"),
        (
            {"mass_1_source": ["#N/A"] * 20, "mass_2_source": ["x"] * 20},
            {},
            "1_source is '#N/A'.*2_source is 'x' in line 2",
        ),
        (SOURCE, {"count": 21, "seed": 1}, "only 20"),
        (SOURCE, {"count": 2}, "count and a seed"),
        (SOURCE, {"columns": {"a": "mass1", "b": "mass2"}}, "no column 'a' or 'b'"),
        (SOURCE, {"columns": {"a": "mas1"}}, "Did you mean mass1"),
        ({"m1": M1, "m2": M2}, {}, "no header with bilby's names"),
    ],
)
def test_a_refusal_names_all_that_is_at_fault(workspace, columns, table, cause):
    save(columns)
    with pytest.raises(cocalf.InputError, match=cause):
        cases(format="bilby", **table)


def test_garbled_samples_end_in_cases_or_in_an_input_error(workspace):
    save(SOURCE | ANGLES | OTHERS)
    content, random, read = Path("samples.dat").read_bytes(), np.random.default_rng(4), 0
    for _ in range(200):
        garbled = bytearray(content)
        garbled[int(len(content) * random.random() ** 3)] = random.choice([random.integers(256), *b'",;\t \n#'])
        Path("samples.dat").write_bytes(garbled)
        with contextlib.suppress(cocalf.InputError):
            read += read_plan({"cases": {"file": "samples.dat", "format": "bilby"}}).count > 15
    assert 0 < read < 200
