"""Results as a GIS layer: each feature as it was read, with its verdict beside its own attributes."""

from __future__ import annotations

import re
import shutil
import tempfile
import warnings
from pathlib import Path
from typing import BinaryIO

import numpy as np
import polars as pl

from ...analysis.review.run import AnyRun
from ...compiler.program import Array
from ...errors import InputError
from ...submittals.formats.gis import geometry
from ...submittals.networks.model import Layer, Network
from ..check import csv_report
from .plan import STYLES

_SKIPPED = ("skipped", "#b8c0cc")
_DRIVERS = {"geojson": "GeoJSON", "gpkg": "GPKG"}


def write(audit: AnyRun, format: str, stream: BinaryIO) -> None:
    from pyogrio import raw

    network = audit.submittal.network
    if network is None or all(line is None for line in network.lines) and not _has_shapes(network):
        raise InputError(
            f"{audit.submittal.name} gives its pipes no position, so there is no layer to write. Write CSV, and join it"
            " to your layer by the pipe's id."
        )
    layer = network.layer or _drawn_layer(audit, network)
    rows = network.read_as if network.layer else np.arange(audit.count)
    results = _results(audit, rows, len(layer.geometries))
    columns = _with_own_attributes(layer, results, as_dates=format == "gpkg")
    kinds = {geometry.kind_of(shape) for shape in layer.geometries if shape}
    is_mixed_lines = format == "gpkg" and kinds in (
        {"LineString", "MultiLineString"},
        {"LineString Z", "MultiLineString Z"},
    )
    taken = {name.casefold() for name in columns}
    if format == "gpkg":
        options = {"FID": _unique_name("fid", taken), "GEOMETRY_NAME": _unique_name("geom", taken)}
    else:
        options = {"SIGNIFICANT_FIGURES": "17", "AUTODETECT_JSON_STRINGS": "NO"}
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        path = Path(folder) / f"results.{format}"
        try:
            raw.write(
                path,
                np.array(layer.geometries, object),
                [np.ma.getdata(values) for values in columns.values()],
                list(columns),
                [np.ma.getmaskarray(values) for values in columns.values()],
                layer=re.sub(r"^(?:gpkg|sqlite)|\W", "_", layer.name or "pipes"),
                driver=_DRIVERS[format],
                geometry_type=max(kinds) if len(kinds) == 1 or is_mixed_lines else "Unknown",
                crs=layer.coordinates.crs,
                promote_to_multi=is_mixed_lines,
                layer_options=options,
            )
        except (RuntimeError, ValueError, NotImplementedError) as error:
            raise InputError(f"The layer of {audit.submittal.name} cannot be written as {format}: {error}") from None
        with path.open("rb") as written:
            shutil.copyfileobj(written, stream)


def _has_shapes(network: Network) -> bool:
    return network.layer is not None and any(network.layer.geometries)


def _drawn_layer(audit: AnyRun, network: Network) -> Layer:
    """A layer for a LandXML or SWMM network, whose attributes are the cells that were read."""
    cells = {heading: np.array(list(texts), object) for heading, texts in audit.submittal.cells.items()}
    lines = [None if line is None else geometry.encode("LineString", line.tolist()) for line in network.lines]
    return Layer("pipes", cells, lines, network.coordinates)


def _results(audit: AnyRun, rows: Array, count: int) -> dict[str, Array]:
    """The CSV report's results and the covers that were checked, for each of `count` features."""
    frame, unit = csv_report.results(audit), audit.program.units.shown("ft", audit.system)
    colours = frame["verdict"].replace_strict({verdict: style.colour for verdict, style in STYLES.items()})
    frame = frame.insert_column(1, colours.alias("verdict_colour"))
    columns = audit.submittal.pipes.columns
    for name, widen in (("min_cover", np.fmin), ("max_cover", np.fmax)):
        if name in columns:
            values = np.where(np.isnan(columns[name]), np.nan, widen(columns[name], columns.get("cover", np.nan)))
            covers = np.round(unit.from_base(np.broadcast_to(values, audit.count)), 3)
            frame = frame.with_columns(pl.Series(f"checked_{name}_{unit.text}", covers, nan_to_null=True))
    results: dict[str, Array] = {}
    for series in frame:
        is_number = series.dtype.is_numeric()
        values = np.ma.array(np.zeros(count) if is_number else np.full(count, "", object), mask=True)
        values[rows] = np.ma.array(series.to_numpy(), mask=series.is_null().to_numpy())
        results[re.sub(r"\W+", "_", series.name).strip("_")] = values
    skipped = np.ma.getmaskarray(results["verdict"]).copy()
    results["verdict"][skipped], results["verdict_colour"][skipped] = _SKIPPED
    return results


def _with_own_attributes(layer: Layer, results: dict[str, Array], as_dates: bool) -> dict[str, Array]:
    """An attribute that has a result's name, as in a layer that was checked before, gives that name up."""
    taken, own = {name.casefold() for name in results}, {}
    for name, values in layer.attributes.items():
        if as_dates and name in layer.dates:
            values = _dates(values, layer.dates[name])
        own[_unique_name(name or "unnamed", taken, "_submitted")] = values
    return own | results


def _dates(texts: Array, kind: str) -> Array:
    """Dates with a time zone stay text, which keeps it."""
    written = np.ma.filled(texts, "NaT")
    if any(re.search(r"T.*[Z+-]", text) for text in written):
        return texts
    try:
        return np.ma.array(written.astype(kind), mask=np.ma.getmaskarray(texts))
    except ValueError:
        return texts


def _unique_name(name: str, taken: set[str], suffix: str = "_1") -> str:
    while name.casefold() in taken:
        name += suffix
    taken.add(name.casefold())
    return name
