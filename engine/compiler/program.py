"""A compiled specification: plain data, so that it can be cached and run without the parser.

Values are float64 in SI base units (NaN is unknown), flags are int8 (1 yes, -1 no, 0 unknown), and options are int16
codes into `Program.symbols` (0 is unknown).
"""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from functools import cached_property, wraps
from typing import TYPE_CHECKING, Any, Concatenate, Literal, NamedTuple, ParamSpec, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from ..errors import Place
from ..language.kinds import CheckLevel, DefinitionKind, FieldRole, VaryPurpose
from .marks import Marks
from .units import PURE, Dimension, Unit, Units

if TYPE_CHECKING:
    import networkx as nx

TOLERANCE = 1e-9
NOT_PERMITTED = "not permitted"  # the kind of Note on a table cell that fails the checks which need it
# A check whose condition is `named`: all up to the first colon outside quotes, then the condition.
_NAMED_CONDITION = re.compile(r'(?:replace )?sh(?:all|ould) (?:"(?:[^"\\]|\\.)*"|[^":])*: ?(.*?) named \w')
Array = NDArray[Any]
ValueKind = Literal["number", "flag", "text", "row", "any"]
"""What an operation gives. "any" is an `unknown` that has not yet met a value whose kind it can take."""
ArithmeticKind = Literal["add", "subtract", "multiply", "divide"]
OpKind = (
    Literal["constant", "unknown", "input", "variable"]
    | Literal["given", "default", "named", "apply", "local"]
    | ArithmeticKind
    | Literal["power", "negative", "math", "solve"]
    | Literal["and", "or", "not", "compare", "is", "if"]
    | Literal["row", "cell", "listed"]
    | Literal["readings", "ratio", "worse"]
)
"""Add a kind here, and mypy names each `match` that must learn it: they end in `assert_never`."""
UNKNOWN: dict[ValueKind, Any] = {
    "number": np.float64("nan"),
    "flag": np.int8(0),
    "text": np.int16(0),
    "row": np.intp(-1),
}


class Type(NamedTuple):
    """`unit` is only the one preferred for display."""

    kind: ValueKind
    dimension: Dimension = PURE
    unit: str = ""
    options: frozenset[str] = frozenset()


class Op(NamedTuple):
    """One operation on whole columns. `args` index earlier operations.

    kind        args                      data
    constant                              (value, the number as written)
    unknown                               the reason
    input                                 its name
    given       input
    default     stated, fallback          definition
    named       body                      definition
    apply       body, *arguments          definition of the function
    local       body                      name of a parameter or `where`
    add, subtract, multiply, divide, power, negative, and, or, not
    math        *arguments                name of the function
    compare     left, right               the sign
    is          subject                   the options
    if          condition, then, else
    row         *exact and banded keys    table
    cell        row, *interpolated keys   (table, column)
    listed      row or cell
    variable                              (name, a number that makes it unique)
    solve       variable, low, high, left, right
    readings    value, [limit]            (input, mean or least or greatest or count; for a share, its sign)
    ratio       demand, capacity
    worse       holds, ratio, holds, ratio    whether the first comparison governs; data is "and" or "or"
    """

    kind: OpKind
    args: tuple[int, ...]
    data: Any
    type: Type


@dataclass(frozen=True)
class Clause:
    document: str
    number: str
    title: str = ""

    def __str__(self) -> str:
        return f"{self.document} {self.number}".strip()


@dataclass(frozen=True)
class Note:
    """A remark on where a value comes from. `source` is the printed value, or the document borrowed from."""

    kind: str
    source: str
    text: str

    def __str__(self) -> str:
        lead = {"corrected": f"corrected from {self.source}", "borrowed": f"borrowed from {self.source}"}
        return f"{lead.get(self.kind) or ' '.join(filter(None, [self.kind, self.source]))}: {self.text}"


