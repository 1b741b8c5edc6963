"""Builds and starts the problem generator in a stand-in for AthenaK."""

import os
import re
import subprocess
from pathlib import Path

import numpy as np
from formats.athenak_files import cold_matter, read_input
from helpers import OPENMP

HOST = Path(__file__).parent / "hosts" / "athenak"
NO_MEMORY = Path(__file__).parent / "no_memory.h"


def build(generator):
    """The program lies beside that folder."""
    folder, sources = generator.parent, "".join(path.read_text() for path in generator.glob("*.?pp"))
    for header in set(re.findall(r'#include "((?!cocalf_).*)"', sources)):
        (folder / header).parent.mkdir(exist_ok=True)
        (folder / header).write_text('#include "host.hpp"\n')
    strict = ["-std=c++17", "-O1", OPENMP, "-Wall", "-Wextra", "-Werror", "-I.", f"-I{HOST}"]
    objects = ["cocalf_kernel.o", "cocalf_reader.o"]
    for command in (
        [os.environ.get("FC", "gfortran"), "-O1", "-c", generator / "cocalf_kernel.f90"],
        ["cc", "-O1", "-include", NO_MEMORY, "-c", generator / "cocalf_reader.c"],
        ["c++", *strict, generator / "cocalf.cpp", HOST / "main.cpp", *objects, "-o", "athena"],
    ):
        subprocess.run(command, cwd=folder, check=True)
    return folder / "athena"


def start_exported(program, has_matter, changes=(), stiffer=1.0):
    """In the folder `run`."""
    if has_matter:
        density, pressure, energy = cold_matter("run")
        np.savetxt("run/matter", np.c_[density, stiffer * pressure, energy])
    arguments = [f"{name}={value}" for name, value in (read_input("run") | dict(changes)).items()]
    threads = os.environ | {"OMP_NUM_THREADS": "3"}
    return subprocess.run([program, *arguments], cwd="run", capture_output=True, text=True, env=threads, check=False)
