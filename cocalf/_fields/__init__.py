"""The fields of a solution at any point, and the check of their constraints."""
