"""A figure that needs no pyplot, and still shows itself in a notebook."""

import io

from matplotlib.figure import Figure


class _Picture(Figure):
    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png")
        return image.getvalue()


def new_figure(width: float, height: float) -> Figure:
    """In inches."""
    return _Picture(figsize=(width, height), layout="constrained")
