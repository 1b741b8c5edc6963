"""The many shapes of the file of an evolved orbit."""

import contextlib
import gzip
from pathlib import Path

import numpy as np
import pytest
from tasks.orbits import PERIOD, SEPARATION, D, T, X, Y, Z, evolved, lines

import cocalf
from cocalf._tasks.eccentricity.separation import read_separation

CARPET = "# column format: 1:it\t2:tl\t3:rl 4:c 5:ml\t6:ix 7:iy 8:iz\t9:time\t10:x 11:y 12:z\t13:data\n# data columns: "
PUNCTURES = " ".join(f"{13 + place}:pt_loc_{'txyz'[place // 3]}[{place % 3}]" for place in range(12))
INTEGRALS = (
    "# Col. 1: Time (cctk_time)\n# Col. 2: one. (Integral over full grid)\n# Col. 3: centerofmass. Init. IN sphere\n"
)
FIRST, SECOND, WEIGHT = (-X / 3, -Y / 3, Z), (2 * X / 3, 2 * Y / 3, Z), 1.5 + 0.01 * np.sin(T / 50)
ONE_INTEGRAL = T, Z + 1, *(WEIGHT * part for part in FIRST), WEIGHT

SHAPES = {
    "Carpet": (
        f"{CARPET}{PUNCTURES}\n"
        + lines(*[Z] * 8, T, Z, Z, Z, T, T, T, FIRST[0], SECOND[0], Z, FIRST[1], SECOND[1], Z, Z, Z, Z),
        None,
    ),
    "Carpet, compact and by name": (
        "# column format: 1:it 2:time 3:data\n# data columns: 3:a[0] 4:a[1]\n" + lines(Z, T, Z, D),
        "time,a[1]",
    ),
    "VolumeIntegrals": (
        f"{INTEGRALS}# Col. 7: centerofmass\n" + lines(*ONE_INTEGRAL, *(2 * part for part in SECOND), Z + 2),
        None,
    ),
    "BAM": ('"  px1 py1 pz1 px2 py2 pz2  d-proper d-coord time "\n' + lines(*FIRST, *SECOND, 1.3 * D, D, T), None),
    "csv with a title": (
        "Run 7, 2 stars\n\nTime,Separation\r\n" + lines(T, D, between=",").replace("\n", "\r\n"),
        None,
    ),
    "spreadsheet": (("sep;t\n" + lines(D, T, between=";").replace(".", ",")).encode("utf-16"), None),
    "quoted, with a mark": ('\ufeff"t","d"\n' + lines(T, D, between=", ", form='"{:.12f}"'), None),
    "fortran": ("! t d\n" + lines(T, D).replace("e", "D").replace("\n", " ! ok\n"), None),
    "units": ("# time [ms]  distance (km)\n" + lines(T / cocalf.MS, D / cocalf.KM, between="\t"), None),
    "restart": (lines(T[:300], D[:300] + (T[:300] > T[250])) + "# restart\nt d\n" + lines(T[250:], D[250:]), None),
    "repeated rows, cut short": (lines(T.repeat(2), D.repeat(2)) + "9999 4", None),
    "descending and packed": (gzip.compress(lines(T[::-1], D[::-1]).encode()), None),
    "both stars": (lines(T, -X / 2, -Y / 2, Z, X / 2, Y / 2, Z), None),
    "numbered header": (
        "# 1:iter 2:time 3:x1 4:x2 5:y1 6:y2\n" + lines(Z, T, -X / 3, 2 * X / 3, -Y / 3, 2 * Y / 3),
        None,
    ),
    "chosen by number": (lines(Z, Z, T, Z, D), "3,5"),
    "chosen by name": ("a b c\n" + lines(D, Z, T), "C,a"),
}


@pytest.fixture(scope="module")
def expected():
    return cocalf.reduce_eccentricity(evolved(), T, D)


def reduced(content, **keywords):
    Path("track").write_bytes(content if isinstance(content, bytes) else content.encode())
    return cocalf.reduce_eccentricity(evolved(), "track", **keywords)


@pytest.mark.parametrize("shape", SHAPES)
def test_tracks_as_they_are_written(workspace, expected, shape):
    content, columns = SHAPES[shape]
    step = reduced(content, columns=columns)
    for key in ("eccentricity", "impose_omega", "start", "end"):
        assert getattr(step, key) == pytest.approx(getattr(expected, key), rel=1e-6)


