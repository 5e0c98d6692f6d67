"""The audit view: a schedule's verdicts as rows that the browser can sort and filter."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import asdict
from functools import cache
from typing import Any

import polars as pl

from ..api.page_review import row_marks
from ..api.presentation import (
    STAGES,
    PlainWords,
    Value,
    figure,
    narrowing_words,
    pipes_by_kind,
    readings_of,
    summary,
    with_unit,
    words_of,
    worst_stage,
)
from ..api.report import Report
from ..api.specification import Specification
from .pages import render
from .wording import to_confirm

_OWN_COLUMNS = 12
_SAMPLES = 3
# Enough for a value to come back well within the tolerance of a comparison.
_EXACT = 13


def tables(report: Report) -> tuple[dict[str, pl.Series], pl.DataFrame]:
    """The user's own columns by their headings, and the results."""
    frame = report.to_frame()
    start = frame.columns.index("verdict")
    submitted = {series.name.removesuffix(" (submitted)"): series.fill_null("") for series in frame[:, :start]}
    return submitted, frame[:, start:]


def view(report: Report, name: str, spec: Specification) -> dict[str, Any]:
    submitted, computed = tables(report)
    read = (
        column.heading for column in report.columns if column.input not in (None, "id") and column.heading in submitted
    )
    shown = list(dict.fromkeys(read))[:_OWN_COLUMNS]
    cells = zip(*(submitted[heading] for heading in shown), strict=True) if shown else [()] * len(report)
    outcomes = results(computed, name, words_of(report))
    rows = [
        {"row": row, "id": id_, "cells": texts, **result}
        for row, (id_, texts, result) in enumerate(zip(report.ids, cells, outcomes, strict=True))
    ]
    stages = [stage for stage in STAGES if f"{stage} verdict" in computed.columns]
    for row, verdicts in zip(rows, computed.select(f"{stage} verdict" for stage in stages).rows(), strict=False):
        row["stages"] = verdicts
    for number, marks in row_marks(report).items():
        rows[number]["marks"] = marks
    tally = summary.tally(report.counts, len(report.skipped))
    return {
        "html": heading(report, tally=tally, sides=[], specs=[spec], provisional=spec.provisional),
        "counts": report.counts,
        "headings": shown,
        "stages": stages,
        "rows": rows,
        "columns": columns(report, submitted),
        **asked(report, computed, spec),
    }


def heading(report: Report, **context: Any) -> str:
    """What stands over the table: the count of verdicts, warnings, and the notes on the file."""
    return render("tally.html", report=report, notes=map(words_of(report).inputs_in, report.notes), **context)


def results(computed: pl.DataFrame, name: str, words: PlainWords) -> list[dict[str, Any]]:
    """What the table says of each pipe. `rank` and `ratio` are only for sorting and for the length of a bar."""
    worded = cache(lambda text: words.inputs_in((text or "").replace(f"{name}, ", "") if name else text or ""))
    spelt = cache(words.spelt)
    return [
        {
            "verdict": result["verdict"],
            "rank": summary.WORST_FIRST.index(result["verdict"]),
            "check": spelt(result["governing check"] or ""),
            "clause": result["clause"] or "",
            "ratio": result["ratio"],
            "figure": "" if result["ratio"] is None else f"{result['ratio']:.3f}",
            "reason": worded(result["reason"]),
            "remark": _remark(result, worded, spelt),
        }
        for result in computed.iter_rows(named=True)
    ]


def columns(report: Report, submitted: dict[str, pl.Series]) -> list[dict[str, Any]]:
    return [vars(column) | {"sample": _sample(submitted.get(column.heading))} for column in report.columns]


def _remark(result: dict[str, Any], worded: Callable[[str | None], str], spelt: Callable[[str], str]) -> str:
    others = [
        check for check in (result["failed checks"] or "").split(", ") if check and check != result["governing check"]
    ]
    parts = [
        others and f"Also fails {', '.join(map(spelt, others))}.",
        result["advisories"] and f"Advisory: {', '.join(map(spelt, result['advisories'].split(', ')))}.",
        result.get("left open"),
        result.get("claims"),
        worded(result.get("notes")),
    ]
    return " ".join(part for part in parts if part)


def _sample(cells: pl.Series | None) -> str:
    return "" if cells is None else ", ".join(cells.filter(cells != "").unique(maintain_order=True).head(_SAMPLES))


def asked(report: Report, computed: pl.DataFrame, spec: Specification) -> dict[str, Any]:
    """What the incomplete pipes wait for: inputs, in all and by kind of pipe, and confirmations of unusual values."""
    missing: Counter[str] = Counter()
    for question in report.questions:
        missing.update(question.inputs)
    said = pl.concat_str([name for name in ("reason", "notes") if name in computed.columns], ignore_nulls=True)
    reasons = Counter(computed.filter(pl.col("verdict") == "incomplete").select(said).to_series())
    return {
        "missing": missing,
        "questions": [asdict(question) for question in report.questions],
        "kinds": pipes_by_kind(report),
        "unconfirmed": to_confirm((info.name for info in spec.inputs()), reasons),
    }


def _typed(value: Value) -> str:
    number = value.value
    return with_unit(figure(number, _EXACT, grouped=False), value.unit) if isinstance(number, float) else str(value)


def as_one_pipe_form(report: Report, row: int, name: str, spec: str) -> dict[str, Any]:
    """One row's values, to fill the one-pipe form. An unreadable cell comes too, lest a default replace it."""
    pipe = report.pipe(row)
    values = {"id": pipe.id} | narrowing_words(report, row)
    values |= {input_name: _typed(value) for input_name, value in pipe.inputs.items()}
    values |= {name: "; ".join(map(_typed, listed)) for name, listed in readings_of(report, row).items()}
    if pipe.verdict == "invalid":
        submitted = tables(report)[0]
        for column in report.columns:
            if (
                column.input
                and column.heading in submitted
                and any(f"'{column.heading}'" in why for why in pipe.reasons)
            ):
                values.setdefault(column.input, submitted[column.heading][row])
    html = render("origin.html", pipe=pipe, name=name, spec=spec, notes=report.notes)
    return {"values": values, "html": html, "stage": worst_stage(report, row)}
