"""Work on one solution or many: sequences, sweeps, eccentricity, loading and plotting."""
