"""Reducing the eccentricity of an evolved binary: reading its trajectory, and fitting it."""
