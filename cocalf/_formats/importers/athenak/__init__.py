"""A problem generator for AthenaK, and the input file that evolves a binary with it."""
