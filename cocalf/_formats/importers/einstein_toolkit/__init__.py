"""A thorn for the Einstein Toolkit, and the parameter file that evolves a binary with it."""
