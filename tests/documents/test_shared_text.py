"""`shared as`, `adopt` and `named`: text written once, and amendments that use the names of the product standards."""

import tomllib
from pathlib import Path

import pytest
from support import write_document

import springline
from springline.analysis import browse
from springline.authoring.examples import run_examples
from springline.compiler.sources.cache import load

LIBRARY = """
clause 1 "Cover"
  shared as least_cover
  applies when shape is round
  let least [in] = max(diameter / 4, 12 in)
  shall minimum_cover "Cover is deep enough": cover >= least
    named cover_suffices
  review bedding "The bedding is even."

clause 2 "Examples"
  shared as cover_examples
example "On the limit"
  calculated "A quarter of 96 in."
  given cover = 24 in
  expect check minimum_cover is pass
"""
ADOPTING = 'clause 7.1 "Fill"\n  stage field\n  applies when material is steel\n  adopt common.least_cover\n'
PIPE = {"material": "steel", "diameter": "96 in", "cover": "18 in"}
BAND = {
    **{"material": "steel", "diameter": "48 in", "corrugation": "2-2/3x1/2", "gauge": 16, "seam": "single_rivet"},
    **{"coupling_band": "annular", "joint_sleeve_width": "12 in", "fastener_diameter": "8 mm"},
}


def adopting(tmp_path, rules, library=LIBRARY):
    write_document(tmp_path / "common", library, "library = true")
    return write_document(tmp_path / "county", rules, '[uses]\ncommon = "common"')


def test_an_adopted_check_takes_the_number_stage_and_conditions_of_its_clause(tmp_path):
    county = springline.load(adopting(tmp_path, ADOPTING + "let least = 1 in"))
    check = county.check_pipe(PIPE, stage="field").check("minimum_cover")
    assert (check.verdict, str(check.clause), check.ratio) == ("fail", "county 7.1", pytest.approx(24 / 18))
    for other in (PIPE | {"material": "aluminum"}, {"material": "steel", "shape": "arch", "cover": "1 in"}):
        assert county.check_pipe(other, stage="field").check("minimum_cover").verdict == "not_applicable"


def test_a_library_checks_nothing_by_itself(tmp_path):
    adopting(tmp_path, "")
    assert load(tmp_path / "common").checks == []


def test_with_gives_one_check_a_case_a_condition_and_a_remark(tmp_path):
    rules = ADOPTING + 'with minimum_cover (large) if diameter > 60 in note "Ours says so."'
    county = springline.load(adopting(tmp_path, rules))
    check = county.check_pipe(PIPE, stage="field").check("minimum_cover")
    assert check.case == "large"
    assert "Ours says so." in check.notes[0]
    small = county.check_pipe(PIPE | {"diameter": "48 in"}, stage="field")
    assert (small.check("minimum_cover").verdict, small.check("bedding").verdict) == ("not_applicable", "review")


@pytest.mark.parametrize(("diameter", "holds"), [("96 in", True), ("108 in", False)])
def test_adopted_examples_run_with_the_values_given(tmp_path, diameter, holds):
    rules = f"adopt common.cover_examples given material = steel, diameter = {diameter}\n{ADOPTING}"
    assert [finding.ok for finding in run_examples(adopting(tmp_path, rules)).findings] == [holds]


@pytest.mark.parametrize(
    ("rules", "library", "message"),
    [
        ('clause 1 "A" adopt common.least_covers', LIBRARY, "Did you mean 'least_cover'"),
        ('clause 1 "A" adopt other.least_cover', LIBRARY, "No document is used as 'other'"),
        ("adopt common.least_cover", LIBRARY, "must belong to a clause"),
        (ADOPTING + "with maximum_cover (deep)", LIBRARY, "has no check 'maximum_cover'"),
        (ADOPTING + "given cover = 1 ft", LIBRARY, "no example to give values to"),
        (ADOPTING + "adopt common.least_cover", LIBRARY, "defined twice"),
        (ADOPTING, LIBRARY + LIBRARY, "Two blocks are shared as 'least_cover'"),
        (ADOPTING, LIBRARY + "stage field", "takes its stage from the document"),
        (ADOPTING, LIBRARY + "shared as more", "a clause block of its own"),
        (ADOPTING, LIBRARY + "adopt common.least_cover", "cannot adopt other text"),
        (ADOPTING, LIBRARY + 'clause 3 "A" shared as bare let a = 1', "shares no check or example"),
        (ADOPTING, 'clause 1 "A" shared as least_cover shall a "A": other.b', "cannot read another document"),
    ],
)
def test_a_slip_is_named(tmp_path, rules, library, message):
    with pytest.raises(springline.RuleError, match=message):
        springline.load(adopting(tmp_path, rules, library))


def test_the_words_of_sharing_remain_free_as_names(tmp_path):
    rules = 'clause 1 "A" let named = 2 let shared = 3 let adopt = 4 let with = 5'
    rules += ' shall a "A": named * shared < adopt * with'
    assert springline.load(write_document(tmp_path / "own", rules)).check_pipe(PIPE).check("a").ratio == 0.3


