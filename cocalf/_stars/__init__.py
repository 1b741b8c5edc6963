"""Isolated stars, and the family of them that an equation of state has."""
