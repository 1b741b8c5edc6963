"""What the columns of posterior samples give a sweep. All that is lost on the way is refused, or warned of."""

import math
import re
import warnings
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np

from ..._base.errors import CocalfWarning, InputError
from ..._base.files.text import number, shown
from ..._request.options import PAIR, SIZES, SPINS
from . import bilby
from .bilby import Columns, standard_name
from .choice import SKIP
from .keys import option_of, squash
from .spins import find_spins, follows_from, looks_like_spin, spin_options

_SLOW = 0.05  # the bound of the LVK's prior for low spins, below which precession hardly matters
_ECCENTRICITY = re.compile(r"eccentricity|^(log(10)?)?(ecc|e0$)")
_RANGES = {"tilt": (0, round(math.pi, 3))} | dict.fromkeys(("cos", "a", "chi", "spin"), (-1, 1))  # by the first word
_ADVICE = 'In [cases], `columns` can name an option for a column, or "skip" it.'


def numbers_in(path: Path, lines: Sequence[int], cells: Mapping[str, list[str]]) -> Columns:
    values = {name: np.array(list(map(number, column)), dtype=float) for name, column in cells.items()}
    rows = {name: int(np.argmin(np.isfinite(column))) for name, column in values.items()}
    faults = [
        f"{name} is {shown(cells[name][row])} in line {lines[row]}"
        for name, row in rows.items()
        if not math.isfinite(values[name][row])
    ]
    if faults:
        raise InputError(f"{path} lacks numbers: {'; '.join(faults)}. Mend or remove those rows.")
    return values


def _without_spin(options: Iterable[str]) -> list[int]:
    """The bodies to which none of these options gives one."""
    endings = {key.removeprefix(option_of(key))[:1].strip("_") for key in options if option_of(key) in SPINS}
    return [body for body in (1, 2) if not endings & {"", str(body)}]


def has_tilts(header: Iterable[str]) -> bool:
    return any(re.fullmatch(r"(cos_)?tilt_[12]", standard_name(name)) for name in header)


def has_sample_spins(header: Iterable[str], options: Iterable[str]) -> bool:
    """Whether these columns hold a whole spin for a body to which the options give none."""
    names = set(map(standard_name, header))
    return bool(find_spins(names, _without_spin(options), names).forms)


def _warn(message: str) -> None:
    warnings.warn(message, CocalfWarning, stacklevel=3)


class Reading:
    """Of a file with this header. `meant` has the columns that stand for an option as they are, or are skipped."""

    def __init__(self, path: Path, header: Sequence[str], meant: Mapping[str, str], *, with_masses: bool) -> None:
        self._path, self._meant = path, meant
        self._free = [name for name in header if name not in meant]
        kept = [*self._free, *(name for name, key in meant.items() if key != SKIP)]
        self._spelled = {standard_name(name): name for name in reversed(kept)}
        free = set(map(standard_name, self._free))
        has_masses = any(key in PAIR or option_of(key) in SIZES for key in meant.values())
        masses = bilby.masses(free) if with_masses and not has_masses else bilby.renamed([], [])
        self._spins = find_spins(free, _without_spin(meant.values()), self._spelled)
        faults = [
            f"it has {' and '.join(self._spelled[name] for name in names)}, but not the rest of that spin"
            for names in self._spins.incomplete
        ]
        if not faults and (unread := self._unread_spins()) and not self._spins.forms and not self._minds_spins():
            faults.append(f"it has {', '.join(unread)}, but no spin of either body under a name that is known")
        if faults or isinstance(masses, str):
            faults = [masses, *faults] if isinstance(masses, str) else faults
            raise InputError(f"{path} does not give the binaries: {'; '.join(faults)}. {_ADVICE}")
        self._masses = masses
        self._numeric = [self._spelled[name] for name in dict.fromkeys([*masses[0], *self._spins.needs])]
        self._eccentricities = [name for name in self._free if _ECCENTRICITY.search(squash(name))]
        self.needs = [*self._numeric, *self._eccentricities]

    def _minds_spins(self) -> bool:
        """Whether the plan says anything of the file's spins."""
        return any(looks_like_spin(name) or option_of(key) in SPINS for name, key in self._meant.items())

    def _unread_spins(self) -> list[str]:
        spins, standard = self._spins, {name: standard_name(name) for name in self._free if looks_like_spin(name)}
        return [name for name, known in standard.items() if known not in spins.needs and not follows_from(known, spins)]

    def options(self, lines: Sequence[int], cells: Mapping[str, list[str]]) -> Columns:
        """From the cells of the columns in `needs`."""
        values = numbers_in(self._path, lines, {name: cells[name] for name in self._numeric})
        columns = {standard_name(name): column for name, column in values.items()}
        self._check_ranges(lines, columns)
        with np.errstate(all="ignore"):  # what is not finite is refused with the plan's other faults
            masses = self._masses[1](*(columns[name] for name in self._masses[0]))
            spins = spin_options(self._spins, columns)
        self._warn_of_columns()
        self._warn_of_precession(spins)
        for name in self._eccentricities:
            if any(map(number, cells[name])):
                _warn(
                    f"{self._path} has a column {name}, which is not used: it holds at the samples' reference "
                    f"frequency, and radiation has lowered it since. The orbits are the plan's. {_ADVICE}"
                )
        return masses | spins

    def _check_ranges(self, lines: Sequence[int], columns: Columns) -> None:
        for name, column in columns.items():
            least, most = _RANGES.get(name.split("_")[0], (-math.inf, math.inf))
            if len(rows := np.flatnonzero((column < least) | (column > most))):
                raise InputError(
                    f"Line {lines[rows[0]]} of {self._path} has {self._spelled[name]} = {column[rows[0]]:g}, which is "
                    f"not between {least} and {most}. Check the column; angles are in radians."
                )

    def _warn_of_columns(self) -> None:
        if unread := self._unread_spins():
            _warn(f"In {self._path}, these columns look like spins, but are not used: {', '.join(unread)}. {_ADVICE}")
        for name, key in self._meant.items():
            standard, option = standard_name(name), option_of(key)
            if key == "eccentricity":
                _warn(f"{name} of {self._path} holds at the samples' reference frequency, but is taken as it stands.")
            if key in (name, SKIP):
                continue
            if standard in bilby.DETECTOR_MASSES and (option in PAIR or option in SIZES):
                _warn(f"{name} of {self._path} is taken as it stands, though such a mass is in the detector's frame.")
            elif re.fullmatch(r"spin_[12][xy]", standard) and option == "chi":
                _warn(
                    f"{name} of {self._path} is taken as it stands, though LAL's x and y are the reverse of ours. "
                    "Leave the spins out of `columns`, and they are turned into our frame."
                )
            elif looks_like_spin(name) and option == "spin":
                _warn(f"{name} of {self._path} is taken for the paper's S0, which is not chi.")

    def _warn_of_precession(self, spins: Columns) -> None:
        across = [np.hypot(spins[key], spins[key[:-1] + "y"]).max() for key in spins if key.endswith("x")]
        if (most := max(across, default=0)) > _SLOW:
            unknown = " The file does not fix their azimuths, so the first is put in the x-z plane."
            _warn(
                f"The spins in {self._path} precess, with up to chi = {most:.2g} in the orbit's plane. They are used "
                "as they stand at the samples' reference frequency, though their tilts and azimuths change on the way "
                f"to the binary's separation.{unknown * (not self._spins.knows_azimuths)}"
            )