def test_show_and_the_trace_give_the_comparison_under_the_standards_own_number():
    rules = browse.find(load("aashto-m36-1998"), "7.5.1")
    assert [rule.name for rule in rules][:3] == ["required_lock_lap", "seam_lap", "retaining_offset"]
    assert {str(rule.clause) for rule in rules[:3]} == {"aashto-m36-1998 7.5.1"}
    assert "measured_seam_lap >= required_lock_lap" in rules[1].text
    assert "repair_thickness >= 0.13 mm" in "".join(rule.text for rule in browse.find(load("aashto-m36-1998"), "11.4"))
    audit = springline.load("aashto-m36-1998").check(
        [BAND | {"fastener_edge_distance": "15 mm"}], stage="product", units="si"
    )
    (edge,), (band,) = (audit.explain(0, check=name).checks for name in ("edge_distance", "band_width"))
    assert (edge.formula, edge.numbers) == ("fastener_edge_distance >= 2 * fastener_diameter", "15 mm >= 2 * 8 mm")
    assert band.numbers == "304.8 mm >= 265 mm"


def test_an_amendment_reads_replaces_and_removes_by_the_released_names(tmp_path):
    rules = """
    clause 1 "County"
      stage product
      let size = 2
      shall county_band "Bands conform, and are 14 in wide":
        product.steel_band_width_conforms and joint_sleeve_width >= 14 in
      replace shall edge_distance (rivets) "Rivets are clear":
        product.rivet_edge_conforms and fastener_edge_distance >= 20 mm
      replace let seam_is_listed = previous and seam is lock
      remove check band_sheet (wide)
      remove check perforation_spacing (class_1)
      remove check seam_stagger
    """
    county = springline.load(write_document(tmp_path / "county", rules, 'extends = "aashto-m36-1998"'))
    pipe = county.check_pipe(BAND | {"fastener_edge_distance": "16 mm"}, stage="product")
    assert pipe.check("county_band").ratio == pytest.approx(14 / 12)
    assert pipe.check("edge_distance").ratio == pytest.approx(20 / 16)
    assert pipe.check("band_sheet").verdict == "not_applicable"
    assert "seam_stagger" not in [check.id for check in pipe.checks]
    assert county.check_pipe(BAND).check("standard_seam").verdict == "fail"


def test_replacing_a_condition_in_the_library_changes_the_check_that_names_it(tmp_path):
    rules = 'clause 1 "Bands" replace let steel_band_width_conforms = previous and joint_sleeve_width >= 24 in'
    write_document(tmp_path / "bands", rules, 'extends = "metal-product"')
    manifest = tmp_path / "county.toml"
    manifest.write_text('id = "county"\ntitle = "C"\nextends = "aashto-m36-1998"\n[[documents]]\npath = "bands"\n')
    check = springline.load(manifest).check_pipe(BAND, stage="product").check("band_width")
    assert (check.verdict, check.ratio, str(check.clause)) == ("fail", pytest.approx(2), "aashto-m36-1998 9.2")
    assert "joint_sleeve_width >= 24 in" in "".join(rule.text for rule in browse.find(load(manifest), "band_width"))


def test_a_condition_that_several_checks_read_is_replaced_in_all_of_them(tmp_path):
    rules = """
    clause 1 "County"
      replace let repair_thickness_conforms = repair_thickness >= 0.1 mm
      replace let is_zinc_wire = wire_zinc >= 99%
      replace let steel_bolts_conform = seam_bolt_class >= 4.6
      replace let seam_suits_corrugation = yes
      replace let semicircular_sheet_conforms = gauge <= 20
    """
    write_document(tmp_path / "lenient", rules, 'extends = "metal-product"')
    manifest = tmp_path / "county.toml"
    documents = '[[documents]]\nid = "aashto-m167-1998"\n[[documents]]\npath = "lenient"\n'
    manifest.write_text(f'id = "county"\ntitle = "C"\nextends = "aashto-m36-1998"\n{documents}')
    county = springline.load(manifest)
    pipe = BAND | {"seam": "bolted", "seam_bolt_class": 4.6, "repair_thickness": "0.12 mm", "wire_zinc": "99.5%"}
    sprayed = pipe | {"coating_repair": "metallizing"}
    drain = {"material": "steel", "diameter": "120 mm", "gauge": 20, "semicircular_underdrain": "yes"}
    for lot, stage, eased in [
        (pipe, "design", {"standard_seam"}),
        (pipe | {"coating_repair": "zinc_rich_paint"}, "product", {"repair_coating"}),
        (sprayed, "product", {"repair_coating", "repair_wire", "seam_bolt_grade"}),
        (
            sprayed | {"corrugation": "6x2", "gauge": 10},
            "product",
            {"repair_coating", "repair_wire", "seam_bolt_grade"},
        ),
        (drain, "product", {"listed_product"}),
    ]:
        assert eased <= {check.id for check in county.check_pipe(lot, stage=stage).checks if check.verdict == "pass"}


def test_every_released_name_and_case_of_the_product_standards_remains():
    released = tomllib.loads(Path(__file__).with_name("released-product-names.toml").read_text(encoding="utf-8"))
    assert len(released) == 5
    for document, names in released.items():
        own = [rule for rule in load(document).definitions if rule.family == document]
        assert set(names.split()) - {f"{rule.kind}:{rule.name}:{rule.case}".rstrip(":") for rule in own} == set()
