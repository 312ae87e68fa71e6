"""The rules that compare a predicted power density with a table of limits."""

import math
from dataclasses import dataclass, replace

from rfauto.exposure import far_field
from rfauto.exposure.groups import Group
from rfauto.exposure.limit_tables import LIMIT_TABLES
from rfauto.exposure.ranges import frequencies_to_try_mhz
from rfauto.exposure.results import AT_MOST_ONE, GroupResult, Result, Verdict
from rfauto.exposure.source import Source
from rfauto.exposure.units import to_db

FCC_MPE = "fcc-mpe"


@dataclass(frozen=True)
class DensityRule:
    rule: str
    inside_20_cm: str  # what decides instead

    def judge(self, source: Source, frequency_mhz: float) -> Result:
        limits = LIMIT_TABLES[self.rule].at(frequency_mhz, source.population)
        limit, eirp_mw, gain_dbi = limits.density_mw_cm2, source.eirp_mw, source.antenna_gain_dbi
        density = None if eirp_mw is None else far_field.power_density_mw_cm2(eirp_mw, source.distance_cm)
        verdict: Verdict = "not-applicable"
        note = safe_distance_cm = max_gain_dbi = None
        if limit is None and limits.electric_v_m is None:
            note = f"{frequency_mhz:g} MHz is outside the limits table."
        elif limit is None:
            note = f"At {frequency_mhz:g} MHz only the E and H fields are limited: measure both."
        elif source.portable:
            note = f"A far-field density decides nothing inside 20 cm: use {self.inside_20_cm}."
        if limit and density and eirp_mw and gain_dbi is not None:
            safe_distance_cm = far_field.safe_distance_cm(eirp_mw, limit)
            max_gain_dbi = gain_dbi - to_db(density / limit)
            if not source.portable:
                verdict = "pass" if density / limit <= AT_MOST_ONE else "fail"
        return Result(
            rule=self.rule,
            source=source,
            frequency_mhz=frequency_mhz,
            verdict=verdict,
            unit="mW/cm2",
            value=density,
            limit=limit,
            safe_distance_cm=safe_distance_cm,
            max_gain_dbi=max_gain_dbi,
            electric_v_m=density and far_field.electric_field_v_m(density),
            magnetic_a_m=density and far_field.magnetic_field_a_m(density),
            note=note,
        )


def sum_densities(group: Group) -> GroupResult:
    """Σ S/limit ≤ 1, each radio against its own limit (KDB 447498 D01 v06, 7.2)."""
    decided = group.terms(lambda result: 0.0 if result.verdict == "not-applicable" else result.ratio)
    distances_cm = group.terms(lambda result: result.safe_distance_cm)
    total = replace(
        group.summed(group.terms(lambda result: result.ratio)),
        safe_distance_cm=math.hypot(*distances_cm) if distances_cm else None,
    )
    if math.fsum(decided) > AT_MOST_ONE:
        partly = any(result.verdict == "not-applicable" for result in group.rows)
        return replace(
            total, verdict="fail", note="The radios that it applies to exceed it by themselves." if partly else None
        )
    if any(result.verdict == "not-applicable" for result in group.rows):
        return replace(total, verdict="not-applicable", note="The rule does not apply to every radio in the group.")
    return total


def fcc_mpe_ratio(source: Source) -> float | None:
    """A mobile source's share in the FCC's mixed sums. None where `fcc-mpe` does not decide."""
    results = [DensityRule(FCC_MPE, "").judge(source, mhz) for mhz in frequencies_to_try_mhz(source)]
    if any(result.verdict == "not-applicable" for result in results):
        return None
    return max(result.ratio or 0.0 for result in results)
