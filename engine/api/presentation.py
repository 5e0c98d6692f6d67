"""What the page borrows from the reports, so that both say and draw the same thing, and the types that it shows."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from ..analysis.browse import Rule, natural
from ..analysis.editions.compare import PipeComparison
from ..analysis.explain.trace import Step
from ..analysis.solve.candidates import Run
from ..analysis.solve.solutions import solve
from ..compiler.program import Clause
from ..evaluation.verdicts import Judgement
from ..language.stages import STAGES
from ..reports import compare as comparison_words  # on the page, `compare` is the function of api.editions
from ..reports.check import summary
from ..reports.clauses import RuleInWords, in_words
from ..reports.render import plots
from ..reports.render.html import report_templates
from ..reports.solve import findings, remarks, tally
from ..reports.table import FillTableLayout, lay_out
from ..results import kinds, messages
from ..results.model import PipeResult, Value
from ..results.number_format import figure, with_unit
from ..results.plain_words import PlainWords, plain_words
from ..results.undecided import obstacle
from ..submittals.model import Upload
from ..submittals.table import mapping
from .report import Report
from .specification import DesignTable, Specification

__all__ = [
    "STAGES",
    "Clause",
    "PipeComparison",
    "PipeResult",
    "PlainWords",
    "Rule",
    "Step",
    "Upload",
    "Value",
    "comparison_words",
    "fault_of_value",
    "figure",
    "natural",
    "narrowing_words",
    "obstacle",
    "pipes_by_kind",
    "plots",
    "readings_of",
    "report_templates",
    "summary",
    "with_unit",
    "words_of",
]


def words_of(report: Report) -> PlainWords:
    """The words that the calculation package has for the names in this report's rules."""
    return plain_words(report._first_audit.program)


def pipes_by_kind(report: Report) -> dict[str, int]:
    """How many pipes are of each kind, such as concrete or metal."""
    codes, names = kinds.kinds_of(report._first_audit.program, report._first_audit.submittal.pipes)
    return {names[code]: count for code, count in Counter(codes.tolist()).items()}


def fault_of_value(report: Report) -> Sequence[str]:
    """Why the one value of a report's one pipe cannot be used; nothing if it can. The pipe is not judged."""
    audit = report._first_audit
    pipes = audit.submittal.pipes
    if Judgement(audit.program, pipes, audit.stage).invalid[0]:
        return report.pipe().reasons
    if pipes.columns or narrowing_words(report, 0):
        return []
    return audit.submittal.pipe_notes.get(0) or ["This is not a value. Give one, or leave it blank."]


def readings_of(report: Report, row: int) -> dict[str, list[Value]]:
    """For each input that a pipe states as several readings, those readings."""
    audit = report._first_audit
    pipes, listed = audit.submittal.pipes, {}
    for name, readings in pipes.readings.items():
        if readings.codes[row]:
            values = np.array(readings.of_row(row, np.broadcast_to(pipes.columns[name], pipes.count)[row]))
            listed[name] = [messages.input_value(audit.program, name, value, audit.system) for value in values]
    return listed


def narrowing_words(report: Report, row: int) -> dict[str, str]:
    """For each input that a pipe's file only narrows, a word that leaves the same options, such as "cmp"."""
    program, pipes = report._first_audit.program, report._first_audit.submittal.pipes
    words: dict[str, str] = {}
    for name, bits in pipes.narrowed.items():
        left = set(program.inputs[name].options_in(bits[row]))
        for alias in program.aliases["value"] if left and not pipes.given(name)[row] else ():
            if alias["input"] == name and set(alias["means"].removeprefix(f"{name}=").lstrip("?").split("|")) == left:
                words.setdefault(name, alias["spellings"].partition("|")[0])
    return words


def worst_stage(report: Report, row: int) -> str | None:
    """In a run of every stage, the one that gives a pipe its verdict."""
    return report._audit_for(row).stage if report._run.stage == "all" else None


def solved(report: Report, input: str, most: int) -> dict[str, object]:
    """The first pipes' `solutions`, each with its sentences, and the `tally` and `remarks` on them all."""
    audit = report._first_audit
    run = Run(audit.program, audit.stage, audit.system)
    worded = plain_words(audit.program).sentence
    solutions = solve(audit, input, range(min(most, audit.count)))
    with_sentences = [(solution, list(map(worded, findings(run, input, solution)))) for solution in solutions]
    return {"solutions": with_sentences, "tally": tally(solutions), "remarks": remarks(solutions)}


def table_layout(table: DesignTable) -> FillTableLayout:
    return lay_out(table._program, table._table)


def rule_in_words(spec: Specification, rule: Rule) -> RuleInWords:
    return in_words(spec._program, rule)


def mapping_in(file: Upload) -> dict[str, object]:
    return dict(zip(("columns", "codes"), mapping.combine([file]), strict=True))


def other_names(spec: Specification) -> dict[str, list[str]]:
    """What files call each input and option, such as "fill height" for cover and "galvanized" for steel."""
    program, names = spec._program, defaultdict[str, list[str]](list)
    for alias in program.aliases["heading"]:
        if alias["input"] in program.inputs:
            names[alias["input"]] += alias["spellings"].split("|")
    for alias in program.aliases["value"]:
        for option in alias["means"].partition("=")[2].lstrip("?").split("|"):
            if option.isidentifier() and option not in ("yes", "no"):
                names[option] += alias["spellings"].split("|")
    return names
