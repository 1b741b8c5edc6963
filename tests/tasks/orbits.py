"""Newtonian orbits that stand in for evolutions, and the solutions from which they start."""

import math

import numpy as np
from helpers import solved
from scipy.integrate import solve_ivp

SEPARATION, MASS = 40.0, 2.7
KEPLER = math.sqrt(MASS / SEPARATION**3)
PERIOD = 2 * math.pi / KEPLER


def evolved(omega=KEPLER * 1.004, radial_velocity=0.0):
    line = f"--eos sly --separation {SEPARATION} --impose-omega {omega} --radial-velocity {radial_velocity}"
    return solved(line, resolution="low")


def orbit(omega, radial_velocity=0.0, drag=0.0, orbits=3.3):
    """t, x and y of the relative Newtonian orbit, slowed by a drag."""

    def slopes(_, y):
        return np.r_[y[2:], -MASS * y[:2] / np.hypot(*y[:2]) ** 3 - drag * y[2:]]

    time = np.linspace(0, orbits * PERIOD, 500)
    start = [SEPARATION, 0, radial_velocity, omega * SEPARATION]
    return time, *solve_ivp(slopes, time[[0, -1]], start, "DOP853", time, rtol=1e-11, atol=1e-12).y[:2]


def lines(*columns, between=" ", form="{:.12e}"):
    return "".join(between.join(map(form.format, row)) + "\n" for row in zip(*columns, strict=True))


T, X, Y = orbit(KEPLER * 1.004)
D, Z = np.hypot(X, Y), 0 * T
