"""What a submittal states is never dropped, or trusted without bound."""

import io
import json
import re
import zipfile

import pytest
from support import EXAMPLES, write_document
from typer.testing import CliRunner

import springline
from springline.cli import app
from springline.compiler.sources.cache import load

STEEL = {
    "material": "steel",
    "diameter": "48 in",
    "corrugation": "2-2/3x1/2",
    "gauge": 16,
    "seam": "lock",
    "cover": "4 ft",
    "traffic": "highway",
    "installation": "trench",
}
ARCH = STEEL | {"diameter": None, "shape": "pipe_arch", "span": "57 in", "rise": "38 in", "gauge": 12}
PVC = {"material": "pvc", "diameter": "18 in", "dimension_ratio": 35, "cover": "30 ft", "traffic": "highway"}
CONCRETE = {
    "material": "reinforced_concrete",
    "diameter": "36 in",
    "pipe_class": "III",
    "wall": "B",
    "installation": "embankment",
    "installation_type": "2",
    "cover": "4 ft",
    "traffic": "highway",
}
LRFD, STANDARD = "aashto-lrfd-1998", "aashto-standard-1992"

RULES = """
input crane "Crane load" [kip]
input hoist "Hoist load" [kip]
input crack "Crack width" [in]
input bearing "Bearing" [psf]
input strength "Strength" [psi]
input stiffness "Stiffness" [psi]
load crane, hoist
measurement crack
usual strength to 100 psi because "Table 1 ends there."
usual stiffness from 1 psi to 10 psi because "Table 2 ends there."
covers design "any pipe" when yes
covers field "any pipe" when yes
omits design "flotation" unless flotation
omits main field "compaction" unless compaction
carries crane if crane <= 10 kip and traffic is highway

clause 1 "Design"
  assume strength = 50 psi because "It is usual."
  assume stiffness = 5 psi because "It is usual."
  let cautious [psf] = 1000 psf stands in for bearing at best 4000 psf
  let resistance [psf] = when given(bearing) then bearing otherwise cautious
  shall soil "The soil holds": 100 pcf * cover <= resistance
  shall wall "The wall holds": cover * 10 psi / 1 ft <= strength + 10 * stiffness or cover > 30 ft
  shall deep "A crane needs cover" if given(crane) and not given(hoist): cover >= 1 ft
  should light "The hoist is light": hoist <= 5 kip

clause 2 "Field"
  stage field
  shall crack "The crack is fine": crack <= 0.01 in
"""


@pytest.fixture(scope="module")
def own(tmp_path_factory):
    return springline.load(write_document(tmp_path_factory.mktemp("rules") / "own", RULES))


def checked(name, pipe, **options):
    return springline.load(name).check_pipe(pipe, **options)


def said(pipe):
    return " ".join([*pipe.reasons, *pipe.notes])


def texts(report):
    """Each format of a report as searchable text. The HTML report writes names as words, so all are put that way."""
    book = zipfile.ZipFile(io.BytesIO(report.render("xlsx")))
    rendered = {format: report.render(format).decode() for format in ("text", "json", "csv", "html")}
    rendered["xlsx"] = "".join(book.read(name).decode() for name in book.namelist() if name.endswith(".xml"))
    return {format: " ".join(text.replace("_", " ").split()) for format, text in rendered.items()}


# Loads

LOADS = {
    "surface_point_load": "500000 lb",
    "surface_pressure": "5000 psf",
    "stated_vertical_load": "50000 lb/ft",
    "pressure_head": "100 ft",
    "stated_truck_axle": "200000 lb",
    "box_axle_load": "200 kip",
    "construction_axle_load": "200 kip",
    "cooper_class": 100,
    "aircraft_pressure": "9000 psf",
    "wheel_center_pressure": "200 psi",
    "wheel_edge_pressure": "200 psi",
    "upslope_pressure": "60 pcf",
    "surface_load_width": "10 ft",
}


