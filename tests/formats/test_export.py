"""The Cartesian box, and rescaling."""

from xml.etree import ElementTree

import h5py
import numpy as np
import pytest
from helpers import G2, assert_same, awkward_points, run, solved

from cocalf._formats import cartesian
from cocalf._formats.reader_file import reader_bytes
from cocalf._solution.solution import spacetime_of
from cocalf._spacetime.rescale import rescaled
from cocalf._spacetime.results import to_summary


@pytest.fixture
def saved(workspace):
    solved(G2).save("a.h5")
    return solved(G2)


@pytest.mark.parametrize("slab", [40, 1000, 10**6])
def test_the_box_holds_the_fields_that_its_description_names(saved, monkeypatch, slab):
    monkeypatch.setattr(cartesian, "_SLAB_POINTS", slab)
    result = run("export a.h5 --format cartesian --extent -2,2.5,-1,1,0,0.75 --spacing 0.25 -o 'b&<é.h5'")
    assert (result.exit_code, result.stdout) == (0, "")
    assert "100%" in result.stderr
    z, y, x = np.mgrid[0:0.75:4j, -1:1:9j, -2:2.5:19j]
    fields = saved.evaluate(np.stack([x, y, z], axis=-1))
    with h5py.File("b&<é.h5") as file:
        np.testing.assert_array_equal(file["x"], x[0, 0])
        for name in ("lapse", "shift", "density", "specific_internal_energy", "pressure", "velocity"):
            np.testing.assert_array_equal(file[name], getattr(fields, name))
        np.testing.assert_array_equal(file["extrinsic_curvature_yz"], fields.extrinsic_curvature[..., 1, 2])
        np.testing.assert_array_equal(file["metric_zz"], fields.metric[..., 2, 2])
        assert file.attrs["omega"] == saved.summary()["omega"]
        items = list(ElementTree.parse("b&<é.xdmf").iter("DataItem"))
        assert {item.text for item in items} == {f"b&<é.h5:/{name}" for name in file}
        for item in items:
            assert file[item.text.partition(":")[2]].shape == tuple(map(int, item.get("Dimensions").split()))


@pytest.mark.parametrize("orbit", ["--omega {1} --spin-rate1 {2} --spin-period2 {3}", "--separation {4} --spin 0.1"])
@pytest.mark.slow
def test_rescaling_gives_the_binary_of_that_kappa(orbit):
    def solution(eos, length):
        line = f"--eos {eos} --mass {{0}} {orbit}".format(
            *np.array([0.12, 0.1, 0.1, 90, 3]) * length ** np.r_[1, -1, -1, 1, 1]
        )
        return solved(line, resolution="low", tolerance=1e-9)

    scaled, direct = (
        rescaled(spacetime_of(solution("polytrope:2.5", 1.0)), 1000.0),
        solution("polytrope:2.5,1000", 10.0),
    )
    assert_same(to_summary(scaled.results), direct.summary(), 1e-6)
    assert scaled.binary.eos == direct.binary.eos
    points = awkward_points(direct, 100)
    values = (spacetime.tables.evaluate(points).T for spacetime in (scaled, spacetime_of(direct)))
    for found, expected in zip(*values, strict=True):
        np.testing.assert_allclose(found[-100:], expected[-100:], atol=1e-6 * abs(expected).max())


def test_both_formats_take_kappa(saved, workspace):
    assert run("export a.h5 --format reader --kappa 100 -o data").exit_code == 0
    assert (workspace / "data").read_bytes() == reader_bytes(rescaled(spacetime_of(saved), 100.0))
    assert run("export a.h5 --format cartesian --kappa 100 --extent 30km --spacing 10km -o b.h5").exit_code == 0
    with h5py.File("b.h5") as file:
        assert (file.attrs["separation"], file["lapse"].shape) == (28, (7, 7, 7))
