"""The options that name an equation of state, and the commands for its isolated stars."""

from typing import Any

import click

from .._eos.options import eos_from
from .._errors import InputError
from .._options import STAR_SIZES, flag, star_from
from . import options as shared
from .report import show, star_table

eos_options = shared.together(
    click.option(
        "--eos",
        required=True,
        help="One of 34 fits, such as apr1 or sly; polytrope:GAMMA[,K]; or piecewise:LOGP1,G1,G2,G3.",
    ),
    shared.choice("--crust", ("single", "sly"), "Crust of a fit: one polytrope, or SLy's four.  [default: single]"),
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

    eos = eos_from(options)
    if maximum and (size := next((name for name in STAR_SIZES if options[name] is not None), None)):
        raise InputError(f"--maximum and {flag(size)} contradict each other. Give one of them.")
    result = cocalf.maximum_mass_star(eos) if maximum else cocalf.isolated_star(eos, star_from(options, eos))
    show(result.summary(), as_json, lambda: star_table(result))


COMMANDS = [star]