@dataclass
class Definition:
    """A named node of the graph. `family` is the id of the document, or of the one that it amends."""

    kind: DefinitionKind
    name: str
    family: str
    clause: Clause
    at: Place
    title: str = ""
    symbol: str = ""
    case: str = ""
    notes: tuple[Note, ...] = ()
    replaces: Definition | None = None
    op: int = -1
    table: int = -1
    reads: tuple[int, ...] = ()
    shared_as: Place | None = None  # the same for all the definitions of one block of shared text
    adapted: str = ""  # what the adopting document changed, as written

    @property
    def statement(self) -> str:
        """As written, on one line and without comments or remarks."""
        tokens = re.findall(r'"(?:[^"\\]|\\.)*"|#.*|[^\s"#]+|\s+', self.at.text)
        text = " ".join("".join(token for token in tokens if token[0] != "#").split())
        if self.kind == "let" and (named := _NAMED_CONDITION.match(text)):
            return f"let {self.name} = {named[1]}"
        remark = re.search(rf' {self.notes[0].kind} (from )?"', text) if self.notes else None
        return text[: remark.start()] if remark else text


@dataclass(frozen=True)
class Input:
    name: str
    label: str
    symbol: str
    help: str
    kind: ValueKind
    unit: Unit
    options: tuple[str, ...]
    whole: bool
    bounds: tuple[tuple[str, float], ...]
    ends: tuple[str, ...]
    op: int
    at: Place

    def options_in(self, bits: int) -> list[str]:
        """The options that one row of `Pipes.narrowed` leaves: bit n stands for the nth option."""
        return [option for position, option in enumerate(self.options) if int(bits) >> position & 1]


@dataclass(frozen=True)
class Variation:
    """A change that a designer may make: `catalogue` in engine values, or `sweep` as (low, high, US step, SI step).

    With a `purpose` (solving, rows or columns) it is never a remedy. One that only gives a wording, or only names the
    rows or columns of a table, has neither catalogue nor sweep. `shared` marks those of the vocabulary.
    """

    input: str
    catalogue: tuple[Any, ...]
    sweep: tuple[float, ...]
    instead_of: tuple[str, ...]
    condition: int
    si_catalogue: tuple[Any, ...] = ()
    purpose: VaryPurpose = ""
    wording: str = ""
    shared: bool = False


@dataclass(frozen=True)
class Candidates:
    """The engine values that an unstated input may have, for pipes that meet `condition`.

    A number with no `values` has its range searched. They are also tried when a check lacks one of `instead_of`.
    `shared` marks those of the vocabulary. If they `are_periods`, each is a day that stands for a stretch of dates.
    """

    input: str
    values: tuple[Any, ...]
    condition: int
    instead_of: tuple[str, ...] = ()
    wording: str = ""
    shared: bool = False
    are_periods: bool = False


@dataclass(frozen=True)
class ProductRule:
    """A `made` statement. Where we choose one of `inputs` for the user and `applies` is yes, `holds` may not be no."""

    inputs: tuple[str, ...]
    title: str
    applies: int
    holds: int


@dataclass(frozen=True)
class TableField:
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


@dataclass(frozen=True)
class DemandAndCapacity:
    demand: int
    capacity: int
    unit: str
    dimension: Dimension


@dataclass(frozen=True)
class Check:
    """`routed`, `applies`, `holds` and `ratio` are operations; `governing` gives an index into `comparisons`."""

    id: str
    case: str
    level: CheckLevel
    title: str
    stage: str
    clause: Clause
    definition: int
    routed: int
    applies: int
    holds: int
    ratio: int
    governing: int
    comparisons: tuple[DemandAndCapacity, ...]


@dataclass(frozen=True)
class CoverageRow:
    clause: str
    title: str
    status: str
    reason: str


@dataclass(frozen=True)
class Document:
    id: str
    title: str
    dated: str
    provisional: str
    extends: str
    library: bool
    coverage: tuple[CoverageRow, ...]
    clauses: tuple[Clause, ...]


@dataclass(frozen=True)
class Member:
    """A document of the specification, with its amendments. `covers` maps a stage to (description, operation)."""

    family: str
    documents: tuple[str, ...]
    when: str
    routed: int
    covers: dict[str, tuple[str, int]]
    names: dict[str, int]


@dataclass(frozen=True)
class Peak:
    """A place to check inside an input's range: the value of `op`, or if `sought`, wherever `op` is greatest."""

    input: str
    op: int
    sought: bool
    applies: int


