"""From the rows of a table to a barotrope: checks, repairs and interpolation."""
