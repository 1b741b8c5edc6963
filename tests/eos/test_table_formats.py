"""Reading tables: every format, every way of saving one, and every way of getting one wrong."""

import bz2
import csv
import gzip
import re
import tracemalloc
import warnings

import numpy as np
import pytest
from eos_files import (
    FUKA,
    NUCLEAR,
    PUBLIC,
    C,
    axis,
    block,
    columns_of,
    equilibrium_fraction,
    quietly,
    table_of,
    texts,
    three_dimensional,
    write,
)
from helpers import code_blocks, request, run, run_json, solved
from hot_tables import stellar_collapse
from hot_tables import table as hot_table

import cocalf
from cocalf._base.files import text
from cocalf._request.equation_of_state import barotrope_of, eos_from, options_of_eos

INDEX = list(csv.DictReader((PUBLIC / "index.csv").read_text().splitlines())) if PUBLIC.exists() else []
FINE, COARSE = texts(*columns_of()), texts(*columns_of(rows=40))
LOW = cocalf.Settings(resolution="low")


def marks(eos):
    heaviest, canonical = quietly(cocalf.maximum_mass_star, eos), cocalf.isolated_star(eos, cocalf.Star(mass=1.4))
    return heaviest.mass, heaviest.radius, canonical.radius, canonical.tidal_deformability ** (1 / 5)


@pytest.mark.parametrize("row", INDEX, ids=lambda row: row["file"])
def test_public_files(row):
    if row["expect"] == "refuse":
        with pytest.raises(cocalf.InputError, match={"eosFP": "data row 71", "h4.polytrope": "rho_tab"}[row["file"]]):
            cocalf.load_eos(PUBLIC / row["file"])
        return
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", cocalf.CocalfWarning)
        eos = cocalf.load_eos(PUBLIC / row["file"])
        cocalf.isolated_star(eos)
    assert bool(caught) == (row["expect"] == "warn")
    heaviest = quietly(cocalf.maximum_mass_star, eos)
    canonical = quietly(cocalf.isolated_star, eos, cocalf.Star(mass=1.4))
    assert heaviest.mass == pytest.approx(float(row["Mmax_Msun"]), rel=float(row["tol_Mmax_percent"]) / 100)
    assert canonical.radius / cocalf.KM == pytest.approx(float(row["R14_km"]), rel=float(row["tol_R14_percent"]) / 100)


@pytest.mark.slow
@pytest.mark.parametrize("name", [*FINE, "FUKA polytrope"])
def test_a_fit_comes_back_from_each_format(tmp_path, name):
    eos = cocalf.load_eos(write(tmp_path, FINE.get(name, {"a.polytrope": FUKA})))
    assert barotrope_of(eos).reading.format == name
    assert marks(eos) == pytest.approx(marks(cocalf.load_eos("sly")), rel=1e-4)
    found = cocalf.solve(cocalf.Binary(eos, cocalf.Star(), cocalf.Star()), LOW)
    expected = solved("--eos sly", resolution="low")
    for key in ("omega", "adm_mass", "angular_momentum", "binding_energy"):
        assert getattr(found, key) == pytest.approx(getattr(expected, key), rel=1e-4)
    assert found.stars[0].radius_toward == pytest.approx(expected.stars[0].radius_toward, rel=1e-4)


def is_row(line):
    return bool(re.match(r"[\d .,e+-]+$", line)) and len(re.split("[ ,]+", line.strip())) > 1 and "939.565" not in line


def each_row(change):
    return lambda content: "".join(f"{change(line) if is_row(line) else line}\n" for line in content.splitlines())


def separated(mark, decimal=".", quote=""):
    def change(line):
        return mark.join(quote + cell.replace(".", decimal) + quote for cell in re.split("[ ,]+", line.strip()))

    return each_row(change)


def descending(content):
    lines = content.splitlines()
    return "\n".join([line for line in lines if not is_row(line)] + [line for line in lines[::-1] if is_row(line)])


