"""A black hole as a body of the solver: a horizon in equilibrium, which acts on the rest through its multipoles."""
