"""One case, as a worker gets it and as it comes back. Nothing here touches a file."""

import threading
import warnings
from typing import Any, NamedTuple

from .. import __version__
from .._eos.barotrope import EquationOfState
from .._errors import CocalfWarning, InputError, MassShedding, NoEquilibrium, NotConverged
from .._files.table import flatten
from .._memory import TooLarge
from .._solution.solve import solve
from .keys import in_keys, request_from

SOLVED, NOT_CONVERGED = "solved", "not_converged"
_STATUSES = {
    MassShedding: "mass_shedding",
    NoEquilibrium: "above_maximum_mass",
    InputError: "invalid",
    NotConverged: NOT_CONVERGED,
}
STATUSES = (SOLVED, *_STATUSES.values())
_ONE_AT_A_TIME = threading.Lock()  # a Dask worker may have threads, but warnings and thread pools belong to the process


class Case(NamedTuple):
    number: int
    options: dict[str, Any]
    eos: EquationOfState
    keep_solution: bool
    version: str = __version__


class Outcome(NamedTuple):
    number: int
    status: str
    cells: dict[str, Any]
    solution: bytes | None = None  # the content of its file


def _solved(case: Case) -> Outcome:
    with _ONE_AT_A_TIME, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", CocalfWarning)
        solution = solve(*request_from(case.options, case.eos))
    said = " ".join(str(warning.message) for warning in caught if warning.category is CocalfWarning)
    cells = flatten(solution.summary()) | {"warnings": said}
    if not case.keep_solution:
        return Outcome(case.number, SOLVED, cells)
    from .._files.solution_file import solution_bytes

    return Outcome(case.number, SOLVED, cells, solution_bytes(solution))


def solve_case(case: Case) -> Outcome:
    """Every fault of the case is an outcome. What it raises is a fault of the worker, and leaves the case to do."""
    if case.version != __version__:
        raise InputError(f"it has cocalf {__version__}, and the sweep has {case.version}")
    try:
        return _solved(case)
    except (ImportError, OSError):
        raise
    except TooLarge as error:  # on this worker; the case itself is not impossible
        return Outcome(case.number, NOT_CONVERGED, {"cause": in_keys(error)})
    except MemoryError:
        return Outcome(case.number, NOT_CONVERGED, {"cause": "Its worker ran out of memory."})
    except Exception as error:
        for kind, status in _STATUSES.items():
            if isinstance(error, kind):
                return Outcome(case.number, status, {"cause": in_keys(error)})
        return Outcome(case.number, NOT_CONVERGED, {"cause": f"The solver failed with {error!r}."})


def crashed(case: Case) -> Outcome:
    cause = "Its worker died each time that it was tried. It may need more memory."
    return Outcome(case.number, NOT_CONVERGED, {"cause": cause})
