"""Build wheels for Linux that install and run with no compiler, on glibc 2.28 or newer.

    python3 runs/wheels.py --python 3.11 --python 3.14 -o dist

The compilers, the C library to link against and each Python come from conda-forge, into a temporary folder. That needs
micromamba, mamba or conda, and nothing else.
"""

import argparse
import os
import platform
import re
import shutil
import sys
import tempfile
from pathlib import Path

from env import OLDEST_PYTHON, ROOT, find_conda, from_conda_forge, require

GLIBC = "2.28"
GCC = "14"  # the last whose Fortran modules both older and newer versions read
CONDA_PLATFORMS = {"x86_64": "linux-64", "aarch64": "linux-aarch64"}
# What a user's shell may hold, and would tie the wheel to this machine
_LOCAL_SETTINGS = "CFLAGS", "CPPFLAGS", "FFLAGS", "LDFLAGS", "CPATH", "LIBRARY_PATH", "PKG_CONFIG_PATH", "PYTHONPATH"


def python_version(text: str) -> str:
    if not re.fullmatch(r"3\.\d+", text) or tuple(map(int, text.split("."))) < OLDEST_PYTHON:
        raise argparse.ArgumentTypeError(f"{text!r} is not a version such as 3.{OLDEST_PYTHON[1]}, or it is older")
    return text


def install_toolchain(conda: str, prefix: Path, version: str) -> None:
    target = CONDA_PLATFORMS[platform.machine()]
    compilers = f"gfortran_{target}={GCC}", f"gcc_{target}={GCC}", f"sysroot_{target}={GLIBC}"
    packages = f"python={version}", "pip", "patchelf", *compilers
    require(f"Installing Python {version} and GCC {GCC}", *from_conda_forge(conda, prefix, *packages))
    require("Installing the build tools", prefix / "bin" / "python", "-m", "pip", "install", "build", "auditwheel")


def build(prefix: Path, work: Path) -> Path:
    """A wheel that has gfortran's and OpenMP's run-time libraries inside."""
    tools, machine = prefix / "bin", platform.machine()
    programs = {"FC": "gfortran", "CC": "gcc", "AR": "ar"}
    settings = [f"{name}={tools}/{machine}-conda-linux-gnu-{program}" for name, program in programs.items()]
    path = f"PATH={tools}{os.pathsep}{os.environ.get('PATH', os.defpath)}"
    python = ["env", path, *settings, str(tools / "python"), "-m"]
    require("Building cocalf", *python, "build", "--wheel", "--outdir", work / "plain", ROOT)
    (plain,) = (work / "plain").iterdir()
    policy = f"manylinux_{GLIBC.replace('.', '_')}_{machine}"
    repair = "auditwheel", "repair", "--plat", policy, "--wheel-dir", work / "whole", plain
    require("Bundling the run-time libraries", "env", f"LD_LIBRARY_PATH={prefix / 'lib'}", *python, *repair)
    (whole,) = (work / "whole").iterdir()
    return whole


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--python", type=python_version, action="append", required=True, help="its version; repeatable")
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="DIR", help="the folder for the wheels")
    arguments = parser.parse_args()
    if sys.platform != "linux" or platform.machine() not in CONDA_PLATFORMS:
        sys.exit("This builds on Linux, for x86-64 or aarch64. For other systems, see docs/install.md.")
    conda = find_conda() or sys.exit("The toolchain comes from conda-forge: install micromamba, mamba or conda.")
    try:
        arguments.output.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        sys.exit(f"Cannot make the folder {arguments.output}: {error.strerror}.")
    for name in _LOCAL_SETTINGS:
        os.environ.pop(name, None)
    for version in arguments.python:
        with tempfile.TemporaryDirectory() as folder:
            install_toolchain(conda, Path(folder, "toolchain"), version)
            print(shutil.copy(build(Path(folder, "toolchain"), Path(folder)), arguments.output))


if __name__ == "__main__":
    main()
