"""Where pipes lie. Levels and lengths are in metres, and a level that is not known is NaN."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ...compiler.program import Array

ENDS = ("upstream", "downstream")


@dataclass(frozen=True)
class Coordinates:
    """What the x and y of a layer mean. `metres` is the length of their unit: 0 if that is unknown, or degrees.

    `crs` is an authority's code or well-known text, and `name` is the same for both ways of writing one system.
    """

    crs: str | None = None
    in_degrees: bool = False
    metres: float = 0.0
    name: str = ""

    def agrees_with(self, other: Coordinates) -> bool:
        """False only where the two are known to differ. Datums in degrees are not told apart."""
        if self.in_degrees or other.in_degrees:
            return self.in_degrees == other.in_degrees
        return not self.name or not other.name or self.name == other.name


@dataclass(frozen=True)
class Layer:
    """A GIS layer as it was read, so that it can be written back whole.

    `geometries` has each feature's well-known binary, or None. An attribute's nulls are masked. `labels` has,
    by attribute, what its codes stand for. `dates` has the NumPy type of each attribute that holds dates as text.
    """

    name: str
    attributes: Mapping[str, Array]
    geometries: Sequence[bytes | None]
    coordinates: Coordinates = Coordinates()
    labels: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    dates: Mapping[str, str] = field(default_factory=dict)


@dataclass
class Levels:
    """What a file says of each pipe's two ends. `pipe` and `rims` have a row a pipe: upstream, then downstream.

    `pipe` is the level given for the pipe, usually its invert. `heights_to_crown` and `walls_to_crown` say how many
    inside heights and walls lie between it and the inside crown. `walls` is a wall that is not among the inputs.
    `places` names each end, and `lacks` says by (row, end) why it has no cover. `unread` has those causes that
    are a level which could not be read. A line is rows of x and y.
    """

    pipe: Array
    rims: Array
    heights_to_crown: Array
    walls_to_crown: Array
    walls: Array
    lines: list[Array | None]
    places: dict[tuple[int, int], str] = field(default_factory=dict)
    lacks: dict[tuple[int, int], str] = field(default_factory=dict)
    unread: dict[tuple[int, int], str] = field(default_factory=dict)
    coordinates: Coordinates = Coordinates()
    curved: set[int] = field(default_factory=set)
    walls_have_no_unit: bool = False

    @staticmethod
    def unknown(count: int) -> Levels:
        pipe, rims = np.full((2, count, 2), np.nan)
        return Levels(pipe, rims, np.ones(count), np.zeros(count), np.full(count, np.nan), [None] * count)

    def place(self, row: int, end: int) -> str:
        return self.places.get((row, end)) or f"the {ENDS[end]} end"


@dataclass(frozen=True)
class GroundLine:
    """A surface along a pipe, as straight pieces: each row is two distances from the upstream end, and their levels.

    The least cover is taken between the two distances of `counted`.
    """

    stations: Array
    levels: Array
    counted: tuple[float, float]


@dataclass(frozen=True)
class Network:
    """The pipes of a submittal in plan and in profile. Each array and sequence has an entry a pipe.

    `read_as` is each pipe's position among those that the reader found, which for a `layer` is its feature. `places`
    and `ground_lines` are by that position. `walls` is NaN where the wall is open. `surface` names the one that
    was used, and `surfaces` all that the file holds.
    """

    inverts: Array
    rims: Array
    heights: Array
    walls: Array
    lines: Sequence[Array | None]
    read_as: Array
    coordinates: Coordinates
    places: Mapping[tuple[int, int], str]
    ground_lines: Mapping[int, GroundLine]
    surface: str = ""
    surfaces: tuple[str, ...] = ()
    layer: Layer | None = None

    def take(self, rows: Array) -> Network:
        return replace(
            self,
            inverts=self.inverts[rows],
            rims=self.rims[rows],
            heights=self.heights[rows],
            walls=self.walls[rows],
            lines=[self.lines[row] for row in rows.tolist()],
            read_as=self.read_as[rows],
        )

    def length(self, row: int) -> float | None:
        """In plan. None without a line, or without a unit for its coordinates."""
        line = self.lines[row]
        if line is None or not (self.coordinates.in_degrees or self.coordinates.metres):
            return None
        return float(np.hypot(*np.diff(flattened(line, self.coordinates), axis=0).T).sum()) or None


# The mean radius of the earth, in metres.
EARTH_RADIUS = 6_371_008.8


def flattened(points: Array, coordinates: Coordinates) -> Array:
    """Points that lie close together, in metres east and north. Without a known unit they stay as they are."""
    if not coordinates.in_degrees:
        return np.asarray(points * (coordinates.metres or 1.0))
    return np.asarray(np.radians(points) * EARTH_RADIUS * (np.cos(np.radians(points[:, 1].mean())), 1.0))
