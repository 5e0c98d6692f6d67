"""The command that writes the reply to the contractor."""

from __future__ import annotations

from typing import Annotated

import typer

from ..api.printouts import LetterPrintout
from . import options
from .output import Destination
from .requested import RequestedCheck


@options.reads_a_file
def letter(
    files: options.Files = None,
    *,
    spec: options.AnySpec = None,
    reading: options.FileOptions,
    review: options.SavedReview = None,
    since: options.Since = None,
    project: Annotated[
        list[str] | None, typer.Option("--project", metavar="NAME=TEXT", help="A detail to head the letter.")
    ] = None,
    format: Annotated[
        str | None, typer.Option("--format", metavar="FORMAT", help="By default OUT's ending, else pdf.")
    ] = None,
    out: options.Out = None,
) -> None:
    """Write the reply to the contractor: what fails and its fix, conditions, and what to submit. Formats: pdf, docx."""
    requested = RequestedCheck(files, spec, review, reading, since, project)
    destination = Destination(format, out, LetterPrintout.formats, *requested.paths())
    destination.send(LetterPrintout(requested.report()))