@pytest.mark.parametrize("name", [LRFD, "aashto-lrfd-2020", STANDARD, "astm-a796-1995", "aashto-m36-1998"])
def test_a_load_that_the_run_does_not_apply_is_named_and_not_covered(name):
    plain, *loaded = springline.load(name).check([STEEL, *(STEEL | {key: value} for key, value in LOADS.items())])
    assert plain.verdict == "pass"
    for key, pipe in zip(LOADS, loaded, strict=True):
        assert pipe.verdict == "not_covered", key
        assert f"does not apply the stated {key}" in said(pipe)


def test_a_load_counts_only_on_the_branch_that_applies_it():
    pipes = [
        CONCRETE | {"stated_truck_axle": "60 kip"},
        CONCRETE | {"stated_truck_axle": "60 kip", "traffic": "none"},
        CONCRETE | {"cooper_class": 90},
        CONCRETE | {"cooper_class": 90, "traffic": None},
        CONCRETE | {"surface_point_load": "0 lb", "aircraft_pressure": None},
    ]
    verdicts = springline.load("calgary-2008").check(pipes).verdicts
    assert verdicts == ["pass", "not_covered", "not_covered", "incomplete", "pass"]


def test_a_design_loading_carries_a_load_that_is_no_heavier():
    train = STEEL | {"traffic": "railway", "cover": "10 ft"}
    pipes = [train | {"cooper_class": 80}, train | {"cooper_class": 81}]
    pipes += [STEEL | {"stated_truck_axle": axle} for axle in ("32 kip", "33 kip")]
    assert springline.load(LRFD).check(pipes).verdicts == ["pass", "not_covered"] * 2


def test_a_load_is_not_applied_by_advice_or_by_asking_whether_it_is_given(own):
    loads = [{"hoist": "1 kip"}, {"crane": "11 kip", "traffic": "highway"}, {"crane": "9 kip"}]
    assert own.check([{"cover": "2 ft"} | load for load in loads]).verdicts == ["not_covered"] * 3
    assert own.check_pipe({"cover": "2 ft", "crane": "9 kip", "traffic": "highway"}).verdict == "pass"


def test_a_pipe_that_fails_without_a_load_still_fails_and_is_told_of_it():
    pipe = checked(LRFD, STEEL | {"cover": "200 ft", "pressure_head": "10 ft"})
    assert pipe.verdict == "fail"
    assert "pressure_head" in said(pipe)


def test_a_load_that_another_stage_applies_is_left_to_that_stage():
    crossed = STEEL | {"construction_axle_load": "100 kip"}
    pipes = [crossed | {"construction_cover": cover} for cover in ("5 ft", "1 ft", None)]
    assert springline.load(STANDARD).check(pipes).verdicts == ["pass", "fail", "not_covered"]


# Measurements and stages


def test_every_measured_input_is_marked():
    program = load(LRFD)
    assert {name for name in program.inputs if name.startswith("measured_")} <= program.marks.measurements


def test_a_measurement_is_not_called_unread_because_its_check_failed_on_another():
    plate = {
        "material": "steel",
        "diameter": "72 in",
        "corrugation": "6x2",
        "seam_bolt_class": 4.6,
        "seam_nut_class": 12,
    }
    pipe = springline.load("aashto-m167-1998").check_pipe(plate, stage="product")
    assert pipe.check("seam_bolt_grade").verdict == "fail"
    assert "seam_nut_class" not in " ".join(pipe.notes)


def test_a_measurement_that_no_check_reads_is_named_on_its_own_pipe():
    measured, plain = springline.load(LRFD).check([STEEL | {"measured_deflection": "30%"}, STEEL])
    assert measured.notes == ("No check reads the stated measured_deflection for this pipe.",)
    assert plain.notes == ()


def test_with_no_stage_a_stated_value_that_breaks_a_later_stage_fails_the_pipe():
    spec, certificate = springline.load("aashto-m36-1998"), EXAMPLES / "mill-certificate.toml"
    report = spec.check(certificate)
    assert report.verdicts == ["pass", "pass", "fail"]
    assert report.pipe("Lot 3").governing == "lock_seam_strength"
    assert report.to_frame()["failed checks"].to_list() == [None, None, "lock_seam_strength"]
    assert "Left to the product stage" in said(report.pipe("Lot 1"))
    assert report.explain("Lot 3").summary == spec.check(certificate, stage="product").explain("Lot 3").summary
    assert report.explain("Lot 3").drivers == spec.check(certificate, stage="product").explain("Lot 3").drivers


