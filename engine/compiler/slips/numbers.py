"""Slips in numbers: a forgotten % or deg, and a date or a mixed number that is read as arithmetic."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator

from ...errors import RuleError, RuleWarning
from ..functions import FUNCTIONS
from ..lowering import Lowering
from ..program import Op
from ..typecheck import NUMBER, ScaledUse

_MISREAD = (
    (
        re.compile(r"\d\d?([/-])\d\d?\1(?:19|20)\d\d|(?:19|20)\d\d/\d\d?/\d\d?"),
        "is arithmetic, not a date",
        "Write a date as 2024-07-01, and declare its input with 'date'.",
    ),
    (re.compile(r"\d+-\d+/\d+(?![\d.])"), "is a subtraction", "Write a mixed number as a decimal, such as 1.5."),
)
_THOUSANDS = re.compile(r"(?<![\w.])[1-9]\d{0,2},\d{3}(?![\w.])")


def warnings(lowering: Lowering) -> Iterator[RuleWarning]:
    for use in lowering.operations.scaled_uses:
        yield from _unscaled(lowering, use)
    ops = lowering.operations.ops
    for node, index in lowering.users_expressions:
        op, text = ops[index], node.at.text
        if node.kind in ("subtract", "divide"):
            for pattern, reading, hint in _MISREAD:
                if match := pattern.match(text):
                    yield RuleWarning.at(f"'{match[0]}' {reading}.", node.at, hint=hint)
        if node.kind in ("call", "is") and (match := _THOUSANDS.search(re.sub(r'"[^"]*"', "", text))):
            hint = "Write a number with no commas, or put a space after the comma."
            yield RuleWarning.at(f"'{match[0]}' is read as two numbers.", node.at, hint=hint)
        if node.kind == "divide" and ops[op.args[0]].type.unit == "%" and _is_hundred(ops[op.args[1]]):
            hint = "5% is already 0.05. Leave out '/ 100'."
            yield RuleWarning.at("This divides a percentage by 100 a second time.", node.at, hint=hint)
        if node.kind == "call" and op.kind == "math" and op.data in ("sin", "cos", "tan"):
            angles = [value for value in _bare_values(lowering, op.args[0]) if abs(value) >= 2]
            for angle in angles[:1]:
                yield RuleWarning.at(f"{angle:g} is read as radians.", node.at, hint=f"Write {angle:g} deg.")


def mistakes(lowering: Lowering) -> Iterator[RuleError]:
    """Where there is no doubt: every case of a percentage of at most 100% is replaced by a bare number above 1."""
    ops = lowering.operations.ops
    for entry, index in lowering.index.items():
        old, body = entry.previous, entry.statement.body
        if entry.kind != "let" or entry.scope.folder.shipped or not old or not body or entry in lowering.failed:
            continue
        named = ops[lowering.definitions[index].op]
        written = [node.at.text for node in old.statement.body.walk()] if old.statement.body else []
        percentages = [float(text[:-1]) for text in written if re.fullmatch(r"[0-9.]+ *%", text)]
        cases = list(_possible_results(lowering, named.args[0]))
        all_bare = all(_is_bare_constant(case) and 1 < case.data[0] < 100 for case in cases)
        if named.type.unit == "%" and all_bare and cases and percentages and max(percentages) <= 100:
            value = cases[0].data[1]
            message = f"'{entry.name}' is a percentage, so a bare {value} is {float(value) * 100:g}%."
            yield RuleError(message, body.at, hint=f"Write {value}%, and likewise in every case.")


def _unscaled(lowering: Lowering, use: ScaledUse) -> Iterator[RuleWarning]:
    """A number with no unit where a percentage or an angle belongs. Up to 1, it is probably meant as a fraction."""
    operations, at, unit = lowering.operations, use.operand.at, use.unit
    values = _bare_values(lowering, use.operand.op)
    slips = [value for value in values if abs(value) > 1]
    if not slips and set(values) - {0} == {1} and not use.is_in_sum:
        slips = [1]
    # In a factor such as 1.2 + impact, the bare number is meant as it stands, although impact is a percentage.
    is_factor = use.is_in_sum and all(abs(value) < 2 and value % 1 for value in slips)
    if slips and not is_factor:
        joint = "" if unit == "%" else " "
        read_as = f"{operations.units.parse(unit).from_base(slips[0]):.6g}{joint}{unit}"
        hint = f"Write {slips[0]:g}{joint}{unit}, or {read_as} if that is meant."
        if any(case.kind == "cell" for case in _possible_results(lowering, use.operand.op)):
            hint = f"Declare the table's column with [{unit}]."
        yield RuleWarning.at(f"A bare {slips[0]:g} here is {read_as}.", at, hint=hint)
    for case in _possible_results(lowering, use.operand.op):
        if case.type.unit:
            continue
        if case.kind == "input" and not lowering.names.inputs[case.data].name.at.source.shipped and not use.is_in_sum:
            read_as = f"{operations.units.parse(unit).from_base(2.0):.6g} {unit}".replace(" %", "%")
            message = f"'{case.data}' has no unit, so a submittal's 2 is {read_as} here."
            yield RuleWarning.at(message, at, hint=f"Declare the input with [{unit}], or [ft/ft] for a plain ratio.")
        if unit == "%" and _has_factor_of_hundred(operations.ops, case):
            hint = "A fraction is shown as a percentage by itself. Leave out '* 100'."
            yield RuleWarning.at("This percentage is 100 times too large.", at, hint=hint)


def _possible_results(lowering: Lowering, root: int) -> Iterator[Op]:
    """The operations that `root` may give as they are, such as its cases. The search stops at one that has a unit."""
    ops, waiting, seen = lowering.operations.ops, [root], {root}
    while waiting:
        op = ops[waiting.pop()]
        passed_on = {"named": op.args[:1], "apply": op.args[:1], "local": op.args, "default": op.args}.get(op.kind, ())
        if op.kind == "if":
            passed_on = op.args[1:]
        elif op.kind == "math" and FUNCTIONS[op.data].signature == "extreme":
            passed_on = op.args
        if op.type.unit or not passed_on:
            if op.kind != "unknown":
                yield op
            continue
        waiting += [arg for arg in reversed(passed_on) if arg not in seen]
        seen.update(passed_on)


def _is_bare_constant(op: Op) -> bool:
    return op.kind == "constant" and op.type == NUMBER and op.data[1] != "pi"


def _is_hundred(op: Op) -> bool:
    return _is_bare_constant(op) and op.data[0] == 100


def _has_factor_of_hundred(ops: list[Op], op: Op) -> bool:
    factors = [ops[arg] for arg in {"multiply": op.args, "divide": op.args[:1]}.get(op.kind, ())]
    return any(_is_hundred(factor) or _has_factor_of_hundred(ops, factor) for factor in factors)


def _bare_values(lowering: Lowering, root: int) -> list[float]:
    """The numbers, written with no unit in a rule or a table, that the root may take."""
    values: list[float] = []
    for case in _possible_results(lowering, root):
        if case.kind == "cell" and not case.type.unit:
            values += lowering.tables[case.data[0]].values[case.data[1]].tolist()
        else:
            values.append(_worked_out(lowering.operations.ops, case))
    return [value for value in values if not math.isnan(value)]


def _worked_out(ops: list[Op], op: Op) -> float:
    """The value of arithmetic on bare numbers, such as 15 / 2. Anything else is NaN."""
    if _is_bare_constant(op):
        return float(op.data[0])
    if op.kind not in ("add", "subtract", "multiply", "divide"):
        return math.nan
    left, right = (_worked_out(ops, ops[arg]) for arg in op.args)
    results = {"add": left + right, "subtract": left - right, "multiply": left * right}
    return results.get(op.kind, left / right if right else math.nan)
