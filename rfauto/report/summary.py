"""The result in a few lines. Terminal, page and exhibit all show this one."""

from dataclasses import dataclass

from rfauto.assessment.verdict import Assessment
from rfauto.exposure import Evaluation, GroupResult, Result
from rfauto.exposure.units import to_db
from rfauto.report import printing

SIMULATED = "SIMULATED: no radio was measured, and this result must not be filed."


@dataclass(frozen=True)
class Line:
    rule: str
    radio: str
    case: str
    value: str
    limit: str
    unit: str
    margin_db: str
    verdict: str
    note: str | None = None
    worst: bool = False


def result_line(result: Result) -> Line:
    value, limit = printing.value_and_limit(result)
    if result.unrounded_value is not None:
        value += f" ({printing.significant(result.unrounded_value, 3)})"
    decides = result.verdict != "not-applicable"
    return Line(
        result.rule,
        result.source.radio,
        printing.case_of(result),
        value,
        limit,
        printing.unit_of(result),
        printing.down(result.margin_db if decides else None),
        printing.VERDICTS[result.verdict],
        result.note,
        result.worst,
    )


def group_line(group: GroupResult) -> Line:
    margin_db = -to_db(group.ratio) if group.ratio and group.verdict != "not-applicable" else None
    ratio, verdict = printing.against(group.ratio, 1), printing.VERDICTS[group.verdict]
    note = None if group.verdict == "pass" else group.note
    return Line(
        group.rule, "together", " + ".join(group.radios), ratio, "1", "ratio", printing.down(margin_db), verdict, note
    )


def deciding_results(evaluation: Evaluation) -> list[Result]:
    """Each radio's worst case; and where a rule's rounding or range gave another row another verdict, that row too."""
    seen = {(result.rule, result.source.radio, result.verdict) for result in evaluation.worst_cases}
    chosen = []
    for result in evaluation.results:
        key = (result.rule, result.source.radio, result.verdict)
        if result.worst or (key not in seen and result.verdict != "pass"):
            seen.add(key)
            chosen.append(result)
    return chosen


def lines(assessment: Assessment, *, every_row: bool = False) -> list[Line]:
    """Rule by rule."""
    if (evaluation := assessment.evaluation) is None:
        return []
    found = [*map(result_line, evaluation.results if every_row else deciding_results(evaluation))]
    return sorted(
        [*found, *map(group_line, evaluation.simultaneous)], key=lambda line: evaluation.rules.index(line.rule)
    )


def headline(assessment: Assessment) -> str:
    """The verdict in a sentence."""
    evaluation = assessment.evaluation
    if assessment.record and assessment.record.unproven and not assessment.missing:
        radios = " and ".join(sorted(assessment.record.unproven))
        return f"INCOMPLETE: no instrument has confirmed that {radios} stopped, so there is no verdict."
    if assessment.verdict == "incomplete" or evaluation is None:
        total = len(assessment.record.points if assessment.record else assessment.rows)
        return f"INCOMPLETE: {len(assessment.missing)} of {total} points are missing, so there is no verdict."
    wording = {"fail": "exceeds", "needs-evaluation": "needs further evaluation against", "pass": "complies with"}
    parts = [
        f"{words} the {' and '.join(regulators)} limits"
        for verdict, words in wording.items()
        if (regulators := [name for name, found in evaluation.regulators.items() if found == verdict])
    ]
    return f"{printing.VERDICTS[assessment.verdict]}: the device {'; it '.join(parts)}."