@dataclass
class Program:
    """`input_masks` and `stored_ancestors` are networkx's answers, kept for `inputs_read` and `ancestors`."""

    id: str
    title: str
    fingerprint: str
    units: Units
    ops: list[Op]
    symbols: list[str]
    inputs: dict[str, Input]
    definitions: list[Definition]
    tables: list[Table]
    checks: list[Check]
    members: list[Member]
    documents: dict[str, Document]
    shared: dict[str, int]
    removed: list[tuple[Definition, Clause]]
    impossible: list[tuple[str, int]]
    peaks: list[Peak]
    variations: list[Variation]
    candidates: list[Candidates]
    product_rules: list[ProductRule]
    covered: dict[str, int]
    solves: dict[int, int]
    aliases: dict[str, list[dict[str, str]]]
    marks: Marks
    warnings: tuple[str, ...]  # probable slips in a user's rules, which every run and report must show
    input_masks: list[int]
    stored_ancestors: dict[int, tuple[int, ...]]
    tested_for_being_given: frozenset[str]
    _results: dict[Hashable, object] = field(default_factory=dict, init=False, repr=False, compare=False)

    @property
    def provisional(self) -> str:
        listed = (self.documents[name] for member in self.members for name in member.documents)
        return " ".join(dict.fromkeys(document.provisional for document in listed if document.provisional))

    @cached_property
    def ranged(self) -> dict[str, tuple[str, ...]]:
        """The inputs that may be stated as a range, each with the names of its two ends."""
        return {name: declared.ends for name, declared in self.inputs.items() if declared.ends}

    @cached_property
    def _codes(self) -> dict[str, int]:
        return {symbol: code for code, symbol in enumerate(self.symbols)}

    def code(self, option: str) -> np.int16:
        return np.int16(self._codes[option])

    def unit_of(self, type_: Type, system: str) -> Unit:
        return self.units.shown(type_.unit, system, type_.dimension)

    def inputs_read(self, roots: Iterable[int]) -> list[str]:
        """The inputs that the roots can read on any branch, in the vocabulary's order."""
        mask = 0
        for root in roots:
            mask |= self.input_masks[root]
        return [name for position, name in enumerate(self.inputs) if mask >> position & 1]

    def stage_inputs(self, stage: str, *, binding: bool = False) -> list[str]:
        """The inputs that a stage's checks, or its binding ones, and what it covers can read; with any range's ends."""
        checks = [check for check in self.checks if check.stage == stage and (check.level == "shall" or not binding)]
        roots = [op for check in checks for op in (check.applies, check.holds)]
        names = self.inputs_read([*roots, self.covered[stage]]) if checks else []
        return list(dict.fromkeys([*names, *(end for name in names for end in self.inputs[name].ends)]))

    def ancestors(self, roots: Iterable[int]) -> set[int]:
        """The operations that the roots can read on any branch, the roots included.

        This imports networkx, unless the roots are contradictions or sides of equations. A plain check must not.
        """
        wanted = set(roots)
        if wanted <= self.stored_ancestors.keys():
            return {op for root in wanted for op in self.stored_ancestors[root]}
        from . import ancestry

        return ancestry.reach(self._operation_graph, wanted)

    @cached_property
    def _operation_graph(self) -> nx.DiGraph[int]:
        from . import ancestry

        return ancestry.operation_graph([op.args for op in self.ops])

    def graph(self) -> nx.DiGraph[int]:
        """The definitions by index, with an edge from each to those that read it."""
        import networkx as nx

        graph: nx.DiGraph[int] = nx.DiGraph()
        for index, definition in enumerate(self.definitions):
            graph.add_node(index)
            graph.add_edges_from((read, index) for read in definition.reads)
        return graph


_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def per_program(
    compute: Callable[Concatenate[Program, _Arguments], _Result],
) -> Callable[Concatenate[Program, _Arguments], _Result]:
    """Like `functools.cache` for a function of a Program, but its results are freed with the Program."""

    @wraps(compute)
    def cached(program: Program, /, *args: _Arguments.args, **named: _Arguments.kwargs) -> _Result:
        key = (compute, *args, *named.items())
        if key not in program._results:
            program._results[key] = compute(program, *args, **named)
        return cast(_Result, program._results[key])

    return cached
