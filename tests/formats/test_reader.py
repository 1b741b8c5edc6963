"""The C and Fortran reader, as it is installed and as its sources build."""

import os
import shlex
import struct
import subprocess
import sys
import zlib

import numpy as np
import pytest
from helpers import DATA, ROOT, awkward_points, code_blocks, run, solved

import cocalf
from cocalf._formats.reader_file import VERSION, scalars
from cocalf._formats.reader_library import library_folder
from cocalf._solution.solution import spacetime_of

FC = os.environ.get("FC", "gfortran")
HARNESS = ROOT / "tests" / "reader_harness.c"
SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
LINES = ["--eos sly --crust sly --mass2 1.6 --chi1 0.1,0.1,0.1 --inspiral 1", "--eos apr1 --flow corotating"]
builds = pytest.mark.parametrize("build", ["installed", pytest.param("sanitized", marks=pytest.mark.slow)])


def execute(*command, cwd=None):
    environment = os.environ | {"ASAN_OPTIONS": f"detect_leaks={int(sys.platform == 'linux')}"}
    result = subprocess.run(
        list(map(str, command)), capture_output=True, text=True, cwd=cwd, env=environment, check=False
    )
    assert (result.returncode, result.stderr) == (0, "")
    return result.stdout


def written_for_a_caller(solution, count):
    """Writes the files `data` and `points`, and gives the points."""
    solution.export("data", format="reader")
    points = awkward_points(solution, count)
    points.T.tofile("points")
    return points


def flags():
    return shlex.split(run("reader --cflags --libs").stdout)


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    program = tmp_path_factory.mktemp("installed") / "harness"
    execute("cc", "-pthread", HARNESS, *flags(), "-o", program)
    return program


