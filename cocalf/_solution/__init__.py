"""From a request to a solution, and the solution itself."""
