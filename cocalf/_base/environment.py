"""The environment of a process that is cocalf's own."""

# Idle threads of numpy's BLAS (OpenBLAS, MKL or Apple's Accelerate) would spin on the kernels' cores.
SERIAL_BLAS = {"OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1", "VECLIB_MAXIMUM_THREADS": "1"}
