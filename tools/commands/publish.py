"""refcases publish"""

from __future__ import annotations

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from refcases.errors import InputError

from ..console import progress_bar, say, write_file
from ..outputs import guard_output, spare_inputs
from . import options as o


class PublicationFormat(StrEnum):
    site = "site"
    pdf = "pdf"


def publish(
    output: Annotated[
        Path,
        typer.Option("--output", "-o", metavar="PATH", help="The site's folder, or the PDF file."),
    ],
    ids: o.Ids = None,
    runs: Annotated[
        list[str] | None,
        typer.Option(
            "--run",
            metavar="RUN",
            help="12, latest, fem or fem~1. Repeatable; by default each solver's latest.",
        ),
    ] = None,
    form: Annotated[
        PublicationFormat, typer.Option("--format", case_sensitive=False, help="Of the output.")
    ] = PublicationFormat.site,
    title: Annotated[
        str | None, typer.Option(metavar="TEXT", help="Of the site or the manual.")
    ] = None,
    db: o.Db = None,
) -> None:
    """Publish stored runs as a static site or a PDF manual."""
    from refcases.parsing.text import printable
    from refcases.store.database import Database
    from refcases.store.runs import find_run

    from ..formats.numbers import count
    from ..publishing.badge import badge_message
    from ..publishing.extra import require_report_extra
    from ..publishing.folder import require_own_folder, write_site
    from ..publishing.manual import render_manual
    from ..publishing.publication import DEFAULT_TITLE, load_publication
    from ..publishing.site import Site

    is_pdf = form == PublicationFormat.pdf
    require_report_extra("typst" if is_pdf else "jinja2")
    if not is_pdf and output.suffix.lower() == ".pdf" and not output.is_dir():
        raise InputError(f"{output}: a site is a folder; add --format pdf for the manual")
    if is_pdf:
        guard_output(output, db=db)
    with Database(o.configured("db", db)) as database:
        chosen = [find_run(database, name) for name in runs] if runs else None
        heading = printable(title or "").strip() or DEFAULT_TITLE
        publication = load_publication(database, chosen, heading, ids or ())
        if not publication.columns:
            raise InputError(f"{database.name} has no complete run; see `refcases run --help`")
    publication.may_prove = True
    if is_pdf:
        write_file(output, render_manual(publication))
    else:
        site = Site(publication)
        paths = list(site.paths())
        spare_inputs([output, *(output / path for path in paths)], db=db)
        require_own_folder(output, paths)
        files = {}
        with progress_bar() as progress:
            for done, path in enumerate(paths, 1):
                files[path] = site.render(path)
                if progress:
                    progress("publishing", done, len(paths))
        write_site(output, files)
    message, _ = badge_message(publication, publication.columns)
    sizes = f"{count(len(publication.columns), 'run')}, {count(len(publication.cases), 'case')}"
    say(f"{output if is_pdf else output / 'index.html'}: {sizes}; {message}")
