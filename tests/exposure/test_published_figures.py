"""Figures that regulators, labs and others have published, each to its printed precision."""

import csv
import math

import pytest

import rfauto
from rfauto.exposure.fcc_exemption import mpe_based_threshold_mw, sar_based_threshold_mw
from tests.helpers import DATA

with (DATA / "published-figures.csv").open(encoding="utf-8") as file:
    FIGURES = list(csv.DictReader(file))


def computed(row):
    quantity, *pairs = row["quantity"].split(";")
    given = dict(pair.split("=") for pair in pairs)
    mhz, cm = float(row["frequency_mhz"] or 2450), float(row["distance_cm"] or 20)
    population = row["population"] or "general"
    if quantity.startswith("directional_gain"):
        return rfauto.directional_gain_dbi([*map(float, given["gains_dbi"].split("|"))], quantity.rpartition("_")[2])
    limits = {
        "limit_s": lambda: rfauto.limits("fcc-mpe", mhz, population).density_mw_cm2,
        "pth": lambda: sar_based_threshold_mw(mhz, cm),
        "erp_threshold": lambda: mpe_based_threshold_mw(mhz, cm) / 1000,
        "threshold_1g": lambda: rfauto.sar_exclusion_threshold_mw(mhz, cm),
    }
    if quantity in limits:
        return limits[quantity]()
    milliwatts = float(given.get("power_mw", 0)) + 1000 * float(given.get("power_w", 0))
    source = rfauto.Source(
        frequency_mhz=mhz,
        power_dbm=10 * math.log10(milliwatts) if milliwatts else float(given["power_dbm"]),
        gain_dbi=float(given.get("gain_dbi", 0)),
        distance_cm=cm,
        population=population,
    )
    rule = {"kdb447498_d01_v06": "fcc-sar-exclusion", "oet65_far_field": "fcc-mpe", "rss102_i5": "ised-mpe"}[
        row["rule"]
    ]
    result = rfauto.evaluate([source], rules=[rule]).results[0]
    if quantity == "distance":
        return result.safe_distance_cm / (100 if row["unit"] == "m" else 1)
    return {"exclusion_value_unrounded": result.unrounded_value, "max_gain": result.max_gain_dbi}.get(
        quantity, result.value
    )


@pytest.mark.parametrize("row", FIGURES, ids=lambda row: f"{row['quantity']} {row['frequency_mhz']} {row['source']}")
def test_published_figure(row):
    half_a_digit = 0.5 * 10 ** -len(row["expected"].partition(".")[2])
    assert computed(row) == pytest.approx(float(row["expected"]), abs=half_a_digit * 1.0001, rel=0)
