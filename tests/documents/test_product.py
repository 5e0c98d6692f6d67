"""Cross-checks on the product standards: their tables, their reach and the sample certificate."""

import math
from itertools import pairwise

import pytest
from support import EXAMPLES, table_rows

import springline
from springline.analysis import browse
from springline.compiler.sources.cache import load

SHARED, PLATE = "metal-product", "aashto-m167-1998"
PIPE = {"M 36M": "aashto-m36-1998", "M 196M": "aashto-m196-1992", "M 245M": "aashto-m245-1991"}


def shared_rows(csv_name, standard):
    return [row for row in table_rows(SHARED, csv_name) if row["standard"] == "any" or standard in row["standard"]]


def standard_sizes(standard):
    rows = table_rows(PIPE[standard], "sizes.csv")
    return {(int(row["size"]), name) for row in rows for name, cell in row.items() if cell == "yes"}


def first(cell):
    return float(cell.split("|")[0].removesuffix(" mm"))


def rises(values):
    return all(low < high for low, high in pairwise(values))


@pytest.mark.parametrize("standard", PIPE)
def test_circumference_follows_from_the_least_diameter_unless_in_doubt(standard):
    for row in shared_rows("circumferences.csv", standard):
        size = float(row["size"])
        fitted = math.pi * (size - max(13, size / 100) + 3.26)  # 3.26 mm allows for the wall
        assert (abs(float(row["least"]) - fitted) > 1.6) == (row["in_doubt"] == "yes"), row


@pytest.mark.parametrize("standard", PIPE)
def test_every_size_has_a_nominal_diameter_and_a_circumference(standard):
    sizes = {size for size, _ in standard_sizes(standard)}
    assert sizes <= {int(row["nominal"]) for row in table_rows("vocabulary", "stock-diameters.csv")}
    assert sizes <= {int(row["size"]) for row in shared_rows("circumferences.csv", standard)}


@pytest.mark.parametrize("standard", PIPE)
def test_each_corrugation_spans_an_unbroken_run_of_sizes(standard):
    rows = table_rows(PIPE[standard], "sizes.csv")
    assert rises([int(row["size"]) for row in rows])
    for name in list(rows[0])[1:]:
        assert len("".join("x" if row[name] == "yes" else " " for row in rows).split()) == 1, name


def test_the_two_steel_size_tables_differ_only_where_known():
    differences = standard_sizes("M 36M") ^ standard_sizes("M 245M")
    assert {each for each in differences if each[0] != 1600} == {(825, "5x1")}


@pytest.mark.parametrize("standard", PIPE)
def test_a_pipe_arch_is_reformed_from_a_standard_pipe_of_like_girth(standard):
    for row in shared_rows("pipe-arches.csv", standard):
        span, rise, equivalent = first(row["span"]), first(row["rise"]), int(row["equivalent"])
        assert (equivalent, row["corrugation"].split("|")[0]) in standard_sizes(standard)
        assert (span + rise) / 2 == pytest.approx(equivalent, rel=0.025), row
        if row["span_tolerance"] and equivalent >= 900:
            assert float(row["span_tolerance"]) == pytest.approx(0.05 * span, rel=0.13), row
            assert float(row["rise_tolerance"]) == pytest.approx(0.05 * span, rel=0.13), row


@pytest.mark.parametrize("standard", PIPE)
@pytest.mark.parametrize("corrugation", ["2-2/3x1/2", "3x1", "3/4x3/4x7-1/2"])
def test_pipe_arches_grow_with_their_equivalent_diameter(standard, corrugation):
    rows = [row for row in shared_rows("pipe-arches.csv", standard) if corrugation in row["corrugation"].split("|")]
    assert len(rows) >= 13
    for column in ("equivalent", "span", "rise"):
        assert rises([first(row[column]) for row in rows])
    corners = [first(row["corner"]) for row in rows]
    assert corners == sorted(corners)


def test_each_inch_pipe_arch_is_its_metric_twin_to_an_inch():
    metric = {(first(row["span"]), first(row["rise"])) for row in shared_rows("pipe-arches.csv", "M 36M")}
    for row in table_rows(SHARED, "inch-pipe-arches.csv"):
        twin = float(row["metric_span"]), float(row["metric_rise"])
        assert twin in metric
        assert (25.4 * float(row["span"]), 25.4 * float(row["rise"])) == pytest.approx(twin, abs=25.4)


