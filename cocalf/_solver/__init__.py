"""The solver: grids, one sweep of the field and fluid equations, the iteration, and what is measured after it."""
