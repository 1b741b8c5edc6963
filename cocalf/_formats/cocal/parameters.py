"""A set of COCAL's parameter files, read and checked."""

import re
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from ..._base.errors import CocalfWarning, InputError
from ..._base.files.fixed_columns import ColumnFile, Field
from ..._base.naming import option
from ..._eos.barotrope import Barotrope
from ..._eos.formats.cocal import read_eos
from ..._request.options import BALANCES
from ..._request.paper_grid import PaperGrid, geometric
from .eos_file import density_at
from .grids import inner_radii_b

FLOWS = {"corotating": "CO", "irrotational": "IR", "spinning": "SP"}
REMARK_VERSION = 1
_USUAL_GOALS = ([0], [0, 1, 2], [0])  # the codes for the orbit, the mass and the spin that draw no warning


def warn(message: str) -> None:
    warnings.warn(message, CocalfWarning, stacklevel=2)


class Remark(NamedTuple):
    """What an export knows and COCAL's fields cannot say. It stands in the comment beside r_s."""

    fill: float = 1.0  # the stars' mean half length along x, over r_s
    balance: str | None = None

    def __str__(self) -> str:
        words = [f"fill={self.fill:.9g}"] * (self.fill != 1) + [f"balance={self.balance}"] * bool(self.balance)
        return f" [cocalf {REMARK_VERSION}: {' '.join(words)}]" if words else ""


def _read_remark(field: Field) -> Remark:
    found = re.search(r"\[cocalf (\d{1,9}):(.*?)\]", field.rest)
    if not found:
        return Remark()
    if int(found[1]) > REMARK_VERSION:
        raise field.refusal("its comment is from a newer cocalf. Upgrade cocalf.")
    parts = re.fullmatch(rf"(?: fill=(0\.\d*[1-9]\d*|1\.0\d*))?(?: balance=({'|'.join(BALANCES)}))?", found[2])
    if not parts:
        raise field.refusal(f"cocalf cannot follow the comment {found[0]!r}. Mend it or take it out.")
    return Remark(float(parts[1] or 1), parts[2])


class PatchFiles:
    """rnspar_mptP.dat. Fields that only some runs use are checked for their form here, and for their value there."""

    def __init__(self, folder: Path, number: int) -> None:
        sheet = self.sheet = ColumnFile(folder / f"rnspar_mpt{number}.dat")
        self.sizes = sheet.row(1, 5, "Nr", "Ntheta", "Nphi", "L")
        self.fluid_sizes = sheet.row(2, 5, "Nrf", "fluid Ntheta", "fluid Nphi", "fluid L")
        self.Nr, self.Ntheta, self.Nphi, self.L = map(Field.integer, self.sizes, (1, 1, 1, 0), (780, 390, 390, 390))
        self.Nrf, *_ = map(Field.integer, self.fluid_sizes, (1, 1, 1, 0), (780, 390, 390, 390))
        self.Nrm = sheet.field(3, 6, 5, "Nrm").integer(1, self.Nr)
        self.flow = sheet.field(3, 14, 2, "flow")
        mode = sheet.field(3, 19, 2, "orbit mode")
        if mode.text == "LE":
            raise mode.refusal(
                "cocalf does not read the low-eccentricity mode LE. "
                f"Write XZ, or leave out {option('cocal')} and use {option('inspiral')}."
            )
        mode.word(["XZ"])
        self.radii = sheet.row(4, 10, "r_a", "r_c", "r_b")
        self.ra, self.rc, self.rb = self.radii[0].real(), self.radii[1].positive(), self.radii[2].positive()
        if self.rb <= self.rc:
            raise self.radii[2].refusal(f"it is {self.rb:g}, and must be beyond r_c = {self.rc:g}.")
        self.cap = sheet.field(6, 1, 5, "iteration cap")
        self.cap.integer(0)
        self.relax, ramp = sheet.row(7, 10, "relaxation of the metric", "ramp")
        self.relax_matter, self.relax_potential = sheet.row(8, 10, "relaxation of the matter", "of the potential")
        self.tolerance, mass_tolerance = sheet.row(10, 10, "tolerance", "mass tolerance")
        for field in (self.relax, ramp, self.relax_matter, self.relax_potential, self.tolerance, mass_tolerance):
            field.real()
        self.restart = sheet.field(9, 4, 2, "start").word(["1D", "3D"]) == "3D"
        sheet.field(15, 1, 14, "compactness")  # only to refuse a file that is cut short
        self.nodes = ColumnFile(folder / f"bin_ex_par_mpt{number}.dat").row(1, 5, "ne", "nd")

    def has_rc(self, radius: float) -> bool:
        """Whether r_c is this radius, to the four digits of E10.3 if it has no more."""
        return abs(self.rc / radius - 1) < (5.1e-4 if float(f"{self.rc:.3e}") == self.rc else 1e-7)


