"""The parameters with which AHFinderDirect follows each horizon, and GRHydro leaves out what is deep inside one."""

from ..evolution import Evolution
from .grid import Boxes

_FINDER = "AHFinderDirect SphericalSurface CarpetInterp AEILocalInterp LocalInterp"
_MOST_STEPS = 16  # of the finest level, between two searches
_EXCISED = 0.7  # of the horizon's least radius


def horizon_thorns(evolution: Evolution) -> list[str]:
    if not evolution.holes:
        return []
    return [_FINDER + " SetMask_SphericalSurface" * evolution.has_matter]


def horizon_parameters(evolution: Evolution, boxes: Boxes) -> dict[str, dict[str, object]]:
    """Horizon 1 is that of the first body which is a hole. It starts as our sphere, and follows that centroid."""
    holes = evolution.holes
    finder: dict[str, object] = {
        "N_horizons": len(holes),
        "find_every": min(boxes.coarse_step, _MOST_STEPS),
        "move_origins": True,
        "geometry_interpolator_name": "Hermite polynomial interpolation",
        "geometry_interpolator_pars": "order=3",
    }
    surfaces: dict[str, object] = {"nsurfaces": len(holes), "maxntheta": 39, "maxnphi": 76}
    for number, (body, hole) in enumerate(holes, 1):
        own: dict[str, object] = {
            "initial_guess__coord_sphere__radius": hole.horizon_radius,
            "track_origin_from_grid_scalar": True,
            "which_surface_to_store_info": number - 1,
        }
        for axis, place in zip("xyz", hole.centre, strict=True):
            own |= {f"origin_{axis}": place, f"initial_guess__coord_sphere__{axis}_center": place}
            own[f"track_origin_source_{axis}"] = f"CocalfID::centroid_{axis}[{body}]"
        finder |= {f"{name}[{number}]": value for name, value in own.items()}
        shape = {"ntheta": 39, "nphi": 76, "nghoststheta": 2, "nghostsphi": 2}
        surfaces |= {f"{name}[{number - 1}]": value for name, value in shape.items()}
    section = {"AHFinderDirect": finder, "SphericalSurface": surfaces}
    if evolution.has_matter:
        section["SetMask_SphericalSurface"] = {"SetMask_SurfaceIndex[0]": 0, "SetMask_RadiusFactor[0]": _EXCISED}
    return section
