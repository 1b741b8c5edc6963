"""Cold matter: piecewise polytropes and tables, and how they are named and read."""
