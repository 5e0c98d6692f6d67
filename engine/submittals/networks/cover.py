"""From levels to the least and greatest cover of each pipe. Every format's levels come through here."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from ...compiler.program import Array
from ...compiler.units import Unit
from ...evaluation.inside_crown import FLAG, sizes_laid, vocabulary_value
from ...evaluation.pipes import Doubt, Pipes
from ...evaluation.validity import out_of_range
from ...results.number_format import figure
from ...wording import Setting
from ..cells.normalise import quoted
from ..table.draft import Draft
from .along_surface import Counted, Depths, depths_along
from .model import Levels
from .surface import Surface

COVERS = ("cover", "min_cover", "max_cover")
_NO_COVER = 1e-6
_MOST_PIPES_WITH_PLACES_NAMED = 8


@dataclass(frozen=True)
class Ground:
    """Where the ground comes from, besides rims. `confirmed` accepts levels that would be doubtful."""

    surface: Surface | None = None
    counted: Counted = Counted()
    confirmed: bool = False


class CoverFromLevels:
    """Works out cover once the sizes and walls in the draft are final.

    `least` and `greatest` are to the outside top where the wall is known, and to the inside crown where it is open.
    A pipe with one known end has only `least`.
    """

    def __init__(self, draft: Draft, levels: Levels, unit: Unit, ground: Ground) -> None:
        self.draft, self.levels, self.unit, self.ground = draft, levels, unit, ground
        self._pipes = Pipes(draft.count, dict(draft.values))
        self._notes: dict[int, list[str]] = defaultdict(list)
        # By row. The first kind keeps a pipe from passing and from failing, and the second only from passing.
        self._doubts_of_any_verdict: dict[int, str] = {}
        self._doubts_of_a_pass: dict[int, str] = {}
        self.heights = self._vocabulary_value("rise")
        set_aside = np.where(draft.given("thickness"), np.nan, levels.walls)
        self.walls = np.fmax(self._vocabulary_value("wall_over_crown"), set_aside)
        self._walls_or_zero = np.nan_to_num(self.walls)
        to_crown = levels.heights_to_crown * self.heights + levels.walls_to_crown * self._walls_or_zero
        self.crowns = levels.pipe + to_crown[:, None]
        self.least, self.greatest = np.full((2, draft.count), np.nan)
        self.along: dict[int, Depths] = {}
        if ground.surface:
            self.along = depths_along(draft.name, ground.surface, levels, self.crowns, ground.counted)
        self._stated = draft.given("cover") | (draft.given("min_cover") & draft.given("max_cover"))

    def _vocabulary_value(self, name: str) -> Array:
        return vocabulary_value(self.draft.program, self._pipes, name)

    def shown(self, metres: float) -> str:
        return f"{figure(round(self.unit.from_base(metres), 5))} {self.unit.text}"

    def work_out(self) -> None:
        self._at_ends()
        if self.ground.surface:
            self._along_surface(quoted(self.ground.surface.name))
        self._doubt_thick_walls()
        for covers in (self.least, self.greatest):
            covers[:] = self.unit.to_base(np.round(self.unit.from_base(covers), 9))

    def _at_ends(self) -> None:
        levels = self.levels
        covers = levels.rims - self.crowns - self._walls_or_zero[:, None]
        from_rims = np.ones(self.draft.count, bool)
        from_rims[list(self.along)] = False
        impossible = (covers > 0) & out_of_range(self.draft.program.inputs["cover"], covers)
        doubtful = (covers > self._vocabulary_value("doubtful_depth_at_structure")[:, None]) & (
            not self.ground.confirmed
        )
        usable = (covers > _NO_COVER) & ~impossible & from_rims[:, None]
        for row, end in np.argwhere(doubtful & usable & ~self._stated[:, None]).tolist():
            self._doubts_of_any_verdict[row] = (
                f"Doubtful levels: they put {self.shown(covers[row, end])} of cover at {levels.place(row, end)}, as"
                f" a placeholder or another datum would. Correct them, or {Setting('confirm', 'cover').advice}."
            )
        for (row, end), cause in levels.unread.items():
            if self._stated[row] and from_rims[row] and np.isnan(covers[row, end]) and not self.ground.confirmed:
                self._doubts_of_a_pass[row] = (
                    f"A level at {levels.place(row, end)} was not read, and may contradict the stated cover:"
                    f" {cause.rstrip('.')}. Correct it, or {Setting('confirm', 'cover').advice}."
                )
        usable &= ~(doubtful & self._stated[:, None])
        wanted = from_rims & ~self._stated & ~np.isnan(self.heights)
        self._note_unknown_ends(~usable & wanted[:, None], covers)
        covers = np.where(usable, covers, np.nan)
        self.least, self.greatest = np.fmin(*covers.T), np.maximum(*covers.T)

    def _note_unknown_ends(self, unknown: Array, covers: Array) -> None:
        """Where many pipes lack a level, their notes leave out the structure, so that a report can sum them up."""
        rows = np.flatnonzero(unknown.any(axis=1)).tolist()
        for row in rows:
            causes = {end: self._why_no_cover(row, end, covers) for end in (0, 1) if unknown[row, end]}
            if len(rows) > _MOST_PIPES_WITH_PLACES_NAMED and np.isnan(covers[row, list(causes)]).all():
                ends = "both ends" if len(causes) == 2 else "one end"
                self._notes[row].append(f"Cover at {ends} is unknown: {'; '.join(sorted(set(causes.values())))}.")
            else:
                self._notes[row] += [
                    f"Cover at {self.levels.place(row, end)} is unknown: {causes[end]}." for end in causes
                ]

    def _why_no_cover(self, row: int, end: int, covers: Array) -> str:
        cover = covers[row, end]
        if cover > _NO_COVER:
            return f"its levels are doubtful, since they put the rim {self.shown(cover)} over the pipe"
        if not np.isnan(cover):
            return f"its rim, {self.shown(-cover)} below the top of the pipe, is doubtful or is not the ground"
        lacking = "there is no rim level" if np.isnan(self.levels.rims[row, end]) else "there is no invert level"
        return self.levels.lacks.get((row, end), lacking)

    def _along_surface(self, surface: str) -> None:
        for row in np.flatnonzero(~np.isnan(self.least)).tolist():
            where = "has no position to lay" if self.levels.lines[row] is None else "does not lie"
            self._doubts_of_a_pass[row] = (
                f"It {where} under the surface {surface}, so its cover is from its rims alone."
            )
        for row in np.flatnonzero(np.isnan(self.least) & ~np.isnan(self.crowns).any(axis=1)).tolist():
            self._notes[row] += [f"It does not lie under the surface {surface}."] * (row not in self.along)
        limits = {name: float(self._vocabulary_value(f"{name}_gap_to_surface")[0]) for name in ("notable", "doubtful")}
        doubtful_depth = float(self._vocabulary_value("doubtful_depth_at_structure")[0])
        declared = self.draft.program.inputs["cover"]
        for row, depths in self.along.items():
            least, greatest = (depth - self._walls_or_zero[row] for depth in (depths.least, depths.greatest))
            if greatest <= _NO_COVER or out_of_range(declared, np.float64(greatest)):
                side = "below" if greatest <= _NO_COVER else "over"
                self._doubts_of_any_verdict[row] = text = (
                    f"Doubtful levels: the surface {surface} lies {self.shown(abs(greatest))} {side} the pipe, as one"
                    " on another datum would."
                )
                self._notes[row].append(f"Cover is unknown. {text}")
                continue
            self.least[row], self.greatest[row] = self._least_along(row, least, depths), greatest
            if least > doubtful_depth and not self.ground.confirmed:
                self._doubts_of_any_verdict[row] = (
                    f"Doubtful levels: the surface {surface} is nowhere less than {self.shown(least)} over the pipe,"
                    f" as on another datum. Correct them, or {Setting('confirm', 'cover').advice}."
                )
            self._compare_with_rims(row, depths, surface, limits)
            if depths.outside:
                self._doubts_of_a_pass[row] = (
                    f"{self.shown(depths.outside)} of its length lies outside the surface {surface}, where its cover"
                    " is unknown. Extend the surface."
                )
            elif row in self.levels.curved:
                self._doubts_of_a_pass[row] = "It is curved in plan, and the surface was followed along its chord."

    def _least_along(self, row: int, least: float, depths: Depths) -> float:
        if np.isnan(least):
            self._notes[row].append("Its least cover is unknown: no ground lies over the part of it that is counted.")
        elif depths.least_is_at_an_end and self.ground.counted == Counted() and np.isnan(self.levels.rims[row]).any():
            advice = f"{Setting('open_ends', f'2 {self.unit.text}').advice} with the length to leave out of each end"
            advice += f", or say where traffic runs with {Setting('roadway')}"
            if least <= _NO_COVER:
                self._notes[row].append(f"Its least cover is unknown, because an end stands in the open: {advice}.")
                return np.nan
            self._notes[row].append(f"Its least cover is at an end. If that end stands in the open, {advice}.")
        return float(np.maximum(least, 0))

    def _compare_with_rims(self, row: int, depths: Depths, surface: str, limits: Mapping[str, float]) -> None:
        gaps = np.nan_to_num(self.levels.rims[row] - depths.at_ends)
        end = int(np.abs(gaps).argmax())
        if (gap := abs(gaps[end])) > limits["notable"]:
            side = "above" if gaps[end] > 0 else "below"
            text = f"rim of {self.levels.place(row, end)} is {self.shown(gap)} {side} the surface {surface}"
            if gap <= limits["doubtful"] or self.ground.confirmed:
                self._notes[row].append(f"The {text}. The surface was used.")
            else:
                self._doubts_of_any_verdict[row] = (
                    f"Doubtful levels: the {text}, which may be on another datum or not the finished ground. Choose"
                    f" another surface, or {Setting('confirm', 'cover').advice}."
                )

    def _doubt_thick_walls(self) -> None:
        """A thickness that the file gave without a unit, and that is too great for the pipe's material."""
        if np.isnan(self.levels.walls).all() or "thickness" not in self.draft.values:
            return
        draft, small = self.draft, self.draft.program.units.shown("in", "us" if self.unit.text == "ft" else "si")
        materials = draft.values.get("material", draft.unknown("material"))
        for choice in draft.choices:
            if choice.input == "material":
                materials = np.where(choice.rows & (materials == 0), draft.allowed(choice)[0], materials)
        most = vocabulary_value(draft.program, self._pipes.changed({"material": materials}), "believable_network_wall")
        advice = Setting("columns", f"thickness ({small.text})", key="thickness").advice
        unitless = draft.given("thickness") & self.levels.walls_have_no_unit
        for row in np.flatnonzero(unitless & (self.levels.walls > most)).tolist():
            self._doubts_of_any_verdict[row] = (
                f"In the file's linear unit its wall is {figure(small.from_base(self.levels.walls[row]))} {small.text}"
                f" thick, which is too thick for this pipe. Give the unit of thickness: {advice}."
            )

    def record(self, supplied: set[str], supply: Callable[[], list[str]]) -> list[str]:
        """Put the covers in the draft. `supply` gives the `supplied` covers to the pipes that lack them.

        Returns notes on the whole file.
        """
        draft = self.draft
        for name in COVERS:
            draft.values[name] = draft.values[name].copy() if name in draft.values else draft.unknown(name)
        stated = draft.given("cover") | draft.given("min_cover") | draft.given("max_cover")
        widened = self._widen(stated)
        has_least, has_greatest = (~np.isnan(covers) & ~stated for covers in (self.least, self.greatest))
        whole, in_part = has_least & has_greatest, has_least != has_greatest
        # Half of a range does not say what the cover at an unknown end is.
        closed = {"cover": whole, "max_cover": in_part & (supplied == {"max_cover"})}
        closed["min_cover"] = in_part & has_least & (supplied == {"min_cover"})
        for name, rows in closed.items():
            draft.unreadable[name] = draft.unreadable.get(name, np.False_) | rows
        notes = supply()
        levelled = whole | in_part
        open_wall = (levelled | widened) & np.isnan(self.walls)
        self._join_supplied(levelled, in_part, open_wall)
        if levelled.any():
            draft.laid = sizes_laid(draft.program, self._pipes, levelled)
        if open_wall.any():
            draft.values[FLAG] = np.where(open_wall, np.int8(1), draft.values.get(FLAG, np.int8(0)))
            notes.append(
                f"{open_wall.sum():,} of {draft.count:,} pipes leave their wall open, so their least and greatest cover"
                " are shown to the inside crown. The checks allow for the wall."
            )
        self._record_notes_and_doubts()
        return notes

    def _join_supplied(self, levelled: Array, in_part: Array, open_wall: Array) -> None:
        """What was supplied for a pipe with one known end is the cover of the other."""
        values = self.draft.values
        single, low, high = (values[name] for name in COVERS)
        completed = in_part & ~np.isnan(np.fmin(single, low))
        known = np.fmin(self.least, self.greatest)
        # The wall comes off the ends of the range only, so a supplied cover, which is to the outside top, stays apart.
        joined = np.where(open_wall, np.nan, single)
        lowest, highest = np.fmin(known, np.fmin(joined, low)), np.fmax(known, np.fmax(joined, np.fmax(low, high)))
        values["cover"] = np.where(completed, np.where(open_wall, np.fmax(single, high), np.nan), single)
        values["min_cover"] = np.where(completed, lowest, np.where(levelled, self.least, low))
        values["max_cover"] = np.where(completed, highest, np.where(levelled, self.greatest, high))
        for row in np.flatnonzero(completed).tolist():
            self._notes[row].append("The supplied cover stands in for it.")
        advice = f"To give the cover there, {Setting('supplied', key='cover').advice}."
        for row in np.flatnonzero(in_part & ~completed & ~np.isnan(self.least)).tolist():
            self._notes[row].append(advice)

    def _widen(self, stated: Array) -> Array:
        """A stated cover stands, but is widened to take in levels that lie beyond it whatever the wall.

        Returns the rows that were widened.
        """
        single, low, high = (self.draft.values[name] for name in COVERS)
        rounding = self._vocabulary_value("rounding_of_levels")
        allowance = np.where(np.isnan(self.walls), self._vocabulary_value("open_wall_over_crown"), 0)
        shallowest, deepest = np.fmin(self.least, self.greatest), np.fmax(self.least, self.greatest)
        lowest, highest = np.fmin(single, low), np.fmax(single, high)
        whole = stated & ~np.isnan(self.least + self.greatest)
        shallower = (shallowest < lowest - rounding) | (whole & np.isnan(lowest))
        deeper = (deepest - allowance > highest + rounding) | (whole & np.isnan(highest))
        widened = shallower | deeper
        rows = widened & ~np.isnan(self.walls)
        low[rows] = np.where(shallower, np.fmin(np.maximum(shallowest, 0), highest), lowest)[rows]
        high[rows] = np.where(deeper, np.fmax(deepest, lowest), highest)[rows]
        # An open wall comes off the two ends later, and must not come off what was stated. So the ends are the
        # levels' own, and the single cover, which widens any range, is the stated one that they may not reach.
        rows = widened & np.isnan(self.walls)
        single[rows] = np.where(deeper, np.fmin(lowest, highest), highest)[rows]
        low[rows], high[rows] = np.maximum(shallowest, 0)[rows], deepest[rows]
        for row in np.flatnonzero(widened).tolist():
            covers = " to ".join(dict.fromkeys(self.shown(cover[row]) for cover in (shallowest, deepest)))
            to_crown = " to the inside crown" if rows[row] else ""
            self._notes[row].append(
                f"Its levels give {covers} of cover{to_crown}, so its stated cover was widened to include that."
            )
        return np.asarray(widened)

    def _record_notes_and_doubts(self) -> None:
        codes, texts = coded(self.draft.count, {row: " ".join(notes) for row, notes in self._notes.items()})
        self.draft.notes.add(codes, texts)
        for blocks_fail, doubts in ((True, self._doubts_of_any_verdict), (False, self._doubts_of_a_pass)):
            if doubts:
                codes, texts = coded(self.draft.count, doubts)
                self.draft.doubts.append(Doubt(texts, codes, blocks_fail))


def coded(count: int, by_row: Mapping[int, str]) -> tuple[Array, list[str]]:
    """Each different text once, after the empty one, and each row's index among them."""
    codes, texts = np.zeros(count, np.int32), {"": 0}
    codes[list(by_row)] = [texts.setdefault(text, len(texts)) for text in by_row.values()]
    return codes, list(texts)