@pytest.fixture(scope="module")
def sanitized(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sources")
    (folder / "probe.c").write_text("int main(void) { return 0; }")
    if subprocess.run([FC, *SANITIZERS, "probe.c"], cwd=folder, capture_output=True, check=False).returncode:
        pytest.skip("this compiler has no sanitizers")
    assert run("reader --sources", folder).exit_code == 0
    execute(FC, "-c", "-O1", "-std=f2018", "-fcheck=bounds", *SANITIZERS, "cocalf_kernel.f90", cwd=folder)
    execute(
        FC, "-I.", "-pthread", *SANITIZERS, HARNESS, "cocalf_reader.c", "cocalf_kernel.o", "-o", "harness", cwd=folder
    )
    return folder / "harness"


@pytest.mark.parametrize("line", LINES)
@builds
def test_c_agrees_with_python_on_eight_threads_with_traps_on(request, workspace, build, line):
    solution = solved(line, resolution="low")
    points = written_for_a_caller(solution, 200)
    name, *lines = execute(request.getfixturevalue(build), "evaluate", "data", "points", "out").splitlines()
    found, expected = np.fromfile("out").reshape(24, -1), spacetime_of(solution).tables.evaluate(points).T
    for field, reference in zip(found, expected[[*range(22), 18, 17]], strict=True):
        np.testing.assert_allclose(field, reference, rtol=0, atol=2e-13 * abs(reference).max())
    assert name == str(solution.binary.eos)
    assert {key: float(value) for key, value in map(str.split, lines)} == scalars(spacetime_of(solution))
    assert {"omega", "centre1_x", "radius_side2", "rest_mass1", "eos_gamma1", "radial_velocity"} <= set(
        scalars(spacetime_of(solution))
    )


@builds
def test_a_table_and_its_electron_fraction_reach_c(request, workspace, build):
    solution = cocalf.load(DATA / "solution-v2.h5")
    points = written_for_a_caller(solution, 200)
    execute(request.getfixturevalue(build), "evaluate", "data", "points", "out")
    found, expected = np.fromfile("out").reshape(25, -1), spacetime_of(solution).tables.evaluate(points).T
    for field, reference in zip(found, expected[[*range(22), 18, 17, 23]], strict=True):
        np.testing.assert_allclose(field, reference, rtol=0, atol=1e-11 * abs(reference).max())
    assert found[24].max() > 0.05


def as_imported(solution, points, atmosphere):
    """Every field of the reader, with cold gas at rest wherever the matter is thinner."""
    fields, eos = solution.evaluate(points), solution.binary.eos
    fraction = np.zeros(len(points)) if fields.electron_fraction is None else fields.electron_fraction
    first = spacetime_of(solution).tables.evaluate(points)[:, :22]
    values = np.c_[first, fraction, fields.lorentz_factor, fields.dt_lapse, fields.dt_shift]
    thin = fields.density < atmosphere
    values[thin, 16:22] = atmosphere, eos.energy_density(atmosphere) / atmosphere - 1, eos.pressure(atmosphere), 0, 0, 0
    values[thin, 23] = 1
    assert 0 < np.count_nonzero(thin & (fields.density > 0)) < np.count_nonzero(fields.density)
    return values.T, thin


def assert_imported(found, expected):
    """The rates are differences, which magnify the round-off between two builds."""
    for number, (field, reference) in enumerate(zip(found, expected, strict=True)):
        tolerance = 1e-7 if number > 23 else 1e-11
        np.testing.assert_allclose(field, reference, rtol=0, atol=tolerance * abs(reference).max(), err_msg=str(number))


@builds
@pytest.mark.parametrize("is_table", [False, True])
def test_c_gets_the_further_fields_and_an_atmosphere(request, workspace, build, is_table):
    solution = cocalf.load(DATA / "solution-v2.h5") if is_table else solved(LINES[0], resolution="low")
    points = written_for_a_caller(solution, 200)
    execute(request.getfixturevalue(build), "import", "data", "points", "out", 2e-4)
    found, (expected, thin) = np.fromfile("out").reshape(28, -1), as_imported(solution, points, 2e-4)
    if is_table:  # Y_e of the gas is that of the stars' own matter at its density
        order = np.argsort((fields := solution.evaluate(points)).density)
        fraction = np.interp(2e-4, fields.density[order], fields.electron_fraction[order])
        assert found[22, thin] == pytest.approx(fraction, rel=1e-2)
        expected[22, thin] = found[22, thin][0]
    assert_imported(found, expected)


@pytest.mark.slow
def test_fortran_gets_them_too_from_a_file_without_an_electron_fraction(workspace):
    solution = solved(LINES[0], resolution="low")
    points = written_for_a_caller(solution, 30)
    (workspace / "main.f90").write_text(f"""
        use cocalf_reader
        type(cocalf_data) :: data
        character(len=80) :: error
        real(8) :: x({len(points)}, 3), fields({len(points)}, cocalf_dt_shift_x + 2)
        data = cocalf_open("data", error)
        open (1, file="points", access="stream")
        read (1) x
        if (cocalf_evaluate(data, x(:, 1), x(:, 2), x(:, 3), fields(:, :cocalf_electron_fraction)) == 0) error stop
        if (cocalf_evaluate(data, x(:, 1), x(:, 2), x(:, 3), fields) /= 0) error stop
        if (cocalf_add_atmosphere(data, 2d-4, fields) /= 0) error stop
        open (2, file="out", access="stream")
        write (2) fields
        end
    """)
    execute(FC, "-ffpe-trap=invalid,zero,overflow", "main.f90", *flags(), "-o", "main")
    execute("./main")
    assert_imported(np.fromfile("out").reshape(28, -1), as_imported(solution, points, 2e-4)[0])


@pytest.mark.slow
@pytest.mark.parametrize(("line", "mirrored"), [(LINES[0], "F"), ("--eos sly", "T")])
def test_fortran_can_check_its_matter_and_the_mirror(workspace, line, mirrored):
    solved(line, resolution="low").export("data", format="reader")
    (workspace / "main.f90").write_text("""
        use cocalf_reader
        type(cocalf_data) :: data
        character(len=300) :: error
        real(8), dimension(cocalf_n_probes) :: density, fraction, pressure, energy
        data = cocalf_open("data", error)
        if (cocalf_eos_probes(data, density, fraction) /= 0) error stop
        if (cocalf_eos(data, density, pressure, energy) /= 0) error stop
        print *, cocalf_is_mirrored_in_z(data), cocalf_compare_eos(data, pressure, energy, 1d-6, error), len_trim(error)
        print *, cocalf_compare_eos(data, 1.01*pressure, energy, 1d-3, error)
        print *, error
        end
    """)
    execute(FC, "main.f90", *flags(), "-o", "main")
    assert " ".join(execute("./main").split()).startswith(f"{mirrored} 0 0 4 The code's equation of state is not")


def test_the_library_needs_no_other_runtime(installed):
    libraries = execute(*(["otool", "-L"] if sys.platform == "darwin" else ["ldd"]), installed)
    assert not any(name in libraries for name in ("python", "hdf5", "gomp", "gfortran", "mvec"))


@pytest.mark.slow
def test_the_examples_of_the_manual(workspace):
    for block in code_blocks("docs/evolving.md", "sh") + code_blocks("docs/reader.md", "sh"):
        for line in block.splitlines():
            assert run(line.removeprefix("cocalf "), *["--steps=6"] * ("check" in line)).exit_code == 0, line
    solution = cocalf.load("binary.h5")
    at = solution.evaluate(solution.summary()["stars"][0]["centre"])
    assert run("reader --sources library").exit_code == 0
    execute("cc", "-c", "-std=c99", "-pedantic", "-Wall", "-Wextra", "library/cocalf_reader.c")
    folder = library_folder()
    own = ["library/cocalf_kernel.f90", "library/cocalf_reader_module.f90", "cocalf_reader.o"]
    for language, source, before, after in (
        ("c", "example.c", ["cc"], flags()),
        ("c", "example.cpp", ["c++"], flags()),
        ("fortran", "example.f90", [FC], flags()),
        ("fortran", "example.f90", [FC, *own], []),
        ("fortran", "example.f90", [FC, folder / "cocalf_reader_module.f90"], shlex.split(run("reader --libs").stdout)),
    ):
        (workspace / source).write_text(*code_blocks("docs/reader.md", language))
        execute(*before, source, *after, "-o", "example")
        assert list(map(float, execute("./example").split())) == pytest.approx(
            [float(at.lapse), float(at.density)], rel=1e-13
        )


@pytest.mark.slow
def test_fortran_gets_every_field_the_eos_and_errors(workspace):
    solution = solved(LINES[0], resolution="low")
    points = written_for_a_caller(solution, 30)
    (workspace / "main.f90").write_text(f"""
        use cocalf_reader
        type(cocalf_data) :: data
        character(len=80) :: error
        real(8) :: x({len(points)}, 3), fields({len(points)}, 24)
        data = cocalf_open("missing", error)
        if (cocalf_is_open(data) .or. cocalf_scalar(data, "omega", x(1, 1)) == 0) error stop
        print "(a)", trim(error)
        data = cocalf_open("data  ", error)
        open (1, file="points", access="stream")
        read (1) x
        if (cocalf_evaluate(data, x(:, 1), x(:, 2), x(2:, 3), fields(:, :22)) == 0) error stop
        if (cocalf_evaluate(data, x(:, 1), x(:, 2), x(:, 3), fields(:, :22)) /= 0) error stop
        if (cocalf_eos(data, fields(:, cocalf_density), fields(:, 23), fields(:, 24)) /= 0) error stop
        print "(a)", trim(cocalf_eos_name(data))
        open (2, file="out", access="stream")
        write (2) fields
        end
    """)
    execute(FC, "-ffpe-trap=invalid,zero,overflow", "main.f90", *flags(), "-o", "main")
    assert execute("./main").splitlines() == ["Cannot open missing: there is no such file.", "SLy (sly crust)"]
    expected = spacetime_of(solution).tables.evaluate(points).T[[*range(22), 18, 17]]
    np.testing.assert_allclose(np.fromfile("out").reshape(24, -1), expected, rtol=1e-12, atol=1e-14)


def mended(content):
    return content[:-4] + struct.pack("<I", zlib.crc32(content[:-4]))


def test_bad_files_are_refused_with_their_cause(workspace, installed):
    good = (DATA / "reader-v1.cocalf").read_bytes()
    files = {
        "cut short": good[:-9],
        "is cut": b"",
        "altered": good[:5000] + bytes([good[5000] ^ 1]) + good[5001:],
        "checksum": good + b"\0",
        "newer": mended(good[:8] + struct.pack("<I", VERSION + 1) + good[12:]),
        "not a cocalf reader": b"hello" * 20,
        "HDF5": (DATA / "solution-v1.h5").read_bytes(),
        "not that of a binary": mended(good[:32] + struct.pack("<I", 17) + good[36:]),
    }
    for number, content in enumerate(files.values()):
        (workspace / str(number)).write_bytes(content)
    lines = execute(installed, "open", *range(len(files)), "none", ".").splitlines()
    for line, cause in zip(lines, [*files, "no such file", "cannot be read"], strict=True):
        assert line.startswith("refused")
        assert cause in line


@pytest.mark.parametrize("version", range(1, VERSION + 1))
def test_every_released_format_gives_the_values_that_it_gave(workspace, installed, version):
    known = np.loadtxt(DATA / f"reader-v{version}.txt")
    known[:, :3].T.tofile("points")
    execute(installed, "evaluate", DATA / f"reader-v{version}.cocalf", "points", "out")
    np.testing.assert_allclose(np.fromfile("out").reshape(-1, len(known))[:22], known[:, 3:].T, rtol=1e-12, atol=1e-15)


def sections_in(content):
    """By name: the place of each section's head, and its three counts."""
    found, place = {}, 32
    while place < len(content) - 4:
        name, _, *counts = struct.unpack_from("<16s4I", content, place)
        found[name.rstrip(b"\0").decode()] = place, *counts
        place += 32 + np.dot(counts, [4, 8, 1])
    return found


def with_section(content, name, needed):
    longer = content[:-4] + struct.pack("<16s4Iid", name, needed, 1, 1, 0, 7, 0.5) + bytes(4)
    return mended(longer[:12] + struct.pack("<I", len(longer)) + longer[16:])


def test_an_unknown_section_is_passed_over_unless_it_is_needed(workspace, installed):
    good = (DATA / "reader-v3.cocalf").read_bytes()
    assert (
        " ".join(sections_in(good)) == "grid orbit eos1 legendre far patch1 fluid1 eos_table1 shells1 degrees scalars"
    )
    files = {
        "status 0": with_section(good, b"remarks", needed=False),
        "a section that this reader does not know": with_section(good, b"horizon1", needed=True),
        "sections are damaged": with_section(good, b"orbit", needed=True),
        "not that of a binary": with_section(good, b"shells2", needed=True),
    }
    for number, content in enumerate(files.values()):
        (workspace / str(number)).write_bytes(content)
    for line, outcome in zip(execute(installed, "open", *range(len(files))).splitlines(), files, strict=True):
        assert outcome in line


def places_in(content, version):
    """Those of the sizes and indices, and of the reals, in lists from which a few that matter most are also drawn."""
    if version < 3:
        n_integers, n_reals = struct.unpack_from("<2I", content, 12)
        words, reals = 8 + 4 * np.arange(6 + n_integers), 32 + 4 * n_integers + 8 * np.arange(n_reals)
        return [words[:18], words], [reals[:24], reals[-70:], reals]
    sections = sections_in(content).values()
    words = [place + 16 + 4 * np.arange(4 + n_integers) for place, n_integers, _, _ in sections]
    reals = [place + 32 + 4 * n_integers + 8 * np.arange(n) for place, n_integers, n, _ in sections if n]
    return words, reals + [some[:12] for some in reals]


@pytest.mark.parametrize("version", range(1, VERSION + 1))
@pytest.mark.slow
def test_fuzzed_files_never_crash_the_reader(workspace, sanitized, version):
    good, rng = (DATA / f"reader-v{version}.cocalf").read_bytes(), np.random.default_rng(10)
    words, reals = places_in(good, version)
    for trial in range(600):
        content = bytearray(good)
        for _ in range(rng.integers(1, 4)):
            if trial % 3 == 0:  # a size or an index
                value = rng.choice([0, 1, 2, -1, 31, 63, 99, 2**31 - 1, -(2**31), rng.integers(-40, 40)])
                struct.pack_into("<i", content, rng.choice(words[rng.integers(len(words))]), value)
            elif trial % 3 == 1:  # a number, most often one of the few that steer the evaluation
                place = rng.choice(reals[rng.integers(len(reals))])
                struct.pack_into("<d", content, place, rng.choice([0, -1, 1e308, -1e308, 1e-320, np.nan, 7]))
            else:
                content[-1 - rng.integers(rng.choice([1500, len(content)]))] = rng.choice([0, rng.integers(256)])
        (workspace / str(trial)).write_bytes(mended(bytes(content)) if trial % 10 else content)
    outcomes = [line[:8] for line in execute(sanitized, "open", *range(600)).splitlines()]
    assert len(outcomes) == 600
    assert set(outcomes) == {"refused ", "status 0", "status 3"}
