"""Expected values are worked out by hand from the rules."""

import math
import subprocess
import sys
from dataclasses import astuple

import pytest
from pytest import approx  # noqa: PT013

from rfauto import InputError, Source, directional_gain_dbi, eirp_from_field_dbm, evaluate, limits
from rfauto import sar_exclusion_threshold_mw as threshold_mw

SPHERE_CM2 = 5026.548  # at 20 cm


def source(milliwatts, mhz=2450, gain_dbi=0, **more):
    return Source(frequency_mhz=mhz, power_dbm=10 * math.log10(milliwatts), gain_dbi=gain_dbi, **more)


def result(rule, *arguments, **more):
    return evaluate([source(*arguments, **more)], rules=[rule]).results[0]


@pytest.mark.parametrize(
    ("rule", "mhz", "population", "expected"),
    [
        ("fcc-mpe", 0.125, "general", (None, 614, 1.63, 30)),
        ("fcc-mpe", 1.34, "general", (100, 614, 1.63, 30)),
        ("fcc-mpe", 10, "general", (1.8, 82.4, 0.219, 30)),
        ("fcc-mpe", 30, "general", (0.2, 27.467, 0.073, 30)),
        ("fcc-mpe", 900, "general", (0.6, None, None, 30)),
        ("fcc-mpe", 10, "occupational", (9, 184.2, 0.489, 6)),
        ("fcc-mpe", 100_000, "occupational", (5, None, None, 6)),
        ("ised-mpe", 2475, "general", (0.5461, 45.37, 0.12037, 6)),
        ("ised-mpe", 36, "general", (0.14907, 23.707, 0.06287, 6)),
        ("ised-mpe", 60_000, "occupational", (5, 137, 0.364, 1.1371)),
        ("icnirp-1998", 900, "general", (0.45, 41.25, 0.111, 6)),
        ("icnirp-1998", 60_000, "occupational", (5, 137, 0.36, 0.9235)),
        ("icnirp-2020", 30, "general", (None, 27.742, 0.07333, 30)),
        ("icnirp-2020", 400, "general", (0.2, 27.7, 0.073, 30)),
        ("icnirp-2020", 1600, "occupational", (4, 120, 0.32, 30)),
    ],
)
def test_limits(rule, mhz, population, expected):
    found = limits(rule, mhz, population)
    assert astuple(found) == tuple(figure and approx(figure, 3e-4) for figure in expected)


def test_a_frequency_outside_the_table_is_an_error():
    with pytest.raises(InputError, match=r"covers 0\.1 to 100000 MHz"):
        limits("fcc-mpe", 100_001)


@pytest.mark.parametrize(
    ("sources", "rules", "verdict"),
    [
        ([source(0.6 * SPHERE_CM2, radio="a"), source(0.6 * SPHERE_CM2, radio="b")], None, "fail"),
        ([source(1, gain_dbi=40)], ["fcc-mpe"], "fail"),
        ([source(2000, gain_dbi=20)], ["fcc-exemption"], "needs-evaluation"),
        ([source(100, distance_cm=0.5)], None, "needs-evaluation"),
        ([source(1, distance_cm=5)], ["fcc-mpe"], "needs-evaluation"),
        ([source(1, mhz=200_000)], ["fcc-mpe", "fcc-exemption"], "needs-evaluation"),
        ([source(1, mhz=0.125)], ["fcc-mpe"], "needs-evaluation"),
        ([source(1, mhz=7000, distance_cm=1)], None, "needs-evaluation"),
        ([source(1, mhz=20)], ["icnirp-1998", "icnirp-2020"], "needs-evaluation"),
        ([source(0.1, distance_cm=1)], ["ised-exemption"], "needs-evaluation"),
        ([source(4000)], ["fcc-mpe", "ised-mpe"], "fail"),
        ([source(1, gain_dbi=40)], ["fcc-mpe", "fcc-exemption"], "fail"),
    ],
)
def test_never_a_false_pass(sources, rules, verdict):
    assert evaluate(sources, rules=rules).verdict == verdict


def test_one_rule_of_a_regulator_is_enough():
    evaluation = evaluate([source(4000)], rules=["fcc-exemption", "fcc-mpe"])
    assert [result.verdict for result in evaluation.results] == ["needs-evaluation", "pass"]
    assert evaluation.verdict == "pass"


def test_the_worst_case_is_the_highest_ratio_and_the_first_of_equals():
    evaluation = evaluate([source(100), source(70, mhz=900, mode="first"), source(70, mhz=900, mode="second")])
    assert [result.source.mode for result in evaluation.worst_cases] == ["first"]


