"""Many binaries from one plan, on local workers or on Dask."""
