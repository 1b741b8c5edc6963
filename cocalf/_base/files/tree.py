"""Nested dictionaries as HDF5: a dictionary is a group, an array a dataset, and any other value an attribute."""

import hashlib
import io
import json
from typing import Any

import h5py
import numpy as np

Tree = dict[str, Any]


def to_hdf5(tree: Tree) -> bytes:
    image = io.BytesIO()
    # This layout has checksums on its metadata, so the library notices damage instead of following it.
    with h5py.File(image, "w", libver=("v110", "v110"), track_order=True) as file:
        _write(file, tree)
    return image.getvalue()


def _write(group: Any, tree: Tree) -> None:
    for name, value in tree.items():
        if isinstance(value, dict):
            _write(group.create_group(name, track_order=True), value)
        elif isinstance(value, np.ndarray):
            group.create_dataset(name, data=value)
        elif value is None:
            group.attrs[name] = h5py.Empty("f8")
        elif isinstance(value, str):  # of fixed length: the heap that holds other strings has no checksum
            text = value.encode()
            group.attrs.create(name, text, dtype=h5py.string_dtype("utf-8", max(len(text), 1)))
        else:
            group.attrs[name] = value


def read_attribute(group: Any, name: str) -> Any:
    value = group.attrs.get(name)
    if value is None or isinstance(value, h5py.Empty):
        return None
    if isinstance(value, bytes):
        return value.decode()
    return value if isinstance(value, str) else value.tolist()


def from_hdf5(group: Any) -> Tree:
    tree = {name: read_attribute(group, name) for name in group.attrs}
    for name, item in group.items():
        tree[name] = from_hdf5(item) if isinstance(item, h5py.Group) else np.array(item)
    return tree


def checksum(tree: Tree) -> str:
    """SHA-256 of the tree as JSON with sorted keys, where an array stands as its shape and its own SHA-256."""

    def digest(array: Any) -> list[Any]:
        return [array.shape, hashlib.sha256(np.ascontiguousarray(array, "<f8").tobytes()).hexdigest()]

    return hashlib.sha256(json.dumps(tree, sort_keys=True, default=digest).encode()).hexdigest()
