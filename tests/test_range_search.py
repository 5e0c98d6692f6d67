"""A range of cover is no kinder than any depth inside it, whether or not the rules name the peaks."""

import pytest
from support import write_document

import springline

RULES = """
covers design "any pipe" when yes
clause 1 "Depths"
  stage design
  table spike from "spike.csv"
    interpolate depth [ft]
    column height
  table bands from "bands.csv"
    band depth [ft]
    column height
  let x = cover / 1 ft
  shall in_a_band "Heavy gauge from 3 to 5 ft" if 3 ft <= cover <= 5 ft: gauge <= 12
  shall in_a_sliver "Heavy gauge in a sliver" if 6.01 ft < cover < 6.02 ft: gauge <= 12
  shall at_one_depth "Heavy gauge at one depth" if cover = 7.3 ft: gauge <= 12
  shall near_one_depth "Heavy gauge near one depth" if abs(cover - 11.7 ft) < 0.01 ft: gauge <= 12
  shall on_a_curve "Heavy gauge where a curve says so" if 50 < x^2 < 50.01: gauge <= 12
  shall outside_a_gap "Cover avoids a gap": cover < 9.1 ft or cover > 9.2 ft
  shall table_row "A row of a table": spike(cover).height <= 10
  shall table_band "A band of a table": bands(cover).height <= 10
  shall left_of_step "Just short of a step": (when cover < 13 ft then x otherwise 1) <= 100
  shall right_of_step "Just past a step": (when cover > 13 ft then 100 / x otherwise 1) <= 100
  shall corner "Where two lines meet": min(3 * x, 40 - x) <= 100
  shall hump "The top of a curve": x / (1 + (x / 4.4)^2) <= 100
  shall sawtooth "The last tooth": x * (x / 6 - floor(x / 6)) <= 100
  should known "A value exists": (when 16.5 ft < cover < 16.6 ft then unknown "No value here." otherwise 1) <= 2
"""
SPIKE = "depth,height\n0,1\n14.2,1\n14.21,7\n14.22,1\n100,2\n"
BANDS = "depth,height\n< 15.5,1\n>= 15.5 and <= 15.51,6\n> 15.51,2\n"


@pytest.fixture(scope="module")
def spec(tmp_path_factory):
    return springline.load(write_document(tmp_path_factory.mktemp("rules") / "depths", RULES, spike=SPIKE, bands=BANDS))


def between(low, high, **more):
    return {"min_cover": f"{low} ft", "max_cover": f"{high} ft", "gauge": 16, **more}


@pytest.mark.parametrize(("low", "high"), [(0, 20), (2, 19), (2.9, 22.5)])
def test_every_kind_of_peak_is_found(spec, low, high):
    pipe = spec.check_pipe(between(low, high))
    failing = {check.id for check in pipe.checks if check.verdict == "fail"}
    assert failing == {"in_a_band", "in_a_sliver", "at_one_depth", "near_one_depth", "on_a_curve", "outside_a_gap"}
    greatest = {"table_row": 7, "table_band": 6, "corner": 30, "hump": 2.2}
    assert {id: pipe.check(id).demand.value for id in greatest} == pytest.approx(greatest, rel=1e-9)
    approached = {"left_of_step": 13, "right_of_step": 100 / 13, "sawtooth": 18}
    assert {id: pipe.check(id).demand.value for id in approached} == pytest.approx(approached, rel=1e-6)
    assert pipe.check("corner").at == "cover 10 ft"
    assert pipe.check("known").reasons == ("No value here.",)


def test_a_range_that_avoids_the_peaks_passes_and_is_worst_at_an_end(spec):
    pipe = spec.check_pipe(between(5.01, 6))
    assert (pipe.verdict, pipe.check("corner").at, pipe.check("hump").at) == ("pass", "max_cover", "min_cover")


def test_a_range_has_the_same_result_alone_and_among_others(spec):
    pipes = [between(low, high, id="P") for low, high in ((0, 20), (5.01, 6), (4, 4), (8, 15), (1, 4.5))]
    assert [pipe.checks for pipe in spec.check(pipes)] == [spec.check_pipe(pipe).checks for pipe in pipes]


def test_a_document_must_cover_every_depth_of_a_range(tmp_path):
    rules = """
    covers design "pipe that is not at 4 to 4.1 ft" when cover < 4 ft or cover > 4.1 ft
    clause 1 "Gauge" shall heavy "It is heavy enough": gauge <= 16
    """
    spec = springline.load(write_document(tmp_path / "gap", rules))
    assert spec.check([between(2, 7), between(4.2, 7)]).verdicts == ["not_covered", "pass"]


