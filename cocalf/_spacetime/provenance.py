"""A spacetime with the settings and the history of the solve that found it, which is what a solution file holds."""

from typing import NamedTuple

from .._base.arrays import Array
from .._request.settings import Settings
from .spacetime import Spacetime


class History(NamedTuple):
    """One value for each iteration."""

    residual: Array
    omega: Array
    adm_mass: Array


class Solved(NamedTuple):
    spacetime: Spacetime
    settings: Settings
    history: History
