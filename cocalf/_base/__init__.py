"""What every floor stands on: errors, units, the kernels, small numerics, and the handling of files."""