def test_with_a_stage_the_pipe_is_told_of_a_failure_at_another(own):
    cracked = {"cover": "2 ft", "crack": "0.1 in"}
    assert own.check_pipe(cracked).verdict == "fail"
    at_design = own.check_pipe(cracked, stage="design")
    assert at_design.verdict == "pass"
    assert "It fails at the field stage: crack (own 2)." in at_design.notes
    in_field = own.check_pipe({"cover": "29 ft", "crack": "0.001 in"}, stage="field")
    assert "It fails at the design stage: wall (own 1)." in in_field.notes


def test_the_command_tells_no_stage_from_the_design_stage():
    call = ["check", str(EXAMPLES / "mill-certificate.toml"), "--spec", "aashto-m36-1998"]
    assert [CliRunner().invoke(app, call + more).exit_code for more in ([], ["--stage", "design"])] == [1, 0]


def test_thin_polymer_fails_in_the_field():
    pipe = STEEL | {"material": "polymer_coated_steel", "measured_outside_polymer": "1 mil"}
    assert checked(STANDARD, pipe, stage="field").governing == "polymer_thickness"


# Vouching


def test_a_document_without_a_stages_main_checks_does_not_vouch_for_it():
    pipe = checked(LRFD, STEEL | {"backfill_group": "A-1", "compaction": "50%"}, stage="field")
    assert (pipe.verdict, pipe.check("backfill_material").verdict) == ("not_covered", "pass")
    assert "does not check the compaction" in said(pipe)


def test_an_amendment_that_adds_the_main_check_vouches(tmp_path):
    rules = 'clause 1 "Density" stage field shall dense "It is dense": compaction >= 90%'
    spec = springline.load(write_document(tmp_path / "county", rules, f'extends = "{LRFD}"'))
    pipe = spec.check_pipe(STEEL | {"backfill_group": "A-1", "compaction": "95%"}, stage="field")
    assert (pipe.verdict, pipe.notes) == ("pass", ("Not checked: the joints.",))


def test_a_pass_says_what_the_document_leaves_unchecked():
    plastic, rigid = springline.load("nebraska-dot").check([PVC | {"soil_modulus": "2000 psi"}, CONCRETE])
    assert (plastic.verdict, plastic.notes) == ("pass", ("Not checked: wall crushing; buckling.",))
    assert (rigid.verdict, rigid.notes) == ("pass", ())
    assert "Not checked: the strength" in said(checked("aashto-m36-1998", STEEL))


# Usual ranges

FACTORED = STEEL | {"design_method": "load_factor", "stated_live_load_factor": 2.2, "stated_earth_load_factor": 1.95}
SOFT = PVC | {"soil_modulus": "200 psi"}


@pytest.mark.parametrize(
    ("name", "pipe", "input", "value"),
    [
        (LRFD, STEEL | {"cover": "150 ft"}, "soil_unit_weight", "30 pcf"),
        (STANDARD, ARCH | {"cover": "11 ft", "allowable_bearing": "2500 psf"}, "corner_radius", "19 in"),
        (STANDARD, ARCH | {"cover": "40 ft", "corner_radius": "7 in"}, "allowable_bearing", "40000 psf"),
        (STANDARD, FACTORED | {"cover": "100 ft"}, "stated_earth_load_factor", 1),
        ("nebraska-dot", PVC | {"backfill_class": "CH", "compaction": "60%"}, "soil_modulus", "3000 psi"),
        ("nebraska-dot", PVC | {"backfill_class": "ML", "backfill_dumped": True}, "soil_modulus", "1000 psi"),
        ("nebraska-dot", SOFT, "elastic_modulus", "4000000 psi"),
        ("nebraska-dot", SOFT | {"dimension_ratio": None, "cover": "90 ft"}, "thickness", "5.2 in"),
        ("nebraska-dot", CONCRETE | {"cover": "35 ft", "bedding_class": "B"}, "stated_bedding_factor", 10),
    ],
)
def test_a_pass_that_needs_an_unusual_value_waits_for_it_to_be_confirmed(name, pipe, input, value):
    waiting = checked(name, pipe | {input: value})
    assert waiting.verdict == "incomplete"
    assert f"would rest on {input}" in said(waiting)
    assert "our interpretation" in said(waiting)
    assert checked(name, pipe | {input: value}, confirm=["cover"]).verdict == "incomplete"
    assert checked(name, pipe | {input: value}, confirm=[input]).verdict == "pass"


