"""The orbit of two bodies with spins and tides, by an effective-one-body model."""