def test_perforation_dimensions_follow_their_footnote():
    for row in table_rows(SHARED, "perforations.csv"):
        size = float(row["size"])
        assert float(row["height"]) == math.floor(0.46 * size + 1e-9)
        assert float(row["chord"]) == pytest.approx(338 if "M 196M" in row["standard"] else 0.64 * size)


@pytest.mark.parametrize("metal", ["steel", "aluminum"])
def test_thicker_sheet_has_a_stronger_seam_and_is_in_the_catalogue(metal):
    rows = [row for row in table_rows(SHARED, "lock-seams.csv") if row["metal"] == metal]
    assert rises([float(row["strength"]) for row in rows])
    stock = [row for row in table_rows("vocabulary", "stock-thicknesses.csv") if row["stock"] == f"{metal}_sheet"]
    sheets = {row["sheet"] for row in rows}
    assert {f"{sheet} mm" for sheet in sheets} <= {size for row in stock for size in row["ordered"].split("|")}
    for csv_name in ("band-sheets.csv", "fasteners.csv"):
        used = {s for row in table_rows(SHARED, csv_name) if row["metal"] == metal for s in row["sheet"].split("|")}
        assert used <= sheets


def test_least_thickness_is_a_little_under_the_specified():
    for row in table_rows(PLATE, "plates.csv"):
        assert float(row["specified"]) - float(row["least"]) == pytest.approx(0.305, abs=0.006)
        assert float(row["specified"]) == pytest.approx(25.4 * float(row["plate"]), abs=0.06)
    for row in table_rows(SHARED, "least-steel-sheets.csv"):
        assert 0.005 < float(row["sheet"]) / 25.4 - float(row["least"]) < 0.01


@pytest.mark.parametrize(("csv_name", "count"), [("diameters-150x50.csv", 43), ("diameters-380x140.csv", 35)])
def test_plate_diameters_lie_on_a_line(csv_name, count):
    inside = [float(row["inside"]) for row in table_rows(PLATE, csv_name)]
    step = (inside[-1] - inside[0]) / (count - 1)
    assert inside == pytest.approx([inside[0] + step * row for row in range(count)], abs=6)


def test_steel_and_aluminum_bands_agree_where_both_are_listed():
    def widths(document, csv_name):
        rows = table_rows(document, csv_name)
        return {(row["corrugation"], row["annular"], row["helical"], row["dimpled"]) for row in rows}

    only_aluminum = widths(PIPE["M 196M"], "band-widths.csv") - widths(SHARED, "steel-band-widths.csv")
    assert {row[0] for row in only_aluminum} == {"6x1"}


def test_each_lighter_aluminum_sheet_is_the_one_before_it():
    sheets = [row["sheet"] for row in table_rows(SHARED, "lock-seams.csv") if row["metal"] == "aluminum"]
    rows = table_rows(PIPE["M 196M"], "lighter-sheets.csv")
    assert [(row["lighter"], row["sheet"]) for row in rows] == list(pairwise(sheets))


def audit(path, document):
    return {pipe.id: pipe for pipe in springline.load(document).check(path, stage="product")}


@pytest.fixture(scope="module")
def lots():
    return audit(EXAMPLES / "mill-certificate.toml", PIPE["M 36M"])


def test_the_sample_certificate_fails_only_on_its_weak_lock_seam(lots):
    assert [pipe.verdict for pipe in lots.values()] == ["pass", "pass", "fail"]
    unmet = [check for check in lots["Lot 3"].checks if check.verdict in ("fail", "incomplete")]
    assert [(check.id, check.clause.number) for check in unmet] == [("lock_seam_strength", "7.5.2")]
    assert unmet[0].ratio == pytest.approx(91 / (470 * 0.175127), rel=1e-3)


def test_a_measurement_governs_a_passing_lot_and_not_a_count_or_a_nominal_size(lots):
    assert lots["Lot 1"].governing == "corrugation_depth"
    assert lots["Lot 1"].governing_check.ratio == pytest.approx(12 / 12.7)
    assert lots["Lot 2"].governing == "corrugation_depth"
    assert lots["Lot 2"].governing_check.ratio == pytest.approx(12.4 / (0.495 * 25.4))


def test_a_count_that_falls_short_still_shows_by_how_much():
    order = {"material": "steel", "diameter": "48 in", "corrugation": "2-2/3x1/2", "gauge": 16, "seam": "single_rivet"}
    assert springline.load(PIPE["M 36M"]).check_pipe(order).check("seam_rows").ratio == 2