SAVINGS = {
    "crlf": lambda content: content.replace("\n", "\r\n"),
    "cr": lambda content: content.replace("\n", "\r"),
    "bom": lambda content: content.encode("utf-8-sig"),
    "utf-16": lambda content: content.encode("utf-16"),
    "utf-16 unmarked": lambda content: content.encode("utf-16-be"),
    "latin-1": lambda content: ("# Équation d'état\n" + content).encode("latin-1"),
    "tabs": separated("\t"),
    "semicolons": separated(";", ","),
    "tabs and commas": separated("\t", ","),
    "quotes": separated(",", ",", '"'),
    "a line in each cell": each_row(lambda line: line if "," in line else f'"{line}",'),
    "d exponents": lambda content: re.sub(r"(\d)e([-+])", r"\1D\2", content),
    "upper case": str.upper,
    "title": lambda content: "Table 3 of 2024, as sent\n\n" + content,
    "empty rows": lambda content: content.replace("\n", "\n\n \n"),
    "repeated rows": each_row(lambda line: f"{line}\n{line}"),
    "descending": descending,
    "gzip": lambda content: gzip.compress(content.encode()),
    "bzip2": lambda content: bz2.compress(content.encode("utf-16")),
}
MOOT = {("FUKA", "descending"), ("FUKA", "d exponents"), ("named CSV", "a line in each cell")}  # nothing to change


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "saving"),
    [(name, saving) for name in (*COARSE, "FUKA") for saving in SAVINGS if (name, saving) not in MOOT],
)
def test_files_as_people_save_them(tmp_path, name, saving):
    files = COARSE.get(name, {"a.polytrope": FUKA})
    expected = cocalf.load_eos(write(tmp_path, files))
    change = SAVINGS[saving]
    assert any(change(content) != content for content in files.values())
    found = cocalf.load_eos(write(tmp_path, {f"é ü {key}": change(content) for key, content in files.items()}))
    assert (table_of(found), barotrope_of(found).pieces) == (table_of(expected), barotrope_of(expected).pieces)


def test_every_way_to_name_a_compose_table(tmp_path):
    thermo, baryons = COARSE["CompOSE"].values()
    write(tmp_path, {"EOS.THERMO.NS.gz": gzip.compress(thermo.encode()), "eos.nb.ns": baryons})
    tables = {table_of(cocalf.load_eos(tmp_path / name)) for name in ("", "EOS.THERMO.NS.gz", "eos.nb.ns")}
    assert len(tables) == 1
    (tmp_path / "eos.nb.ns").unlink()
    with pytest.raises(cocalf.InputError, match=r"no \.nb file"):
        cocalf.load_eos(tmp_path)


@pytest.mark.parametrize(
    "columns", ["p:Pa,skip,e:kg/m^3", "-,-,-,n:1/fm3,E:mev/fm^3,P:MeV/fm3", "p:Pa,eps,,n:fm-3", "p:Pa,,,n:fm^-3"]
)
def test_named_columns(workspace, columns):
    rho, e, p = columns_of()
    write(workspace, {"t": block(p * C**2 / 10, e / rho - 1, e * 1e3, rho / 1.66e15, e / NUCLEAR, p / NUCLEAR)})
    with pytest.raises(cocalf.InputError, match="never guessed"):
        cocalf.load_eos("t")
    eos = cocalf.load_eos("t", columns=columns)
    assert marks(eos) == pytest.approx(marks(cocalf.load_eos("sly")), rel=1e-4)
    assert eos_from(options_of_eos(eos)) == eos


@pytest.mark.slow
def test_three_dimensions_are_cut_to_cold_beta_equilibrium(workspace):
    write(workspace, three_dimensional(temperatures=(30.0, 0.1)))
    with pytest.warns(cocalf.CocalfWarning, match="surface_density"):
        assert 1e6 < table_of(cocalf.load_eos(".")).fractions[0, 0] / cocalf.G_PER_CM3 < 1e8
    eos = eos_from({"eos": "eos.yq", "surface_density": "1e5g/cm3", "baryon_mass": "931.1917MeV"})
    assert marks(eos) == pytest.approx(marks(cocalf.load_eos("sly")), rel=1e-4)
    density, fraction = table_of(eos).fractions
    assert density[0] / cocalf.G_PER_CM3 == pytest.approx(1e5, rel=1e-4)
    np.testing.assert_allclose(fraction, equilibrium_fraction(density / cocalf.G_PER_CM3), atol=1e-5)