class FarPatch(PatchFiles):
    def __init__(self, folder: Path) -> None:
        super().__init__(folder, 3)
        if not self.has_rc(end := self.radii[0].positive() + self.Nrm / self.Nrf):
            raise self.radii[1].refusal(f"it is {self.rc:g}, and this patch needs r_c = r_a + Nrm/Nrf = {end:g}.")
        for field in self.nodes:
            field.integer(0, 0)


class StarPatch(PatchFiles):
    """With the files that belong to a star. `d` and `rs` are in units of R0, and `spin` is on the patch's own axes."""

    def __init__(self, folder: Path, number: int, old_set: bool) -> None:
        super().__init__(folder, number)
        if self.ra:
            raise self.radii[0].refusal(f"it is {self.ra:g}, and must be 0 in a star's patch.")
        self.eos = read_eos(folder / f"peos_parameter_mpt{number}.dat")
        self.holds_q = self.sheet.field(6, 10, 1, "reach the mass").word(["y", "n"]) == "n"
        self.central_q = self.sheet.field(13, 1, 14, "central q")
        self.rest_mass, mass = self.sheet.row(14, 14, "rest mass", "gravitational mass")
        for field in (self.central_q, self.rest_mass, mass, *self.sheet.row(15, 14, "compactness", "areal radius")):
            if field.text:
                field.real()
        self.Nr1, self.rs, self.spin, self.remark = self.Nrf, 1.0, [0.0, 0.0, 0.0], Remark()
        self.goals: list[Field] = []
        self._surface = self.radii[1]
        if not old_set:
            self._read_surface(ColumnFile(folder / f"rnspar_surf_mpt{number}.dat"))
        if self.restart and (final := folder / f"r_surf_mpt{number}.dat").exists():
            self._surface = ColumnFile(final).field(1, 1, 23, "r_s")
            self.rs = self._surface.positive(1)
        self.ne = self.nodes[0].integer(1, self.Nr)
        self.node = self.ne + self.nodes[1].integer(0, self.Nr - self.ne)
        self.letter, self.d = self._find_distance()

    def _read_surface(self, sheet: ColumnFile) -> None:
        self.Nr1 = sheet.field(1, 1, 5, "Nr1").integer(1, 780)
        self.goals = [sheet.field(1, 11 + 5 * n, 5, f"{name} goal") for n, name in enumerate(("orbit", "mass", "spin"))]
        for field in self.goals:
            if field.text:
                field.integer(0)
        self._surface = sheet.field(2, 1, 23, "r_s")
        self.rs, self.remark = self._surface.positive(1), _read_remark(self._surface)
        self.spin = [sheet.field(line, 1, 23, name).real() for line, name in ((8, "Sx"), (9, "Sy"), (10, "Sz"))]

    def _find_distance(self) -> tuple[str, float]:
        """d = r[ne + nd]. No file says which grid is meant, so it is the one that has r_c at this node, or else A."""
        on_a = self.Nrf <= self.Nr1 <= self.Nrm and (self.rs == 1) == (self.Nrf == self.Nr1)
        if on_a and self.node == self.Nrm and self.has_rc(self.Nrm / self.Nr1):
            return "A", self.Nrm / self.Nr1
        radii = inner_radii_b(self.Nrf, self.rc)
        if self.node < len(radii) and abs(radii[self.node] - self.rc) < 1e-13:
            if self.rs != 1:
                warn(f"{self._surface}: the set fits only grid B, which forces r_s to 1, so {self.rs:g} is not used.")
            self.rs = 1.0
            return "B", self.rc
        if not on_a:
            raise self._surface.refusal(
                f"r_s = {self.rs:g}, Nrf = {self.Nrf}, Nr1 = {self.Nr1} and Nrm = {self.Nrm} fit neither grid. A needs "
                f"Nrf <= Nr1 <= Nrm, and r_s = 1 just if Nrf = Nr1; B needs r_c at node ne + nd = {self.node}."
            )
        if not self.Nr1 <= self.node <= self.Nrm + self.Nr1 or (self.rs == 1 and not self.has_rc(self.Nrm / self.Nr1)):
            raise self.nodes[1].refusal(
                f"ne + nd = {self.node} is not the node of r_c = {self.rc:g}. On grid A that is Nrm = {self.Nrm}, with "
                f"r_c = Nrm/Nr1 = {self.Nrm / self.Nr1:g}."
            )
        beyond = geometric(1 / self.Nr1, self.Nr1, 2 * self.rc)[: max(self.node - self.Nrm, 0)]
        distance = min(self.node, self.Nrm) / self.Nr1 + sum(beyond)
        warn(
            f"{self.nodes[1]}: as in COCAL, d is the radius of node ne + nd = {self.node} on grid A, {distance:.7g}. "
            f"A sound set has r_c there and at Nrm = {self.Nrm}, but r_c is {self.rc:g}."
        )
        return "A", distance

    def size(self) -> dict[str, Any]:
        """What the star is held to, as an argument of Star."""
        if any(int(field.text or 0) not in usual for field, usual in zip(self.goals, _USUAL_GOALS, strict=False)):
            warn(
                f"{self.goals[0].path}, line 1: its goals are not followed. As in the paper's programs, the binary is "
                "set by d/r_s, the spin rates and the rest mass or central q."
            )
        if not self.holds_q:
            return {"rest_mass": self.rest_mass.positive()}
        if not (density := density_at(self.eos, q := self.central_q.positive(100))):
            raise self.central_q.refusal(f"{q:g} is below the least p/rho of {self.eos}.")
        warn(
            f"{self.central_q}: line 6 holds the central q, and cocalf takes it from here, {q:.7g}. COCAL takes it "
            "from its start files, so check that this line is not stale."
        )
        return {"central_density": density}


