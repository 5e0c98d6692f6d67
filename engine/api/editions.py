"""The Python API for swapping editions; docs/editions.md is its manual."""

from __future__ import annotations

import io
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from ..analysis.editions.compare import Audits, PipeComparison, compare_programs
from ..errors import InputError
from ..evaluation.verdict_codes import PIPE_VERDICTS
from ..language.stages import STAGES
from ..reports.compare import EXPLAINED, chosen_rows, write
from ..submittals.model import ReadOptions
from ..wording import Setting
from .report import Report
from .running import EVERY_STAGE
from .specification import Specification, _Reading, load

if TYPE_CHECKING:
    from ..analysis.editions.diff import Changes


def compare(
    source: Any, specs: Sequence[str | Path | Specification], *, stage: str | None = None, **reading: Unpack[_Reading]
) -> Comparison:
    """Check one source, as `Specification.check` takes it, under two or more specifications."""
    if stage == EVERY_STAGE:
        raise InputError(f"Specifications are compared at one stage. Choose one with {Setting('stage')}.")
    listed = [specs] if isinstance(specs, str) else specs
    programs = [(spec if isinstance(spec, Specification) else load(spec))._program for spec in listed]
    options = ReadOptions(**reading, later_stages=stage is None)
    return Comparison(compare_programs(programs, source, STAGES[0] if stage is None else stage, options))


class Comparison:
    """A submittal's results side by side. Get one from `compare`.

    `specs` are the specifications' ids, by which everything is keyed; one that repeats is followed by its position.
    `reports` holds the full report under each. Iterating gives every pipe in the file's order, without causes.
    """

    def __init__(self, audits: Audits) -> None:
        self._audits = audits
        self.specs = tuple(audits.labels)
        self.reports = {label: Report(audit) for label, audit in zip(self.specs, audits.audits, strict=True)}

    def __len__(self) -> int:
        return self._audits.first.count

    def __iter__(self) -> Iterator[PipeComparison]:
        return self._audits.pipes()

    @property
    def verdicts(self) -> list[dict[str, str]]:
        """For each pipe, its verdict by specification id."""
        rows = self._audits.verdicts.T.tolist()
        return [{label: PIPE_VERDICTS[code] for label, code in zip(self.specs, row, strict=True)} for row in rows]

    @property
    def changed(self) -> list[int]:
        """The positions of the pipes whose verdict changes, those between pass and fail first."""
        return [row for row in self._audits.affected.tolist() if self._audits.changed[row]]

    def pipe(self, pipe: str | int | None = None) -> PipeComparison:
        """One pipe, by id or position, with its causes."""
        return self._audits.explained(self.reports[self.specs[0]]._row(pipe))

    def render(self, format: str, *, causes: int = EXPLAINED) -> bytes:
        """The report as text, json, csv or html, with the causes for so many of the pipes that change."""
        stream = io.BytesIO()
        write(self._audits, format, chosen_rows(self._audits, causes), stream)
        return stream.getvalue()


def diff(a: str | Path, b: str | Path, *, units: str = "us") -> Diff:
    """What differs from one specification to another, each given by its id or path."""
    from ..analysis.editions.diff import find_changes

    return Diff(find_changes(a, b, units))


class Diff:
    """The `differences` between two specifications, and the `checks` that they affect. Get one from `diff`.

    `coverage` has designs that pass under one and are not covered by the other.
    """

    def __init__(self, changes: Changes) -> None:
        self._changes = changes
        self.specs, self.checks, self.differences = changes.labels, changes.checks, changes.differences
        self.coverage = changes.coverage

    def render(self, format: str) -> bytes:
        """The report as text or json."""
        from ..reports import diff

        stream = io.BytesIO()
        diff.write(self._changes, format, stream)
        return stream.getvalue()