def test_without_a_zero_the_range_of_yq_ends(workspace):
    files = three_dimensional(40, (0.0,))
    kept = [line for line in files["eos.thermo"].splitlines()[1:] if int(line.split()[2]) <= 16]
    files["eos.thermo"], top = "939.565 938.272 1\n" + "\n".join(kept), np.linspace(0.01, 0.6, 30)[15]
    eos = cocalf.load_eos(write(workspace, files | {"eos.yq": axis(np.linspace(0.01, top, 16))}))
    density, fraction = table_of(eos).fractions
    np.testing.assert_allclose(fraction, np.minimum(equilibrium_fraction(density / cocalf.G_PER_CM3), top), atol=2e-3)


@pytest.mark.parametrize(
    ("name", "change", "cause"),
    [
        ("eos.thermo", lambda content: content.replace("938.272 1", "938.272 0"), "no leptons"),
        ("eos.thermo", lambda content: content[: content.index("\n", len(content) // 2)], "cut short"),
        ("eos.thermo", lambda content: content + "1 2 3 x 0 0 0 0 0 0 0\n", r"line 3602\b"),
        ("eos.thermo", lambda content: content + "1 2 3 1 0 0 0 0 0 0 0\n", "same indices"),
        ("eos.t", lambda _: axis(np.arange(4.0)), "3 temperatures"),
        ("eos.nb", lambda content: content[: content.rindex("\n", 0, -1)], "has the index 40"),
    ],
)
def test_faults_in_three_dimensions(workspace, name, change, cause):
    files = three_dimensional(40)
    with pytest.raises(cocalf.InputError, match=cause):
        cocalf.load_eos(write(workspace, files | {name: change(files[name])}))


@pytest.mark.parametrize(
    ("column", "cell", "cause"),
    [
        (2, "#REF!", "not a number"),
        (2, "1.2.3", "not a number"),
        (0, "", "is empty"),
        (2, "nan", "not a finite number"),
        (2, "-3", "not positive"),
        (0, "1", "energy density falls"),
        (1, "1", "baryon density falls"),
        (2, "1", "too much to level"),
        (2, "1,2", "has 4 columns"),
    ],
)
def test_a_garbled_row_is_named(workspace, column, cell, cause):
    rows = [line.split(",") for line in COARSE["named CSV"]["a.csv"].splitlines()]
    rows[30][column] = cell
    with pytest.raises(cocalf.InputError, match=rf"ata row 30 \(line 31\).*{cause}"):
        cocalf.load_eos(write(workspace, {"a": "\n".join(map(",".join, rows))}))


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("missing.d", "no file"),
        ("a.d --crust sly", "its own crust"),
        ("sly --surface-density 1e8g/cm3", "no table"),
        ("a.d --surface-density 1e8", "1e8g/cm3"),
        ("a.d --surface-density 3.9e15g/cm3", "above the surface density"),
        ("a.d --baryon-mass 1.66e-24", "in MeV"),
        ("a.d --eos-columns skip,n,e,p", "needs one of these units"),
        ("a.d --eos-columns skip,n:fm-3,e:g/cm3", "must have p"),
        ("a.d --eos-columns ,,,e:g/cm3,p:Pa", "4 columns, but 5"),
        ("a.d --eos-columns ,,e:g/cm3,p:g/cm3", "units of the columns"),
        ("a.d --eos-columns ,,e:MeV/fm3,p:dyn/cm2", "units of the columns"),
        ("a.d --eos-columns ,n:cm-3,e:g/cm3,p:dyn/cm2", "units of the columns"),
        ("mixed", "'1,234' is ambiguous"),
    ],
)
def test_refusals(workspace, line, cause):
    write(workspace, COARSE["LORENE"] | {"mixed": "1.5;2.5\n1,234;3.5\n"})
    with pytest.raises(cocalf.InputError, match=re.escape(cause)):
        request(f"--eos {line}")


@pytest.mark.parametrize(
    ("line", "cause"), [("a.d -o a.jpg", "must end in"), ("-o a.png", "needs an equation of state")]
)
def test_the_command_refuses_a_picture(workspace, line, cause):
    write(workspace, COARSE["LORENE"])
    result = run(f"eos {line}")
    assert result.exit_code == 2
    assert cause in result.stderr


@pytest.mark.slow
def test_the_limits_come_before_the_work(workspace):
    with gzip.open("packed", "wb", 1) as file:
        file.writelines([(b"1 2" + b" " * 1020 + b"\n") * 1024] * 51)
    (workspace / "long").write_bytes(b"1 2\n" * (text.MOST_ROWS + 20_000))
    tracemalloc.start()
    for name, cause in (("packed", "larger than 50 MB"), ("long", "more than 1000000 rows")):
        with pytest.raises(cocalf.InputError, match=cause):
            cocalf.load_eos(name)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20e6


def fuzzed(content, rng):
    words = re.split(r"(\s+|,)", content)
    wild = ["", "0", "-1", "1e308", "1e-320", "1e25", "1e-25", "nan", "inf", "x", "#", '"', "\n", ";", ",", "\0", "7"]
    for _ in range(rng.integers(1, 4)):
        at, kind = rng.integers(rng.choice([min(40, len(words)), len(words)])), rng.integers(5)
        if kind == 0:
            del words[at + 1 : at + rng.choice([3, 30, 3000])]
        elif kind == 1:
            words[at] = re.sub(
                r"\d", lambda digit: digit[0] if rng.random() < 0.8 else str(rng.integers(10)), words[at]
            )
        else:
            words[at] = wild[rng.integers(len(wild))] if kind < 4 else words[rng.integers(len(words))]
    data = bytearray("".join(words).encode())
    data = bytearray(gzip.compress(data, mtime=0)) if rng.random() < 0.1 else data
    if data and rng.random() < 0.2:
        data[rng.integers(len(data))] = rng.integers(256)
    return bytes(data)


@pytest.mark.slow
@pytest.mark.parametrize("name", [*COARSE, "FUKA", "3-D"])
def test_fuzzed_files_end_in_an_eos_or_an_input_error(tmp_path, name, trials=120, seed=6):
    files = COARSE.get(name) or ({"a": FUKA} if name == "FUKA" else three_dimensional(8, (0.1, 1.0)))
    rng, outcomes = np.random.default_rng(seed), set()
    for _ in range(trials):
        victim = list(files)[rng.integers(len(files))]
        path = write(tmp_path, files | {victim: fuzzed(files[victim], rng)})
        try:
            table = table_of(quietly(cocalf.load_eos, path))
        except cocalf.InputError:
            outcomes.add("refused")
            continue
        outcomes.add("read")
        if table:
            assert np.isfinite(table.pieces()).all()
            assert np.diff([table.enthalpy_excess, table.density, table.pressure]).min() >= 0
    assert outcomes == {"read", "refused"}


def test_a_built_in_name_wins_over_a_file_and_says_so(workspace):
    write(workspace, {"sly": COARSE["RNS"]["a"]})
    with pytest.warns(cocalf.CocalfWarning, match=r"write \./sly"):
        assert table_of(cocalf.load_eos("sly")) is None
    assert table_of(cocalf.load_eos("./sly"))


@pytest.mark.slow
def test_the_command_and_the_manual(workspace):
    assert len(run_json("eos")["names"]) == 34
    rho, e, p = columns_of()
    write(workspace, {"eos_sly4.d": FINE["LORENE"]["a.d"], "mine.txt": block(rho / 1.66e15, e / NUCLEAR, p / NUCLEAR)})
    stellar_collapse(workspace, hot_table(100, 12, 3)).rename("SFHo.h5")
    lines = "".join(code_blocks("docs/equations-of-state.md", "sh")).splitlines()
    assert lines
    for line in lines:
        assert run(line.removeprefix("cocalf ")).exit_code == 0, line
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", cocalf.CocalfWarning)
        exec(*code_blocks("docs/equations-of-state.md", "python"), {})
    result = run("eos eos_sly4.d")
    assert re.search(r"LORENE, 400 rows.*maximum mass +2\.060.*1\.4 Msun +1\.4 +11\.46", result.stdout, re.S)
    assert "acausal" in run("eos apr4").stderr
    assert run_json("eos gs1")["radius_14_km"] is None
    assert run("eos sly -o sly4.png").exit_code == 2