@dataclass(frozen=True)
class Parameters:
    stars: tuple[StarPatch, StarPatch]
    far: FarPatch
    flow: str  # CO, IR or SP

    @property
    def eos(self) -> Barotrope:
        return self.stars[0].eos

    @property
    def d(self) -> float:
        """Half the distance between the patches' centres, over R0."""
        return (self.stars[0].d + self.stars[1].d) / 2

    @property
    def separation_ratio(self) -> float:
        return 4 * self.d / sum(star.rs * star.remark.fill for star in self.stars)

    def __str__(self) -> str:
        fill = self.stars[0].remark.fill
        share = f", for stars that fill {fill:.4g} of r_s" if fill < 0.9999 else ""
        return f"grid {self.stars[0].letter}, flow {self.flow}, d/r_s = {self.separation_ratio / 2:.7g}{share}"

    def paper_grid(self) -> PaperGrid:
        first, far = self.stars[0], self.far
        way_out = f"Give {option('grid')}, or use the default scheme."
        if first.letter != "A" or first.node != first.Nrm:
            raise first.nodes[1].refusal(f"the paper's scheme needs grid A, with ne + nd = Nrm. {way_out}")
        for field, model in zip(first.fluid_sizes[1:], first.sizes[1:], strict=True):
            if int(field.text) != int(model.text):
                raise field.refusal(f"the paper's scheme needs {model.text} here, as on line 1. {way_out}")
        angles = "Ntheta", "Nphi", "L"
        names = "Nrf", "Nr1", "Nrm", "Nr", "rb", *angles
        for patch, shared in ((self.stars[1], (*names, "ne")), (far, angles)):
            if own := [name for name in shared if getattr(patch, name) != getattr(first, name)]:
                warn(f"{patch.sheet.path}: this patch gets the {', '.join(own)} of patch 1, and not its own.")
        try:
            star = {name: getattr(first, name) for name in names}
            outer = {f"far_{name}": getattr(far, name) for name in ("Nrf", "Nrm", "Nr", "ra", "rb")}
            return PaperGrid(Nre=first.ne, **star, **outer)
        except InputError as error:
            raise InputError(f"{first.sheet.path}, lines 1 to 4: {error} {way_out}") from None


def _flow(stars: tuple[StarPatch, StarPatch], override: str | None) -> str:
    first, second = (star.flow for star in stars)
    if override is None:
        if first.text == "JB":
            raise first.refusal(f"JB does not say which flow is meant. Give {option('flow')} {' or '.join(FLOWS)}.")
        first.word(FLOWS.values())
        if second.text != first.text:
            warn(f"{second}: {second.text!r} is not used. The flow of patch 1, {first.text}, holds for both stars.")
    flow = first.text if override is None else FLOWS[override]
    if flow != "SP" and any(any(star.spin) for star in stars):
        warn(
            f"The spin rates in the files are not used, since the flow is {flow}. "
            f"To use them, give {option('flow', 'spinning')}."
        )
    return flow


def read_parameters(folder: Path, flow: str | None) -> Parameters:
    """The set in a folder. A flow, by its long name, replaces that of the files."""
    try:
        names = {file.name for file in folder.iterdir()}
    except OSError as error:
        raise InputError(f"Cannot read {folder}: {error.strerror}. Name the folder of rnspar_mpt1.dat.") from None
    old_set = not names & {"rnspar_surf_mpt1.dat", "rnspar_surf_mpt2.dat"}
    stars = StarPatch(folder, 1, old_set), StarPatch(folder, 2, old_set)
    first, second = (star.eos.pieces for star in stars)
    alike = len(first) == len(second) and all(
        abs(one - other) <= 1e-4 * one
        for pair in zip(first, second, strict=True)
        for one, other in zip(*pair, strict=True)
    )
    if not alike:
        raise InputError(f"{stars[1].eos} differs from {stars[0].eos}. Both stars need one equation of state.")
    return Parameters(stars, FarPatch(folder), _flow(stars, flow))
