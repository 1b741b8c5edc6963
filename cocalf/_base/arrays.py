"""The types of arrays. Python keeps them C-ordered, so each index list is the reverse of the one in fortran/.

    modes[interval, field, k, l, node]        nodes[field, interval, phi, theta, node]        vectors[3, point]

`interval` counts the radial intervals of a patch, and `node` the Gauss nodes within one. `l` is the degree of a
harmonic, and `k` the place of its order m among those that the mirrors allow.
"""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.int32]
Mask = NDArray[np.bool_]

NODES = 8  # Gauss nodes in an interval, which the kernels treat as one vector: `lanes` in fortran/common/kinds.f90
