"""Initial data for binary neutron stars in general relativity. All numbers are in G = c = Msun = 1.

>>> import cocalf
>>> binary = cocalf.Binary(cocalf.load_eos("apr1"), cocalf.Star(mass=1.35), cocalf.Star(mass=1.35))
>>> round(cocalf.solve(binary).summary()["omega"], 5)
0.0087

The names listed here are the public interface. Modules that start with an underscore are private.
"""

import importlib
from typing import TYPE_CHECKING

from ._errors import CocalfError, CocalfWarning, InputError, NoEquilibrium, NotConverged
from ._request.settings import Settings
from ._units import G_PER_CM3, HZ, KM, MS

__version__ = "0.1.0"
__all__ = [
    "G_PER_CM3",
    "HZ",
    "KM",
    "MS",
    "Binary",
    "CocalfError",
    "CocalfWarning",
    "EquationOfState",
    "Fields",
    "InputError",
    "IsolatedStar",
    "NoEquilibrium",
    "NotConverged",
    "Settings",
    "Solution",
    "Star",
    "isolated_star",
    "load",
    "load_eos",
    "maximum_mass_star",
    "solve",
    "sweep",
]

if TYPE_CHECKING:
    from ._eos.barotrope import EquationOfState
    from ._eos.names import load_eos
    from ._fields.values import Fields
    from ._files.solution_file import load
    from ._request.binary import Binary, Star
    from ._solution.solution import Solution
    from ._solution.solve import solve
    from ._stars.isolated import isolated_star, maximum_mass_star
    from ._stars.sphere import IsolatedStar
    from ._sweep.run import sweep
else:
    # These need numpy and the kernels. They are imported on first use, so that `cocalf --help` need not wait.
    _HOMES = {
        "_eos.barotrope": ("EquationOfState",),
        "_eos.names": ("load_eos",),
        "_fields.values": ("Fields",),
        "_files.solution_file": ("load",),
        "_stars.isolated": ("isolated_star", "maximum_mass_star"),
        "_stars.sphere": ("IsolatedStar",),
        "_request.binary": ("Binary", "Star"),
        "_solution.solution": ("Solution",),
        "_solution.solve": ("solve",),
        "_sweep.run": ("sweep",),
    }

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names:
                return getattr(importlib.import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
