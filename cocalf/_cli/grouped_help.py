"""The help of a command that takes a binary, with its many options under headings."""

from collections.abc import Iterable

import click

from .._request.options import DISTANCES, KIND, MATTER, PAIR, SIZES

# An option that is named nowhere here belongs to the command itself.
_GROUPS: dict[str, Iterable[str]] = {
    "Matter": MATTER,
    "Bodies and masses": (*KIND, *SIZES, *PAIR),
    "Spins": ("chi", "spin_period", "mass_convention", "flow", "spin_rate", "spin", "spin_exponent", "balance"),
    "Distance (give one at most)": DISTANCES,
    "Infall": ("eccentricity", "inspiral", "radial_velocity", "impose_omega"),
    "Numerics": ("resolution", "tolerance", "max_iterations", "threads", "start"),
    "The COCAL paper's scheme and iteration": (
        *("cocal", "scheme", "grid", "first_guess", "mixing"),
        *("relax", "relax_matter", "relax_potential", "fluid_iterations"),
    ),
}


class GroupedHelp(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        shown = {option.name: record for option in self.get_params(ctx) if (record := option.get_help_record(ctx))}
        grouped = {title: [shown.pop(name) for name in names if name in shown] for title, names in _GROUPS.items()}
        for title, records in ({"Options": list(shown.values())} | grouped).items():
            with formatter.section(title):
                formatter.write_dl(records)
