"""The solution file, in versions 1 to 4. Each stored name is spelled here, but for the results' public keys."""

from pathlib import Path

import numpy as np

from .._base.arrays import Array
from .._base.files.solution_tree import FORMAT, sealed, solution_tree
from .._base.files.tree import Tree
from .._base.units import GRAVITATIONAL_CONSTANT, SOLAR_MASS, SPEED_OF_LIGHT
from .._base.version import RELEASE
from .._eos.codec import decode_barotrope, encode_barotrope
from .._request.binary import (
    DEFAULT_BALANCE,
    DEFAULT_SEPARATION,
    Binary,
    any_hole,
    bodies_of,
    stars_of,
    takes_separation_of_holes,
)
from .._request.bodies import BlackHole, Body, Star
from .._request.equation_of_state import NO_MATTER, EquationOfState, barotrope_of
from .._request.options import DISTANCES
from .._request.settings import Settings, iteration_of
from .._spacetime.parts import BodyRecord, HoleRecord, Orbit, StarRecord
from .._spacetime.provenance import History, Solved
from .._spacetime.results import Results, from_summary, to_summary
from .._spacetime.spacetime import Spacetime
from .._spectral.angles import orders_by_parity
from .._spectral.gravity import Sources, source_shapes
from .._spectral.grid import BodyGrid, Grid
from .._spectral.polynomials import flow_terms

# The public keywords that these versions store. A new one needs a new version.
_OF_STAR = (
    "mass",
    "rest_mass",
    "compactness",
    "central_density",
    "spin",
    "spin_rate",
    "chi",
    "spin_period",
    "spin_exponent",
)
_OF_HOLE = ("mass", "irreducible_mass", "chi")
_OF_BINARY = (
    "separation",
    "separation_ratio",
    "omega",
    "m_omega",
    "gw_frequency",
    "radial_velocity",
    "impose_omega",
    "flow",
    "balance",
)
_SINCE_3: Tree = {"mass_convention": "static"} | dict.fromkeys(("orbits", "time_to_merger", "shedding", "eccentricity"))
_OF_GRID = ("resolution", "scheme", "grid", "first_guess")
_OF_ITERATION = (
    "mixing",
    "tolerance",
    "max_iterations",
    "relax",
    "relax_matter",
    "relax_potential",
    "fluid_iterations",
)
_OF_SETTINGS = (*_OF_GRID, *_OF_ITERATION, "threads")

_BEFORE_SCHEMES = {"scheme": "spectral", "grid": None, "first_guess": "tov"}  # which some files of version 1 lack

_UNITS = {
    "system": "G = c = Msun = 1",
    "G_cgs": GRAVITATIONAL_CONSTANT,
    "c_cgs": SPEED_OF_LIGHT,
    "Msun_cgs": SOLAR_MASS,
}
_LAYOUT = (
    "Lengths are in units of the separation. source: modes [interval, potential, k, l, Gauss node] of the Laplacian of "
    "psi - 1, alpha psi - 1, W_x, W_y, W_z, chi. multipoles: [potential, k, l] on the excised sphere. potential: "
    "coefficients of the polynomials in grid/star/terms. See docs/file-formats.md in cocalf."
)


def _numbered(items: list[Tree]) -> Tree:
    return {f"star{number}": item for number, item in enumerate(items, 1)}


def _each_star(tree: Tree) -> list[Tree]:
    return [tree[name] for name in ("star1", "star2") if name in tree]


def _keywords(request: object, names: tuple[str, ...]) -> Tree:
    return {name: getattr(request, name) for name in names}


def _encode_body(body: Body) -> Tree:
    if isinstance(body, BlackHole):
        return {"kind": "black_hole"} | _keywords(body, _OF_HOLE)
    return _keywords(body, _OF_STAR) | ({"has_own_eos": True} if body.eos else {})


def _decode_body(tree: Tree, eos: EquationOfState) -> Body:
    if tree.get("kind") == "black_hole":
        return BlackHole(**{name: tree[name] for name in _OF_HOLE})
    return Star(**{name: tree[name] for name in _OF_STAR}, eos=eos if tree.get("has_own_eos") else None)


def _chosen_since_3(binary: Binary) -> Tree:
    return {name: getattr(binary, name) for name, default in _SINCE_3.items() if getattr(binary, name) != default}


def _encode_request(binary: Binary) -> Tree:
    return (
        _keywords(binary, _OF_BINARY) | _chosen_since_3(binary) | _numbered(list(map(_encode_body, bodies_of(binary))))
    )


