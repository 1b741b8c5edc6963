"""The options that name an equation of state, and the commands for it and its isolated stars."""

from typing import TYPE_CHECKING, Any

import click

from .._errors import InputError
from .._files.writing import check_writable
from .._request.options import STAR_SIZES, flag, star_from
from .._units import G_PER_CM3
from . import options as shared
from .report import align, matter_and_units, show, star_table

if TYPE_CHECKING:
    from .._eos.barotrope import EquationOfState

_reading_options = shared.together(
    shared.choice("--crust", ("single", "sly"), "Crust of a fit: one polytrope, or SLy's four.  [default: single]"),
    click.option(
        "--eos-columns",
        metavar="NAME:UNIT,...",
        help="Columns of a table in no known format, such as skip,n:fm^-3,e:MeV/fm3,p:MeV/fm3.",
    ),
    click.option(
        "--surface-density",
        metavar="X",
        help="Rest-mass density at which a table's stars end, such as 1e8g/cm3.  [default: where the table does]",
    ),
    click.option(
        "--baryon-mass",
        metavar="X",
        help="In MeV, to turn a table's n into rho.  [default: CompOSE's neutron mass; else 931.19, or 1.66e-24 g]",
    ),
)
eos_options = shared.together(
    click.option(
        "--eos",
        required=True,
        help="One of 34 fits, such as apr1 or sly; polytrope:GAMMA[,K]; piecewise:LOGP1,G1,G2,G3; or a table's file.",
    ),
    _reading_options,
)


@click.command(epilog="Numbers are in G = c = Msun = 1 unless they have a suffix.")
@shared.together(eos_options, shared.size_options)
@click.option("--maximum", is_flag=True, help="The heaviest star of this equation of state.")
@shared.together(shared.json_option, shared.quiet_option)
def star(maximum: bool, as_json: bool, **options: Any) -> None:
    """Solve an isolated, non-rotating star.

    \b
    Example:
      cocalf star --eos sly --mass 1.4
    """
    import cocalf

    eos = shared.read_eos(options)
    if maximum and (size := next((name for name in STAR_SIZES if options[name] is not None), None)):
        raise InputError(f"--maximum and {flag(size)} contradict each other. Give one of them.")
    result = cocalf.maximum_mass_star(eos) if maximum else cocalf.isolated_star(eos, star_from(options, eos))
    show(result.summary(), as_json, lambda: star_table(result))


def _list_names(as_json: bool) -> None:
    from .._eos.fits import FITS
    from .._eos.formats import SHEETS

    forms, formats = ["polytrope:GAMMA[,K]", "piecewise:LOGP1,G1,G2,G3"], [*SHEETS, "CompOSE", "FUKA polytrope"]
    parts = {
        "Fits of Read et al. (2009), in any letter case": " ".join(sorted(FITS, key=str.lower)),
        "With parameters": " ".join(forms),
        "Files, told apart by their content": "; ".join(formats) + "; any other table with --eos-columns",
    }
    text = "\n\n".join(f"{title}:\n{click.wrap_text(words, 100, '  ', '  ')}" for title, words in parts.items())
    show({"names": list(FITS), "forms": forms, "formats": formats}, as_json, lambda: text)


def _survey_table(found: dict[str, Any], eos: "EquationOfState") -> str:
    def density(value: float | None) -> str | None:
        return None if not value else f"{value / G_PER_CM3:.5g} g/cm3" if eos.has_units else f"{value:.5g}"

    def cells(star: dict[str, Any]) -> list[str]:
        radius = f"{star['radius_km']:.6g} km" if eos.has_units else f"{star['radius']:.6g}"
        numbers = (f"{star[key]:.6g}" for key in ("mass", "rest_mass", "tidal_deformability"))
        return [next(numbers), radius, *numbers, density(star["central_density"]) or ""]

    facts = {
        "format": found["format"] + (f", {found['rows']} rows" if found["rows"] else ""),
        "baryon mass": found["baryon_mass_mev"] and f"{found['baryon_mass_mev']:.7g} MeV",
        "density at the surface": density(found["surface_density"]),
        "density at the end": density(found["largest_density"]),
        "acausal above": density(found["acausal_density"]),
    }
    stars = {"maximum mass": found["maximum_mass_star"]} | ({"1.4 Msun": found["star_14"]} if eos.has_units else {})
    rows = [[name, *(cells(star) if star else ["none"])] for name, star in stars.items()]
    parts = [
        matter_and_units(eos),
        align([[name, value] for name, value in facts.items() if value]),
        "\n".join(found["notes"] + found["warnings"]),
        align([["", "mass", "radius (areal)", "rest mass", "tidal deformability", "central density"], *rows]),
    ]
    return "\n\n".join(filter(None, parts))


@click.command(
    "eos",
    short_help="List the equations of state, or describe one.",
    epilog="Numbers are in G = c = Msun = 1 unless they have a suffix.",
)
@click.argument("eos", metavar="[NAME_OR_FILE]", required=False)
@_reading_options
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
    from .._stars.survey import survey

    eos = shared.read_eos(options)
    if output is not None:
        picture_format(output)
        check_writable(output, overwrite)
    found = survey(eos)
    show(found, as_json, lambda: _survey_table(found, eos))
    if output is not None:
        from .._pictures.eos import draw_eos

        save_picture(draw_eos(eos), output, overwrite)
        shared.note_written(quiet, output)
