"""A sweep from its plan to its folder."""

import contextlib
import os
import sys
import time
import warnings
from collections import Counter
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
from tqdm import tqdm

from ..._base.errors import CocalfWarning, InputError, counted, switch
from ..._base.files.inputs import one_request
from ..._base.memory import shared_room, too_large
from ..._base.naming import as_keywords, option
from ..._formats.sweep_folder import CaseRow, SweepFolder, finished_cases
from ..._paper.request import check_memory, memory_needed
from .case import NOT_CONVERGED, SOLVED, STATUSES, Case, CaseOutcome
from .checks import check, heaviest_settings
from .cluster import DaskWorkers
from .earlier_rows import rows_hold
from .forecast import forecast
from .keys import request_from
from .plan import Plan, options_in, read_plan
from .workers import LocalWorkers, usable_cores

_MOST_WORKERS = 4096
_WORKER_BYTES = 70e6  # of memory, for a process that solves by the default scheme, measured


def _case(plan: Plan, number: int, keep_solution: bool) -> Case:
    options = options_in(plan.inputs(number))
    return Case(number, options, plan.eos(options), keep_solution)


def _affordable(plan: Plan, wanted: int, insisted: bool) -> int:
    """The number of workers here. By default there are as many as the memory holds, if that is less than the cores."""
    each = _WORKER_BYTES
    if settings := heaviest_settings(plan):
        check_memory(settings)
        each += memory_needed(settings)
    if wanted * each <= (room := shared_room()):
        return wanted
    if room < each:
        raise too_large("One worker", each, room, "Choose a smaller grid, or a machine with more memory.")
    if insisted:
        raise too_large(f"A sweep with {wanted} workers", wanted * each, room, f"Take {int(room / each)} at most.")
    return int(room / each)


def _workers(plan: Plan, left: int, count: int | None, scheduler: Any) -> LocalWorkers | DaskWorkers:
    if scheduler is not None:
        return DaskWorkers(scheduler)
    first = _case(plan, 1, False)
    threads = request_from(first.options, first.eos)[1].threads or 1
    wanted = max(min(count or usable_cores() // threads, left), 1)
    return LocalWorkers(_affordable(plan, wanted, count is not None) if left else wanted)


def _left(plan: Plan, finished: Iterator[int]) -> Any:
    """The numbers of the cases that are still to do."""
    to_do = np.ones(plan.count + 1, dtype=bool)
    to_do[0] = False
    to_do[np.fromiter(finished, dtype=int)] = False
    return np.flatnonzero(to_do)


def _row(plan: Plan, outcome: CaseOutcome) -> CaseRow:
    inputs = {f"input_{key}": value for key, value in plan.inputs(outcome.number).items()}
    return CaseRow(outcome.number, outcome.status, inputs | outcome.cells, outcome.solution)


def _tally(statuses: Counter[str]) -> dict[str, int]:
    solved, failed = statuses[SOLVED], statuses[NOT_CONVERGED]
    return {"solved": solved, "impossible": statuses.total() - solved - failed, "failed": failed}


def _fill(
    folder: SweepFolder, plan: Plan, batches: Iterator[list[CaseOutcome]], done: int, shown: bool
) -> Counter[str]:
    statuses: Counter[str] = Counter()
    interval = 0.2 if shown and sys.stderr.isatty() else 10  # a batch job's log stays short
    with tqdm(total=plan.count, initial=done, unit="case", smoothing=0, mininterval=interval, disable=not shown) as bar:
        for batch in batches:
            folder.add([_row(plan, outcome) for outcome in batch])
            statuses.update(outcome.status for outcome in batch)
            bar.set_postfix({name: count for name, count in _tally(statuses).items() if count}, refresh=False)
            bar.update(len(batch))
    return statuses


@one_request()
def sweep(
    plan: str | os.PathLike[str] | Mapping[str, Any],
    directory: str | os.PathLike[str] | None = None,
    *,
    workers: int | None = None,
    scheduler: Any = None,
    keep_solutions: bool = False,
    dry_run: bool = False,
    progress: bool = False,
) -> dict[str, Any]:
    """Solve the binaries of a plan into `directory`/results.csv. A second call goes on where the first stopped.

    A case that is impossible or does not converge is a row, not an exception. `InputError` is raised for a bad plan,
    for a folder that has another plan or is in use, and when the disk is full or the scheduler is lost.

    Parameters
    ----------
    plan
        A TOML file, or its tables as a mapping: ``{"fixed": {"eos": "sly"}, "vary": {"mass1": [1.2, 1.4]}}``.
    directory
        The sweep's folder. Only a dry run can do without.
    workers
        The number of processes on this machine; by default one for each core.
    scheduler
        The address of a Dask scheduler, or a ``distributed.Client``, whose workers are used instead.
    keep_solutions
        Whether to write each solution's file too.
    dry_run
        Check the plan, solve a few cases to estimate time and disk, and write nothing.
    progress
        Whether to show a progress bar on stderr.

    Returns
    -------
    The JSON object of ``cocalf sweep``: the counts `solved`, `impossible` and `failed` of this call, `skipped` of
    earlier calls, and `statuses` of the whole table. A dry run gives `estimated_seconds` and `estimated_bytes`.
    """
    begun = time.perf_counter()
    for name, value in (("keep_solutions", keep_solutions), ("dry_run", dry_run), ("progress", progress)):
        switch(name, value)
    if workers is not None:
        workers = counted("number of workers", workers, _MOST_WORKERS)
        if scheduler is not None:
            raise InputError("A number of workers contradicts a scheduler, which has its own. Give one of them.")
    if directory is None and not dry_run:
        raise InputError(f"A sweep needs a folder for its results. Name one, as in {option('directory', 'results')}.")
    with as_keywords():  # those of the plan
        check(checked := read_plan(plan))
    identity, row_check = checked.identity(), partial(rows_hold, checked)
    left = _left(checked, iter(()) if directory is None else finished_cases(directory, identity, row_check))
    if directory is None or dry_run:
        with contextlib.closing(_workers(checked, len(left), workers, scheduler)) as pool:
            estimates = forecast(lambda at: _case(checked, at, keep_solutions), left.tolist(), max(pool.count, 1))
        return {"cases": checked.count, "skipped": checked.count - len(left)} | estimates

    with contextlib.ExitStack() as stack:
        # The workers come first, so that a wrong address leaves no folder behind.
        pool = _workers(checked, len(left), workers, scheduler if len(left) else None)
        stack.callback(pool.close)
        folder = stack.enter_context(SweepFolder(directory, identity, checked.keys, checked.count, row_check))
        left = _left(checked, folder.finished())
        if keep_solutions and (bare := folder.solved_without_files()):
            warnings.warn(f"{bare} solutions of earlier calls were not kept, and stay without files.", CocalfWarning, 2)
        cases = (_case(checked, int(number), keep_solutions) for number in left)
        batches = stack.enter_context(contextlib.closing(pool.solve(cases))) if len(left) else iter(())
        statuses = _fill(folder, checked, batches, checked.count - len(left), progress)
        totals = dict.fromkeys(STATUSES, 0) | folder.statuses()
    return _tally(statuses) | {
        "skipped": checked.count - len(left),
        "cases": checked.count,
        "statuses": totals,
        "seconds": time.perf_counter() - begun,
        "directory": str(folder.path),
    }
