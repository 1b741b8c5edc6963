"""Tracks for any solution, and the mark that our importers give them."""

import numpy as np

from cocalf._spacetime.results import to_row

MARKED = ("separation", "omega", "radial_velocity", "adm_mass", "angular_momentum", "centre1_x", "chi1_z", "chi2_z")


def wavering(solution):
    """The times and the separations of three orbits with an eccentricity of 0.01."""
    time = np.linspace(0, 6 * np.pi / solution.omega, 400)
    return time, solution.separation * (1 + 0.01 * (np.cos(0.8 * solution.omega * time) - 1))


def mark_of(results):
    row = to_row(results)
    return "# cocalf track 1:" + "".join(f" {name}={row[name]:.10g}" for name in MARKED) + "\n"
