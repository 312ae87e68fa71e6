"""The files of a run folder that are made from its record."""

import re
from contextlib import suppress
from pathlib import Path

from rfauto.assessment import Assessment
from rfauto.errors import InputError
from rfauto.files.lab import Lab
from rfauto.report import formats, sheets
from rfauto.report.compose import Cover
from rfauto.report.junit import junit_xml
from rfauto.report.result_json import json_pieces, result_parts
from rfauto.sequencer.storage import write_atomically

EXHIBIT = "exhibit.html"
_RESULT, _MEASUREMENTS, _JUNIT, _TRACES = "result.json", "measurements.csv", "junit.xml", "traces"


def write_outputs(folder: Path, assessment: Assessment, lab: Lab) -> None:
    record = assessment.record
    assert record
    write_atomically(folder / _RESULT, "".join(json_pieces(result_parts(assessment))).encode())
    write_atomically(folder / _MEASUREMENTS, sheets.measurements_csv(record))
    write_atomically(folder / _JUNIT, junit_xml(assessment))
    for number, (point, _, taken) in enumerate(record.points, 1):
        for name, trace in taken.traces.items() if taken else ():
            slug = re.sub(r"[^A-Za-z0-9.]+", "-", point.label)[:80]
            write_atomically(
                folder / _TRACES / f"{number:03}-{slug}-{name}.csv", sheets.trace_csv(trace, record.simulated)
            )
    write_atomically(folder / EXHIBIT, formats.render(assessment, ".html", Cover(lab)))


def remove_outputs(folder: Path) -> None:
    """Before the record changes, so that a crash cannot leave an old verdict beside it."""
    for name in (_RESULT, _MEASUREMENTS, _JUNIT, EXHIBIT):
        try:
            (folder / name).unlink(missing_ok=True)
        except OSError as error:
            raise InputError(f"{folder / name} cannot be replaced: {error.strerror}. Close what has it open.") from None
    for trace in (folder / _TRACES).glob("[0-9][0-9][0-9]*-*.csv"):
        with suppress(OSError):
            trace.unlink()
