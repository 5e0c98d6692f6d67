"""Several readings of one measurement: in each kind of file, in formulas and in the trace."""

import json
import random
import statistics

import pytest
from openpyxl import Workbook
from support import write_document

import springline
from springline.analysis.possibilities.settling import distinct
from springline.web.audit import as_one_pipe_form

RULES = """
input gap "Joint gap" [mm] range >= 0 mm and <= 500 mm
input allowed_gap "Allowed gap" [mm]
readings of gap are taken as their greatest
covers design "any pipe" when yes
clause 1 "Gaps"
  let average [mm] = mean of gap
  let narrowest [mm] = least of gap
  let widest [mm] = greatest of gap
  let joints = count of gap
  let wide = share of (gap > allowed_gap)
  let wide_or_equal = share of (gap >= allowed_gap)
  let root [mm] = solve x [mm] between 0 mm and 100 mm such that x = 10 mm + 10 mm * share of (gap > x)
  shall gap_share "One joint in four at most is too wide": wide <= 25%
  shall widest_gap "No joint is over 20 mm": gap <= 20 mm
"""
SHOWN = ["average", "narrowest", "widest", "joints", "wide", "wide_or_equal"]
# Of 12.1, 12.3 and 12.0 mm, against 12.1 mm.
EXPECTED = [36.4 / 3, 12.0, 12.3, 3, 100 / 3, 200 / 3]


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    return springline.load(write_document(tmp_path_factory.mktemp("rules") / "town", RULES))


def figures(pipe):
    return [pipe.quantities[name].value for name in SHOWN]


def checked(town, tmp_path, name, text, **options):
    (tmp_path / name).write_text(text, encoding="utf-8")
    return town.check(tmp_path / name, show=SHOWN, units="si", **options)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.toml", 'gap = ["12.1 mm", "1.23 cm", "12.0 mm"]\nallowed_gap = "12.1 mm"'),
        ("a.yaml", "units: si\npipes:\n- {gap: [12.1, 12.3, 12.0], allowed_gap: 12.1}"),
        ("a.json", json.dumps([{"gap (mm)": [12.1, 12.3, 12], "allowed_gap": "12.1 mm"}] * 2)),
        ("a.csv", "id,gap,allowed_gap\nA,12.1; 12.3; 12.0 mm,12.1 mm"),
        ("a.csv", "id,gap (cm),allowed_gap\nA,1.21;1.23;1.20;,12.1 mm"),
        ("a.csv", 'id;gap (mm);allowed_gap (mm)\nA;"12,1; 12,3; 12,0";12,1'),
        ("a.csv", "id,Gap 1 (mm),Gap #2 (cm),gap_3_mm,Gap 4 (mm),allowed_gap\nA,12.1,1.23,12.0,,12.1 mm"),
    ],
)
def test_readings_are_read_from_each_kind_of_file(town, tmp_path, name, text):
    pipe = next(iter(checked(town, tmp_path, name, text)))
    assert figures(pipe) == pytest.approx(EXPECTED)
    assert (pipe.verdict, pipe.inputs["gap"].value) == ("fail", pytest.approx(12.3))
    assert any("gap is the greatest of 3 readings" in note for note in pipe.notes)


def test_readings_are_read_from_a_workbook_and_from_mapped_columns(town, tmp_path):
    book = Workbook()
    book.active.append(["id", "North (mm)", "South (mm)", "allowed_gap"])
    book.active.append(["A", "12.1; 12.3", 12.0, "12.1 mm"])
    book.save(tmp_path / "a.xlsx")
    (pipe,) = town.check(tmp_path / "a.xlsx", show=SHOWN, units="si", columns={"North": "gap 1", "South": "gap 2"})
    assert figures(pipe) == pytest.approx(EXPECTED)


def test_each_row_keeps_its_own_readings(town):
    chance = random.Random(3)
    lists = [[chance.randint(0, 20) for _ in range(chance.choice([0, 1, 1, 2, 7]))] for _ in range(300)]
    pipes = [{"gap (mm)": gaps, "allowed_gap (mm)": row % 20} for row, gaps in enumerate(lists)]
    for row, (gaps, pipe) in enumerate(zip(lists, town.check(pipes, show=SHOWN, units="si"), strict=True)):
        if not gaps:
            assert (figures(pipe), pipe.missing) == ([None] * 6, ("gap",))
            continue
        shares = [100 * sum(gap >= row % 20 + step for gap in gaps) / len(gaps) for step in (1, 0)]
        assert figures(pipe) == pytest.approx(
            [statistics.mean(gaps), min(gaps), max(gaps), len(gaps), *shares], abs=1e-9
        )


