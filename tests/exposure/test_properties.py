import math
from contextlib import suppress
from dataclasses import replace

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import rfauto
from rfauto import Source, evaluate
from rfauto.exposure import RULES
from rfauto.exposure.limit_tables import LIMIT_TABLES

sources = st.builds(
    Source,
    frequency_mhz=st.floats(0.05, 400_000) | st.floats(300, 6000),
    power_dbm=st.floats(-40, 50),
    gain_dbi=st.floats(-20, 30),
    distance_cm=st.floats(0.1, 500),
    population=st.sampled_from(["general", "occupational"]),
    extremity=st.booleans(),
    radio=st.sampled_from("abc"),
)
finite = st.floats(allow_nan=False, allow_infinity=False)


@given(st.lists(sources, min_size=1, max_size=4), st.floats(0, 20), st.sampled_from(["power_dbm", "gain_dbi"]))
def test_more_power_or_gain_never_lowers_a_ratio(rows, more_db, field):
    louder = [replace(row, **{field: getattr(row, field) + more_db}) for row in rows]
    before, after = evaluate(rows, rules=list(RULES)), evaluate(louder, rules=list(RULES))
    for weak, strong in zip(before.results, after.results, strict=True):
        assert (strong.ratio or 0) >= (weak.ratio or 0) * (1 - 1e-12)
    for weak, strong in zip(before.simultaneous, after.simultaneous, strict=True):
        assert (strong.ratio or 0) >= (weak.ratio or 0) * (1 - 1e-12)
    assert before.verdict == "pass" or after.verdict != "pass"


@given(sources, st.sampled_from(list(LIMIT_TABLES)))
def test_the_ratio_is_one_at_the_safe_distance_and_at_the_highest_gain(row, rule):
    result = evaluate([row], rules=[rule]).results[0]
    assume(result.limit and abs(result.max_gain_dbi) < 100 and result.safe_distance_cm > 1e-4)
    for change in ({"distance_cm": result.safe_distance_cm}, {"gain_dbi": result.max_gain_dbi}):
        assert evaluate([replace(row, **change)], rules=[rule]).results[0].ratio == pytest.approx(1)


@given(st.lists(sources, min_size=2, max_size=6).flatmap(lambda rows: st.tuples(st.just(rows), st.permutations(rows))))
def test_row_order_changes_nothing(orders):
    def outcome(rows):
        evaluation = evaluate(rows, rules=list(RULES))
        worst = {(result.rule, result.source.radio): result.unrounded_ratio or 0 for result in evaluation.worst_cases}
        return evaluation.regulators, worst, [(group.ratio, group.verdict) for group in evaluation.simultaneous]

    assert outcome(orders[0]) == outcome(orders[1])


@settings(max_examples=300)
@given(
    sources,
    st.dictionaries(
        st.sampled_from(
            [
                *[*Source.__dataclass_fields__][:3],
                "eirp_dbm",
                "tune_up_db",
                "max_tune_up_dbm",
                "gain_dbi",
                "cable_loss_db",
                "duty_cycle",
                "distance_cm",
            ]
        ),
        finite | st.floats(-200, 200),
        max_size=3,
    ),
)
def test_no_finite_input_gives_nan_or_a_foreign_exception(row, changes):
    with suppress(rfauto.RfautoError):
        evaluation = evaluate([replace(row, **changes), replace(row, radio="other")], rules=list(RULES))
        for result in (*evaluation.results, *evaluation.simultaneous):
            for name in ("value", "limit", "ratio", "margin_db", "safe_distance_cm", "max_gain_dbi"):
                assert math.isfinite(getattr(result, name, None) or 0)


@given(finite, finite)
def test_nor_does_it_in_the_formulas(first, second):
    for formula in (
        rfauto.power_density_mw_cm2,
        rfauto.safe_distance_cm,
        rfauto.eirp_from_field_dbm,
        rfauto.sar_exclusion_threshold_mw,
        lambda *gains: rfauto.directional_gain_dbi(gains),
    ):
        with suppress(rfauto.RfautoError):
            assert math.isfinite(formula(first, second))
