"""One case, as a worker gets it and as it comes back. Nothing here touches a file."""

import threading
import warnings
from typing import Any, NamedTuple

from ..._base.errors import AboveMaximumMass, CocalfWarning, InputError, MassShedding, NotConverged
from ..._base.memory import TooLarge
from ..._base.naming import as_keywords
from ..._base.version import RELEASE
from ..._request.matter_options import LoadedMatter
from ..._solution.solution import file_content
from ..._solution.solve import solve
from .keys import request_from

SOLVED, NOT_CONVERGED = "solved", "not_converged"
_STATUSES = {
    MassShedding: "mass_shedding",
    AboveMaximumMass: "above_maximum_mass",
    InputError: "invalid",
    NotConverged: NOT_CONVERGED,
}
STATUSES = (SOLVED, *_STATUSES.values())
_ONE_AT_A_TIME = threading.Lock()  # a Dask worker may have threads, but warnings and thread pools belong to the process


class Case(NamedTuple):
    number: int
    options: dict[str, Any]
    eos: LoadedMatter
    keep_solution: bool
    version: str = RELEASE


class CaseOutcome(NamedTuple):
    number: int
    status: str
    cells: dict[str, Any]
    solution: bytes | None = None  # the content of its file


def _solved(case: Case) -> CaseOutcome:
    with _ONE_AT_A_TIME, as_keywords(), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", CocalfWarning)
        solution = solve(*request_from(case.options, case.eos))
    said = " ".join(str(warning.message) for warning in caught if warning.category is CocalfWarning)
    cells = solution.row() | {"warnings": said}
    if not case.keep_solution:
        return CaseOutcome(case.number, SOLVED, cells)
    return CaseOutcome(case.number, SOLVED, cells, file_content(solution))


def solve_case(case: Case) -> CaseOutcome:
    """Every fault of the case is an outcome. What it raises is a fault of the worker, and leaves the case to do."""
    if case.version != RELEASE:
        raise InputError(f"it has cocalf {RELEASE}, and the sweep has {case.version}")
    try:
        return _solved(case)
    except (ImportError, OSError):
        raise
    except TooLarge as error:  # on this worker; the case itself is not impossible
        return CaseOutcome(case.number, NOT_CONVERGED, {"cause": str(error)})
    except MemoryError:
        return CaseOutcome(case.number, NOT_CONVERGED, {"cause": "Its worker ran out of memory."})
    except Exception as error:
        for kind, status in _STATUSES.items():
            if isinstance(error, kind):
                return CaseOutcome(case.number, status, {"cause": str(error)})
        return CaseOutcome(case.number, NOT_CONVERGED, {"cause": f"The solver failed with {error!r}."})


def crashed(case: Case) -> CaseOutcome:
    cause = "Its worker died each time that it was tried. It may need more memory."
    return CaseOutcome(case.number, NOT_CONVERGED, {"cause": cause})
