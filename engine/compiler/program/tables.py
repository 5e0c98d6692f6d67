"""A table of the rules, laid out for looking up whole columns of keys."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...language.kinds import FieldRole
from ..units import Unit
from .definitions import Note
from .operations import Array, Type

NOT_PERMITTED = "not permitted"  # the kind of Note on a table cell that fails the checks which need it


@dataclass(frozen=True)
class TableField:
    """A key or a column of a table."""

    name: str
    role: FieldRole
    type: Type
    unit: Unit


@dataclass(frozen=True)
class Mesh:
    """The rows that one set of exact keys selects, laid out along the interpolated keys."""

    knots: tuple[Array, ...]
    rows: Array


@dataclass
class Table:
    """`cells` is the text as written, one entry a row. `values` has an array for each column and key, which
    ends with an unknown for row -1. A key cell that is not a single value is unknown there.

    `axes` turn each exact or banded key into an index of `grid`, which holds the row, or the mesh if the table
    interpolates. The axis of a number is a sorted array of edges; any other maps codes to indices.
    """

    definition: int
    keys: tuple[TableField, ...]
    columns: tuple[TableField, ...]
    cells: list[dict[str, str]]
    values: dict[str, Array]
    marks: dict[tuple[int, str], Note]
    axes: tuple[Array, ...]
    grid: Array
    meshes: tuple[Mesh, ...]

    @cached_property
    def grid_of_indices(self) -> Array:
        """`grid` is cached in the smallest integers that serve. NumPy looks up by these."""
        return self.grid.astype(np.intp)

    @cached_property
    def selectors(self) -> tuple[TableField, ...]:
        return tuple(key for key in self.keys if key.role != "interpolate")

    @property
    def interpolated(self) -> tuple[TableField, ...]:
        return tuple(key for key in self.keys if key.role == "interpolate")