def test_only_the_unusual_values_that_a_pass_needs_are_questioned(own):
    """The wall holds 15 ft at the usual strength, 15 ft at the usual stiffness, and 20 ft at both."""
    strong, both = {"strength": "500 psi"}, {"strength": "500 psi", "stiffness": "50 psi"}
    pipes = [strong | {"cover": "15 ft"}, strong | {"cover": "16 ft"}, both | {"cover": "21 ft"}]
    pipes += [{"strength": "500 psi", "stiffness": "11 psi", "cover": "25 ft"}]
    report = own.check(pipes, supplied={"bearing": "9000 psf"})
    named = [[name for name in both if f"rest on {name}" in said(pipe)] for pipe in report]
    assert named == [[], ["strength"], ["strength", "stiffness"], ["strength"]]
    assert report.verdicts == ["pass", "incomplete", "incomplete", "incomplete"]


def test_an_unusual_value_is_named_on_a_pipe_that_leaves_other_things_open():
    pipe = checked(LRFD, STEEL | {"cover": "150 ft", "soil_unit_weight": "30 pcf", "seam": None})
    assert pipe.verdict == "incomplete"
    assert "Outside the usual range (our interpretation): soil_unit_weight" in said(pipe)


def test_only_an_input_can_be_confirmed():
    with pytest.raises(springline.InputError, match="no input 'soil_unit_wieght' to confirm.*soil_unit_weight"):
        checked(LRFD, STEEL, confirm=["soil_unit_wieght"])


@pytest.mark.parametrize(
    ("name", "pipe"),
    [
        ("nebraska-dot", CONCRETE | {"pavement": "unpaved", "heavy_duty_pavement": True}),
        ("nebraska-dot", CONCRETE | {"sidefill_compacted": True, "backfill_dumped": True}),
        ("nebraska-dot", CONCRETE | {"rock_foundation": True, "foundation_support": "yielding"}),
        (LRFD, STEEL | {"select_granular_fill": True, "backfill_class": "CH"}),
    ],
)
def test_a_favourable_statement_that_another_contradicts_is_invalid(name, pipe):
    assert checked(name, pipe).verdict == "invalid"


def test_a_stated_pavement_is_not_taken_to_have_no_thickness_where_that_may_decide():
    paved = STEEL | {"pavement": "flexible", "gauge": 12}
    pipes = [paved | {"cover": cover} for cover in ("11 in", "14 in", "24 in")]
    pipes += [paved | {"cover": "14 in", "pavement_thickness": thickness} for thickness in ("2 in", "3 in")]
    report = springline.load(LRFD).check([pipe | {"traffic": "none"} for pipe in pipes])
    assert report.verdicts == ["fail", "incomplete", "pass", "pass", "fail"]
    assert report.pipe(1).missing == ("pavement_thickness",)


# Stand-ins


def test_a_stand_in_passes_a_pipe_or_asks_for_the_real_value(own):
    """The soil bears 100 psf a foot: 10 ft on the stand-in, and 40 ft at best."""
    pipes = [{"cover": "10 ft"}, {"cover": "35 ft"}, {"cover": "41 ft"}, {"cover": "35 ft", "bearing": "1000 psf"}]
    report = own.check(pipes)
    assert report.verdicts == ["pass", "incomplete", "fail", "fail"]
    assert report.pipe(1).missing == ("bearing",)


