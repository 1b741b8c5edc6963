"""The fields on a star's shells as series in xi that join each other, and the patch outside, with continuous slopes."""

import numpy as np

from ..._base.arrays import Array
from ..._spectral.angles import STRAIN, VELOCITY
from ..._spectral.patch import VECTOR
from .equations import ShellFields
from .mesh import Mesh
from .series import agreed, at_ends, make_regular, through_nodes, through_nodes_with_slopes, with_ends

_SHEAR = slice(-len(STRAIN), None)


def shell_table(mesh: Mesh, found: ShellFields, outside: tuple[Array, Array]) -> Array:
    """[interval, field, k, l, coefficient], given the value and the slope [field, k, l] just outside the last shell.

    Each correction at an edge goes where it spoils the constraints least. One that they differentiate is divided by the
    width, and goes into the wider interval. One of the shear's slope is not, and goes into the narrower.
    """
    edges, angles, widths = mesh.edges, mesh.angles, np.diff(mesh.edges)
    shift = (angles.analyse(VELOCITY, nodes) for nodes in (found.at_nodes[VECTOR : VECTOR + 3], found.shift_slope))
    known = (np.hstack([scalars[:, :VECTOR], beta]) for scalars, beta in zip(found.potentials, shift, strict=True))
    shear = through_nodes(angles.analyse(STRAIN, found.at_nodes[_SHEAR])) / found.stretch
    series = np.concatenate([through_nodes_with_slopes(edges, *known), shear], axis=1)

    own_values, own_slopes = at_ends(edges, series)
    values, slopes = agreed(own_values, widths**-2), agreed(own_slopes, 1 / widths)
    slopes[:, _SHEAR] = agreed(own_slopes[:, _SHEAR], widths)
    for side, intervals in enumerate((mesh.jumps, mesh.jumps - 1)):  # the momentum density jumps, so K has a kink
        slopes[intervals, _SHEAR, ..., side] = own_slopes[intervals, _SHEAR, ..., side]
    values[-1, ..., 1:], slopes[-1, ..., 1:] = (angles.padded(part[..., None]) for part in outside)
    slopes[-1, ..., 1] *= found.stretch
    series = with_ends(edges, series, values, slopes)
    make_regular(series[0])
    return series
