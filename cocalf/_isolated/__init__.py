"""Isolated stars at rest: the TOV equations, the branches of the mass curve, and the answer to slow motion."""