def test_what_follows_from_a_limit():
    found = result("fcc-mpe", 502.6548, gain_dbi=3)
    assert (found.value, found.margin_db, found.max_gain_dbi) == approx((0.199526, 7, 10), 1e-5)
    assert (found.safe_distance_cm, found.electric_v_m, found.magnetic_a_m) == approx((8.9337, 27.427, 0.07275), 1e-4)


def test_radios_together_and_apart():
    sources = [source(0.36 * SPHERE_CM2, radio="a"), source(0.64 * 0.6 * SPHERE_CM2, mhz=900, radio="b")]
    (group,) = evaluate(sources).simultaneous
    assert (group.ratio, group.safe_distance_cm) == approx((1, 20))
    assert evaluate(sources, simultaneous=[]).simultaneous == ()
    with pytest.raises(InputError, match="no radio 'c'"):
        evaluate(sources, simultaneous=[["a", "c"]])


@pytest.mark.parametrize(
    ("given", "power_mw", "eirp_mw"),
    [
        ({"power_dbm": 19, "tune_up_db": 2, "cable_loss_db": 1, "gain_dbi": 10, "duty_cycle": 0.5}, 50, 500),
        ({"power_dbm": 15, "max_tune_up_dbm": 20, "gain_dbi": 0}, 100, 100),
        ({"eirp_dbm": 20}, 100, 100),
        ({"eirp_dbm": 20, "gain_dbi": -10}, 1000, 100),
        ({"eirp_dbm": 30, "power_dbm": 20, "gain_dbi": 3}, 100, 1000),
        ({"chain_powers_dbm": (20, 20), "chain_gains_dbi": (0, 0)}, 200, 400),
        ({"chain_powers_dbm": (10, 20), "max_tune_up_dbm": 13.0103, "gain_dbi": 0}, 120, 120),
    ],
)
def test_power_as_labs_have_it(given, power_mw, eirp_mw):
    found = Source(frequency_mhz=2450, **given)
    assert (found.power_mw, found.eirp_mw) == approx((power_mw, eirp_mw), 1e-5)


def test_eirp_from_a_field():  # FCC ID 2AFEJ-HWT19A: 1.41 mW
    assert 10 ** (eirp_from_field_dbm(96.72, 3) / 10) == approx(1.41, abs=0.005)


def test_a_power_above_its_ceiling_is_judged_as_measured():
    evaluation = evaluate([source(100, max_tune_up_dbm=10)])
    assert evaluation.results[0].source.power_mw == approx(100)
    assert "ABOVE THE DECLARED MAXIMUM" in evaluation.warnings[0]


@pytest.mark.parametrize(
    ("gains", "correlation", "more", "expected"),
    [
        ([3, 3], "correlated", {}, 6.0103),
        ([3, 3], "uncorrelated", {}, 3),
        ([2, 5, 5, 5], "spatial-multiplexing", {"streams": 2}, 8.0103),
        ([2, 5], "cdd", {}, 5),
        ([3] * 8, "cdd", {"streams": 4}, 4.5051),
        ([3] * 8, "cdd", {}, 6),
        ([3] * 8, "cdd", {"bandwidth_mhz": 40}, 3),
    ],
)
def test_directional_gain(gains, correlation, more, expected):
    assert directional_gain_dbi(gains, correlation, **more) == approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    ("milliwatts", "cm", "more", "value", "verdict"),
    [
        (9.49, 0.5, {}, 2.8, "pass"),
        (9.5, 0.5, {}, 3.1, "needs-evaluation"),
        (9, 0.1, {}, 2.8, "pass"),
        (24, 0.5, {"extremity": True}, 7.5, "pass"),
        (97, 5.04, {}, 3.0, "pass"),
        (13, 0.75, {}, 2.9, "pass"),
    ],
)
def test_the_exclusion_rounds_as_the_rule_says(milliwatts, cm, more, value, verdict):
    found = result("fcc-sar-exclusion", milliwatts, distance_cm=cm, **more)
    assert (found.value, found.verdict) == (value, verdict)


@pytest.mark.parametrize(
    ("mhz", "mm", "expected"),
    [
        (2450, 100, 596),
        (835, 190, 943),
        (100, 60, 481),
        (50, 100, 660),
        (13.56, 5, 443),
        (0.01, 190, 2837),
        (1, 50, 711),
    ],
)
def test_the_exclusion_beyond_50_mm_and_below_100_mhz(mhz, mm, expected):
    assert threshold_mw(mhz, mm / 10) == approx(expected, abs=0.5)


