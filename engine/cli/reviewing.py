"""The commands that add to a review file."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..api import InputError
from . import options, terminal

if TYPE_CHECKING:
    from ..api.review import Review

review = typer.Typer(
    help="Add a variance, comment, tick, edit or resubmittal to a review. 'check --review FILE' starts and reads one.",
    no_args_is_help=True,
    rich_markup_mode=None,
)

ReviewFile = Annotated[Path, typer.Argument(metavar="REVIEW", help="The review file.")]
Pipe = Annotated[str, typer.Option("--pipe", metavar="ID", help="The pipe.")]
AnyPipe = Annotated[str | None, typer.Option("--pipe", metavar="ID", help="By default, all of them.")]
Name = Annotated[str, typer.Option("--name", metavar="NAME", help="Who decides.")]
Date = Annotated[str | None, typer.Option("--date", metavar="YYYY-MM-DD", help="By default, today.")]


@contextmanager
def _open_then_save(path: Path, spec: str | None = None) -> Iterator[Review]:
    from ..api.printouts import CheckPrintout
    from ..api.review import Review
    from ..api.specification import load

    opened = Review.open(path, load(spec) if spec else None)
    yield opened
    tally = CheckPrintout(opened.report(), details=False).tally()
    opened.save(path)
    terminal.say(f"{tally} Saved {path}.")


@review.command()
def variance(
    file: ReviewFile,
    pipe: Pipe,
    check: Annotated[str, typer.Option("--check", metavar="ID", help="The check that it does not meet.")],
    reason: Annotated[str, typer.Option("--reason", metavar="TEXT", help="Why it is accepted.")],
    name: Name,
    date: Date = None,
) -> None:
    """Accept a check that a pipe fails. The pipe still fails, and is shown as accepted by variance."""
    with _open_then_save(file) as opened:
        opened.add_variance(pipe, check, reason=reason, name=name, date=date)


@review.command()
def comment(
    file: ReviewFile,
    text: Annotated[str, typer.Argument(metavar="TEXT")],
    pipe: AnyPipe = None,
    name: Name = "",
    date: Date = None,
) -> None:
    """Comment on a pipe or on the whole submittal."""
    with _open_then_save(file) as opened:
        opened.add_comment(text, pipe, name=name, date=date)


@review.command()
def tick(
    file: ReviewFile,
    items: Annotated[list[str], typer.Argument(metavar="ITEM...", help="A review item's id, or its clause number.")],
    pipe: AnyPipe = None,
    name: Name = "",
    date: Date = None,
) -> None:
    """Mark review items as settled."""
    with _open_then_save(file) as opened:
        for item in items:
            opened.tick(item, pipe, name=name, date=date)


@review.command()
def edit(
    file: ReviewFile,
    pipe: Pipe,
    values: Annotated[list[str], typer.Argument(metavar="INPUT=VALUE...", help="INPUT= clears a value.")],
) -> None:
    """Put your own values in place of a pipe's. Reports mark them, and give the verdict as submitted too."""
    for text in (text for text in values if "=" not in text):
        raise InputError(f"An edit is INPUT=VALUE, not '{text}'.")
    with _open_then_save(file) as opened:
        opened.edit(pipe, {name.strip(): value for name, _, value in (text.partition("=") for text in values)})


@review.command()
@options.reads_a_file
def update(
    file: ReviewFile,
    files: Annotated[
        list[Path] | None, typer.Argument(metavar="[FILE]...", help="A resubmittal, in place of the review's files.")
    ] = None,
    *,
    replaces: Annotated[
        str | None, typer.Option("--replaces", metavar="NAME", help="The one file of several that is resubmitted.")
    ] = None,
    add: Annotated[
        list[Path] | None, typer.Option("--add", metavar="FILE", help="Join this file to the submittal.")
    ] = None,
    spec: options.AnySpec = None,
    reading: options.FileOptions,
    project: options.Project = None,
) -> None:
    """Take in a resubmittal, another file, another specification or new options."""
    if replaces and not files:
        raise InputError(f"Give the FILE that replaces {replaces}.")
    with _open_then_save(file, spec) as opened:
        settings = {**reading.keywords(), "project": options.pairs("--project", project)}
        opened.update(files or None, replaces=replaces, add=add or (), **settings)


@review.command()
def withdraw(
    file: ReviewFile,
    number: Annotated[int | None, typer.Argument(metavar="[NUMBER]", help="Leave it out to see the numbers.")] = None,
) -> None:
    """Take out a variance, edit, comment or tick."""
    from ..api.review import Review

    if number is None:
        lines = [f"{n:>3}  {kind:<10}{text}" for n, (kind, text) in enumerate(Review.open(file).marks(), 1)]
        terminal.say("\n".join(lines) or "The review has no marks.")
        return
    with _open_then_save(file) as opened:
        opened.withdraw(number - 1)
