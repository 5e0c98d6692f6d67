"""The check that the arguments of check, explain or letter ask for: of files, or of a saved review."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..api import InputError
from . import options, terminal

if TYPE_CHECKING:
    from ..api.report import Report


@dataclass
class RequestedCheck:
    """`review` is the file of --review, and `since` the files of --since."""

    files: Sequence[Path] | None
    spec: str | None
    review: Path | None
    reading: options.FileOptions
    since: Sequence[Path] | None = None
    project: Sequence[str] | None = None

    def __post_init__(self) -> None:
        """A review that is given where the pipes go is taken for what it is."""
        if self.review is None and self.files and self.files[0].suffix.lower() == ".json":
            from ..api.review import is_review_file

            if is_review_file(self.files[0]):
                self.review, *self.files = self.files

    def paths(self) -> list[Path | str]:
        """The files that no output may overwrite."""
        named = [*(self.files or ()), self.spec, self.review, *(self.since or ()), *self.reading.paths()]
        return [path for path in named if path]

    def report(self, **more: Any) -> Report:
        """A review that is not there yet is started. One that is there is never changed."""
        from ..api.specification import load

        more |= {"since": self.since or None, "project": options.pairs("--project", self.project)}
        settings = self.reading.keywords() | {name: value for name, value in more.items() if value is not None}
        if self.review is not None and self.review.exists():
            from ..api.review import Review

            opened = Review.open(self.review, load(self.spec) if self.spec else None)
            opened.update(self.files or None, **settings)
            if opened.has_unsaved_changes:
                terminal.complain(f"{self.review} is left as it was. 'springline review update' changes it.")
            return opened.report()
        if not self.files or self.spec is None:
            absent = f"There is no review {self.review}. " if self.review else ""
            raise InputError(f"{absent}Give a FILE of pipes and --spec ID, or a saved review with --review FILE.")
        if self.review is None:
            return load(self.spec).check(self.files, **settings)
        from ..api.review import Review

        started = Review(load(self.spec), self.files, **settings)
        report = started.report()
        started.save(self.review)
        terminal.complain(f"Started the review {self.review}. 'springline review' adds to it.")
        return report
