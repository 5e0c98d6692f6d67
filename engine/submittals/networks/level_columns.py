"""Levels from the columns of a table, whether it lists pipes or structures."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ...compiler.program import Array
from ...compiler.units import Unit
from ...errors import InputError, listing
from ...wording import Setting
from .. import limits
from ..cells.aliases import Words
from ..cells.normalise import key, quoted
from ..cells.numbers import Unreadable, measure
from ..cells.values import fits
from ..model import ColumnReading
from ..table.column_reader import Field
from ..table.splitting import decimal_mark, split_column
from ..table.to_pipes import Schedule
from .level_headings import LEVELS
from .model import ENDS, Levels

# A number such as 999 is a level, and no placeholder, if another level of the table is this close to it.
_NEIGHBOURING = 10.0
_A_PLACEHOLDER = "is taken for a placeholder"


@dataclass
class LevelColumn:
    """`lacks` says, by row, why a cell that holds something gave no level.

    `unread` has those of its rows that may hold a real level, unlike a placeholder.
    """

    heading: str
    metres: Array
    lacks: dict[int, str] = field(default_factory=dict)
    unread: set[int] = field(default_factory=set)


class LevelColumns:
    """The level columns of one table, by the names in LEVELS. `unit` is the one that its levels are in."""

    def __init__(self, schedule: Schedule, words: Words, system: str | None, unit: Unit | None = None) -> None:
        self.name, self.count, self._words = schedule.name, len(schedule.sources), words
        self._feet = words.program.units.parse("ft")
        fields = [
            source for source in schedule.fields if source.target.role == "level" and source.target.name in LEVELS
        ]
        for source in fields:
            if source.target.fault:
                raise InputError(f"{self.name}, column {quoted(source.heading)}: {source.target.fault}")
        plain = [source.column.numbers() for source in fields]
        self._plain_numbers = np.concatenate([np.zeros(0), *plain])
        columns = [(source.column, numbers) for source, numbers in zip(fields, plain, strict=True)]
        self._decimal = decimal_mark(columns, schedule.decimal)
        # Levels that are subtracted from one another share a unit, so one heading that names it speaks for the rest.
        headed = {source.target.unit.text: source.target.unit for source in fields if source.target.unit}
        self.unit = next(iter(headed.values())) if len(headed) == 1 else None if headed else unit
        self.unit = self.unit or (words.program.units.shown("ft", system) if system else None)
        self.columns: dict[str, LevelColumn] = {}
        self.readings: dict[str, ColumnReading] = {}
        for source, numbers in zip(fields, plain, strict=True):
            self._add(source, self._read(source, numbers))

    def _add(self, source: Field, column: LevelColumn) -> None:
        name, unit = source.target.name, source.target.unit or self.unit
        self.readings[source.heading] = ColumnReading(
            source.heading, name, unit.text if unit else "", "As mapped." * source.target.mapped
        )
        if (first := self.columns.setdefault(name, column)) is not column:
            differ = np.abs(first.metres - column.metres) > 1e-3
            first.metres = np.where(differ, np.nan, np.where(np.isnan(first.metres), column.metres, first.metres))
            ignore = Setting("columns", "ignore", key=column.heading).advice
            why = f"{quoted(first.heading)} and {quoted(column.heading)} disagree. To keep the first, {ignore}"
            first.lacks |= dict.fromkeys(np.flatnonzero(differ).tolist(), why)
            first.unread |= column.unread | set(np.flatnonzero(differ).tolist())
            first.lacks = column.lacks | first.lacks

    def _read(self, source: Field, plain: Array) -> LevelColumn:
        split = split_column(source.column, plain, self._decimal)
        assert split.numbers is not None and split.rows is not None
        is_placeholder = np.isin(split.numbers, self._placeholders())
        column = LevelColumn(source.heading, np.where(is_placeholder, np.nan, split.numbers))
        if not np.isnan(column.metres).all():
            column.metres = self._unit_of(source).to_base(column.metres)
        for row in np.flatnonzero(is_placeholder).tolist():
            column.lacks[row] = f"{split.numbers[row]:g} under {quoted(source.heading)} {_A_PLACEHOLDER}"
        cells = [self._cell(source, text) for text in split.texts]
        for row, code in zip(split.rows.tolist(), split.codes.tolist(), strict=True):
            column.metres[row], why = cells[code]
            if why:
                column.lacks[row] = why
                if not why.endswith(_A_PLACEHOLDER):
                    column.unread.add(row)
        return column

    def _placeholders(self) -> list[float]:
        """The numbers that stand for "not surveyed" in this table, such as 0."""
        marks = [0.0, *map(float, self._words.listed("placeholder"))]
        possible = [float(text) for text in self._words.listed("placeholder_if_impossible")]
        others = self._plain_numbers[~np.isin(self._plain_numbers, marks + possible)]
        return marks + [mark for mark in possible if not (np.abs(others - mark) < _NEIGHBOURING).any()]

    def _cell(self, source: Field, text: str) -> tuple[float, str]:
        """A cell that is not a plain number: its level in metres, or NaN and why it has none."""
        text = text[: limits.VALUE_LENGTH]
        if key(text) in self._words.missing:
            return np.nan, ""
        cited = f"{quoted(text)} under {quoted(source.heading)}"
        try:
            level = measure(text, self._words, self._decimal)
        except Unreadable as error:
            return np.nan, f"{cited} {error}"
        if level.unit and not fits(level.unit, self._feet):
            return np.nan, f"{cited} is not a level"
        if not level.unit and level.number in self._placeholders():
            return np.nan, f"{cited} {_A_PLACEHOLDER}"
        self.unit = self.unit or level.unit
        return (level.unit or self._unit_of(source)).to_base(level.number), ""

    def _unit_of(self, source: Field) -> Unit:
        if unit := source.target.unit or self.unit:
            return unit
        mapped = Setting("columns", f"{source.target.name} (m)", key=source.heading).advice
        raise InputError(
            f"{self.name}: the levels under {quoted(source.heading)} have no unit. Put it in the heading, or"
            f" {Setting('units').advice}. If levels and sizes are in different systems, also {mapped}."
        )

    def first(self, *names: str) -> LevelColumn | None:
        return next((self.columns[name] for name in names if name in self.columns), None)


def has_rims(schedule: Schedule) -> bool:
    return any(
        field.target.role == "level" and field.target.name.endswith(("rim", "road_level")) for field in schedule.fields
    )


def pipe_levels(table: LevelColumns, levels: Levels) -> list[str]:
    """Fill in `levels` from a table of pipes. Returns notes on how its columns were taken."""
    notes = []
    inverts = [table.first(f"{end}_invert") for end in ENDS]
    obverts = [table.first(f"{end}_obvert") for end in ENDS]
    rims = [table.first(f"{end}_rim", "road_level") for end in ENDS]
    flows = [table.first(name) for name in ("invert_in", "invert_out")]
    if not any(inverts) and any(obverts):
        inverts, levels.heights_to_crown[:] = obverts, 0
    elif not any(inverts) and flows[0] and flows[1]:
        # In and out are said of the pipe by some, and of its structures by others.
        higher, lower = np.maximum(flows[0].metres, flows[1].metres), np.minimum(flows[0].metres, flows[1].metres)
        lacks, unread = flows[0].lacks | flows[1].lacks, flows[0].unread | flows[1].unread
        inverts = [LevelColumn("", higher, lacks, unread), LevelColumn("", lower, lacks, unread)]
        both = listing([quoted(flows[0].heading), quoted(flows[1].heading)])
        notes.append(f"The higher of {both} is taken as the pipe's upstream invert, and the lower as its downstream.")
    elif not any(inverts) and not any(rims):
        inverts[0], rims[0] = table.first("invert"), table.first("rim")
    if (lone := table.first("rim")) and lone is not rims[0] and not all(rims):
        ways = (Setting("columns", name, key=lone.heading).advice for name in ("upstream_rim", "road_level"))
        notes.append(
            "{} does not say which end it is at, and was not used. If it is upstream, {}; if it is the ground over the"
            " whole pipe, {}.".format(quoted(lone.heading), *ways)
        )
    for columns, values in ((inverts, levels.pipe), (rims, levels.rims)):
        for end, column in enumerate(columns):
            if column:
                values[:, end] = column.metres
                levels.lacks |= {(row, end): why for row, why in column.lacks.items()}
                levels.unread |= {(row, end): column.lacks[row] for row in column.unread}
    return notes
