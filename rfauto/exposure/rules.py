"""The rules that can be chosen."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from rfauto.errors import InputError, did_you_mean
from rfauto.exposure import fcc_exemption, ised_exemption, sar_exclusion
from rfauto.exposure.density import DensityRule, sum_densities
from rfauto.exposure.groups import Group
from rfauto.exposure.results import GroupResult, Result
from rfauto.exposure.source import Source


@dataclass(frozen=True)
class Rule:
    regulator: str
    title: str
    judge: Callable[[Source, float], Result]
    judge_group: Callable[[Group], GroupResult]
    uses_gain: bool = True


RULES = {
    "fcc-mpe": Rule(
        "FCC",
        "FCC maximum permissible exposure, 47 CFR 1.1310",
        DensityRule("fcc-mpe", "fcc-sar-exclusion or fcc-exemption, or measure SAR").judge,
        sum_densities,
    ),
    "fcc-sar-exclusion": Rule(
        "FCC",
        "FCC SAR test exclusion, KDB 447498 D01 v06",
        sar_exclusion.judge,
        sar_exclusion.sum_estimates,
        uses_gain=False,
    ),
    "fcc-exemption": Rule(
        "FCC", "FCC exemption, 47 CFR 1.1307(b)(3)", fcc_exemption.judge, fcc_exemption.sum_exemptions
    ),
    "ised-mpe": Rule(
        "ISED",
        "ISED reference levels, RSS-102 Issue 6",
        DensityRule("ised-mpe", "ised-exemption, or measure SAR").judge,
        sum_densities,
    ),
    "ised-exemption": Rule(
        "ISED", "ISED exemption, RSS-102 Issue 6", ised_exemption.judge, ised_exemption.sum_exemptions
    ),
    # Two regulators, not one: a country applies one edition, and a pass under the other does not help there.
    "icnirp-1998": Rule(
        "ICNIRP 1998",
        "ICNIRP 1998 reference levels",
        DensityRule("icnirp-1998", "a SAR measurement").judge,
        sum_densities,
    ),
    "icnirp-2020": Rule(
        "ICNIRP 2020",
        "ICNIRP 2020 reference levels",
        DensityRule("icnirp-2020", "a SAR measurement").judge,
        sum_densities,
    ),
}


def check_rules(rules: Iterable[str]) -> tuple[str, ...]:
    """The rule ids without repeats, if all are known."""
    chosen = tuple(dict.fromkeys([rules] if isinstance(rules, str) else rules))
    if unknown := [rule for rule in chosen if rule not in RULES]:
        raise InputError(*(f"Unknown rule '{rule}'. {did_you_mean(rule, RULES)}" for rule in unknown))
    if not chosen:
        raise InputError(f"Choose at least one rule: {', '.join(RULES)}.")
    return chosen


def default_rule(source: Source) -> str:
    return "fcc-sar-exclusion" if source.portable else "fcc-mpe"


def missing_gain(source: Source, rules: Iterable[str] | None) -> str | None:
    """What to tell the user, if a rule that will judge this source needs a gain and it has none."""
    if source.antenna_gain_dbi is not None:
        return None
    needing = [rule for rule in rules or [default_rule(source)] if RULES[rule].uses_gain]
    return f"{needing[0]} needs the antenna gain: give gain_dbi." if needing else None