def _decode_request(tree: Tree, eos: EquationOfState, second_eos: EquationOfState) -> Binary:
    stars = list(map(_decode_body, _each_star(tree), (eos, second_eos)))
    orbit = {name: tree[name] for name in _OF_BINARY}
    orbit |= {name: tree.get(name, default) for name, default in _SINCE_3.items()}
    if orbit["balance"] == DEFAULT_BALANCE:  # the same text, marked as not chosen: the file does not say that it was
        orbit["balance"] = DEFAULT_BALANCE
    return Binary(eos, *stars, **orbit)


def _encode_settings(settings: Settings) -> Tree:
    return _keywords(settings, _OF_SETTINGS) | {"used": _keywords(iteration_of(settings), _OF_ITERATION)}


def _encode_results(results: Results) -> Tree:
    summary = to_summary(results)
    stars = summary.pop("stars")
    return summary | _numbered(stars)


def _encode_grid(grid: Grid) -> Tree:
    patches = [
        {
            "edges": np.array(body.edges),
            "fluid_intervals": body.fluid_intervals,
            "inner_intervals": body.inner_intervals,
            "radius": body.radius,
            "degree": body.degree,
            "terms": flow_terms(body.degree, grid.m_max, grid.mirrors),
        }
        for body in grid.bodies
    ]
    return {
        "l_max": grid.l_max,
        "m_max": grid.m_max,
        "far_l_max": grid.far_l_max,
        "mirrors": grid.mirrors,
        "orders": orders_by_parity(grid.m_max, grid.mirrors),
        "far_edges": np.array(grid.far_edges),
    } | _numbered(patches)


def _decode_grid(tree: Tree, binary: Binary) -> Grid:
    bodies = tuple(
        BodyGrid(
            edges=tuple(patch["edges"].tolist()),
            fluid_intervals=patch["fluid_intervals"],
            inner_intervals=patch["inner_intervals"],
            radius=patch["radius"],
            degree=patch["degree"],
            is_hollow=isinstance(body, BlackHole),
        )
        for patch, body in zip(_each_star(tree), bodies_of(binary), strict=False)
    )
    grid = Grid(
        l_max=tree["l_max"],
        m_max=tree["m_max"],
        far_l_max=tree["far_l_max"],
        mirrors=tree["mirrors"],
        bodies=bodies,
        far_edges=tuple(tree["far_edges"].tolist()),
    )
    grid.check()
    return grid


def _encode_fields(spacetime: Spacetime) -> Tree:
    """What only a star has comes once for each patch of a star."""
    sources, orbit, stars = spacetime.sources, spacetime.orbit, spacetime.stars
    tree: Tree = {
        "layout": _LAYOUT,
        "tilts": np.array([star.residual_force for star in stars]),
        "bounds": np.array([star.bound for star in stars]),
        "far_source": sources.far,
    }
    for index, body in enumerate(spacetime.bodies):
        tree[f"source{index + 1}"] = sources.bodies[index]
        tree[f"multipoles{index + 1}"] = sources.multipoles[index]
        if isinstance(body, StarRecord):
            tree[f"potential{index + 1}"] = body.potential
        else:
            tree[f"horizon_radius{index + 1}"] = np.array([body.radius])
    if _oldest_version(spacetime) >= 4:
        tree |= {"boost": orbit.boost, "expansions": np.array([star.expansion for star in stars])}
    return tree | {
        "constants": np.array([star.constant for star in stars]),
        "accelerations": orbit.accelerations,
        "spin_rates": np.array([body.spin_rate for body in spacetime.bodies]),
        "axis_offset": np.array([orbit.axis_offset]),
        "scale": np.array([orbit.separation]),
    }


def _array(tree: Tree, name: str, *shape: int) -> Array:
    if tree[name].shape != shape:
        raise ValueError("its arrays do not fit its grid")
    return np.ascontiguousarray(tree[name], float)


def _decode_sources(tree: Tree, grid: Grid) -> Sources:
    shapes = source_shapes(grid)
    return Sources(
        bodies=[_array(tree, f"source{number}", *shape) for number, shape in enumerate(shapes.bodies, 1)],
        multipoles=[
            _array(tree, f"multipoles{number}", *shapes.multipoles) for number in range(1, len(grid.bodies) + 1)
        ],
        far=_array(tree, "far_source", *shapes.far),
    )


