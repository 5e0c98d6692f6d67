"""Rims and node inverts from a table or layer of structures, given to the ends of the pipes."""

from __future__ import annotations

import numpy as np

from ...compiler.program import Array, Program
from ...compiler.units import Unit
from ...errors import InputError, listing
from ...results.number_format import figure
from ...wording import Setting
from ..cells.normalise import quoted
from ..table.to_pipes import Schedule
from . import joins
from .joins import NONE, SEVERAL, IdJoin
from .level_columns import LevelColumn, LevelColumns
from .model import Levels

# A structure that an id names is not at a pipe's end if it stands this many tolerances away from both.
_FAR_IN_TOLERANCES = 30
# Inverts that meet in a structure show a line to be drawn backwards if they agree this much better that way, in metres.
_CLEARLY = 0.1


class StructureJoin:
    """Fills the gaps in the pipes' `levels` from the structures. `notes` then says what was joined and what was not."""

    def __init__(
        self, program: Program, pipes: Schedule, levels: Levels, structures: Schedule, unit: Unit, tolerance: float
    ) -> None:
        self.program, self.pipes, self.levels, self.structures = program, pipes, levels, structures
        self.unit, self.tolerance, self.count = unit, tolerance, len(pipes.sources)
        self.within = f"{figure(unit.from_base(tolerance))} {unit.text}"
        self.notes: list[str] = []
        self.doubts: dict[int, str] = {}
        self.joined_columns: dict[str, str] = {}
        self._lacks: dict[tuple[int, int], str] = {}
        self._ends: Array | None = None
        self._points: Array | None = None

    def apply(self, table: LevelColumns, placed: Levels | None) -> None:
        """`placed` has the structures' positions, if they have any."""
        rims = table.first("rim", "road_level")
        if not rims and not table.first("invert", "invert_in", "invert_out"):
            raise no_levels(self.structures.name)
        self._locate(placed)
        rows, ways = np.full((self.count, 2), NONE, np.intp), []
        unnamed = np.ones((self.count, 2), bool)
        if join := self._id_join():
            rows, unnamed = self._by_id(join)
            ways.append(f"{(rows >= 0).sum():,} by id ({join})")
        elif self._points is None:
            mapped = Setting("columns", "upstream_structure", key="HEADING").advice
            raise InputError(
                f"{self.pipes.name} cannot be joined to {self.structures.name}: no two of its columns hold that table's"
                f" ids, and {self._why_not_placed}. If it has the ids, {mapped}, and likewise downstream_structure and"
                " structure_key."
            )
        if self._points is not None and unnamed.any():
            self._by_position(rows, unnamed, rims.metres if rims else np.zeros(table.count))
            ways.append(f"{((rows >= 0) & unnamed).sum():,} by position, within {self.within}")
        self._fill_from_structures(rows, [rims, rims], self.levels.rims)
        borrowed = 0
        if self.levels.heights_to_crown.all():
            inverts = [table.first("invert_out", "invert"), table.first("invert_in", "invert")]
            borrowed = self._fill_from_structures(rows, inverts, self.levels.pipe)
        self._note_what_was_joined(rows, ways, table, borrowed)

    def _locate(self, placed: Levels | None) -> None:
        self._why_not_placed = "they do not both have positions"
        if (
            placed is None
            or all(line is None for line in placed.lines)
            or all(line is None for line in self.levels.lines)
        ):
            return
        ours, theirs = self.levels.coordinates, placed.coordinates
        if not ours.agrees_with(theirs):
            self._why_not_placed = "their coordinate systems differ, so export both in one"
            return
        nowhere = np.full((2, 2), np.nan)
        ends = np.array([nowhere if line is None else line[[0, -1]] for line in self.levels.lines])
        points = np.array([nowhere[0] if line is None or len(line) > 1 else line[0] for line in placed.lines])
        ends[[line is not None and len(line) < 2 for line in self.levels.lines]] = np.nan
        self._ends, self._points = (joins.in_metres(positions, ours, self.unit.factor) for positions in (ends, points))
        if not ours.in_degrees and not ours.metres:
            self.notes.append(f"The file names no coordinate system, so its coordinates are taken in {self.unit.text}.")

    def _distances(self, rows: Array) -> Array:
        """From each joined structure to the nearer end of its pipe; NaN where that is not known."""
        if self._ends is None or self._points is None:
            return np.full(rows.shape, np.nan)
        apart = np.linalg.norm(self._points[np.maximum(rows, 0)][:, :, None] - self._ends[:, None], axis=3).min(axis=2)
        return np.where(rows >= 0, apart, np.nan)

    def _id_join(self) -> IdJoin | None:
        candidates = joins.id_joins(self.program, self.pipes, self.structures)
        if self._points is not None:
            candidates = [join for join in candidates if join.is_ordered]
        distinct: dict[bytes, IdJoin] = {}
        for join in candidates[:16]:
            distances = self._distances(rows := join.rows(self.count))
            far = (distances > _FAR_IN_TOLERANCES * self.tolerance).sum() > (
                distances <= _FAR_IN_TOLERANCES * self.tolerance
            ).sum()
            if not far or join.key.target.mapped:
                distinct.setdefault(rows.tobytes(), join)
        if len(distinct) > 1:
            raise joins.ambiguous(self.pipes.name, list(distinct.values()))
        chosen = next(iter(distinct.values()), None)
        return chosen if chosen is None or chosen.is_ordered else self._ordered(chosen)

    def _ordered(self, join: IdJoin) -> IdJoin:
        """The join with its upstream column first, as the inverts that meet in each structure show."""
        rows = join.rows(self.count)
        as_listed, swapped = (joins.disagreement(order, self.levels.pipe) for order in (rows, rows[:, ::-1]))
        if np.isnan(self.levels.pipe).all() or 2 * as_listed + _CLEARLY < swapped:
            return join
        if 2 * swapped + _CLEARLY < as_listed:
            return IdJoin((join.ends[1], join.ends[0]), join.key, True)
        raise joins.ambiguous(self.pipes.name, [join])

    def _by_id(self, join: IdJoin) -> tuple[Array, Array]:
        """The structure at each end, and which ends have no id."""
        rows, ids = join.rows(self.count), join.ids(self.count)
        for name, source in zip(("upstream_structure", "downstream_structure"), join.ends, strict=True):
            self.joined_columns |= {source.heading: name} if source and source.target.role != "id" else {}
        for end, texts in enumerate(ids):
            self.levels.places |= {(row, end): f"structure {quoted(text)}" for row, text in enumerate(texts) if text}
        distances = self._distances(rows)
        for row, end in np.argwhere(rows < 0).tolist():
            why = "two structures have its id" if rows[row, end] == SEVERAL else "no structure has its id"
            self._lacks[row, end] = why if ids[end][row] else "no structure is named"
        for row, end in np.argwhere(distances > _FAR_IN_TOLERANCES * self.tolerance).tolist():
            rows[row, end] = NONE
            apart = f"{figure(self.unit.from_base(distances[row, end]))} {self.unit.text}"
            self._lacks[row, end] = f"that structure is drawn {apart} away from the pipe's ends"
        return rows, np.array([[not text for text in texts] for texts in ids]).T

    def _by_position(self, rows: Array, unnamed: Array, rims: Array) -> None:
        assert self._ends is not None and self._points is not None
        nearest = joins.by_position(self._ends, self._points, rims, self.tolerance)
        # Where one end has an id, it tells which way the line is drawn.
        backwards = ((nearest[:, ::-1] == rows) & (rows >= 0)).any(axis=1)
        rows[unnamed] = np.where(backwards[:, None], nearest[:, ::-1], nearest)[unnamed]
        for row, end in np.argwhere(unnamed & (rows < 0)).tolist():
            how_many = "more than one structure" if rows[row, end] == SEVERAL else "no structure"
            self._lacks[row, end] = f"{how_many} stands within {self.within}"
        self._doubt_backward_lines(rows, unnamed[:, 0] & unnamed[:, 1])
        self.notes.append(
            "Where a structure is found by position, the line is taken to be drawn from its upstream end. To search"
            f" further, {Setting('join_tolerance', f'5 {self.unit.text}').advice}."
        )

    def _doubt_backward_lines(self, rows: Array, by_position: Array) -> None:
        """A line is suspect if, at both its ends, the other pipes' inverts fit it far better the other way round."""
        inverts, meeting = self.levels.pipe, dict[int, list[tuple[int, float]]]()
        known = (rows >= 0) & ~np.isnan(inverts)
        for row, end in np.argwhere(known).tolist():
            meeting.setdefault(int(rows[row, end]), []).append((row, float(inverts[row, end])))
        for row in np.flatnonzero(by_position & known.all(axis=1)).tolist():
            gains = []
            for structure, own, other in zip(rows[row].tolist(), inverts[row], inverts[row, ::-1], strict=True):
                if others := [level for pipe, level in meeting[structure][:32] if pipe != row]:
                    as_drawn, reversed_ = (min(abs(level - invert) for level in others) for invert in (own, other))
                    gains.append(as_drawn - 2 * reversed_)
            if gains and min(gains) > _CLEARLY:
                self.doubts[row] = (
                    "Doubtful levels: its inverts fit those of its neighbours only if its line is drawn from the"
                    f" downstream end. Reverse the line, or {Setting('confirm', 'cover').advice}."
                )

    def _fill_from_structures(self, rows: Array, columns: list[LevelColumn | None], values: Array) -> int:
        """Fill the unknown values from the joined structures. Returns how many were filled."""
        given = 0
        for end, column in enumerate(columns):
            if column is None:
                continue
            lacking, structure = np.isnan(values[:, end]), rows[:, end]
            values[:, end] = np.where(
                lacking & (structure >= 0), column.metres[np.maximum(structure, 0)], values[:, end]
            )
            given += int((lacking & ~np.isnan(values[:, end])).sum())
            for row in np.flatnonzero(np.isnan(values[:, end])).tolist():
                if why := self._lacks.get((row, end)) or column.lacks.get(int(structure[row])):
                    self.levels.lacks[row, end] = why
                if int(structure[row]) in column.unread:
                    self.levels.unread[row, end] = column.lacks[int(structure[row])]
        return given

    def _note_what_was_joined(self, rows: Array, ways: list[str], table: LevelColumns, borrowed: int) -> None:
        read = listing(
            [f"{quoted(reading.heading)} as {reading.input} ({reading.unit})" for reading in table.readings.values()]
        )
        unused = table.count - len(np.unique(rows[rows >= 0]))
        counts = {"found no structure": (rows == NONE).sum(), "could be at more than one": (rows == SEVERAL).sum()}
        left = "".join(f" {count:,} {what}." for what, count in counts.items() if count)
        self.notes.insert(
            0,
            f"Structures are from {self.structures.name}: {read}. Of {rows.size:,} pipe ends, joined were"
            f" {listing(ways)}.{left} {unused:,} of {table.count:,} structures are at no pipe.",
        )
        if borrowed:
            self.notes.append(
                f"{borrowed:,} pipe ends have no invert of their own and take their structure's. A pipe that enters"
                " above it has less cover: confirm that none does."
            )


def no_levels(name: str) -> InputError:
    advice = Setting("columns", "rim", key="HEADING").advice
    return InputError(f"{name} has no column of rim or invert levels. To say which holds the rims, {advice}.")