def test_rows_with_one_greatest_reading_can_differ_in_verdict(town):
    pipes = [{"gap": gaps, "allowed_gap": "10 mm"} for gaps in ("15; 1; 1; 1 mm", "15; 15; 1; 1 mm", "15 mm")]
    assert [pipe.verdict for pipe in town.check(pipes)] == ["pass", "fail", "fail"]


def test_a_share_needs_its_limit_and_may_stand_in_an_equation(town):
    pipe = town.check_pipe({"gap": "1; 1; 1; 50 mm"}, show=["root"], units="si")
    assert pipe.check("gap_share").missing == ("allowed_gap",)
    assert pipe.quantities["root"].value == pytest.approx(12.5)


@pytest.mark.parametrize(
    ("heading", "value", "cause"),
    [
        ("gap", "12; n/a; 13 mm", "has the reading 'n/a'"),
        ("gap", "12;; 13 mm", "is not a number"),
        ("gap", "12; -1; 13 mm", "has the reading '-1', which must be"),
        ("gap", "12 in; 13; 14 mm", "unit of some readings in doubt"),
        ("gap (in)", "12; 13; 14 mm", "unit of some readings in doubt"),
        ("gap", "12; 13 psi", "where a unit like mm is needed"),
        ("gap", [0.5, "12 mm"], "takes a list of numbers"),
        ("gap", [[1, 2], [3]], "takes a list of numbers"),
        ("gap (mm)", [1, None], "takes a list of numbers"),
        ("allowed_gap", "12; 13 mm", "is not a number"),
        ("allowed_gap", ["12 mm", "13 mm"], "takes one value"),
    ],
)
def test_a_list_that_is_not_understood_in_full_makes_the_pipe_invalid(town, heading, value, cause):
    pipe = town.check_pipe({heading: value})
    assert pipe.verdict == "invalid"
    assert cause in pipe.reasons[0]


def test_two_lists_of_one_measurement_are_not_mixed(town):
    pipes = [
        {"gap": "1; 9 mm", "gap 1": "9 mm", "gap 2": "8 mm"},
        {"gap": "1; 9 mm"},
        {"gap 1": "9 mm", "gap 2": "8 mm"},
    ]
    both, listed, numbered = town.check(pipes, show=["average"], units="si")
    assert both.verdict == "invalid"
    assert [pipe.quantities["average"].value for pipe in (listed, numbered)] == pytest.approx([5, 8.5])


def test_the_trace_lists_the_readings(town):
    report = town.check([{"gap": "12.1; 12.3; 12.0 mm", "allowed_gap": "12.1 mm"}], units="si")
    steps = {step.name: step for step in report.explain(0, check="gap_share").checks[0].in_order()}
    assert steps["wide"].formula == "share of (gap > allowed_gap)"
    assert steps["gap"].notes == ("the greatest of 3 readings: 12.1 mm; 12.3 mm; 12 mm",)


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ("let a = mean of soil_unit_weight", "takes one value, not several readings"),
        ("let a = 1 in let b = mean of a", "'a' has no readings"),
        ("let a = median of measured_depth", "Readings have no 'median'"),
        ("let a = share of measured_depth", "Put the comparison in parentheses"),
        ("let a = share of (measured_depth < 5 psi)", "cannot be compared"),
        ("readings of cover are taken as their mean", "cannot have readings"),
    ],
)
def test_a_slip_in_the_rules_is_named(tmp_path, rules, message):
    with pytest.raises(springline.RuleError, match=message):
        springline.load(write_document(tmp_path / "town", rules))


def test_the_words_for_readings_remain_free_as_names(tmp_path):
    rules = 'clause 1 "A" let mean = 2 let count = 3 let share = 4 let readings = 6'
    rules += ' shall a "A": mean * count < share * readings'
    assert springline.load(write_document(tmp_path / "own", rules)).check_pipe({"gauge": 16}).check("a").ratio == 0.25


def test_lots_that_differ_only_in_their_readings_are_not_taken_for_one():
    lot = {"material": "CMP", "diameter": "48 in", "corrugation": "3/4x3/4x7-1/2", "gauge": 16}
    lots = [lot | {"measured_depth": depths} for depths in ("18; 20; 20 mm", "18; 18; 18 mm")] * 2
    report = springline.load("fdot-2000").check(lots, stage="product")
    assert len(distinct(report._first_audit.submittal.pipes)[0]) == 2
    assert [pipe.verdict for pipe in report] == ["incomplete", "fail"] * 2


def test_the_page_opens_a_pipe_with_all_its_readings(town):
    report = town.check([{"gap": "9 mm"}, {"gap": "12.1; 12.3; 12.0 mm"}], units="si")
    typed = [as_one_pipe_form(report, row, "a.csv", "town")["values"]["gap"] for row in (0, 1)]
    assert typed == ["9 mm", "12.1 mm; 12.3 mm; 12 mm"]
