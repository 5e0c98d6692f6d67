"""A pass cannot rest on a value outside its usual range until the user confirms that input."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from typing import Any, NamedTuple

import numpy as np

from ...compiler.program import Array
from ...compiler.program.marks import UsualRange
from ..check_verdicts import CheckedPipes
from ..evaluator import Frame
from ..kernels import at_most, some
from ..pipes import Pipes


class Excess(NamedTuple):
    """The rows in which a stated value lies beyond one end of a usual range."""

    usual: UsualRange
    side: str
    limit: Any
    rows: Array


def excesses(checked: CheckedPipes, names: Collection[str]) -> Iterator[Excess]:
    """Each end of a usual range that some pipe's value of one of these inputs lies beyond."""
    for usual in checked.program.marks.usual_ranges:
        if usual.input in names:
            for frame in checked.ends:
                yield from _excesses_in(frame, usual)


def _excesses_in(frame: Frame, usual: UsualRange) -> Iterator[Excess]:
    values, applies = frame.pipes.columns[usual.input], frame[usual.applies] > 0
    if not some(applies):
        return
    low, high = frame[usual.low], frame[usual.high]
    for side, limit, smaller, larger in (("below", low, low, values), ("above", high, values, high)):
        # The plain comparison is the quicker, and settles nearly every block.
        if (limit.ndim or limit == limit) and some(smaller > larger):
            rows = np.broadcast_to((at_most(smaller, larger) < 0) & applies, frame.pipes.count)
            if rows.any():
                yield Excess(usual, side, limit, rows)


def needed_excesses(checked: CheckedPipes, passing: Array, passes: Callable[[Pipes], Array]) -> list[Excess]:
    """The unconfirmed excesses without which pipes that are `passing` would not pass.

    A pipe is tried again with its values brought back within their ranges. If that loses the pass, each is tried
    alone, so as to name those that matter. Where none does alone, they all do together.
    """
    pipes = checked.pipes
    unusual = list(excesses(checked, pipes.columns.keys() - pipes.confirmed))
    unusual = [excess._replace(rows=rows) for excess in unusual if (rows := excess.rows & passing).any()]
    if not unusual:
        return []

    def lost_without(some_excesses: list[Excess], among: Array) -> Array:
        columns = dict(pipes.columns)
        for usual, side, limit, rows in some_excesses:
            within = (np.fmax if side == "below" else np.fmin)(columns[usual.input], limit)
            columns[usual.input] = np.where(rows, within, columns[usual.input])
        tried = np.flatnonzero(among & np.logical_or.reduce([excess.rows for excess in some_excesses]))
        lost = np.zeros(pipes.count, bool)
        if len(tried):
            lost[tried] = ~passes(pipes.changed(columns).take(tried))
        return lost

    lost = lost_without(unusual, passing)
    names = dict.fromkeys(excess.usual.input for excess in unusual)
    alone = dict.fromkeys(names, lost)
    if len(names) > 1:
        alone = {name: lost_without([own for own in unusual if own.usual.input == name], lost) for name in names}
    only_together = lost & ~np.logical_or.reduce(list(alone.values()))
    needed = (excess._replace(rows=excess.rows & (alone[excess.usual.input] | only_together)) for excess in unusual)
    return [excess for excess in needed if excess.rows.any()]
