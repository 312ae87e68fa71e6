"""A run's record or a lab's table, judged. Every output is made from this."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

from rfauto.assessment import low_readings
from rfauto.errors import InputError, did_you_mean
from rfauto.exposure import Evaluation, Population, Source, check_rules, evaluate
from rfauto.exposure.evaluation import resolve_groups
from rfauto.exposure.units import checked, total_dbm
from rfauto.model.given import resolve
from rfauto.model.points import Row
from rfauto.record.entries import Measurement, Record, read_record
from rfauto.setup.sequence_models import Device, Exposure
from rfauto.tables.reader import read_table
from rfauto.tables.sources import TableOptions

Outcome = Literal["pass", "fail", "needs-evaluation", "incomplete"]
EXIT_STATUS: dict[Outcome, int] = {"pass": 0, "fail": 1, "needs-evaluation": 1, "incomplete": 3}


@dataclass(frozen=True, kw_only=True)
class Judging:
    """What the user asks for, over what the file says."""

    rules: tuple[str, ...] | None = None
    distance_cm: float | None = None
    population: Population | None = None
    extremity: bool = False
    simultaneous: list[list[str]] | None = None
    power: Literal["average", "peak"] | None = None
    gains_dbi: dict[str | None, float] = field(default_factory=dict)  # by radio; None for all
    table: TableOptions = field(default_factory=TableOptions)


@dataclass(frozen=True, slots=True)
class AssessedRow:
    source: Source  # if it is missing, with no real power
    power_kind: str
    peak_dbm: float | None = None
    average_dbm: float | None = None
    missing: bool = False


@dataclass(frozen=True, kw_only=True)
class Assessment:
    rows: list[AssessedRow]
    evaluation: Evaluation | None  # None: every row is missing
    simulated: bool
    warnings: tuple[str, ...]
    defaults: tuple[str, ...]
    device: Device | None = None
    record: Record | None = None
    understanding: tuple[str, ...] = ()  # how a table's columns were taken

    @property
    def missing(self) -> list[str]:
        if self.record:
            return [point.label for point, _, measurement in self.record.points if measurement is None]
        return [row.source.label for row in self.rows if row.missing]

    @property
    def verdict(self) -> Outcome:
        return (
            "incomplete"
            if self.evaluation is None or any(row.missing for row in self.rows)
            else self.evaluation.verdict
        )


def assess(path: Path, judging: Judging) -> Assessment:
    if judging.distance_cm is not None:
        checked("--distance-cm", judging.distance_cm, "distance_cm")
    rules = judging.rules if judging.rules is None else check_rules(judging.rules)
    if path.is_dir() or path.suffix == ".jsonl":
        return assess_record(read_record(path if path.is_dir() else path.parent), judging)
    if path.suffix.lower() in (".yaml", ".yml"):
        raise InputError(f"{path} is not a table or a run folder. To measure a sequence: rfauto run {path} --simulate")
    options = replace(judging.table, power=judging.power, distance_cm=judging.distance_cm)
    table = read_table(path, options, rules, gain_required=not judging.gains_dbi)
    rows = [AssessedRow(row.source, row.power_kind, row.peak_dbm, row.average_dbm, row.missing) for row in table.rows]
    simulated = any(row.simulated for row in table.rows)
    return replace(
        _judge(rows, Exposure(), judging, simulated, table.warnings), understanding=tuple(table.understanding)
    )


def assess_record(record: Record, judging: Judging | None = None) -> Assessment:
    judging = judging or Judging()
    in_order = [measurement for _, _, measurement in record.points]
    measurements, taken = iter(in_order), [measurement for measurement in in_order if measurement]
    rows = [_measured_row(row, [next(measurements) for _ in row.points], judging) for row in record.plan.rows]
    warnings = list(low_readings.warnings(record))
    warnings += [text for text in record.plan.warnings if judging.distance_cm is None or "No distance" not in text]
    warnings += [text for session in record.sessions for text in session.overrides]
    warnings += [text for measurement in taken for text in measurement.warnings] + record.warnings
    serial_numbers = {measurement.serial_number for measurement in taken if measurement.serial_number}
    if len(serial_numbers) > 1:
        warnings.append(f"The points come from several units: {', '.join(sorted(serial_numbers))}.")
    judged = _judge(rows, record.plan.exposure, judging, record.simulated, warnings)
    return replace(judged, device=record.plan.device, record=record)


def _measured_row(row: Row, measurements: list[Measurement | None], judging: Judging) -> AssessedRow:
    if not row.points:
        return AssessedRow(resolve(row.as_planned), "declared")
    kind = judging.power or row.points[0].judged
    taken = [measurement for measurement in measurements if measurement]
    if len(taken) < len(measurements):
        return AssessedRow(resolve(row.as_planned), kind, missing=True)
    averages_dbm = [measurement.average_dbm for measurement in taken]
    peaks_dbm = [measurement.peak_dbm for measurement in taken if measurement.peak_dbm is not None]
    has_peak = len(peaks_dbm) == len(taken)
    if kind == "peak" and not has_peak:
        raise InputError(
            f"{row.points[0].label}: the instrument took no peak here. Judge the average, or measure again."
        )
    judged_dbm = peaks_dbm if kind == "peak" else averages_dbm
    if len(taken) > 1:
        given = replace(row.as_planned, chain_powers_dbm=tuple(judged_dbm))
    else:
        given = replace(row.as_planned, power_dbm=judged_dbm[0])
    return AssessedRow(resolve(given), kind, total_dbm(peaks_dbm) if has_peak else None, total_dbm(averages_dbm))


def _judge(
    rows: list[AssessedRow], exposure: Exposure, judging: Judging, simulated: bool, warnings: Sequence[str]
) -> Assessment:
    radios = dict.fromkeys(row.source.radio for row in rows)
    if unknown := [name for name in judging.gains_dbi if name and name not in radios]:
        raise InputError(f"--gain-dbi names no radio '{unknown[0]}'. {did_you_mean(unknown[0], radios)}")
    rows = [
        replace(row, source=replace(row.source, **new)) if (new := _changes(row.source, judging)) else row
        for row in rows
    ]
    rules = judging.rules or exposure.rules
    simultaneous = exposure.simultaneous if judging.simultaneous is None else judging.simultaneous
    groups = resolve_groups(radios, simultaneous)

    # A sum that lacks a row could only come out too low.
    unfinished = {row.source.radio for row in rows if row.missing}
    sources = [row.source for row in rows if not row.missing]
    evaluation = None
    if sources:
        evaluation = evaluate(
            sources,
            rules=rules,
            simultaneous=[group for group in groups if unfinished.isdisjoint(group)],
            antenna_separation_cm=exposure.antenna_separation_cm,
        )
    default_rules = evaluation.rules if evaluation and rules is None else ()
    return Assessment(
        rows=rows,
        evaluation=evaluation,
        simulated=simulated,
        warnings=tuple(dict.fromkeys([*(evaluation.warnings if evaluation else ()), *warnings])),
        defaults=tuple(_defaults(rows, default_rules, simultaneous is None and len(radios) > 1)),
    )


def _changes(source: Source, judging: Judging) -> dict[str, Any]:
    changes: dict[str, Any] = {}
    for name in ("distance_cm", "population", "extremity"):
        if (value := getattr(judging, name)) and value != getattr(source, name):
            changes[name] = value
    if (gain_dbi := judging.gains_dbi.get(source.radio, judging.gains_dbi.get(None))) is not None:
        chains = len(source.chain_gains_dbi or source.chain_powers_dbm)
        changes |= {"chain_gains_dbi": (gain_dbi,) * chains, "gain_dbi": None} if chains else {"gain_dbi": gain_dbi}
        changes["antenna"] = f"{gain_dbi:g} dBi in place of {source.antenna}" if source.antenna else None
    return changes


def _defaults(rows: list[AssessedRow], default_rules: Sequence[str], all_together: bool) -> Iterator[str]:
    if default_rules:
        yield f"No rule was chosen, so the distance decides: {', '.join(default_rules)}."
    if all_together:
        yield "Nothing says which radios transmit together, so all of them do."
    untuned = [row.source for row in rows if not row.source.tune_up_db and row.source.max_tune_up_dbm is None]
    if untuned:
        radios = ", ".join(dict.fromkeys(source.radio for source in untuned))
        yield f"No tune-up is given for {radios}, so none is added."