@pytest.mark.parametrize("document", [*PIPE.values(), PLATE])
def test_a_standard_asks_nothing_of_another_product(document, tmp_path):
    schedule = tmp_path / "schedule.csv"
    schedule.write_text(
        "id,material,diameter,corrugation\n"
        "aashto-m36-1998,aluminized_steel,72 in,3x1\n"
        "aashto-m196-1992,aluminum,72 in,3x1\n"
        "aashto-m245-1991,polymer_coated_steel,72 in,3x1\n"
        "aashto-m167-1998,steel,72 in,6x2\n"
        "aluminum plate,aluminum,72 in,9x2-1/2\n"
        "concrete,reinforced_concrete,72 in,\n"
    )
    pipes = audit(schedule, document)
    assert pipes.pop(document).verdict == "incomplete"
    for pipe in pipes.values():
        assert pipe.verdict == "not_covered"
        assert {check.verdict for check in pipe.checks} <= {"not_applicable"}


@pytest.mark.parametrize("document", [*PIPE.values(), PLATE])
def test_no_check_is_only_the_name_of_a_condition_under_another_clause(document):
    program = load(document)
    elsewhere = []
    for check in (check for check in program.checks if check.level != "review"):
        condition = program.ops[program.ops[check.holds].args[0]]
        while condition.kind == "named":
            named = program.definitions[condition.data]
            is_own_text = named.at == program.definitions[check.definition].at
            if not is_own_text and named.clause.number != check.clause.number:
                elsewhere.append((check.id, named.name))
            condition = program.ops[condition.args[0]]
    assert elsewhere == []


@pytest.mark.parametrize(
    ("document", "clause", "limits"),
    [
        (PIPE["M 36M"], "7.1.1", ["corrugation_depth = 1 in"]),
        (PIPE["M 36M"], "8.4.1", ["sheet, 1.32 mm"]),
        (PIPE["M 36M"], "11.4", [">= 0.13 mm", "wire_zinc, 99.98%", "wire_aluminum, 99%", "wire_aluminum = 55%"]),
        (PIPE["M 245M"], "11.4", [">= 0.13 mm", "wire_zinc, 99.98%", "wire_aluminum, 99%", "wire_aluminum = 55%"]),
        (PLATE, "5.4", ["seam_bolt_class, 8.8", "seam_nut_class, 12"]),
        (PLATE, "7.4.3", [">= 0.13 mm", "wire_zinc, 99.98%"]),
    ],
)
def test_a_clause_shows_its_limits_under_its_own_number(document, clause, limits):
    shown = "".join(rule.text for rule in browse.find(load(document), clause) if rule.clause.number == clause)
    assert [limit for limit in limits if limit not in shown] == []


def test_wire_has_a_ratio_only_when_it_is_not_pure_enough():
    plate = {"material": "steel", "diameter": "72 in", "corrugation": "6x2", "coating_repair": "metallizing"}
    lots = springline.load(PLATE).check([plate | {"wire_zinc": zinc} for zinc in ("99.98%", "98%")], stage="product")
    assert [lot.check("repair_wire").ratio for lot in lots] == [None, pytest.approx(99.98 / 98)]


# Sheet in mm, strength in kN/m: Table 5 of M 36M and M 245M, and Table 4 of M 196M.
STEEL_SEAMS = {1.02: 30, 1.32: 42, 1.63: 60, 2.01: 91, 2.77: 122, 3.51: 154, 4.27: 210}
ALUMINUM_SEAMS = {0.91: 17, 1.22: 25, 1.52: 30, 1.91: 43, 2.67: 74, 3.43: 96, 4.17: 122}


@pytest.mark.parametrize(
    ("standard", "material", "printed"),
    [
        ("M 36M", "steel", STEEL_SEAMS),
        ("M 245M", "polymer_coated_steel", STEEL_SEAMS),
        ("M 196M", "aluminum", ALUMINUM_SEAMS),
    ],
)
def test_a_lock_seam_passes_at_its_printed_strength_and_fails_just_under(standard, material, printed):
    order = {"material": material, "diameter": "900 mm", "corrugation": "2-2/3x1/2", "seam": "lock"}
    lots = [
        order | {"thickness": f"{sheet} mm", "measured_seam_strength": f"{strength - short} kN/m"}
        for sheet, strength in printed.items()
        for short in (0, 0.1)
    ]
    report = springline.load(PIPE[standard]).check(lots, stage="product")
    assert [lot.check("lock_seam_strength").verdict for lot in report] == ["pass", "fail"] * len(printed)


def test_a_check_that_names_its_condition_is_shown_with_it():
    shown = " ".join(rule.text for rule in browse.find(load("aashto-m36-1998"), "standard_seam"))
    assert "let seam_suits_corrugation" in shown
