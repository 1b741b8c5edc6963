"""The one way in which the shells of a star can fail."""


class NoShells(ArithmeticError):
    """The star keeps the solver's own fields. The text says why."""
