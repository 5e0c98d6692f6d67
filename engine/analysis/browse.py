"""A specification as something to read: its inputs, clauses, tables and remarks."""

from __future__ import annotations

import re
import textwrap
from dataclasses import dataclass, replace

from ..compiler.program import NOT_PERMITTED, Clause, Definition, Input, Program, Table
from ..compiler.tables import barred_cells
from ..errors import InputError, suggestion
from ..language.kinds import CHECKS
from ..results import messages
from ..wording import Listing


@dataclass(frozen=True)
class InputInfo:
    """`kind` is number, text (one of `options`) or flag (yes or no). `stages` are those whose checks can read it."""

    name: str
    label: str
    help: str
    kind: str
    unit: str
    options: tuple[str, ...]
    range: str
    ends: tuple[str, ...]
    stages: tuple[str, ...]


@dataclass(frozen=True)
class Rule:
    """A definition or check as written. A table also has `headings` and `rows`; `notes` include those on its cells."""

    kind: str
    name: str
    title: str
    clause: Clause
    text: str
    place: str
    notes: tuple[str, ...]
    replaces: Clause | None
    headings: tuple[str, ...] = ()
    rows: tuple[tuple[str, ...], ...] = ()


def inputs(program: Program, system: str) -> list[InputInfo]:
    read = {stage: set(program.stage_inputs(stage)) for stage in program.covered}

    def info(declared: Input) -> InputInfo:
        unit = program.unit_of(program.ops[declared.op].type, system).text
        allowed = messages.allowed_range(program, declared, system) if declared.bounds or declared.whole else ""
        stages = tuple(stage for stage, names in read.items() if declared.name in names)
        return InputInfo(
            declared.name,
            declared.label,
            declared.help,
            declared.kind,
            unit,
            declared.options,
            allowed,
            declared.ends,
            stages,
        )

    return [info(declared) for declared in program.inputs.values()]


def natural(text: str) -> list[tuple[int, str]]:
    """A sort key that puts 12.9 before 12.10, and commentary C12.9 beside its clause."""
    parts = re.findall(r"[0-9]{1,9}|[^0-9.]+", re.sub(r"^C(?=[0-9])", "", text))
    return [(int(part), "") if part.isdigit() else (10**9, part) for part in parts]


def rules(program: Program) -> list[Rule]:
    """Every definition in force, with those of other documents that they read, in clause order."""
    return _written_once(program, _in_force(program))


def _in_force(program: Program) -> list[Definition]:
    documents = list(dict.fromkeys([*(name for m in program.members for name in m.documents), *program.documents]))
    replaced = {(new.family, new.name, new.replaces.at) for new in program.definitions if new.replaces}
    # Under a dated manifest, a rule that an amendment replaces is still in force before the amendment's date.
    in_some_period = {index for member in program.members for index in member.names.values()}
    in_some_period |= {check.definition for check in program.checks}
    current = [
        rule
        for index, rule in enumerate(program.definitions)
        if index in in_some_period or (rule.family, rule.name, rule.at) not in replaced
    ]

    def position(rule: Definition) -> tuple[object, ...]:
        return documents.index(rule.clause.document), natural(rule.clause.number), rule.at.source.path, rule.at.start

    return sorted(current, key=position)


def _written_once(program: Program, definitions: list[Definition]) -> list[Rule]:
    """A `named` condition is part of its check's text, so it is not listed again beside that check."""
    checks = {rule.at for rule in definitions if rule.kind in CHECKS}
    listed = {(rule.at, rule.clause): rule for rule in definitions if rule.kind in CHECKS or rule.at not in checks}
    named = {rule.at: rule.notes for rule in definitions if rule.kind == "let" and rule.at in checks}
    return [_rule(program, replace(rule, notes=named.get(rule.at, ()) + rule.notes)) for rule in listed.values()]


def _rule(program: Program, definition: Definition) -> Rule:
    at = definition.at
    text = textwrap.dedent(" " * (at.start - at.source.text.rfind("\n", 0, at.start) - 1) + at.text)
    if definition.adapted:
        text += f"\n  # Adopted {definition.adapted}"
    notes = [str(note) for note in definition.notes]
    headings: tuple[str, ...] = ()
    rows: tuple[tuple[str, ...], ...] = ()
    if definition.kind == "table":
        headings, rows, marked = _cells(program.tables[definition.table])
        notes += marked
    replaces = definition.replaces.clause if definition.replaces else None
    about = (definition.kind, definition.name, definition.title, definition.clause)
    return Rule(*about, text, str(at), tuple(notes), replaces, headings, rows)


def _cells(table: Table) -> tuple[tuple[str, ...], tuple[tuple[str, ...], ...], list[str]]:
    fields = (*table.keys, *barred_cells.written_columns(table))
    notes = dict.fromkeys(note for note in table.marks.values() if note.kind != NOT_PERMITTED)
    numbers = {note: number for number, note in enumerate(notes, 1)}

    def cell(row: int, name: str) -> str:
        note = table.marks.get((row, name))
        text = NOT_PERMITTED if barred_cells.is_barred(table.cells[row], name) else table.cells[row][name]
        return text + (f" [{numbers[note]}]" if note else "")

    headings = tuple(f"{field.name} ({field.unit.text})" if field.unit.text else field.name for field in fields)
    rows = tuple(tuple(cell(row, field.name) for field in fields) for row in range(len(table.cells)))
    return headings, rows, [f"[{number}] {note}" for note, number in numbers.items()]


def find(program: Program, wanted: str) -> list[Rule]:
    """The rules of that name or table label, or under that clause and its subclauses."""
    every, text = _in_force(program), wanted.strip().lower()
    matching = [
        rule
        for rule in every
        if text in (rule.name.lower(), rule.title.lower() if rule.kind == "table" else None)
        or f"{rule.clause.number.lower()}.".startswith(f"{text}.")
    ]
    if matching or wanted in program.inputs:
        return _written_once(program, matching + _limits_of(program, matching, every))
    for name in (name for member in program.members for name in member.documents):
        for row in (row for row in program.documents[name].coverage if row.clause.lower() == text):
            reason = f": {row.reason.rstrip('.')}" if row.reason else ""
            raise InputError(f"{name} {row.clause} ({row.title}) has no rules of its own. Status {row.status}{reason}.")
    known = [*program.inputs, *(word for rule in every for word in (rule.name, rule.clause.number))]
    hint = suggestion(wanted, known, str(Listing("clauses", program.id)))
    raise InputError(f"{program.id} has no clause, quantity, check or input '{wanted}'. {hint}")


def _limits_of(program: Program, rules_found: list[Definition], every: list[Definition]) -> list[Definition]:
    """What these checks need beside them to be read: any condition that one only names, and its shared text."""
    checks = [rule for rule in rules_found if rule.kind in CHECKS]
    conditions = set()
    for check in checks:
        op = program.ops[check.op]
        while op.kind == "named":
            conditions.add(op.args[0])
            op = program.ops[op.args[0]]
    shared = {check.shared_as for check in checks if check.shared_as}
    check_places = {rule.at for rule in every if rule.kind in CHECKS}

    def is_beside(rule: Definition) -> bool:
        return rule.at not in check_places and (rule.replaces or rule).shared_as in shared

    return [rule for rule in every if rule.op in conditions or is_beside(rule)]
