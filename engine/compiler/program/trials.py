"""The values that the rules say to try: as a remedy, for an input that is not stated, and inside a range."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ...language.kinds import VaryPurpose


@dataclass(frozen=True)
class Variation:
    """A change that a designer may make: `catalogue` in engine values, or `sweep` as (low, high, US step, SI step).

    With a `purpose` (solving, rows or columns) it is never a remedy. One that only gives a wording, or only names the
    rows or columns of a table, has neither catalogue nor sweep. `shared` marks those of the vocabulary.
    """

    input: str
    catalogue: tuple[Any, ...]
    sweep: tuple[float, ...]
    instead_of: tuple[str, ...]
    condition: int
    si_catalogue: tuple[Any, ...] = ()
    purpose: VaryPurpose = ""
    wording: str = ""
    shared: bool = False


@dataclass(frozen=True)
class Candidates:
    """The engine values that an unstated input may have, for pipes that meet `condition`.

    A number with no `values` has its range searched. They are also tried when a check lacks one of `instead_of`.
    `shared` marks those of the vocabulary. If they `are_periods`, each is a day that stands for a stretch of dates.
    """

    input: str
    values: tuple[Any, ...]
    condition: int
    instead_of: tuple[str, ...] = ()
    wording: str = ""
    shared: bool = False
    are_periods: bool = False


@dataclass(frozen=True)
class ProductRule:
    """A `made` statement. Where we choose one of `inputs` for the user and `applies` is yes, `holds` may not be no."""

    inputs: tuple[str, ...]
    title: str
    applies: int
    holds: int


@dataclass(frozen=True)
class Peak:
    """A place to check inside an input's range: the value of `op`, or if `sought`, wherever `op` is greatest."""

    input: str
    op: int
    sought: bool
    applies: int
