"""Make every table and figure of results in Tsokaros, Uryu and Rezzolla, Phys. Rev. D 91, 104030 (2015).

Each item becomes a CSV table and, if it is a figure, a picture. comparison.md sets the printed numbers beside ours.
An item with a binary that fails is reported and left out, and the exit code is then 1. ITEMS are all by default.

\b
  python3 runs/env.py python runs/paper.py -o paper
  python3 runs/env.py python runs/paper.py -o quick table-4 figure-10 --points 4
  python3 runs/env.py python runs/paper.py -o own figure-6 --scheme paper --halve
"""

import csv
import sys
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import click
from paper_results import fields, polytropes, spinning
from paper_results.study import Comparison, Item, Rows, Study

import cocalf
from cocalf._request.options import RESOLUTIONS

ITEMS: dict[str, Callable[[Study], Item]] = {
    "figure-2": polytropes.corotating_sequences,
    "figure-3": polytropes.corotating_densities,
    "figure-4": polytropes.corotating_errors,
    "figure-5": polytropes.through_the_maximum,
    "figure-6": polytropes.irrotational_sequences,
    "figure-7": fields.irrotational_binary,
    "figure-8": polytropes.irrotational_errors,
    "figure-9": polytropes.irrotational_densities,
    "table-4": spinning.stars_of_apr1,
    "figure-10": spinning.spinning_sequences,
    "figure-11": spinning.falling_spin_law,
    "figure-12": fields.spherical_star,
    "figure-14": fields.white_dwarfs,
}
COMPARISON = "comparison.md"
DPI = 120


def prepare(folder: Path, names: list[str], overwrite: bool) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for file in (COMPARISON, *(name + ending for name in names for ending in (".csv", ".png"))):
        if (folder / file).exists() and not overwrite:
            raise click.UsageError(f"{folder / file} already exists. Add --overwrite, or choose another folder.")


def write_table(path: Path, rows: Rows) -> None:
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, dict.fromkeys(key for row in rows for key in row), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def table_row(*cells: str) -> str:
    return f"| {' | '.join(cells)} |\n"


def make(study: Study, name: str, folder: Path) -> list[Comparison]:
    item = ITEMS[name](study)
    write_table(folder / f"{name}.csv", item.rows)
    if item.picture:
        item.picture.savefig(folder / f"{name}.png", dpi=DPI)
    return item.comparisons


def make_all(study: Study, names: list[str], folder: Path) -> bool:
    """Say whether every item was made."""
    text, complete = table_row("Item", "Quantity", "Printed", "cocalf") + table_row(*["---"] * 4), True
    for name in names:
        begun = time.perf_counter()
        try:
            comparisons = make(study, name, folder)
            click.echo(f"{name}: {time.perf_counter() - begun:.1f} s", err=True)
        except (cocalf.NoEquilibrium, cocalf.NotConverged) as error:
            comparisons, complete = [Comparison("all", "", f"failed. {error}")], False
            click.echo(f"{name} failed. {error}", err=True)
        text += "".join(table_row(name, *comparison) for comparison in comparisons)
    (folder / COMPARISON).write_text(text)
    click.echo(text, nl=False)
    return complete


@click.command(help=__doc__, epilog=f"ITEMS: {', '.join(ITEMS)}.")
@click.argument("items", nargs=-1, type=click.Choice(list(ITEMS)), metavar="[ITEMS]...")
@click.option("-o", "--output", type=Path, default="paper-results", show_default=True, help="The folder to write.")
@click.option("--points", type=click.IntRange(3, 200), default=12, show_default=True, help="Binaries in a sequence.")
@click.option("--scheme", type=click.Choice(["spectral", "paper"]), default="spectral", show_default=True)
@click.option("--resolution", type=click.Choice(RESOLUTIONS), help="Of the spectral scheme.  [default: medium]")
@click.option("--halve", is_flag=True, help="Halve every count of intervals in the grids of the paper's scheme.")
@click.option("--grid", default="", metavar="TEXT", help="Change each of those grids, as in Ntheta=24,Nphi=24,L=8.")
@click.option("--overwrite", is_flag=True, help="Replace the files of an earlier run.")
def main(
    items: tuple[str, ...],
    output: Path,
    points: int,
    scheme: str,
    resolution: str | None,
    halve: bool,
    grid: str,
    overwrite: bool,
) -> None:
    if (halve or grid) and scheme != "paper":
        raise click.UsageError("--halve and --grid change the paper's grids. Add --scheme paper.")
    if resolution and scheme == "paper":
        raise click.UsageError("--resolution belongs to the spectral scheme. Use --halve or --grid.")
    names = [name for name in ITEMS if name in items or not items]
    warnings.simplefilter("ignore", cocalf.CocalfWarning)  # the sequences are meant to near shedding and collapse
    try:
        study = Study(points, scheme, resolution or "medium", halve, grid)
        study.settings("Hs2d")  # a bad grid is refused before the folder is made
        prepare(output, names, overwrite)
        sys.exit(0 if make_all(study, names, output) else 1)
    except (cocalf.InputError, OSError) as error:
        raise click.UsageError(str(error)) from None


if __name__ == "__main__":
    main()
