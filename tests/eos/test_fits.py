"""The built-in piecewise polytropes."""

import numpy as np
import pytest

import cocalf
from cocalf._request.equation_of_state import barotrope_of

pytestmark = pytest.mark.filterwarnings("ignore:.*acausal")


@pytest.mark.parametrize("name", ["apr1", "gs1", "piecewise:34.4,3,0.7,3.1"])
@pytest.mark.parametrize("crust", ["single", "sly"])
def test_pieces_join_and_obey_the_first_law(name, crust):
    matter = barotrope_of(cocalf.load_eos(name, crust=crust))
    joints = matter.joints[:-1]
    np.testing.assert_allclose(matter.state(joints * (1 - 1e-12)), matter.state(joints * (1 + 1e-12)), rtol=1e-9)
    enthalpy_excess = np.geomspace(1e-4, 1, 40)
    density = matter.state(enthalpy_excess)[0]
    rise = matter.state(enthalpy_excess * (1 + 1e-6))[1] - matter.state(enthalpy_excess * (1 - 1e-6))[1]
    np.testing.assert_allclose(rise / (2e-6 * enthalpy_excess), density, rtol=1e-7)
    np.testing.assert_allclose([matter.enthalpy_excess(value) for value in density], enthalpy_excess, rtol=1e-11)
    assert not np.any(matter.state([0.0, -1.0]))


def test_a_fit_is_its_piecewise_polytrope():
    named, spelled = (
        cocalf.maximum_mass_star(cocalf.load_eos(eos)).summary()
        for eos in ("APR1", "piecewise:33.943,2.442,3.256,2.908")
    )
    assert named | {"eos": ""} == spelled | {"eos": ""}
