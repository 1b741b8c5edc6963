"""The commands for an equation of state and its isolated stars."""

from typing import TYPE_CHECKING, Any

import click

from .._base.errors import InputError
from .._base.files.writing import check_writable
from .._base.naming import flag
from .._base.text_tables import as_text
from .._base.units import G_PER_CM3
from .._request.options import MATTER, STAR_SIZES
from . import options as shared
from .output import note_written, show

if TYPE_CHECKING:
    from .._request.equation_of_state import EquationOfState


@click.command(epilog="Numbers are in G = c = Msun = 1 unless they have a suffix.")
@shared.together(shared.eos_options, shared.size_options, shared.lone_spin_options)
@click.option(
    "--maximum", is_flag=True, help="The heaviest star of this equation of state and spin, by its spinning mass."
)
@shared.together(shared.json_option, shared.quiet_option)
def star(maximum: bool, as_json: bool, **options: Any) -> None:
    """Solve an isolated star, at rest or spinning.

    \b
    Examples:
      cocalf star --eos sly --mass 1.4
      cocalf star --eos sly --mass 2.1 --chi 0.5 --mass-convention spinning
    """
    from .._request.arguments import star_arguments
    from .._request.bodies import Star
    from .._request.equation_of_state import eos_from
    from .._solution.report import star_report
    from .._tasks.lone_star import isolated_star, maximum_mass_star

    eos, sizes = eos_from(shared.given(options, MATTER)), shared.given(options, STAR_SIZES)
    if maximum and sizes:
        raise InputError(f"--maximum and {flag(next(iter(sizes)))} contradict each other. Give one of them.")
    asked = Star(**star_arguments(sizes | shared.given(options, shared.LONE_SPINS), eos.has_units))
    convention = options["mass_convention"] or "static"
    result = maximum_mass_star(eos, asked) if maximum else isolated_star(eos, asked, mass_convention=convention)
    show(result.summary(), as_json, lambda: as_text(star_report(result)))


def _list_names(as_json: bool) -> None:
    from .._eos.fits import FITS
    from .._eos.formats import NAMES
    from .._eos.names import FORMS

    forms = list(FORMS.values())
    parts = {
        "Fits of Read et al. (2009), in any letter case": " ".join(sorted(FITS, key=str.lower)),
        "With parameters": " ".join(forms),
        "Files, told apart by their content": "; ".join(NAMES) + "; any other table with --eos-columns",
    }
    text = "\n\n".join(f"{title}:\n{click.wrap_text(words, 100, '  ', '  ')}" for title, words in parts.items())
    show({"names": list(FITS), "forms": forms, "formats": NAMES}, as_json, lambda: text)


def _description_table(found: dict[str, Any], eos: "EquationOfState") -> str:
    from .._solution.report import matter_and_units

    def density(value: float | None) -> str | None:
        return None if not value else f"{value / G_PER_CM3:.5g} g/cm3" if eos.has_units else f"{value:.5g}"

    def cells(star: dict[str, Any]) -> list[str]:
        radius = f"{star['radius_km']:.6g} km" if eos.has_units else f"{star['radius']:.6g}"
        mass, rest_mass, tidal = (f"{star[key]:.6g}" for key in ("mass", "rest_mass", "tidal_deformability"))
        return [mass, radius, rest_mass, tidal, density(star["central_density"]) or ""]

    facts = {
        "format": found["format"] + (f", {found['rows']} rows" if found["rows"] else ""),
        "baryon mass": found["baryon_mass_mev"] and f"{found['baryon_mass_mev']:.7g} MeV",
        "temperature": found["temperature_mev"] and f"{found['temperature_mev']:.6g} MeV",
        "density at the surface": density(found["surface_density"]),
        "density at the end": density(found["largest_density"]),
        "acausal above": density(found["acausal_density"]),
    }
    stars = {"maximum mass": found["maximum_mass_star"]} | ({"1.4 Msun": found["star_14"]} if eos.has_units else {})
    rows = [[name, *(cells(star) if star else ["none"])] for name, star in stars.items()]
    known = [[name, value] for name, value in facts.items() if value]
    head = ["", "mass", "radius (areal)", "rest mass", "tidal deformability", "central density"]
    return as_text([matter_and_units(eos), known, "\n".join(found["notes"] + found["warnings"]), [head, *rows]])


@click.command(
    "eos",
    short_help="List the equations of state, or describe one.",
    epilog="Numbers are in G = c = Msun = 1 unless they have a suffix.",
)
@click.argument("eos", metavar="[NAME_OR_FILE]", required=False)
@shared.reading_options
@click.option(
    "-o",
    "--output",
    metavar="PICTURE",
    help="Draw p(rho), the speed of sound and the mass-radius curve: png, pdf, svg.",
)
@shared.together(shared.overwrite_option, shared.json_option, shared.quiet_option)
def describe(output: str | None, overwrite: bool, as_json: bool, quiet: bool, **options: Any) -> None:
    """List the equations of state, or tell how one is read and what its stars are.

    \b
    Examples:
      cocalf eos
      cocalf eos sly -o sly.png
      cocalf eos compose/eos.thermo --surface-density 1e8g/cm3
      cocalf eos mine.txt --eos-columns n:fm^-3,e:MeV/fm3,p:MeV/fm3
    """
    if options["eos"] is None:
        if given := [name for name, value in (options | {"output": output}).items() if value is not None]:
            raise InputError(f"{flag(given[0])} needs an equation of state. Name one, as in `cocalf eos sly`.")
        return _list_names(as_json)
    from .._pictures.saving import picture_format, save_picture
    from .._request.equation_of_state import barotrope_of, eos_from
    from .._tasks.describe import description

    eos = eos_from(shared.given(options, MATTER))
    if output is not None:
        picture_format(output)
        check_writable(output, overwrite)
    found = description(eos)
    show(found, as_json, lambda: _description_table(found, eos))
    if output is not None:
        from .._pictures.eos import draw_eos

        save_picture(draw_eos(barotrope_of(eos)), output, overwrite)
        note_written(quiet, output)
