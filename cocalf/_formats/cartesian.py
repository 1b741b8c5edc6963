"""The fields on a uniform box, as HDF5 with an XDMF description beside it."""

import itertools
import math
import shutil
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import h5py
import numpy as np

from .._base.arrays import Array
from .._base.errors import InputError
from .._base.files.writing import check_outputs, real, whole_file, writing_to
from .._base.memory import require_memory
from .._base.naming import option
from .._base.progress import Progress
from .._request.binary import matter_name
from .._spacetime import fields
from .._spacetime.results import ends_of
from .._spacetime.spacetime import Spacetime
from .reader_file import scalars

FORMAT, VERSION = "cocalf cartesian", 1
_SLAB_POINTS = 250_000
_BYTES_A_POINT = 650  # of memory in a slab, measured

# The datasets, and their places among the kernel's values
DATASETS: dict[str, int | slice] = {
    "lapse": fields.LAPSE,
    "shift": fields.SHIFT,
    **{f"metric_{pair}": fields.METRIC.start + index for index, pair in enumerate(fields.PAIRS)},
    **{f"extrinsic_curvature_{pair}": fields.CURVATURE.start + index for index, pair in enumerate(fields.PAIRS)},
    "density": fields.DENSITY,
    "specific_internal_energy": fields.INTERNAL_ENERGY,
    "pressure": fields.PRESSURE,
    "velocity": fields.VELOCITY,
}


def _datasets(spacetime: Spacetime) -> dict[str, int | slice]:
    return DATASETS | ({"electron_fraction": fields.ELECTRON_FRACTION} if spacetime.has_fractions else {})


class Box(NamedTuple):
    origin: Array  # x, y, z
    spacing: float
    counts: tuple[int, ...]

    def shape(self, place: int | slice) -> tuple[int, ...]:
        """Of a dataset, with x running fastest."""
        return self.counts[::-1] + (3,) * isinstance(place, slice)

    def coordinates(self, axis: int, part: slice) -> Array:
        return self.origin[axis] + self.spacing * np.arange(*part.indices(self.counts[axis]))


def choose_box(spacetime: Spacetime, extent: list[float] | None, spacing: float | None) -> Box:
    """The points lie symmetrically about the middle of the extent, and reach its faces if the spacing divides it."""
    stars = spacetime.results.stars
    radius = max(ends_of(star)[0] for star in stars)
    if extent is None:
        extent = [max(abs(star.centre[0]) for star in stars) + 2 * radius, 2 * radius, 2 * radius]
    if len(extent) not in (1, 3, 6):
        raise InputError(f"{option('extent')} takes a half width, three of them, or XMIN,XMAX,YMIN,YMAX,ZMIN,ZMAX.")
    bounds = np.reshape(extent, (3, 2)) if len(extent) == 6 else np.outer(np.broadcast_to(extent, 3), (-1, 1))
    spacing = radius / 16 if spacing is None else spacing
    if not (spacing > 0 and np.all(bounds[:, 0] <= bounds[:, 1])):
        raise InputError("The box needs a positive spacing, and an extent that is not negative.")
    counts = tuple(math.floor(min(float(width) / spacing, 1e15) + 1e-9) + 1 for width in np.diff(bounds).ravel())
    return Box(bounds.mean(axis=1) - spacing * (np.array(counts) - 1) / 2, spacing, counts)


def _xdmf(box: Box, name: str, datasets: dict[str, int | slice]) -> bytes:
    def item(parent: Element, shape: tuple[int, ...], source: str, text: str) -> None:
        sizes = " ".join(map(str, shape))
        SubElement(parent, "DataItem", Dimensions=sizes, NumberType="Float", Precision="8", Format=source).text = text

    root = Element("Xdmf", Version="2.0")
    grid = SubElement(SubElement(root, "Domain"), "Grid", Name="binary", GridType="Uniform")
    SubElement(grid, "Topology", TopologyType="3DRectMesh", Dimensions=" ".join(map(str, box.shape(0))))
    geometry = SubElement(grid, "Geometry", GeometryType="VXVYVZ")  # readers disagree on the order of an origin
    for axis, letter in enumerate("xyz"):
        item(geometry, (box.counts[axis],), "HDF", f"{name}:/{letter}")
    for dataset, place in datasets.items():
        kind = "Vector" if isinstance(place, slice) else "Scalar"
        attribute = SubElement(grid, "Attribute", Name=dataset, AttributeType=kind, Center="Node")
        item(attribute, box.shape(place), "HDF", f"{name}:/{dataset}")
    indent(root)
    return tostring(root, encoding="utf-8", xml_declaration=True)


def _check_room(path: Path, box: Box, overwrite: bool) -> Path:
    description = path.with_suffix(".xdmf") if path.name else path
    if description == path or ":" in path.name or not path.name.isprintable() or path.name != path.name.strip():
        raise InputError(f"An XDMF file cannot point to {path.name!r}. Choose a plain name, such as box.h5.")
    check_outputs([path, description], overwrite)
    needed = 8 * (fields.VALUES * math.prod(box.counts) + sum(box.counts))
    with writing_to(path):
        free = shutil.disk_usage(real(path).parent).free
    if needed > free:
        raise InputError(
            f"A box of {' x '.join(map(str, box.counts))} points takes {needed / 1e9:.3g} GB, and "
            f"{free / 1e9:.3g} GB are free. Choose a larger spacing or a smaller extent."
        )
    require_memory("This box", _BYTES_A_POINT * min(math.prod(box.counts), _SLAB_POINTS), "Choose a larger spacing.")
    return description


Slab = tuple[slice, slice, slice]  # in z, y and x


def _pieces(count: int, size: int) -> list[slice]:
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]


def _slabs(box: Box) -> list[Slab]:
    nx, ny, nz = box.counts
    rows = max(_SLAB_POINTS // nx, 1)
    planes = max(rows // ny, 1)
    return list(itertools.product(_pieces(nz, planes), _pieces(ny, rows), _pieces(nx, _SLAB_POINTS)))


def _write_axes(file: h5py.File, box: Box) -> None:
    for axis, (letter, count) in enumerate(zip("xyz", box.counts, strict=True)):
        dataset = file.create_dataset(letter, (count,), "f8")
        for part in _pieces(count, _SLAB_POINTS):
            dataset[part] = box.coordinates(axis, part)


def write_cartesian(spacetime: Spacetime, path: Path, box: Box, overwrite: bool, progress: Progress) -> Path:
    """Write the box slab by slab, and give the path of its description."""
    description = _check_room(path, box, overwrite)
    places = _datasets(spacetime)
    with whole_file(description, overwrite) as text, whole_file(path, overwrite) as draft:
        text.write_bytes(_xdmf(box, path.name, places))
        with draft.open("r+b") as handle, h5py.File(handle, "w") as file:  # so that a full disk is a plain OSError
            file.attrs.update(
                scalars(spacetime), format=FORMAT, format_version=VERSION, eos=matter_name(spacetime.binary)
            )
            file.attrs.update(units="G = c = Msun = 1", layout="[z, y, x]", origin=box.origin, spacing=box.spacing)
            _write_axes(file, box)
            datasets = [(file.create_dataset(name, box.shape(place), "f8"), place) for name, place in places.items()]
            for slab in progress(_slabs(box)):
                lines = map(box.coordinates, (2, 1, 0), slab)
                points = np.stack(np.meshgrid(*lines, indexing="ij")[::-1], axis=-1)
                values = spacetime.tables.evaluate(points)
                for dataset, place in datasets:
                    dataset[slab] = values[..., place]
    return description
