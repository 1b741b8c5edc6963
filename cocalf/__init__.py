"""Initial data for binaries of neutron stars and black holes in general relativity, in G = c = Msun = 1.

>>> import cocalf
>>> binary = cocalf.Binary.from_options(eos="apr1", mass=1.35, separation="45km")
>>> round(cocalf.solve(binary).omega, 5)
0.0087

The names listed here are the public interface. Modules that start with an underscore are private.
"""

import importlib
from typing import TYPE_CHECKING

from ._base.errors import (
    AboveMaximumMass,
    CocalfError,
    CocalfWarning,
    InputError,
    MassShedding,
    NoEquilibrium,
    NotConverged,
)
from ._base.units import G_PER_CM3, HZ, KM, MS
from ._base.version import RELEASE
from ._request.settings import Settings

__version__ = RELEASE
__all__ = [
    "G_PER_CM3",
    "HZ",
    "KM",
    "MS",
    "AboveMaximumMass",
    "Binary",
    "BlackHole",
    "CocalfError",
    "CocalfWarning",
    "EquationOfState",
    "Fields",
    "InputError",
    "IsolatedStar",
    "MassShedding",
    "NoEquilibrium",
    "NotConverged",
    "Settings",
    "Solution",
    "Star",
    "isolated_star",
    "load",
    "load_eos",
    "maximum_mass_star",
    "reduce_eccentricity",
    "sequence",
    "solve",
    "sweep",
]

if TYPE_CHECKING:
    from ._request.binary import Binary
    from ._request.bodies import BlackHole, Star
    from ._request.equation_of_state import EquationOfState, load_eos
    from ._request.isolated_star import IsolatedStar
    from ._solution.solution import Solution
    from ._solution.solve import solve
    from ._spacetime.fields import Fields
    from ._tasks.eccentricity.reduce import reduce_eccentricity
    from ._tasks.load import load
    from ._tasks.lone_star import isolated_star, maximum_mass_star
    from ._tasks.sequence.run import sequence
    from ._tasks.sweep.run import sweep
else:
    # These need numpy and the kernels. They are imported on first use, so that `cocalf --help` need not wait.
    _HOMES = {
        "_request.binary": ("Binary",),
        "_request.bodies": ("BlackHole", "Star"),
        "_request.equation_of_state": ("EquationOfState", "load_eos"),
        "_request.isolated_star": ("IsolatedStar",),
        "_tasks.lone_star": ("isolated_star", "maximum_mass_star"),
        "_solution.solution": ("Solution",),
        "_solution.solve": ("solve",),
        "_spacetime.fields": ("Fields",),
        "_tasks.eccentricity.reduce": ("reduce_eccentricity",),
        "_tasks.load": ("load",),
        "_tasks.sequence.run": ("sequence",),
        "_tasks.sweep.run": ("sweep",),
    }

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names:
                return getattr(importlib.import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
