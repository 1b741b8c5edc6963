"""Equations of state: the one representation that all code uses, and the ways to name one."""
