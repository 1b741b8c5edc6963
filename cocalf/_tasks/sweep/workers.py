"""Workers on this machine, and the feeding of cases that they share with those of a cluster."""

import itertools
import os
import signal
import threading
import time
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from typing import Any

from ..._base.environment import SERIAL_BLAS
from ..._base.errors import InputError
from .case import Case, CaseOutcome, crashed, solve_case

BACKLOG = 3  # cases for each worker, so that none waits while the driver writes
_ENVIRONMENT = SERIAL_BLAS | {"LOKY_MAX_MEMORY_LEAK_SIZE": "1e15"}  # a case on a larger grid than the first is no leak


def feed(
    cases: Iterator[Case], submit: Callable[[Case], Future[CaseOutcome]], room: Callable[[], int]
) -> Iterator[list[tuple[Case, Future[CaseOutcome]]]]:
    """Keep so many cases under way and no more, and give those that have ended, at least once a second."""
    running: dict[Future[CaseOutcome], Case] = {}
    while True:
        for case in itertools.islice(cases, max(room() - len(running), 0)):
            running[submit(case)] = case
        if not running:
            return
        ended, _ = wait(running, timeout=1, return_when=FIRST_COMPLETED)
        yield [(running.pop(future), future) for future in ended]


def unfit_worker(error: BaseException) -> InputError:
    reason = " ".join(str(error).split()).rstrip(".")[:300] or type(error).__name__
    return InputError(f"A worker cannot solve: {reason}. Give every worker the same installation of cocalf as here.")


def _follow(driver: int) -> None:
    """In a worker: leave interrupts to the driver, and end when it does, even if it is killed."""

    def watch() -> None:
        while os.getppid() == driver:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def usable_cores() -> int:
    """Within the limits of a batch system or a container."""
    import loky

    return int(loky.cpu_count())


class LocalWorkers:
    """A pool of processes. Unlike those of the standard library, loky's do not run the user's script again."""

    def __init__(self, count: int) -> None:
        self.count = count
        self._pool: Any = None
        self._feeders: set[threading.Thread] = set()

    def close(self) -> None:
        if self._pool is not None:
            self._pool.shutdown(kill_workers=True)
            self._pool = None
        # loky does not wait for the thread that releases its semaphores. If the program ends first, they are reported
        # as leaked. The thread may also be stuck writing to a dead worker.
        while self._feeders:
            self._feeders.pop().join(timeout=0.5)

    def _start(self) -> None:
        import loky

        for tries_left in (2, 1, 0):
            before = set(threading.enumerate())
            self._pool = loky.ProcessPoolExecutor(
                self.count, initializer=_follow, initargs=(os.getpid(),), env=_ENVIRONMENT
            )
            try:
                self._pool.submit(os.getpid).result()  # or else the cases would be blamed for it
                self._feeders = {thread for thread in set(threading.enumerate()) - before if "Feeder" in thread.name}
                return
            except (BrokenExecutor, OSError) as error:
                self.close()
                if not tries_left:
                    raise InputError(f"The workers do not start ({type(error).__name__}). Try fewer.") from None

    def _submit(self, case: Case) -> Future[CaseOutcome]:
        try:
            return self._pool.submit(solve_case, case)
        except BrokenExecutor as error:
            future: Future[CaseOutcome] = Future()
            future.set_exception(error)
            return future

    def _until_a_death(self, cases: Iterator[Case]) -> Generator[list[CaseOutcome], None, list[Case]]:
        """A death ends the whole pool. Returns the cases that were lost with it."""
        if self._pool is None:
            self._start()
        lost: list[Case] = []
        for ended in feed(cases, self._submit, lambda: 0 if lost else BACKLOG * self.count):
            yield [future.result() for _, future in ended if not future.exception()]
            for case, future in ended:
                if isinstance(error := future.exception(), BrokenExecutor):
                    lost.append(case)
                elif error:
                    raise unfit_worker(error)
        if lost:
            self.close()
        return lost

    def solve(self, cases: Iterator[Case]) -> Generator[list[CaseOutcome], None, None]:
        """Cases that are lost twice run alone, so that only one which kills its worker by itself is given up."""
        while lost := (yield from self._until_a_death(cases)):
            again = iter(lost)
            for case in [*(yield from self._until_a_death(again)), *again]:
                if (yield from self._until_a_death(iter([case]))) and (yield from self._until_a_death(iter([case]))):
                    yield [crashed(case)]