def test_portable_radios_are_summed_by_estimated_sar():
    portable = [source(5, mhz=2250, distance_cm=0.5, radio="a"), source(50, distance_cm=10, radio="b")]
    mobile = source(0.5 * SPHERE_CM2, radio="c")
    evaluation = evaluate([*portable, mobile])
    by_rule = {group.rule: group for group in evaluation.simultaneous}
    assert by_rule["fcc-sar-exclusion"].terms == approx((1.5 / 7.5 / 1.6, 0.4 / 1.6, 0.5))
    assert (by_rule["fcc-mpe"].verdict, evaluation.verdict) == ("not-applicable", "pass")
    assert evaluate([*portable, source(0.7 * SPHERE_CM2, radio="c")]).verdict == "needs-evaluation"
    assert evaluate([*portable, source(1, mhz=13.56, distance_cm=1, radio="c")]).verdict == "needs-evaluation"


@pytest.mark.parametrize(
    ("arguments", "more", "route", "value", "limit"),
    [
        ((1,), {"distance_cm": 0.1, "gain_dbi": 20}, "1mw", 1, 1),
        ((2,), {"distance_cm": 0.4}, "1mw", 2, 1),
        ((100,), {"gain_dbi": -5}, "mpe-based", 19.275, 768),
        ((100,), {"gain_dbi": 12.15}, "sar-based", 1000, 3060),
        ((2,), {"gain_dbi": -5, "distance_cm": 0.5}, "sar-based", 2, 2.7438),
        ((100,), {"gain_dbi": 2.15, "distance_cm": 41}, "mpe-based", 100, 3227.5),
        ((100, 200), {}, "1mw", 100, 1),
    ],
)
def test_each_exemption_only_inside_its_range(arguments, more, route, value, limit):
    found = result("fcc-exemption", *arguments, **more)
    assert (found.route, found.value, found.limit) == (route, approx(value, 1e-4), approx(limit, 1e-4))


@pytest.mark.parametrize(
    ("milliwatts", "separation_cm", "verdict"), [(0.4, None, "pass"), (0.5, None, "needs-evaluation"), (0.9, 2, "pass")]
)
def test_the_one_milliwatt_route_for_a_group(milliwatts, separation_cm, verdict):
    sources = [source(milliwatts * 1.00001, distance_cm=0.1, radio=name) for name in "ab"]
    assert evaluate(sources, rules=["fcc-exemption"], antenna_separation_cm=separation_cm).verdict == verdict


def test_a_group_of_exempt_radios_may_not_be_exempt():
    evaluation = evaluate([source(2000, gain_dbi=2.15, radio=name) for name in "ab"], rules=["fcc-exemption"])
    assert (evaluation.simultaneous[0].ratio, evaluation.verdict) == (approx(4000 / 3060), "needs-evaluation")


@pytest.mark.parametrize(("mhz", "watts"), [(19, 1), (20, 1.004), (48, 0.6), (300, 0.6459), (2402, 2.676), (6000, 5)])
def test_ised_eirp_exemption(mhz, watts):
    assert result("ised-exemption", 1, mhz).limit == approx(1000 * watts, 3e-4)


def test_the_ised_sar_table_is_provisional():
    found = result("ised-exemption", 1, 2175, distance_cm=1.2, gain_dbi=3)
    assert (found.value, found.limit, found.provisional) == (approx(1.995, 1e-3), 8.5, True)


def test_a_range_is_judged_at_its_lowest_limit():
    assert result("fcc-mpe", 1, 824, frequency_to_mhz=849).limit == approx(824 / 1500)
    assert result("fcc-mpe", 1, 10, frequency_to_mhz=2000).limit == 0.2
    assert result("fcc-sar-exclusion", 5, 2402, frequency_to_mhz=2480, distance_cm=0.5).frequency_mhz == 2480
    assert result("fcc-sar-exclusion", 1, 5925, frequency_to_mhz=7125, distance_cm=1).verdict == "not-applicable"


def test_warnings_of_mixed_procedures_and_the_near_field():
    warnings = evaluate([source(1, mhz=13.56)], rules=["fcc-sar-exclusion", "fcc-exemption"]).warnings
    assert "may not mix" in warnings[0]
    assert "reactive near field (351.9 cm)" in warnings[1]


def test_only_the_exclusion_does_without_a_gain():
    assert evaluate([Source(frequency_mhz=2450, power_dbm=0, distance_cm=1)]).verdict == "pass"
    with pytest.raises(InputError, match="needs the antenna gain"):
        evaluate([Source(frequency_mhz=2450, power_dbm=0)])


def test_the_api_loads_no_bench_or_report_library():
    code = "import sys, rfauto; [getattr(rfauto, name) for name in rfauto.__all__]; print(*sys.modules)"
    loaded = set(
        subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    )
    assert "rfauto.exposure" in loaded
    assert not loaded & {"pyvisa", "serial", "numpy", "jinja2", "typst", "docx", "matplotlib", "pydantic", "click"}
