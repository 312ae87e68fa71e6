"""Numbers for people. This is the only place that rounds, and it rounds to the safe side."""

import math
import re
from collections.abc import Callable

from rfauto.exposure import Result, Source
from rfauto.exposure.limit_tables import LIMIT_TABLES

NONE = "–"
VERDICTS = {
    "pass": "PASS",
    "fail": "FAIL",
    "needs-evaluation": "NEEDS EVALUATION",
    "not-applicable": "not applicable",
    "incomplete": "INCOMPLETE",
}
RULE_NAMES = {
    "fcc-mpe": "FCC MPE",
    "fcc-sar-exclusion": "FCC SAR exclusion",
    "fcc-exemption": "FCC exemption",
    "ised-mpe": "ISED reference level",
    "ised-exemption": "ISED exemption",
    "icnirp-1998": "ICNIRP 1998",
    "icnirp-2020": "ICNIRP 2020",
}


def spelled_out(text: str | None) -> str:
    """For the exhibit, whose reader does not know the ids of the rules."""
    return re.sub(  # a command stays as it is typed, whatever its folder is called
        "|".join([*RULE_NAMES, "rfauto resume .*"]), lambda found: RULE_NAMES.get(found[0], found[0]), text or ""
    )


def significant(value: float | None, digits: int = 4) -> str:
    """Never 0.0000 for something that is there."""
    if value is None:
        return NONE
    if value and not 1e-9 <= abs(value) < 1e9:
        return f"{value:.{digits - 1}e}"
    return f"{value:.{max(0, digits - 1 - math.floor(math.log10(abs(value) or 1)))}f}"


def against(value: float | None, limit: float | None) -> str:
    """With as many digits as it takes not to look equal to a limit that it exceeds."""
    digits = 4
    while value and limit and value > limit >= float(significant(value, digits)) and digits < 15:
        digits += 1
    return significant(value, digits)


def _directed(value: float, decimals: int, direction: Callable[[float], int]) -> str:
    return f"{direction(round(value * 10**decimals, 9)) / 10**decimals:.{decimals}f}"


def distance_up(distance_cm: float | None) -> str:
    if distance_cm is None:
        return NONE
    return _directed(distance_cm, max(2, min(9, 2 - math.floor(math.log10(distance_cm or 1)))), math.ceil)


def down(decibels: float | None, decimals: int = 1) -> str:
    """For a margin or an allowed gain."""
    return NONE if decibels is None else _directed(decibels, decimals, math.floor)


def decibels(level: float | None) -> str:
    return NONE if level is None else f"{round(level, 2) + 0.0:.2f}"


def plain(value: float | None) -> str:
    """As it was given."""
    return NONE if value is None else f"{value:.8g}"


def frequency(source: Source) -> str:
    return plain(source.frequency_mhz) + (f"–{plain(source.frequency_to_mhz)}" if source.frequency_to_mhz else "")


def duration(seconds: float) -> str:
    return f"{math.ceil(seconds)} s" if seconds < 90 else f"{round(seconds / 60)} min"


def unit_of(result: Result) -> str:
    """The regulator's own."""
    table = LIMIT_TABLES.get(result.rule)
    return table.density_unit if table else "" if result.unit == "1" else result.unit


def value_and_limit(result: Result) -> tuple[str, str]:
    """In the regulator's own unit."""
    if result.unit == "1":
        return f"{result.value:.1f}", f"{result.limit:.1f}"
    scale = LIMIT_TABLES[result.rule].units_per_mw_cm2 if result.rule in LIMIT_TABLES else 1.0
    value, limit = (None if figure is None else figure * scale for figure in (result.value, result.limit))
    return against(value, limit), significant(limit)


def case_of(result: Result) -> str:
    source = result.source
    parts = (source.mode, source.antenna, f"{result.frequency_mhz:.6g} MHz", "declared" if source.declared else None)
    return ", ".join(filter(None, parts))
