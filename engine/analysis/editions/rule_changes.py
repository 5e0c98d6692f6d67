"""What differs between the rules of two specifications.

Checks are paired by id. Beneath each pair, a name that both sides have is compared only as far as the next such names.
So a difference is listed once, where it arises, and a step that one side alone has is shown with the formula that
reads it. Throughout, side 0 is the first specification and side 1 the second.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Literal

from ...compiler.program import Check, Clause, Definition, Program
from ...compiler.tables import barred_cells
from ...results.model import Value
from ..explain.formulas import Reader
from .input_rules import PeakMeaning, input_rules, one_sided_options
from .shared_rules import SharedRules
from .signatures import MeaningNumbers, Signer
from .table_changes import Cell, changed_cells, one_sided_cells

Kind = Literal[
    "check", "review", "status", "stage", "test", "applicability",
    "limit", "formula", "table", "default", "coverage", "validity", "option",
]  # fmt: skip


@dataclass(frozen=True)
class Wording:
    """One side's rule as written. `where` holds the definitions behind it that the other side's rule does not share."""

    clause: Clause | None
    text: str
    where: tuple[str, ...] = ()


@dataclass(frozen=True)
class Sample:
    """A quantity's two values for one design, with the inputs that they depend on."""

    inputs: dict[str, str]
    before: Value
    after: Value


@dataclass(frozen=True)
class Difference:
    """`checks` are the ids of those that it can affect.

    `tried` counts the trial designs for which both sides worked out this quantity, and `samples` are some for which
    it comes out differently. `tried` is 0 for anything but a quantity.
    """

    kind: Kind
    change: Literal["added", "removed", "changed"]
    name: str
    before: Wording | None
    after: Wording | None
    checks: tuple[str, ...] = ()
    cells: tuple[Cell, ...] = ()
    tried: int = 0
    samples: tuple[Sample, ...] = ()


@dataclass
class TracedDifference:
    """A difference, with what it takes to try it on designs. The sequences have an entry for each side.

    A changed formula has its operation in `ops`, and the shared names that it reads in `reads`. A changed table column
    has the operations that read it in `lookups`.
    """

    difference: Difference
    checks: dict[str, None] = field(default_factory=dict)
    stages: set[str] = field(default_factory=set)
    ops: Sequence[int] = ()
    reads: Sequence[dict[str, list[int]]] = ()
    lookups: Sequence[Sequence[int]] = ()


def _difference(kind: Kind, name: str, before: Wording | None, after: Wording | None) -> Difference:
    return Difference(kind, "changed" if before and after else "added" if after else "removed", name, before, after)


def _only_on(side: int, kind: Kind, name: str, wording: Wording) -> Difference:
    return _difference(kind, name, None, wording) if side else _difference(kind, name, wording, None)


def _wording(definition: Definition, where: tuple[str, ...] = ()) -> Wording:
    return Wording(definition.clause if definition.clause.number else None, definition.statement, where)


def _table_wording(table: Definition) -> Wording:
    return Wording(table.clause, table.title or f"table {table.name}")


def _wordings(shared: SharedRules, definitions: Sequence[Definition], bodies: Sequence[int]) -> tuple[Wording, Wording]:
    first_where, second_where = shared.unshared_definitions(bodies)
    return _wording(definitions[0], first_where), _wording(definitions[1], second_where)


def _check_name(check: Check) -> str:
    return f"{check.id} ({check.case})" if check.case else check.id


