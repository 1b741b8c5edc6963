"""The types of the kernels' calls: one protocol for each file of fortran/bindings, with the same names.

Shapes are Python's, in C order, so each is the reverse of the one in the Fortran. Two layouts recur:

    modes[interval, field, k, l, node]        nodes[field, interval, phi, theta, node]

An interval has 8 nodes, and k counts the azimuthal functions of a field's parity. A column is a field and a k taken as
one index, and a ray is a phi and a theta. An array that is changed in place must be contiguous and of the exact type.
"""

from typing import Protocol

from .common import CommonRoutines
from .fluid import FluidRoutines
from .gravity import GravityRoutines
from .orbit import OrbitRoutines
from .paper import PaperRoutines
from .reader import ReaderRoutines
from .shells import ShellRoutines


class Routines(
    CommonRoutines,
    FluidRoutines,
    GravityRoutines,
    OrbitRoutines,
    PaperRoutines,
    ReaderRoutines,
    ShellRoutines,
    Protocol,
):
    """Every routine that Python can call."""