def _decode_orbit(tree: Tree, grid: Grid) -> Orbit:
    return Orbit(
        separation=abs(float(_array(tree, "scale", 1)[0])),
        accelerations=_array(tree, "accelerations", len(grid.bodies)),
        axis_offset=float(_array(tree, "axis_offset", 1)[0]),
        boost=_array(tree, "boost", 3),
    )


def _decode_record(tree: Tree, grid: Grid, binary: Binary, index: int) -> BodyRecord:
    spin_rate = _array(tree, "spin_rates", len(grid.bodies), 3)[index]
    if grid.bodies[index].is_hollow:
        return HoleRecord(float(_array(tree, f"horizon_radius{index + 1}", 1)[0]), spin_rate)
    count, star = (1, 0) if any_hole(binary) else (len(grid.bodies), index)
    terms = flow_terms(grid.bodies[index].degree, grid.m_max, grid.mirrors)
    return StarRecord(
        eos=barotrope_of(stars_of(binary)[star].eos or binary.eos),
        constant=float(_array(tree, "constants", count)[star]),
        residual_force=_array(tree, "tilts", count, 3)[star],
        spin_rate=spin_rate,
        spin_exponent=stars_of(binary)[star].spin_exponent,
        potential=_array(tree, f"potential{index + 1}", len(terms)),
        bound=_array(tree, "bounds", count, *source_shapes(grid).multipoles[1:])[star],
        expansion=float(_array(tree, "expansions", count)[star]),
    )


def _oldest_version(spacetime: Spacetime) -> int:
    """That holds it, so that older releases open what they can."""
    if spacetime.orbit.boost.any() or spacetime.has_rigid_infall or takes_separation_of_holes(spacetime.binary):
        return 4
    if any_hole(spacetime.binary) or spacetime.second_eos or _chosen_since_3(spacetime.binary):
        return 3
    return 2 if spacetime.eos.table else 1


def encode(solved: Solved) -> Tree:
    spacetime, settings, history = solved
    return {
        "format": FORMAT,
        "format_version": _oldest_version(spacetime),
        "written_by": f"cocalf {RELEASE}",
        "units": _UNITS,
        "request": _encode_request(spacetime.binary),
        **({"eos": encode_barotrope(spacetime.eos)} if spacetime.stars else {}),
        **({"eos2": encode_barotrope(spacetime.second_eos)} if spacetime.second_eos else {}),
        "settings": _encode_settings(settings),
        "results": _encode_results(spacetime.results),
        "history": {"residual": history.residual, "omega": history.omega, "adm_mass": history.adm_mass},
        "grid": _encode_grid(spacetime.grid),
        "fields": _encode_fields(spacetime),
    }


def _from_before_4(tree: Tree) -> Tree:
    """Versions 1 to 3 had no boost, stars that shrank with the infall, and 45 km as the default with a hole too."""
    request, fields, results = tree["request"], tree["fields"], tree["results"]
    has_hole = any(body.get("kind") == "black_hole" for body in _each_star(request))
    if has_hole and all(request.get(name) is None for name in DISTANCES):
        request = request | {"separation": DEFAULT_SEPARATION}
    motion = {"boost": np.zeros(3), "expansions": np.full(len(fields["constants"]), results["radial_velocity"])}
    return tree | {"request": request, "fields": fields | motion}


def _decode(tree: Tree) -> Solved:
    if tree["format_version"] < 4:
        tree = _from_before_4(tree)
    eos = EquationOfState(decode_barotrope(tree["eos"])) if "eos" in tree else NO_MATTER
    second_eos = EquationOfState(decode_barotrope(tree["eos2"])) if "eos2" in tree else eos
    binary = _decode_request(tree["request"], eos, second_eos)
    grid, fields, history = _decode_grid(tree["grid"], binary), tree["fields"], tree["history"]
    spacetime = Spacetime(
        binary=binary,
        results=from_summary(_BEFORE_SCHEMES | tree["results"] | {"stars": _each_star(tree["results"])}),
        grid=grid,
        sources=_decode_sources(fields, grid),
        orbit=_decode_orbit(fields, grid),
        bodies=tuple(_decode_record(fields, grid, binary, index) for index in range(len(grid.bodies))),
    )
    stored = _BEFORE_SCHEMES | tree["settings"]
    settings = Settings(**{name: stored[name] for name in _OF_SETTINGS})
    return Solved(
        spacetime, settings, History(residual=history["residual"], omega=history["omega"], adm_mass=history["adm_mass"])
    )


def solution_bytes(solved: Solved) -> bytes:
    return sealed(encode(solved))


def read_solution(path: Path) -> Solved:
    with solution_tree(path) as tree:
        return _decode(tree)
