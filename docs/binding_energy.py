"""The binding energy of two neutron stars of 1.35 Msun, for four equations of state.

It writes binding-energy.png and tides.png into the working directory.
"""

import numpy as np
from matplotlib.figure import Figure

import cocalf

NAMES = ["APR4", "SLy", "H4", "MS1"]  # from the most compact stars to the least
MASS = 1.35


def point_masses(m_omega: np.ndarray) -> np.ndarray:
    """E/M of two equal point masses, to third post-Newtonian order."""
    x, nu = m_omega ** (2 / 3), 1 / 4
    third = 675 / 64 - (34445 / 576 - 205 / 96 * np.pi**2) * nu + 155 / 96 * nu**2 + 35 / 5184 * nu**3
    return -nu * x / 2 * (1 - (9 + nu) / 12 * x - (81 - 57 * nu + nu**2) / 24 * x**2 - third * x**3)


curves, tides = (Figure(figsize=(6.4, 4), layout="constrained") for _ in range(2))
of_curves, of_tides = curves.subplots(), tides.subplots()

for name in NAMES:
    binary = cocalf.Binary.from_options(eos=name, mass=MASS)
    sequence = cocalf.sequence(binary, first="70km")  # in to where the stars are about to shed mass
    table = sequence.table()
    m_omega, energy = table["m_omega"], table["binding_energy"] / (2 * MASS)

    label = rf"{name}, $\Lambda$ = {sequence[0].lambda_tilde:.0f}"
    of_curves.plot(m_omega, energy, "o-", markersize=3, label=label)
    of_tides.plot(table["gw_frequency_hz"], energy - point_masses(m_omega), "o-", markersize=3, label=label)
    print(f"{name:5} ends at {sequence[-1].gw_frequency_hz:4.0f} Hz, with E/M = {energy[-1]:.5f}")

along = np.linspace(*of_curves.get_xlim())
of_curves.plot(along, point_masses(along), "k--", label="point masses, 3PN")
of_curves.set(xlabel=r"$M\Omega$", ylabel="$E/M$")
of_curves.legend()
curves.savefig("binding-energy.png", dpi=110)

of_tides.axhline(0, color="black", linestyle="--")
of_tides.set(xlabel="Gravitational-wave frequency (Hz)", ylabel="$E/M$ less that of point masses")
of_tides.legend()
tides.savefig("tides.png", dpi=110)
