"""A real Dask scheduler and workers on this machine's loopback, for the tests and the benchmark of sweeps."""

import contextlib
import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from typing import NamedTuple

import distributed

HOST = "127.0.0.1"
_PATIENCE = 180  # seconds, for a busy machine


class Cluster(NamedTuple):
    address: str
    scheduler: subprocess.Popen[bytes]
    workers: list[subprocess.Popen[bytes]]


def _free_ports(count: int) -> list[int]:
    with contextlib.ExitStack() as stack:
        return [stack.enter_context(socket.create_server((HOST, 0))).getsockname()[1] for _ in range(count)]


@contextlib.contextmanager
def loopback_cluster(workers: int) -> Iterator[Cluster]:
    """They run in a folder of their own, and a worker that is killed stays dead."""
    ports = _free_ports(2 + 2 * workers)
    with tempfile.TemporaryDirectory() as folder, contextlib.ExitStack() as stack:

        def start(*arguments: str) -> subprocess.Popen[bytes]:
            # Even without a dashboard there is a small HTTP server, which would listen on every interface.
            private = "--host", HOST, "--no-dashboard", "--dashboard-address", f"{HOST}:{ports.pop()}"
            environment = os.environ | {"DASK_TEMPORARY_DIRECTORY": folder, "OPENBLAS_NUM_THREADS": "1"}
            command = [sys.executable, "-m", "dask", *arguments, *private]
            process = subprocess.Popen(command, cwd=folder, env=environment, stderr=subprocess.DEVNULL)
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        address = f"tcp://{HOST}:{(port := ports.pop())}"
        scheduler = start("scheduler", "--port", str(port))
        worker = "worker", address, "--nthreads", "1", "--no-nanny"
        cluster = Cluster(
            address, scheduler, [start(*worker, "--worker-port", str(ports.pop())) for _ in range(workers)]
        )
        deadline = time.monotonic() + _PATIENCE
        with distributed.Client(address, timeout=_PATIENCE, set_as_default=False) as client:
            while len(client.nthreads()) < workers:
                if time.monotonic() > deadline or any(process.poll() is not None for process in cluster.workers):
                    raise RuntimeError("The Dask workers did not start.")
                time.sleep(0.1)
        yield cluster