def test_an_ordinary_pipe_arch_is_asked_for_its_factored_bearing():
    arch = ARCH | {"corner_radius": "7 in", "allowable_bearing": "4000 psf"}
    asked, stated = springline.load(LRFD).check([arch, arch | {"factored_bearing": "4000 psf"}])
    assert (asked.verdict, asked.missing) == ("incomplete", ("factored_bearing",))
    assert stated.verdict == "fail"


# Reports


def test_each_cause_is_named_in_every_format():
    light = STEEL | {"cover": "150 ft", "soil_unit_weight": "30 pcf"}
    pipes = [light, STEEL | {"pressure_head": "9 ft"}, STEEL | {"measured_deflection": "3%", "backfill_class": "CH"}]
    causes = ["rest on soil_unit_weight = 30 pcf", "apply the stated pressure_head", "fails at the field stage"]
    causes += ["No check reads the stated measured_deflection"]
    for format, text in texts(springline.load(LRFD).check(pipes)).items():
        assert [cause for cause in causes if cause.replace("_", " ") not in text] == [], format


def test_every_format_lists_what_was_confirmed(tmp_path):
    report = springline.load(LRFD).check([STEEL], confirm=["allowable_bearing"])
    for format, text in texts(report).items():
        assert re.search("allowable (soil )?bearing", text), format
    assert json.loads(report.render("json"))["confirmed"] == ["allowable_bearing"]
    report.write(tmp_path / "report.json")
    assert springline.read_report(tmp_path / "report.json").confirmed == ("allowable_bearing",)


# The language


def test_the_words_of_the_marks_remain_free_as_names(tmp_path):
    words = ("load", "carries", "measurement", "usual", "omits", "main", "unless", "stands", "best")
    rules = 'covers design "any pipe" when yes\nclause 1 "Names"\n'
    rules += "".join(f"let {word} = 1\n" for word in words) + f'shall usual "They add up": {" + ".join(words)} = 9'
    assert springline.load(write_document(tmp_path / "words", rules)).check_pipe(STEEL).verdict == "pass"


def test_an_amendment_may_remove_what_a_mark_reads(tmp_path):
    rules = 'clause 1 "Truck" remove let truck_axle\nreplace let truck_pressure [psf] = 100 psf'
    spec = springline.load(write_document(tmp_path / "county", rules, f'extends = "{LRFD}"'))
    assert spec.check([STEEL, STEEL | {"stated_truck_axle": "30 kip"}]).verdicts == ["pass", "not_covered"]


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ("load crane_lod", "There is no input 'crane_lod'"),
        ('usual cover because "x"', "has no ends"),
        ('usual seam to 3 because "x"', "not a number"),
        ('usual soil_modulus to 3 ft because "x"', "soil_modulus"),
        ('omits feild "joints"', "There is no stage 'feild'"),
        ("let x = 1 ft stands in for nothing", "There is no input 'nothing'"),
    ],
)
def test_a_mistaken_mark_is_refused(tmp_path, rule, message):
    with pytest.raises(springline.RuleError, match=message):
        springline.load(write_document(tmp_path / "slip", rule))


@pytest.mark.parametrize(
    ("spec", "pipe", "name", "weaker", "as_tabulated"),
    [
        ("aashto-lrfd-2020", CONCRETE, "stated_crack_d_load", "800 lb/ft/ft", "1350 lb/ft/ft"),
        ("calgary-2008", CONCRETE, "stated_ultimate_d_load", "1200 lb/ft/ft", "2000 lb/ft/ft"),
        (LRFD, STEEL, "design_yield_strength", "5 ksi", "33 ksi"),
        (STANDARD, STEEL, "design_tensile_strength", "20 ksi", "310 MPa"),
        ("astm-a796-1995", STEEL, "design_yield_strength", "5 ksi", "33 ksi"),
    ],
)
def test_a_pipe_stated_to_be_weaker_does_not_pass_on_the_tabulated_strength(spec, pipe, name, weaker, as_tabulated):
    weak, sound = springline.load(spec).check([pipe | {name: weaker}, pipe | {name: as_tabulated}])
    assert (weak.verdict, sound.verdict) == ("not_covered", "pass")
    assert name in " ".join(weak.reasons)
