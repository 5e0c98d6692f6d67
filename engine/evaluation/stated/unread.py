"""The stated loads that no binding check applies, and the stated measurements that no check reads."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from functools import reduce
from typing import Any

import numpy as np

from ...compiler.program import Array, Check, Op
from ..branches_taken import Path, Walker, bits, mask_of
from ..check_verdicts import CheckedPipes
from ..kernels import greatest, least, some
from ..verdict_codes import FAILED, UNDECIDED, check_verdict


class _ValueWalker(Walker):
    """To ask whether an input is given is not to read its value."""

    def _visit(self, index: int, op: Op, rows: int, path: Path) -> Iterator[tuple[int, int]]:
        return iter(()) if op.kind == "given" else super()._visit(index, op, rows, path)


class _FailureWalker(_ValueWalker):
    """A test that fails on its first part would go on to the second once that was mended."""

    def _visit(self, index: int, op: Op, rows: int, path: Path) -> Iterator[tuple[int, int]]:
        return ((arg, rows) for arg in op.args) if op.kind == "and" else super()._visit(index, op, rows, path)


def checks_reading(checked: CheckedPipes, checks: Sequence[Check], names: Collection[str]) -> list[Check]:
    """Those of the checks that can read one of the inputs, on any branch."""
    wanted = sum(1 << position for position, name in enumerate(checked.program.inputs) if name in names)
    masks = checked.program.input_masks
    return [check for check in checks if (masks[check.applies] | masks[check.holds]) & wanted]


def rows_reading(
    checked: CheckedPipes, checks: Sequence[Check], names: Collection[str], *, once_decided: bool, scope: int | None
) -> dict[str, Array]:
    """For each input, the rows in which a check, or the flag `scope`, reads its value on the branches taken.

    With `once_decided`, an undecided or failed check counts for every input that it may yet come to read.
    """
    program, count = checked.program, checked.pipes.count
    checks, reading = checks_reading(checked, checks, names), dict.fromkeys(names, 0)
    undecided = [bits(checked.verdict(check) == UNDECIDED, count) for check in checks]
    everyone = (1 << count) - 1
    for frame in checked.frames:
        walker = _ValueWalker(frame)
        roots = [] if scope is None else [(scope, everyone)]
        for check, waiting in zip(checks, undecided, strict=True):
            roots += [(check.applies, everyone & ~waiting), (check.holds, walker.where(check.applies, 1) & ~waiting)]
        paths = [walker.walk(roots)]
        if once_decided:
            failures = [(check.holds, bits(check_verdict(frame, check) == FAILED, count)) for check in checks]
            paths.append(_FailureWalker(frame).walk(failures))
        for name in names:
            for path in paths:
                reading[name] |= path.read.get(name, 0)
    for check, waiting in zip(checks, undecided, strict=True):
        for name in program.inputs_read([check.applies, check.holds]) if waiting and once_decided else ():
            if name in reading:
                reading[name] |= waiting
    return {name: mask_of(rows, count) for name, rows in reading.items()}


def at_stage(checked: CheckedPipes, stage: str, names: Collection[str]) -> CheckedPipes:
    """The same pipes under the checks of another stage that can read one of the inputs."""
    checks = checks_reading(checked, [check for check in checked.program.checks if check.stage == stage], names)
    return CheckedPipes(checked.program, checked.pipes, checks, fixed=checked.ends[0].fixed)


def unapplied_loads(checked: CheckedPipes, stage: str, undecided: Any) -> dict[str, Array]:
    """The rows that state each load in vain. A decided check of another stage also counts as applying it.

    In `undecided` rows, a load that may yet prove to be carried is given the benefit of the doubt.
    """
    program, unapplied = checked.program, dict[str, Any]()
    for name, load in program.marks.loads.items():
        if name in checked.pipes.columns:
            acts = reduce(greatest, (end[load.acts] for end in checked.ends)) >= 0
            carried = reduce(least, (end[load.carried] for end in checked.ends))
            if some(rows := acts & ((carried < 0) | ((carried == 0) & ~undecided))):
                unapplied[name] = np.broadcast_to(rows, checked.pipes.count)
    for other in dict.fromkeys([stage, *program.covered]):
        if not unapplied:
            break
        own = other == stage
        there = checked if own else at_stage(checked, other, unapplied)
        binding = [check for check in there.checks if check.level == "shall" and check.stage == other]
        scope = program.covered[stage] if own else None
        applied = rows_reading(there, binding, unapplied, once_decided=own, scope=scope)
        unapplied = {name: left for name, rows in unapplied.items() if (left := rows & ~applied[name]).any()}
    return unapplied


def unread_measurements(checked: CheckedPipes, stage: str) -> dict[str, Array]:
    """The rows that state each measurement, and in which no check of the stage reads it."""
    program, pipes = checked.program, checked.pipes
    names = [name for name in program.inputs if name in pipes.columns and name in program.marks.measurements]
    if not names:
        return {}
    checks = [check for check in checked.checks if check.level != "review" and check.stage == stage]
    read = rows_reading(checked, checks, names, once_decided=True, scope=program.covered[stage])
    return {name: rows for name in names if (rows := pipes.given(name) & ~read[name]).any()}
