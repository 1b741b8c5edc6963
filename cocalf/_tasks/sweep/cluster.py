"""The workers of a Dask scheduler. Cases and results travel over its connections, so they need no shared files."""

import functools
import time
import warnings
from collections.abc import Generator, Iterator
from concurrent.futures import CancelledError, Future
from typing import Any

from ..._base.errors import CocalfWarning, InputError, shown
from .case import Case, CaseOutcome, crashed, solve_case
from .workers import BACKLOG, feed, unfit_worker

_PATIENCE = 15  # seconds to reach the scheduler
_RECOUNT = 2  # seconds between counts of the workers, which come and go
_LEAST_BACKLOG = 32  # an adaptive cluster grows only if it sees work waiting


class DaskWorkers:
    """Dask itself reruns the cases of a worker that dies, and gives one up once it has seen several deaths."""

    def __init__(self, scheduler: Any) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError("A scheduler needs Dask. Install cocalf with its extra: pip install '.[dask]'.") from None
        self._killed = distributed.KilledWorker
        self._own = not isinstance(scheduler, distributed.Client)
        if self._own and not (isinstance(scheduler, str) and scheduler.strip()):
            raise InputError(f"The scheduler must be an address such as tcp://HOST:8786, not {shown(scheduler)}.")
        try:
            self._client = (
                distributed.Client(scheduler, timeout=_PATIENCE, set_as_default=False) if self._own else scheduler
            )
        except (OSError, ValueError, RuntimeError, TypeError):
            raise InputError(
                f"No Dask scheduler answers at {scheduler}. Start one with `dask scheduler`, and give the address that "
                "it prints, such as tcp://HOST:8786."
            ) from None
        self._counted = time.monotonic()
        self._threads: list[int] = self._count_threads()
        if not self._threads:
            warnings.warn("The scheduler has no workers yet. The sweep waits for them.", CocalfWarning, stacklevel=3)
        elif max(self._threads) > 1:
            message = "A worker solves one case at a time. For all cores, start them with --nthreads 1 --nworkers N."
            warnings.warn(message, CocalfWarning, stacklevel=3)

    @property
    def count(self) -> int:
        return len(self._threads)

    def close(self) -> None:
        if self._own:
            self._client.close()

    @staticmethod
    def _lost() -> InputError:
        return InputError("The scheduler is gone, or dropped the cases. Start it, and run the same command to go on.")

    def _count_threads(self) -> list[int]:
        try:
            return list(self._client.nthreads().values())
        except (OSError, RuntimeError, AttributeError):  # a client that has closed has no scheduler to ask
            raise self._lost() from None

    def _room(self) -> int:
        if self._client.status != "running":
            raise self._lost()
        if time.monotonic() > self._counted + _RECOUNT:
            self._threads, self._counted = self._count_threads(), time.monotonic()
        return max(BACKLOG * sum(self._threads), _LEAST_BACKLOG)

    def solve(self, cases: Iterator[Case]) -> Generator[list[CaseOutcome], None, None]:
        executor = self._client.get_executor(pure=False)

        def submit(case: Case) -> Future[CaseOutcome]:
            try:
                return executor.submit(functools.partial(solve_case, case))  # or Dask would take the case apart
            except Exception:
                if self._client.status != "running":
                    raise self._lost() from None
                raise

        try:
            for ended in feed(cases, submit, self._room):
                errors = [CancelledError() if future.cancelled() else future.exception() for _, future in ended]
                yield [
                    crashed(case) if error else future.result()
                    for (case, future), error in zip(ended, errors, strict=True)
                    if error is None or isinstance(error, self._killed)
                ]
                for error in errors:
                    if error and not isinstance(error, self._killed):
                        raise self._lost() if isinstance(error, CancelledError) else unfit_worker(error)
        finally:
            if not self._own and self._client.status == "running":  # closing our own client cancels them as well
                executor.shutdown(wait=False)
