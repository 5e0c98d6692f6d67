"""Groups rows that are alike, so that work is done once for each group and not for each pipe."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from ..compiler.program import Array
from ..evaluation.pipes import Rows

# Above this the keys are renumbered, so that one more column cannot overflow 64 bits.
_LARGEST_KEY = 2**40


def group_rows(columns: Iterable[Array], count: int) -> tuple[Array, Array]:
    """The first row of each group of rows that agree in every column, and the group of every row.

    For the one column [7, 5, 7] that is [1, 0] and [1, 0, 1]. A column may be one value that all rows share.
    """
    keys = np.zeros(count, np.int64)
    for column in columns:
        if column.ndim:
            codes = column if column.dtype == bool else np.unique(column, return_inverse=True)[1]
            keys = keys * (int(codes.max(initial=0)) + 1) + codes
            if keys.max(initial=0) > _LARGEST_KEY:
                keys = np.unique(keys, return_inverse=True)[1]
    _, first_rows, groups = np.unique(keys, return_index=True, return_inverse=True)
    return first_rows, groups


class SharedTexts:
    """A text for each row, where many rows share each. `codes` index `texts`, of which the first is empty."""

    def __init__(self, count: int) -> None:
        self.codes, self.texts = np.zeros(count, np.int32), [""]

    def put(self, rows: Rows, codes: Array, texts: Sequence[str]) -> None:
        """Fill in one block, whose own first text is also the empty one."""
        self.codes[rows] = np.where(codes > 0, codes + len(self.texts) - 1, 0)
        self.texts += texts[1:]

    @property
    def is_blank(self) -> bool:
        return len(self.texts) == 1
