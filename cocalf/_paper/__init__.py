"""The paper's own finite differences: a second solver, for equal stars with aligned spins. It gets no new physics."""
