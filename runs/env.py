"""Run a command in the project's environment, and build that environment first if need be.

    python3 runs/env.py cocalf sequence --eos apr1 --spin 0.01
    python3 runs/env.py pytest

The environment is .venv in the checkout. Set-up uses the standard library alone and reports on stderr, so that stdout
belongs to the command. This file keeps to the syntax of Python 3.6, which must get as far as being told that it is old.
"""

import contextlib
import errno
import fcntl
import hashlib
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

OLDEST_PYTHON = (3, 11)
if sys.version_info[:2] < OLDEST_PYTHON:
    sys.exit(
        f"cocalf needs Python {'.'.join(map(str, OLDEST_PYTHON))} or newer, and {sys.executable} is "
        f"{sys.version.split()[0]}. Run this with a newer one. Without root, `module load` or conda can give one."
    )

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
STAMP = VENV / "cocalf-stamp"
TOOLCHAIN = VENV / "toolchain"
CONSTRAINTS = ROOT / "runs" / "constraints.txt"


def run(step: str, *command: str | Path) -> bool:
    """Run one step, and say whether it worked. What it prints is shown only if it fails."""
    print(f"{step} ...", file=sys.stderr, flush=True)
    result = subprocess.run(
        command, cwd=ROOT, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, check=False
    )
    if result.returncode:
        print("+", *command, file=sys.stderr)
        print(result.stdout.decode(errors="replace"), file=sys.stderr, flush=True)
    return result.returncode == 0


def require(step: str, *command: str | Path) -> None:
    if not run(step, *command):
        sys.exit("The step above failed. Mend its cause and run this command again.")


def find_compiler() -> str | None:
    chosen = os.environ.get("FC")
    if chosen:
        return shutil.which(chosen) or sys.exit(f"FC names {chosen}, which is not a program. Correct it or unset it.")
    return shutil.which("gfortran") or shutil.which(TOOLCHAIN / "bin" / "gfortran")


def find_conda() -> str | None:
    return next(filter(shutil.which, ("micromamba", "mamba", "conda")), None)


def from_conda_forge(conda: str, prefix: Path, *packages: str) -> list[str | Path]:
    """The command that installs them into a new folder."""
    return [conda, "create", "-y", "-p", prefix, "--override-channels", "-c", "conda-forge", *packages]


def install_compiler() -> str:
    """Get gfortran from apt as root, from Homebrew on a Mac, or else from conda-forge."""
    if os.geteuid() == 0 and shutil.which("apt-get"):
        run("Updating apt's lists", "apt-get", "update")  # one broken source fails this and need not fail the next
        apt = "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "install", "-y"
        run("Installing gfortran with apt", *apt, "gfortran")
    elif sys.platform == "darwin" and shutil.which("brew"):
        run("Installing gfortran with Homebrew", "brew", "install", "gcc")
    conda = find_conda()
    if conda and not find_compiler():
        run(f"Installing gfortran with {conda}", *from_conda_forge(conda, TOOLCHAIN, "gfortran"))
    return find_compiler() or sys.exit(
        "cocalf needs a Fortran compiler: install gfortran with your package manager, or name one in FC."
    )


def fingerprint(compiler: str) -> str:
    """What the environment was built from. Changes to the sources need no new one: they rebuild on import."""
    recipe = f"{ROOT}\n{compiler}\n".encode() + (ROOT / "pyproject.toml").read_bytes() + CONSTRAINTS.read_bytes()
    return hashlib.sha256(recipe).hexdigest()


@contextlib.contextmanager
def alone() -> Iterator[bool]:
    """Two commands started at once must not build at once. Gives False if the file system has no locks."""
    try:
        lock = os.open(__file__, os.O_RDWR)  # NFS locks only what is open for writing. Nothing is written
    except OSError:
        lock = os.open(__file__, os.O_RDONLY)
    try:
        yield acquire(lock)
    finally:
        os.close(lock)


def acquire(lock: int) -> bool:
    try:
        fcntl.flock(lock, fcntl.LOCK_EX)
    except OSError as error:
        return error.errno == errno.EBADF  # there are locks, and this user may only read the checkout
    return True


def require_locks(has_locks: bool) -> None:
    """Only a build needs them."""
    if not has_locks:
        sys.exit(
            f"The file system of {ROOT} has no file locks, which Meson needs to build cocalf. "
            "Put the checkout on one that has them, such as a local disk; results can still go to this one."
        )


def prepare(has_locks: bool) -> None:
    if not STAMP.exists() or not STAMP.read_text().startswith(f"{ROOT}\n"):  # a moved environment has stale paths
        require_locks(has_locks)
        require("Making the environment .venv", sys.executable, "-m", "venv", "--clear", VENV)
        STAMP.write_text(f"{ROOT}\n")
    os.environ["FC"] = compiler = os.path.abspath(find_compiler() or install_compiler())  # noqa: PTH100 (keeps links)
    os.environ["VIRTUAL_ENV"] = str(VENV)
    os.environ["PATH"] = f"{VENV / 'bin'}{os.pathsep}{os.environ.get('PATH', os.defpath)}"
    stamp = f"{ROOT}\n{fingerprint(compiler)}"
    if STAMP.read_text() != stamp:
        require_locks(has_locks)
        shutil.rmtree(VENV / "build", ignore_errors=True)
        pip = (VENV / "bin" / "python", "-m", "pip", "install", "--quiet", "-c", CONSTRAINTS)
        require("Installing the build tools", *pip, "ninja", "meson-python", "numpy")
        in_place = "--no-build-isolation", f"--config-settings=build-dir={VENV / 'build'}"
        require("Building cocalf, which takes a minute or two", *pip, *in_place, "-e", ".[test]")
        STAMP.write_text(stamp)


def main() -> None:
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    try:
        with alone() as has_locks:
            prepare(has_locks)
    except OSError as error:
        sys.exit(f"The set-up cannot use {error.filename or VENV}: {error.strerror}. Mend that and try again.")
    except KeyboardInterrupt:
        sys.exit(130)
    try:
        os.execvp(sys.argv[1], sys.argv[1:])
    except OSError as error:
        sys.exit(f"Cannot run {sys.argv[1]}: {error.strerror}.")


if __name__ == "__main__":
    main()
