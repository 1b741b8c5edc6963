"""The command that writes what another code needs to load our data."""

import click

from .._request.options import IMPORTERS
from . import options as shared
from .output import note_written


@click.command(short_help="Write the sources with which another code loads the data.")
@click.argument("code", type=click.Choice(IMPORTERS, case_sensitive=False))
@click.option("-o", "--output", metavar="FOLDER", required=True, help="Where to write.")
@shared.together(shared.overwrite_option, shared.quiet_option)
def importer(code: str, output: str, overwrite: bool, quiet: bool) -> None:
    """Write the sources with which another code loads the files of `cocalf export`.

    einstein-toolkit is a thorn, and athenak a problem generator. Each has a README that says where it goes.

    elliptica and fuka are libraries that have the calls of those solvers' readers, for evolution codes that already
    import their data. Build one with make, and link it in place of the original.

    \b
    Examples:
      cocalf importer einstein-toolkit -o CocalfID
      cocalf importer athenak -o generator
      cocalf importer elliptica -o elliptica && make -C elliptica
    """
    from .._formats.importers.write import write_importer

    write_importer(code, output, overwrite)
    note_written(quiet, output)
