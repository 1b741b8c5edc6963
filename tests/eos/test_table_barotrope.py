"""From the columns of a table to its barotrope."""

import pickle

import numpy as np
import pytest
from eos_files import (
    DENSITY,
    C,
    columns_of,
    from_cgs,
    hybrid,
    table_of,
)
from scipy.interpolate import PchipInterpolator

import cocalf
from cocalf._eos.tables.cubic import monotone_cubic
from cocalf._request.equation_of_state import barotrope_of


def test_the_cubic_is_that_of_scipy():
    rng = np.random.default_rng(1)
    for _ in range(20):
        x, y, t = np.cumsum(rng.random(9) + 0.01), np.cumsum(rng.random(9) ** 4), rng.random(8)
        expected = PchipInterpolator(x, y)(x[:-1] + t * np.diff(x))
        np.testing.assert_allclose(monotone_cubic(x, y, np.arange(8), t), expected, rtol=1e-12)


@pytest.mark.parametrize("seed", range(25))
def test_any_rising_table_gives_a_consistent_barotrope_through_its_rows(seed):
    rng = np.random.default_rng(seed)
    count = rng.integers(8, 300)
    log_e = np.sort(rng.uniform(np.log(1e6), np.log(3e15), count))
    log_e[-1] = np.log(3e15)
    gammas = rng.choice([0, 0.3, 1, 4 / 3, 2, 3], count - 1, p=[0.05, 0.05, 0.1, 0.4, 0.2, 0.2])
    gammas[[0, -1]] = 2
    log_p = np.r_[0, np.cumsum(gammas * np.diff(log_e))]
    e, p = np.exp(log_e), np.exp(log_p + np.log(0.5) - np.max(log_p - log_e))
    if p.min() < 1e-30 or np.min(p / e) > 0.3:
        p = e * np.geomspace(1e-6, 0.5, count)
    eos = from_cgs(e, p)
    matter, table = barotrope_of(eos), table_of(eos)
    enthalpy_excess = rng.uniform(0, table.enthalpy_excess[-1], 200)
    rise = matter.state(enthalpy_excess * (1 + 1e-7))[1] - matter.state(enthalpy_excess * (1 - 1e-7))[1]
    np.testing.assert_allclose(rise / (2e-7 * enthalpy_excess), matter.state(enthalpy_excess)[0], rtol=1e-5)
    wide = np.flatnonzero(np.diff(table.enthalpy_excess) > 1e-9 * table.enthalpy_excess[1:]) + 1
    np.testing.assert_allclose(
        matter.state(table.enthalpy_excess[wide] * (1 - 1e-15))[1], table.pressure[wide], rtol=1e-7
    )
    enthalpy_excess = np.interp(
        np.arange(0, len(table.enthalpy_excess) - 0.99, 0.02),
        np.arange(len(table.enthalpy_excess)),
        table.enthalpy_excess,
    )
    _, pressure, energy = matter.state(np.sort(np.r_[enthalpy_excess * (1 - 1e-13), enthalpy_excess + 1e-99]))
    np.testing.assert_allclose(np.interp(e / DENSITY, energy, pressure), p / DENSITY, rtol=1e-2)
    assert pickle.loads(pickle.dumps(eos)) == eos
    assert not np.any(matter.state([0.0, -1.0, -2.0]))


def test_what_was_done_is_said():
    rho, e, p = columns_of()
    dipped = np.where(np.arange(400) == 160, 0.9 * p[159], p)
    for message, arrays in {
        "dips by 10% in row 161": (rho, e, dipped),
        "not continued": (rho[150:], e[150:], p[150:]),
        "break the first law": (rho * (1 + rho / 1e17), e, p),
        "first-order phase transition": (None, *hybrid(0.3)),
    }.items():
        with pytest.warns(cocalf.CocalfWarning, match=message):
            cocalf.EquationOfState.from_arrays(
                density=arrays[0], energy_density=arrays[1], pressure=arrays[2] * C**2, units="cgs"
            )


@pytest.mark.parametrize(
    "change",
    [{"pressure": [1, 2]}, {"pressure": None}, {"density": "x"}, {"density": [[1], []]}, {"units": "si"}, {"name": 3}],
)
def test_bad_arrays(change):
    _, e, p = columns_of(rows=20)
    with pytest.raises(cocalf.InputError):
        cocalf.EquationOfState.from_arrays(**{"energy_density": e / DENSITY, "pressure": p / DENSITY} | change)