def test_one_file_for_each_star_and_a_window(workspace, expected):
    (workspace / "one").write_text("# [1]=iter [2]=time [3]=x [4]=y [5]=z [6]=vx\n" + lines(Z, T, -X / 2, -Y / 2, Z, Z))
    (workspace / "two").write_text(lines(*(column[::2] for column in (T, X / 2, Y / 2, Z))))
    step = cocalf.reduce_eccentricity(evolved(), "one", workspace / "two", start="2ms", end=3000)
    assert step.impose_omega == pytest.approx(expected.impose_omega, rel=1e-5)
    assert (step.start, step.end) == pytest.approx((2 * cocalf.MS, 3000), abs=T[1])


def test_a_track_is_never_replaced(workspace):
    reduced(lines(T, D))
    with pytest.raises(cocalf.InputError, match="would replace track"):
        evolved().save("track", overwrite=True)


REST_MASS = 1.49 * (1 + 1e-3 * np.sin(T / 17))  # as an evolution measures it
POSITIONS = np.array([-X / 2, -Y / 2, Z, X / 2, Y / 2, Z])


@pytest.mark.parametrize(
    "columns",
    [
        REST_MASS * POSITIONS,
        1.08 * POSITIONS,
        0.9 * POSITIONS,
        np.r_[1.3 * POSITIONS[:3], POSITIONS[3:]],
        [REST_MASS * D],
        [D / cocalf.KM],
        [0.8 * D],
    ],
    ids=["volume integrals", "light stars", "lighter stars", "one star", "weighted distance", "km", "shrunk"],
)
@pytest.mark.parametrize("first_row", [0, 3])
@pytest.mark.slow
def test_scaled_lengths_are_refused(workspace, columns, first_row):
    with pytest.raises(cocalf.InputError, match="mass times position"):
        reduced(lines(*(column[first_row:] for column in (T, *columns))))


def test_true_lengths_pass_for_what_they_are(workspace, expected):
    line = np.linspace([-SEPARATION / 2, 0, 0], [SEPARATION / 2, 0, 0], 2001)
    stretch = np.sqrt(evolved().evaluate(line).metric[:, 0, 0]).mean()
    assert stretch > 1.2
    late, unfound = T > PERIOD / 5, np.where(T > 0, D, 0)
    for columns in ((T, stretch * D), (T, unfound), (T[late], *(1.08 * POSITIONS[:, late]))):  # the last: a new gauge
        assert reduced(lines(*columns)).impose_omega == pytest.approx(expected.impose_omega, rel=1e-6)


@pytest.mark.parametrize(
    "first",
    [
        INTEGRALS + lines(*ONE_INTEGRAL),
        '"      px    py    pz   time  "\n' + lines(*FIRST, T),
        "# Neutron Star\n# 1:iter 2:time 3:x 4:y 5:z 6:vx 7:vy 8:vz\n" + lines(Z, T, *FIRST, Z, Z, Z),
    ],
    ids=["VolumeIntegrals", "BAM", "AthenaK"],
)
def test_a_file_for_each_body_may_come_from_any_tracker(workspace, expected, first):
    names = "cctk_iteration", "cctk_time", "centroid_x", "centroid_y", "centroid_z", "min radius"
    horizon = "".join(f"# column {place:2} = {name}\n" for place, name in enumerate(names, 1))
    Path("horizon").write_text(horizon + lines(Z, T, *SECOND, Z))
    Path("star").write_text(first)
    assert cocalf.reduce_eccentricity(evolved(), "star", "horizon").eccentricity == pytest.approx(expected.eccentricity)
    with pytest.raises(cocalf.InputError, match="one body"):
        cocalf.reduce_eccentricity(evolved(), "star")


@pytest.mark.parametrize("shape", ["Carpet", "VolumeIntegrals", "BAM"])
def test_a_garbled_header_ends_in_a_track_or_in_an_input_error(workspace, shape):
    content, random, read = SHAPES[shape][0][:3000], np.random.default_rng(2), 0
    for _ in range(150):
        place = random.integers(content.index("\n0") if "\n0" in content else 60)
        Path("track").write_text(content[:place] + random.choice(list("019:[]# \nx")) + content[place + 1 :])
        with contextlib.suppress(cocalf.InputError):
            read += len(read_separation([Path("track")], None)[0].time) > 1
    assert read > 0
