"""Work on one solution or many: sequences, sweeps, eccentricity, COCAL's input, lone stars, loading and plotting."""
