"""A solved binary as data: its results, its fields at any point, and the check of their constraints."""