def test_the_thrust_of_a_wide_pipe_peaks_where_the_wheel_patch_spans_it():
    """The patch is 10 in + 1.15 H long, so it reaches 72 in at H = 62 / 1.15 in = 4.493 ft."""
    spec = springline.load("aashto-lrfd-2020")
    pipe = {"material": "steel", "diameter": "72 in", "corrugation": "3x1", "seam": "lock", "traffic": "highway"}
    ranged = spec.check_pipe(pipe | between(4.2, 5.4)).check("wall_area")
    ratios = [
        spec.check_pipe(pipe | {"gauge": 16, "cover": cover}).check("wall_area").ratio
        for cover in ("4.2 ft", "5.4 ft", f"{62 / 1.15} in")
    ]
    assert ranged.at == "cover 4.493 ft"
    assert ranged.ratio == pytest.approx(ratios[2], rel=1e-9)
    assert ranged.ratio > max(ratios[:2])


# Each ratio's greatest value over 2 to 19 ft, by hand. x is the cover in feet.
HIDDEN_PEAKS = {
    # Teeth 6 ft wide. The last whole one tops out just short of 15 ft, at 15 * (3 + 3).
    "x * (3 + x - round(x, 6))": 90,
    "x * (cover - floor(cover, 6 ft)) / 1 ft": 108,
    "(20 - x) * (ceil(cover, 6 ft) - cover) / 1 ft": 84,
    # Only just short of the step at 12.5 ft.
    "(when abs(round(x) - 12) + abs(x - round(x) - 0.5) < 0.001 then 7 otherwise 1)": 7,
    # Spikes about a hundredth of a foot wide, on level ground and on a slope.
    "1 + 6 * exp(-(((x - 7.3) / 0.01)^2))": 7,
    "1 + 6 * exp((x - 7.3) * (7.3 - x) * 10000)": 7,
    "x + 30 * exp(-(((x^2 - 100) / 0.1)^2))": 40,
}


@pytest.mark.parametrize(("formula", "greatest"), HIDDEN_PEAKS.items())
def test_a_peak_at_a_rounding_or_in_a_narrow_spike_is_found(tmp_path, formula, greatest):
    rules = f"""
    covers design "any pipe" when yes
    clause 1 "Depths"
      let x = cover / 1 ft
      shall peak "It stays low": {formula} <= {greatest * 0.99}
    """
    pipe = springline.load(write_document(tmp_path / "peaks", rules)).check_pipe(between(2, 19))
    assert pipe.verdict == "fail"
    assert pipe.check("peak").demand.value == pytest.approx(greatest, rel=1e-4)


@pytest.mark.parametrize("function", ["asin", "acos"])
def test_a_sliver_in_which_a_function_has_no_value_is_not_a_pass(tmp_path, function):
    rules = f"""
    covers design "any pipe" when yes
    clause 1 "Depths"
      shall low "It stays low": 0 * {function}(1.0001 / (1 + (cover / 1 ft - 7.3)^2)) <= 1
    """
    assert (
        springline.load(write_document(tmp_path / "sliver", rules)).check_pipe(between(2, 19)).verdict == "incomplete"
    )


def test_solving_leaves_out_a_narrow_spike(tmp_path):
    """6 exp(-u^2) is over 3 where |u| < 0.8326, which is from 7.2917 to 7.3083 ft."""
    rules = """
    covers design "any pipe" when yes
    clause 1 "Depths"
      let x = cover / 1 ft
      shall low "It stays low": 6 * exp((x - 7.3) * (7.3 - x) * 10000) <= 3
    """
    spec = springline.load(write_document(tmp_path / "spike", rules))
    below, above = spec.check({"gauge": 16}).solve("cover")[0].passing
    assert 7.2 <= below.high <= 7.2917 and 7.3083 <= above.low <= 7.4


def test_a_fine_rounding_does_not_have_every_step_sampled(tmp_path):
    rules = """
    covers design "any pipe" when yes
    clause 1 "Depths" shall low "It stays low": round(cover, 0.000001 ft) <= 50 ft
    """
    pipe = springline.load(write_document(tmp_path / "fine", rules)).check_pipe(between(1, 49))
    assert (pipe.verdict, pipe.check("low").ratio) == ("pass", pytest.approx(0.98))