class _DifferenceFinder:
    def __init__(self, programs: Sequence[Program]) -> None:
        self._programs, self._numbers = programs, MeaningNumbers()
        self._signers = [Signer(program, self._numbers) for program in programs]
        self._compared_ops: list[set[int]] = [set(), set()]
        self._unpaired_checks_reading: list[dict[int, list[Check]]] = [{}, {}]
        first, second = ({member.family for member in program.members} for program in programs)
        self._documents_in_both = first & second
        self.differences: dict[object, TracedDifference] = {}

    def _record(self, key: object, difference: Difference, affected: Check | None) -> TracedDifference:
        """Several checks may lead to one difference. `key` says which it is."""
        traced = self.differences.setdefault(key, TracedDifference(difference))
        if affected and affected.level != "review":
            traced.checks[affected.id] = None
            traced.stages.add(affected.stage)
        return traced

    def _pairing_group(self, document: str) -> str:
        """A document that both sides have is compared with itself. All the others are compared with each other."""
        return document if document in self._documents_in_both else ""

    def _definitions(self, indices: Sequence[int]) -> list[Definition]:
        return [program.definitions[index] for program, index in zip(self._programs, indices, strict=True)]

    def _compare_beneath(self, roots: Sequence[Sequence[int]], affected: Check | None) -> SharedRules | None:
        """Record the differences in the names, functions and tables beneath the roots. None if they mean the same."""
        for side, program in enumerate(self._programs):
            self._compared_ops[side] |= program.ancestors(roots[side])
        first, second = ([self._signers[side][op] for op in roots[side]] for side in (0, 1))
        if first == second:
            return None
        shared = SharedRules(self._signers, self._numbers, roots)
        for name in reversed(shared.names):
            self._compare_quantity(shared, name, affected)
        for name, pair in shared.functions.items():
            functions = self._definitions(pair)
            bodies = [self._programs[side].ops[functions[side].op].args[0] for side in (0, 1)]
            if shared.differ(bodies):
                difference = _difference("formula", name, *_wordings(shared, functions, bodies))
                self._record(("function", pair), difference, affected)
        for name, pair in shared.tables.items():
            self._compare_table(shared, name, pair, affected)
        return shared

    def _compare_quantity(self, shared: SharedRules, name: str, affected: Check | None) -> None:
        indices = [shared.unaliased(side, name) for side in (0, 1)]
        if self._signers[0][indices[0]] == self._signers[1][indices[1]]:
            return
        ops = [self._programs[side].ops[indices[side]] for side in (0, 1)]
        if "input" in (ops[0].kind, ops[1].kind):
            before, after = (
                None if op.kind == "input" else _wording(program.definitions[op.data])
                for program, op in zip(self._programs, ops, strict=True)
            )
            self._record(("default", *indices), _difference("default", name, before, after), affected)
            return
        bodies, is_default = [op.args[-1] for op in ops], ops[0].kind == "default"
        # A document's default stands behind the vocabulary's, which may be the one that differs.
        earlier_default_differs = is_default and self._signers[0][ops[0].args[0]] != self._signers[1][ops[1].args[0]]
        if not shared.differ(bodies) and not earlier_default_differs:
            return
        is_constant = all(self._numbers.is_constant(self._signers[side][bodies[side]]) for side in (0, 1))
        kind: Kind = "default" if is_default else "limit" if is_constant else "formula"
        wordings = _wordings(shared, self._definitions([op.data for op in ops]), bodies)
        traced = self._record(("name", *indices), _difference(kind, name, *wordings), affected)
        if not traced.ops and kind == "formula":
            signer = shared.local_signers[1]
            names_read = {signer.stops[op] for op in signer.beneath(bodies[1]) if op in signer.stops} - {name}
            traced.ops = indices
            traced.reads = [{read: by_name[read] for read in names_read} for by_name in shared.ops_by_name]

    def _compare_table(self, shared: SharedRules, name: str, pair: Sequence[int], affected: Check | None) -> None:
        tables = self._definitions(pair)
        numbers = [table.table for table in tables]
        lookups_by_column: list[dict[str, list[int]]] = [{}, {}]
        for side, program in enumerate(self._programs):
            for index in sorted(shared.ops_read[side]):
                op = program.ops[index]
                if op.kind == "cell" and op.data[0] == numbers[side] and not op.data[1].endswith(barred_cells.SUFFIX):
                    lookups_by_column[side].setdefault(op.data[1], []).append(index)
        # A table that is read only by `listed` has no column to compare, so its keys are compared alone.
        for column in sorted(lookups_by_column[0].keys() & lookups_by_column[1].keys()) or [""]:
            if self._signers[0].column(numbers[0], column) != self._signers[1].column(numbers[1], column):
                difference = _difference("table", f"{name}.{column}".rstrip("."), *map(_table_wording, tables))
                difference = replace(difference, cells=changed_cells(self._programs, numbers, column))
                traced = self._record(("table", *pair, column), difference, affected)
                if column:
                    earlier = traced.lookups or ((), ())
                    traced.lookups = [sorted({*earlier[side], *lookups_by_column[side][column]}) for side in (0, 1)]

    def compare_checks(self) -> None:
        groups: dict[tuple[str, str], tuple[list[Check], list[Check]]] = {}
        for side, program in enumerate(self._programs):
            for check in program.checks:
                key = (check.id, self._pairing_group(program.definitions[check.definition].family))
                groups.setdefault(key, ([], []))[side].append(check)
        for group in groups.values():
            pairs = self._paired(*group)
            for pair in pairs:
                self._compare_check(pair)
            for side in (0, 1):
                for check in group[side]:
                    if not any(pair[side] is check for pair in pairs):
                        self._record_unpaired(side, check, group[1 - side])

    def _paired(self, first: Sequence[Check], second: Sequence[Check]) -> list[tuple[Check, Check]]:
        """Pairs the checks of one id: those that say the same, then those of one case name, then the most alike."""

        def meaning(side: int, check: Check) -> object:
            return self._signers[side][check.applies], self._signers[side][check.holds], check.level, check.stage

        def parts(side: int, check: Check) -> set[int]:
            return {self._signers[side][op] for op in self._programs[side].ancestors([check.applies, check.holds])}

        def likeness(pair: tuple[Check, Check]) -> tuple[object, ...]:
            old, new = pair
            old_parts, new_parts = parts(0, old), parts(1, new)
            return (
                meaning(0, old) == meaning(1, new),
                old.case == new.case,
                old.stage == new.stage,
                (old.level == "review") == (new.level == "review"),
                old.level == new.level,
                len(old_parts & new_parts) / len(old_parts | new_parts),
            )

        def may_pair(pair: tuple[Check, Check]) -> bool:
            """Two cases of different names are for different pipe, unless they say the same."""
            old, new = pair
            one_is_general = old.stage == new.stage and not (old.case and new.case)
            return old.case == new.case or meaning(0, old) == meaning(1, new) or one_is_general

        pairs: list[tuple[Check, Check]] = []
        for old, new in sorted(filter(may_pair, product(first, second)), key=likeness, reverse=True):
            if not any(old is taken[0] or new is taken[1] for taken in pairs):
                pairs.append((old, new))
        return pairs

    def _record_unpaired(self, side: int, check: Check, of_other_side: Sequence[Check]) -> None:
        """What such a check reads is still compared with what the other side's checks of that id read."""
        program = self._programs[side]
        for op in program.ancestors([check.applies, check.holds]):
            self._unpaired_checks_reading[side].setdefault(op, []).append(check)
        wording = _wording(program.definitions[check.definition])
        if of_other_side and check.level != "review":
            own, others = [check.holds], [other.holds for other in of_other_side]
            roots = [others, own] if side else [own, others]
            if shared := self._compare_beneath(roots, check):
                bodies = [self._programs[number].ops[ops[0]].args[0] for number, ops in enumerate(roots)]
                wording = replace(wording, where=shared.unshared_definitions(bodies)[side])
        difference = _only_on(side, "review" if check.level == "review" else "check", _check_name(check), wording)
        self._record(("check", side, check.definition), difference, check)

    def _compare_check(self, pair: Sequence[Check]) -> None:
        first, second = pair
        name, key = _check_name(second), (first.definition, second.definition)
        affected = first if second.level == "review" else second
        facts: dict[Kind, list[str]] = {"status": [first.level, second.level], "stage": [first.stage, second.stage]}
        if first.level == second.level == "review":
            facts["review"] = [" ".join(check.title.split()) for check in pair]
        for kind, (old, new) in facts.items():
            if old != new:
                difference = _difference(kind, name, Wording(first.clause, old), Wording(second.clause, new))
                self._record((kind, key), difference, affected)
        shared = self._compare_beneath([(check.applies, check.holds) for check in pair], affected)
        if not shared:
            return
        bodies = [program.ops[check.holds].args[0] for program, check in zip(self._programs, pair, strict=True)]
        if "review" not in (first.level, second.level) and shared.differ(bodies):
            wordings = _wordings(shared, self._definitions(key), bodies)
            self._record(("test", key), _difference("test", name, *wordings), affected)
        conditions = [first.applies, second.applies]
        if shared.differ(conditions):
            texts = (f"applies when {Reader(self._programs[side]).term(conditions[side])}" for side in (0, 1))
            before, after = (
                Wording(check.clause, text.replace("when yes", "always"), where)
                for check, text, where in zip(pair, texts, shared.unshared_definitions(conditions), strict=True)
            )
            self._record(("applies", key), _difference("applicability", name, before, after), affected)

    def compare_coverage(self) -> None:
        for stage in self._programs[0].covered:
            roots = [program.covered[stage] for program in self._programs]
            shared = self._compare_beneath([[root] for root in roots], None)
            if shared and shared.differ(roots):
                before, after = (_coverage_wording(program, stage) for program in self._programs)
                self._record(("coverage", stage), _difference("coverage", f"{stage} stage", before, after), None)

    def compare_input_rules(self) -> None:
        first, second = (dict(input_rules(signer, self._programs)) for signer in self._signers)
        for key, (name, text) in (first | second).items():
            if key not in first or key not in second:
                difference = _only_on(key in second, "validity", name, Wording(None, text))
                readers = self._checks_reading(key.input) if isinstance(key, PeakMeaning) else []
                for check in readers or [None]:
                    self._record(("validity", key), difference, check)
        for side, name, option in one_sided_options(self._programs):
            self._record(("option", name, option), _only_on(side, "option", name, Wording(None, option)), None)

    def _checks_reading(self, input_name: str) -> Sequence[Check | None]:
        return [
            check
            for program in self._programs
            for check in program.checks
            if input_name in program.inputs_read([check.applies, check.holds])
        ]

    def compare_other_quantities(self) -> None:
        """The quantities that no pair of checks reads: those behind a check that one side lacks, or behind none."""
        quantities = [dict(self._quantities(program)) for program in self._programs]
        already_compared = [set(ops) for ops in self._compared_ops]
        for key in (key for key in quantities[0] if key in quantities[1]):
            ops = [quantities[side][key].op for side in (0, 1)]
            if not all(ops[side] in already_compared[side] for side in (0, 1)):
                readers = {check.id: check for side in (0, 1) for check in self._readers(side, ops[side]) if check}
                for check in list[Check | None](readers.values()) or [None]:
                    self._compare_beneath([[op] for op in ops], check)
        for side in (0, 1):
            for key, quantity in quantities[side].items():
                if key not in quantities[1 - side] and quantity.op not in self._compared_ops[side]:
                    difference = _only_on(side, "formula", quantity.name, _wording(quantity))
                    for check in self._readers(side, quantity.op):
                        self._record(("quantity", side, quantity.op), difference, check)

    def compare_other_tables(self) -> None:
        """The tables that one side alone has, where no changed formula has already accounted for them."""
        names = [{program.definitions[table.definition].name for table in program.tables} for program in self._programs]
        for side, program in enumerate(self._programs):
            for index in sorted(self._unpaired_checks_reading[side].keys() - self._compared_ops[side]):
                if program.ops[index].kind != "cell":
                    continue
                number, column = program.ops[index].data
                table = program.definitions[program.tables[number].definition]
                # A cell that is not permitted says so in its own column.
                if table.name not in names[1 - side] and not column.endswith(barred_cells.SUFFIX):
                    difference = _only_on(side, "table", f"{table.name}.{column}", _table_wording(table))
                    difference = replace(difference, cells=one_sided_cells(program, number, column, side))
                    for check in self._readers(side, index):
                        self._record(("one-sided table", side, number, column), difference, check)

    def _readers(self, side: int, op: int) -> Sequence[Check | None]:
        """The unpaired checks that read an operation, or a single None if there are none."""
        return self._unpaired_checks_reading[side].get(op) or [None]

    def _quantities(self, program: Program) -> Iterator[tuple[tuple[str, str], Definition]]:
        for member in program.members:
            for definition in (program.definitions[index] for index in member.names.values()):
                if definition.kind == "let":
                    yield (self._pairing_group(member.family), definition.name), definition


def _coverage_wording(program: Program, stage: str) -> Wording | None:
    vouching = [member for member in program.members if stage in member.covers]
    statements = [program.definitions[program.ops[member.covers[stage][1]].data] for member in vouching]
    texts = [
        f"{covers.statement}, for pipe where {member.when}" if member.when else covers.statement
        for member, covers in zip(vouching, statements, strict=True)
    ]
    return Wording(statements[0].clause, "; ".join(texts)) if vouching else None


def find_differences(programs: Sequence[Program]) -> list[TracedDifference]:
    finder = _DifferenceFinder(programs)
    finder.compare_checks()
    finder.compare_coverage()
    finder.compare_other_tables()
    finder.compare_other_quantities()
    finder.compare_input_rules()
    return list(finder.differences.values())
