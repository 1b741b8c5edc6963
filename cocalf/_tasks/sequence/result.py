"""A solved sequence as users hold it."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, overload

from numpy.typing import NDArray

from ..._base.errors import InputError, shown, switch
from ..._base.files.csv_table import to_columns
from ..._base.text_tables import Report, as_html, as_text
from ..._request.variation import varied_option
from ..._solution.solution import Solution, spacetime_of
from ..._spacetime.spacetime import Spacetime
from .curve import first_law, shedding_limit, turning_point
from .folder import SequenceFolder
from .report import sequence_report

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class SolvedSequence(Sequence[Solution]):
    """What `sequence` returns, and `load` for its folder: solutions, to index and to iterate over."""

    def __init__(
        self,
        solutions: Sequence[Solution],
        vary: str | None = None,
        stopped_because: str | None = None,
        directory: Path | None = None,
    ) -> None:
        self._solutions, self._stopped_because, self._directory = tuple(solutions), stopped_because, directory
        self._vary = vary or varied_option([one.binary for one in solutions]) or "separation"

    def __len__(self) -> int:
        return len(self._solutions)

    @overload
    def __getitem__(self, index: int) -> Solution: ...

    @overload
    def __getitem__(self, index: slice) -> Sequence[Solution]: ...

    def __getitem__(self, index: int | slice) -> Solution | Sequence[Solution]:
        if isinstance(index, slice) and self._solutions[index]:
            return SolvedSequence(self._solutions[index], self._vary)
        return self._solutions[index]

    def summary(self) -> dict[str, Any]:
        """The JSON object of `cocalf sequence`. A folder does not keep `stopped_because`, which is then None."""
        law = first_law(self)
        return {
            "binaries": [solution.summary() for solution in self],
            "first_law_error": law.error if law else None,
            "turning_point": turning_point(self),
            "shedding_limit": shedding_limit(self),
            "stopped_because": self._stopped_because,
            "directory": self._directory and str(self._directory),
        }

    def table(self) -> dict[str, NDArray[Any]]:
        """The results as columns, which `pandas.DataFrame` takes. A number that is missing is NaN."""
        rows = [solution.row() for solution in self]
        return to_columns(rows[0], rows)

    def plot(self, *others: "SolvedSequence", relative_to: "SolvedSequence | None" = None) -> "Figure":
        """The curves of this sequence and of any others; or their differences from `relative_to`, at equal Omega."""
        from ..._pictures.sequences import draw_differences, draw_sequences

        curves = [_spacetimes(one) for one in (self, *others)]
        return draw_sequences(curves) if relative_to is None else draw_differences(curves, _spacetimes(relative_to))

    def save(self, directory: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write the folder of `cocalf sequence`: each solution, their CSV table and their picture.

        An earlier sequence there is replaced only with `overwrite`; other files stay.
        """
        folder = SequenceFolder(directory, switch("overwrite", overwrite))
        for solution in self:
            folder.add(solution)
        folder.finish()

    def _report(self) -> Report:
        return sequence_report(self, self._vary, self.summary())

    def __repr__(self) -> str:
        return as_text(self._report())

    def _repr_html_(self) -> str:
        return as_html(self._report())


def _spacetimes(steps: object) -> list[Spacetime]:
    if not isinstance(steps, SolvedSequence):
        raise InputError(f"A sequence must come from sequence or load, not be {shown(steps)}.")
    return list(map(spacetime_of, steps))
