"""The review on the page: the changes that the browser asks for, a pipe's panel, and opening a saved file."""

from __future__ import annotations

import re
from functools import partial
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict

from ..api import InputError
from ..api.page_review import headlines, in_plain_words, key_of, listed_marks, taken_apart
from ..api.presentation import Upload, obstacle, summary
from ..api.report import Report
from ..api.review import Review
from .pages import render
from .shelf import Shelf

_WITH_UNIT = re.compile(r"(.*\S) \((.+)\)")


class MarkForm(BaseModel):
    """One change to a review. With no `row`, a comment or tick is for every pipe."""

    model_config = ConfigDict(extra="forbid", strict=True)

    kind: Literal["variance", "edit", "comment", "tick", "withdraw"]
    row: int | None = None
    check: str = ""
    text: str = ""
    name: str = ""
    date: str = ""
    changes: dict[str, str | None] = {}
    position: int = -1

    def apply(self, review: Review) -> None:
        if self.kind == "withdraw":
            review.withdraw(self.position)
        elif self.kind == "comment":
            review.add_comment(self.text, self.row, name=self.name, date=self.date)
        elif self.kind == "tick":
            review.tick(self.check, self.row, name=self.name, date=self.date)
        elif self.row is None:
            raise InputError("A variance or an edit is for one pipe.")
        elif self.kind == "edit":
            review.edit(self.row, self.changes)
        else:
            review.add_variance(self.row, self.check, reason=self.text, name=self.name, date=self.date)


def overview(review: Review | None, report: Report) -> str:
    """The changes since the earlier submittal, and every mark."""
    marks = listed_marks(review, report) if review else []
    return render(
        "review.html", changes=report.changes, marks=marks, plain=partial(in_plain_words, report), **headlines(report)
    )


def panel(review: Review, row: int) -> str:
    """All that a reviewer can decide about one pipe."""
    report = review.report()
    pipe, key, marks = report.pipe(row), key_of(review, row), listed_marks(review, report)
    varied = pipe.review.variances if pipe.review else ()
    return render(
        "review-pipe.html",
        spec=review.spec,
        pipe=pipe,
        explanation=report.explain(row),
        unmet=[check for check in pipe.checks if check.verdict in ("fail", "advisory")],
        varied=varied,
        obstacle=obstacle(pipe),
        items={check.id: check for check in pipe.checks if check.verdict == "review"}.values(),
        marks=[mark for mark in marks if mark.pipe == key and mark.kind != "tick"],
        ticks={
            (mark.subject, mark.pipe == key): mark for mark in marks if mark.kind == "tick" and mark.pipe in (key, "")
        },
        change=next((change for change in report.changes if change.row == row), None),
        summary=summary,
        plain=partial(in_plain_words, report),
    )


def open_saved(file: Upload, shelf: Shelf) -> dict[str, Any]:
    """A saved review as the page's files and controls. Its specification is only ever looked up by id."""
    parts = taken_apart(file)
    if parts["spec"] not in shelf.titles:
        raise InputError(
            f"{file.name} is a review under {parts['spec']}, which this page does not offer."
            " Start Springline again with the path of that specification."
        )
    values = {}
    for key, text in parts["settings"].pop("supplied").items():
        name, unit = match.groups() if (match := _WITH_UNIT.fullmatch(key)) else (key, "")
        values[name] = f"{text} {unit}" if unit and re.fullmatch(r"[-+\d.,/ ]+", text) else text
    return parts | {"values": values}
