"""Columns, titles and footnotes that were not read, but may contradict a pipe, which then cannot pass."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from ...compiler.program import Array
from ...compiler.units import Unit
from ...errors import listing
from ...evaluation.pipes import Doubt
from ...wording import Setting
from .. import limits
from ..cells.aliases import VagueHeading, Words
from ..cells.captions import NUMBERED_ROUTE, traffic_named, units_named
from ..cells.descriptions import NOTHING, SIZES, Description, DescriptionReader
from ..cells.normalise import key, plain, quoted
from ..cells.numbers import Unreadable, measure
from ..cells.values import CellReader, fits
from ..networks.level_headings import LEVELS
from . import free_text
from .column_reader import Field, inputs_that_matter
from .columns import Column
from .draft import Draft, Origin
from .headings import Headings, Target

_FIGURE = re.compile(r"[0-9]+(?:[.,][0-9]+)?")
_HAS_MEASURE = r"""(?i)[0-9] ?(?:["'”’]|in|ft|feet|mm|m\b|x)|(?:cover|fill)\W{0,3}[0-9]"""
_COVER_WORD = re.compile("cover|fill", re.IGNORECASE)
_STARTS_WITH_FIGURE = r"^\W*[0-9]"
_BARE_NUMBER = r"^[0-9 .,/x-]*[0-9][0-9 .,/x-]*$"
_SHORT_NAME = re.compile(r"(?:[A-Za-z]+ ){1,2}[A-Za-z]+\.?")  # as Tunnel Rd is
_MOST_CAPTIONS = 2_000
_TICKS = ("x", "X", "✓", "✔")
_PRODUCT = {"material", "shape", "pipe_class", "gauge", "dimension_ratio"}
_UNHEADED = re.compile(r"column [0-9]+")


class UnreadColumns:
    """`cover_unit` is that in which the file, or else the run, gives cover."""

    def __init__(self, draft: Draft, headings: Headings, cover_unit: Unit) -> None:
        self.draft, self.headings, self.words, self.cover_unit = draft, headings, headings.words, cover_unit
        self._system = "us" if cover_unit.text in ("ft", "in") else "si"

    @cached_property
    def _telling(self) -> re.Pattern[str]:
        """Finds a word that would bear on a pipe's verdict."""
        telling = "|".join([*self.words.listed("special_in_remarks"), *self.words.listed("telling_in_remarks")])
        telling = telling.replace(".", r"\.").replace("*", "[a-z]*").replace("?", "[a-z]")
        return re.compile(rf"(?i)(?:^|[^a-z])(?:{telling})(?:$|[^a-z])")

    def raise_doubts(self, fields: Sequence[Field]) -> None:
        heading = ""
        for field in fields:
            # A heading merged across columns is stored in the first alone.
            heading = heading if _UNHEADED.fullmatch(field.heading) else field.heading
            # `Pipe` and `Item` name the pipes, but may do so by describing them.
            if field.target.role == "id" and heading.isalpha() and self.headings.may_hold(heading) == "remarks":
                self._doubt_remarks(field)
            if not self._is_unread(field):
                continue
            subject, unit = self.headings.may_hold(heading), self.headings.length_unit(heading)
            if vague := self.headings.vague(field.heading):
                self._doubt_vague(field, vague)
            elif subject == "remarks":
                self._doubt_remarks(field)
            elif subject == "size":
                self._doubt_sizes(field, unit)
            elif subject == "load":
                self._doubt_loads(field)
                self._doubt_remarks(field)
            elif subject:
                self._doubt_covers(field, unit, is_depth=subject == "depth")
            if subject in ("", "remarks") and (target := self.headings.second_value(heading)):
                self._doubt_second_values(field, target)
            if self._telling.search(heading):
                self._doubt_ticks(field)

    def doubt_supplied_traffic(self, captions: Sequence[str]) -> None:
        """A title or footnote that names a railway or a runway outweighs a value supplied for the run."""
        draft = self.draft
        for caption in captions[:_MOST_CAPTIONS] if "traffic" in draft.filled_in else ():
            for code in sorted(traffic_named(caption, self.words)):
                named = draft.program.symbols[code]
                text = (
                    f"The file says {quoted(caption)}, but the run gives this pipe other traffic than {named}. Add a"
                    f" Traffic column, or {Setting('supplied', named, key='traffic').advice}. If the run is right,"
                    f" {Setting('confirm', 'traffic').advice}."
                )
                if (rows := draft.filled_in["traffic"] & (draft.values["traffic"] != code)).any():
                    draft.doubts.append(Doubt(("", text), rows.view(np.int8)))
                    return

    def doubt_chosen_units(self, captions: Sequence[str], fields: Sequence[Field], system: str) -> None:
        """Bare lengths take the run's units. If a title or footnote names others, neither a pass nor a fail stands."""
        for caption in captions[:_MOST_CAPTIONS]:
            named = units_named(caption, self.words)
            if not named.systems:
                continue
            other = min(named.systems - {system}, default="")
            doubted = {
                field.heading: rows
                for field, unit in self._unitless_lengths(fields, system)
                if other or (named.throughout and named.throughout.factor != unit.factor)
                if (rows := field.column.matches(_BARE_NUMBER) | ~np.isnan(field.column.numbers())).any()
            }
            if doubted:
                switch = f", or {Setting('units', other).advice}" if other and not named.throughout else ""
                text = (
                    f"The file says {quoted(caption)}, but the bare numbers under {listing(list(map(quoted, doubted)))}"
                    f" were read in the run's {system} units. Put the unit in each heading{switch}."
                )
                in_doubt = np.any(list(doubted.values()), axis=0)
                self.draft.doubts.append(Doubt(("", text), in_doubt.view(np.int8), blocks_fail=True))
                return

    def _unitless_lengths(self, fields: Sequence[Field], system: str) -> Iterator[tuple[Field, Unit]]:
        """The columns of lengths whose headings have no unit, each with the unit that the system gives it."""
        program = self.draft.program
        levels_have_unit = any(self.headings.length_unit(field.heading) for field in fields if self._is_level(field))
        for field in fields:
            target = field.target
            if target.role == "input" and not target.unit and target.name in inputs_that_matter(program):
                unit = program.units.shown(target.bare or program.inputs[target.name].unit.text, system)
                yield from [(field, unit)] if fits(unit, self.cover_unit) else []
            elif self._is_level(field) and not levels_have_unit:
                yield field, program.units.shown("ft", system)

    def _is_level(self, field: Field) -> bool:
        target = self.headings.target(field.heading)
        return target.role == "level" and target.name in LEVELS

    def _is_unread(self, field: Field) -> bool:
        """`Embankment height` names an input of one specification. Under the others it may well be the cover."""
        target = field.target
        if target.role == "input" and not target.mapped and target.name in self.words.listed("like_cover"):
            return target.name != field.heading and target.name not in inputs_that_matter(self.draft.program)
        return target.role == "ignored" and not (target.mapped or target.name)

    def _lengths(self, column: Column) -> tuple[Array, Array, Array]:
        """Each row's first and last figure, and the metres in their unit where the cell has one; else NaN."""
        first = np.array(column.numbers())
        last, scale = first.copy(), np.full(len(first), np.nan)
        rows = np.flatnonzero(np.isnan(first))
        if len(rows):
            texts, codes = column.take(rows).distinct()
            first[rows], last[rows], scale[rows] = np.array([_figures(text, self.words) for text in texts])[codes].T
        none = [float(mark) for mark in self.words.listed("placeholder", "diameter")]
        blank = ~(last > 0) | np.isin(last, none)
        return np.where(blank, np.nan, first), np.where(blank, np.nan, last), scale

    def _doubt_covers(self, field: Field, unit: Unit | None, is_depth: bool) -> None:
        first, last, scale = self._lengths(field.column)
        scale = np.where(np.isnan(scale), (unit or self.cover_unit).factor, scale)
        least, greatest = free_text.agreed_extent(self.draft, "cover")
        if is_depth:
            # A depth is most often to the invert, or to the bottom of the trench.
            height = np.fmax(self.draft.values.get("rise", 0.0), self.draft.values.get("diameter", 0.0))
            least, greatest = np.zeros(1), greatest + np.nan_to_num(height) + self.words.length("below_the_invert")
        outside = free_text.is_outside(first * scale, least, greatest)
        outside |= free_text.is_outside(last * scale, least, greatest)
        target = "cover" if self.headings.length_unit(field.heading) else f"cover ({(unit or self.cover_unit).text})"
        holds = "a depth greater than this pipe's cover explains" if is_depth else "another cover of this pipe"
        read = Setting("columns", target, key=field.heading).advice
        self._doubt(field, outside, f"may hold {holds}. If it is to the top of the pipe, {read}.")

    def _doubt_sizes(self, field: Field, unit: Unit | None) -> None:
        first, _, scale = self._lengths(field.column)
        rows = np.flatnonzero(~np.isnan(first))
        factors = [unit.factor] if unit else free_text.size_factors(self.draft.program)
        sizes = (first[rows] * np.where(np.isnan(scale[rows]), factor, scale[rows]) for factor in factors)
        differ = np.zeros(self.draft.count, bool)
        differ[rows] = np.all([free_text.other_size(self.draft, rows, [size]) for size in sizes], axis=0)
        self._doubt(field, differ, "may hold another size of this pipe. If it does, correct the size that was read.")

    def _doubt(self, field: Field, rows: Array, cause: str) -> None:
        if rows.any():
            ignore = Setting("columns", "ignore", key=field.heading).advice
            text = f"The column {quoted(field.heading)} was not read, and {cause} If not, {ignore}."
            self.draft.doubts.append(Doubt(("", text), rows.view(np.int8)))

    def _doubt_loads(self, field: Field) -> None:
        rows = np.flatnonzero(field.column.matches(_STARTS_WITH_FIGURE) | (field.column.numbers() > 0))
        loaded = np.zeros(self.draft.count, bool)
        loaded[rows] = self._lengths(field.column.take(rows))[1] > 0
        read = Setting("columns", "surface_point_load", key=field.heading).advice
        self._doubt(field, loaded, f"may hold a load on this pipe. If it does, name its input: for one, {read}.")

    def _doubt_vague(self, field: Field, vague: VagueHeading) -> None:
        """Any value that the pipe does not already have. If no check could read it, the pipe only gets a note."""
        program, numbers = self.draft.program, field.column.numbers()
        rows = np.flatnonzero(np.isnan(numbers))
        texts, codes = field.column.take(rows).distinct()
        placeholders = [float(mark) for mark in self.words.listed("placeholder")]
        stated = ((numbers != 0) | vague.any_number) & ~np.isin(numbers, placeholders)
        is_empty = [key(text) in self.words.missing or self.words.flags.get(key(text), 0) < 0 for text in texts]
        stated[rows] = ~np.array(is_empty, bool)[codes]
        for name in (name for name in vague.inputs if name in self.draft.values):
            declared = program.inputs[name]
            unit = self.headings.unit_of(field.heading) or program.units.shown(declared.unit.text, self._system)
            if fits(unit, declared.unit):
                reader = CellReader(self.words, name, unit)
                values = np.array(unit.to_base(numbers)) if declared.kind == "number" else np.full(len(numbers), np.nan)
                values[rows] = np.array([reader.read(text).facts.get(name, np.nan) for text in texts], float)[codes]
                stated &= ~np.isclose(values, self.draft.values[name], rtol=1e-3, atol=0)
        cause = f"may hold {self.headings.vague_advice(field.heading, vague, self._system)}"
        if inputs_that_matter(program).isdisjoint(vague.inputs):
            self.draft.notes.mark(stated, f"The column {quoted(field.heading)} was not read, and {cause}")
        else:
            self._doubt(field, stated, cause)

    def _doubt_second_values(self, field: Field, target: Target) -> None:
        texts, codes = field.column.distinct()
        declared = self.draft.program.inputs[target.name]
        unit = target.unit or self.draft.program.units.shown(declared.unit.text, self._system)
        reader = CellReader(self.words, target.name, unit)
        said = [Description(mentions=(reader.read(text),)) for text in texts]
        self._raise_doubts(field, texts, said, codes)

    def _doubt_remarks(self, field: Field) -> None:
        rows = np.flatnonzero(field.column.matches(_HAS_MEASURE) | field.column.matches(self._telling.pattern))
        if not len(rows):
            return
        texts, among = field.column.take(rows).distinct()
        codes = np.full(self.draft.count, len(texts))
        codes[rows] = among
        reader = DescriptionReader(CellReader(self.words, "description"))
        # Among the names of roads, `RR 12` is a rural route.
        names_roads = self.headings.has_word(field.heading, "route_heading")
        said = [self._as_remark(reader, NUMBERED_ROUTE.sub("", text) if names_roads else text) for text in texts]
        self._raise_doubts(field, [*texts, ""], [*said, NOTHING], codes)

    def _doubt_ticks(self, field: Field) -> None:
        """A yes under a heading such as `Railroad` says what the heading does."""
        said = self._as_remark(DescriptionReader(CellReader(self.words, "description")), field.heading.rstrip("?"))
        if (field.column.numbers() > 1).any() or self.headings.has_word(field.heading, "identifier"):
            return
        texts, codes = field.column.distinct()
        ticked = [self.words.flags.get(key(text), 0) > 0 or text.strip() in _TICKS for text in texts]
        self._raise_doubts(field, texts, [said if is_ticked else NOTHING for is_ticked in ticked], codes)

    def _raise_doubts(self, field: Field, texts: Sequence[str], said: Sequence[Description], codes: Array) -> None:
        free_text.raise_doubts(self.draft, free_text.FreeText(Origin(field.heading, field.column), texts, said, codes))

    def _as_remark(self, reader: DescriptionReader, text: str) -> Description:
        """Its covers, traffic and special works; and the rest only if it speaks of a pipe.

        `6" of silt` is no size and `Class 2 base` no class, but `upsized to 36"` and `use Class II` are.
        """
        words = text.lower().rstrip(".").split()
        is_name = _SHORT_NAME.fullmatch(text) and self.words.matcher("name_ending").fullmatch(words[-1])
        if is_name and not any(map(self.words.matcher("in_no_name").fullmatch, words)):
            return NOTHING
        said = reader.read(text)
        meanings = (said.meaning, said.loose, *said.mentions)
        is_understood = bool(said.meaning.inputs and not said.meaning.note)
        has_material = any("material" in meaning.inputs for meaning in meanings)
        anywhere = {"cover", "min_cover", "max_cover", "traffic"}
        of_another = words and self.words.matcher("of_another_pipe").fullmatch(words[0])
        anywhere |= set(SIZES) if said.doubtful or is_understood or (has_material and not of_another) else set()
        # What follows `replaces` or `to` is another pipe, and `concrete driveway` is none.
        of_pipe = said.doubtful or is_understood or (has_material and len(said.loose.inputs) > 1)
        own = anywhere | (_PRODUCT if of_pipe else set())
        mentions = [meaning.without(meaning.inputs - own) for meaning in meanings[:2]]
        mentions += [meaning.without(meaning.inputs - anywhere) for meaning in said.mentions]
        special = self.words.matcher("special_in_remarks")
        doubtful = [part for part in said.doubtful if _COVER_WORD.search(part) or special.fullmatch(part.lower())]
        return Description(mentions=tuple(mentions), doubtful=tuple(doubtful))


def _figures(text: str, words: Words) -> tuple[float, float, float]:
    text = plain(text[: limits.VALUE_LENGTH])
    try:
        length = measure(text, words, ".")
        return length.number, length.number, length.unit.factor if length.unit else np.nan
    except Unreadable:
        figures = [float(figure.replace(",", ".")) for figure in _FIGURE.findall(text)] or [np.nan]
        return figures[0], figures[-1], np.nan
