"""Where an operation may turn abruptly as one input changes. `search.py` and `solve` both look closely there."""

from __future__ import annotations

from itertools import combinations
from typing import Any, Literal, NamedTuple

import numpy as np

from ...compiler.functions import FUNCTIONS
from ...compiler.program import Op
from ..evaluator import Frame

_ZERO = np.float64(0)


class Meeting(NamedTuple):
    """Two columns of numbers, and what happens to an operation where they are equal.

    step     it changes its answer, or loses its value
    switch   it passes from one of its arguments to another, as `min` does
    point    its slope jumps, or a narrow peak may stand there
    """

    left: Any
    right: Any
    effect: Literal["step", "switch", "point"]


def is_rounding(op: Op) -> bool:
    return op.kind == "math" and FUNCTIONS[op.data].signature == "rounding"


def meetings(frame: Frame, index: int) -> list[Meeting]:
    """Those of one operation. The steps of a rounding and the rows of a table are too many to list this way."""
    ops = frame.program.ops
    kind, args, data, _ = ops[index]
    if kind == "compare" and ops[args[0]].type.kind == "number":
        return [Meeting(frame[args[0]], frame[args[1]], "step")]
    if kind == "divide":
        return [Meeting(frame[args[1]], _ZERO, "step")]
    if kind == "power":
        return [Meeting(frame[args[0]], _ZERO, "point")]
    if kind in ("add", "subtract"):
        # A formula places a smooth spike by a difference that is zero there, as in exp(-(x - 7.3)^2 / 0.001).
        return [Meeting(frame[args[0]], frame[args[1]] if kind == "subtract" else -frame[args[1]], "point")]
    if kind != "math":
        return []
    function, values = FUNCTIONS[data], [frame[arg] for arg in args]
    if function.signature == "extreme":
        return [Meeting(left, right, "switch") for left, right in combinations(values, 2)]
    corners = [Meeting(values[0], np.float64(corner), "point") for corner in function.corners]
    return corners + [Meeting(values[0], np.float64(end), "step") for end in function.ends]
