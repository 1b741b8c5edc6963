"""The parts of the solver that follow the paper to the letter: its grids, stencils, Green's functions and constants."""
