"""Recomputes the figures that an exhibit printed, and names the slip behind each that is wrong."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from rfauto.errors import InputError
from rfauto.exposure import Result, sar_exclusion
from rfauto.exposure.evaluation import judge_row
from rfauto.exposure.limit_tables import LIMIT_TABLES
from rfauto.exposure.units import from_db, to_db
from rfauto.tables.sources import Printed, TableRow

POWER, GAIN, DENSITY = "printed_power_mw", "printed_gain_linear", "printed_density_mw_cm2"
EIRP, LIMIT, DISTANCE = "printed_eirp_mw", "printed_limit_mw_cm2", "printed_safe_distance_cm"
_USUAL_DISTANCES_CM = (20, 5, 10, 15, 25, 30, 40, 50, 100, 2.5, 1, 0.5)


@dataclass(frozen=True)
class Finding:
    row: int
    column: str
    printed: float
    computed: float
    cause: str | None
    changes_verdict: bool
    note: str


@dataclass(frozen=True)
class _Slip:
    """By what factor it makes each quantity wrong."""

    cause: str
    power: float = 1.0
    gain: float = 1.0
    spread: float = 1.0  # the density alone
    limit: float = 1.0

    def factor(self, column: str) -> float:
        eirp = self.power * self.gain
        factors = {POWER: self.power, GAIN: self.gain, EIRP: eirp, DENSITY: eirp * self.spread, LIMIT: self.limit}
        return math.sqrt(eirp / self.limit) if column == DISTANCE else factors[column]


def audit(rows: list[TableRow], rule: str) -> list[Finding]:
    if not any(row.printed for row in rows):
        raise InputError(f"The table holds nothing that an exhibit printed. Add a column such as {DENSITY}.")
    return [finding for row in rows if row.printed and not row.missing for finding in _audit_row(row, rule)]


def _audit_row(row: TableRow, rule: str) -> Iterator[Finding]:
    result, source = judge_row(rule, row.source), row.source
    gain = None if source.antenna_gain_dbi is None else from_db(source.antenna_gain_dbi)
    right = {
        POWER: source.power_mw,
        GAIN: gain,
        EIRP: source.eirp_mw,
        DENSITY: result.value,
        LIMIT: result.limit,
        DISTANCE: result.safe_distance_cm,
    }
    if lacking := [column for column in row.printed if right[column] is None]:
        why = "the row has no antenna gain" if gain is None else f"{rule} has no density limit at its frequency"
        raise InputError(f"Line {row.line}: {lacking[0]} cannot be recomputed, as {why}.")
    computed = {column: right[column] or 0.0 for column in row.printed}
    wrong = {
        column: printed for column, printed in row.printed.items() if not _agrees(column, printed, computed[column], 1)
    }
    changes_verdict = _changes_verdict(result, {column: wrong[column].value / computed[column] for column in wrong})
    for column, printed in wrong.items():
        cause = _cause(column, printed, computed[column], result)
        note = "" if cause else _what_it_would_take(column, printed.value / computed[column], result)
        yield Finding(row.number, column, printed.value, computed[column], cause, changes_verdict, note)


def _agrees(column: str, printed: Printed, computed: float, last_digits: float) -> bool:
    tolerance = 0.02 * computed if column == LIMIT else max(last_digits * printed.last_digit, 0.01 * computed)
    return abs(printed.value - computed) <= tolerance * (1 + 1e-9)


def _changes_verdict(result: Result, factors: dict[str, float]) -> bool:
    if result.ratio is None or not factors:
        return False
    density_factor = factors.get(DENSITY, factors.get(EIRP, factors.get(POWER, 1.0) * factors.get(GAIN, 1.0)))
    as_printed = [result.ratio * density_factor / (factors.get(LIMIT, 1.0) or 1e-30)]
    as_printed += [result.ratio * factors[DISTANCE] ** 2] if DISTANCE in factors else []
    return any((ratio <= 1) != (result.ratio <= 1) for ratio in as_printed)


def _cause(column: str, printed: Printed, computed: float, result: Result) -> str | None:
    """A slip that gives the printed figure when rounded comes before one that only comes near it."""
    candidates = [(slip.cause, computed * slip.factor(column)) for slip in _slips(result) if slip.factor(column) != 1]
    exclusion = sar_exclusion.judge(result.source, result.frequency_mhz).unrounded_value
    if column == DENSITY and exclusion:
        candidates.insert(0, ("the SAR exclusion value printed as the density", exclusion))
    if column == LIMIT and result.value:
        candidates.append(("the density, in W/m², printed as the limit", result.value * 10))
    candidates += [("a power of ten", computed * 10.0**exponent) for exponent in range(-6, 7) if exponent]
    for last_digits in (0.5, 1):
        for cause, value in candidates:
            if printed.value and _agrees(column, printed, value, last_digits):
                return cause
    return None


def _slips(result: Result) -> Iterator[_Slip]:
    source, gain_dbi = result.source, result.source.antenna_gain_dbi or 0.0
    tuned_dbm = source.tuned_dbm - source.cable_loss_db
    powers = [_Slip("dBm used as mW", power=tuned_dbm / from_db(tuned_dbm))] if tuned_dbm > 0 else []
    if source.measured_dbm:
        untuned = replace(source, tune_up_db=0.0, max_tune_up_dbm=None, chains=())
        powers.append(_Slip("tune-up left out", power=untuned.power_mw / source.power_mw))
    gains = [_Slip("dBi used as a ratio", gain=gain_dbi / from_db(gain_dbi))] if gain_dbi > 0 else []
    gains.append(_Slip("gain by 10^(G/20)", gain=from_db(-gain_dbi / 2)))
    yield from (*powers, *gains, _Slip("W/m² for mW/cm²", spread=10, limit=10))
    other = LIMIT_TABLES[result.rule].at(
        result.frequency_mhz, "general" if source.population == "occupational" else "occupational"
    )
    if result.limit and other.density_mw_cm2:
        yield _Slip("the other population's limit", limit=other.density_mw_cm2 / result.limit)
    for distance_cm in _USUAL_DISTANCES_CM:
        yield _Slip(f"another distance ({distance_cm:g} cm)", spread=(source.distance_cm / distance_cm) ** 2)
    for power in powers:
        for gain in gains if power.power != 1 else ():
            yield _Slip(f"{power.cause}, and {gain.cause}", power=power.power, gain=gain.gain)


def _what_it_would_take(column: str, factor: float, result: Result) -> str:
    if factor <= 0 or column in (LIMIT, GAIN):
        return "No known slip explains it."
    power_dbm = result.source.tuned_dbm + to_db(factor) * (2 if column == DISTANCE else 1)
    return f"No known slip explains it: it would follow from {power_dbm:.1f} dBm, not {result.source.tuned_dbm:.2f}."
