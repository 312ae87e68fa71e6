"""A reading, as a point of the record."""

import base64
from dataclasses import asdict, dataclass

import numpy as np

from rfauto.drivers.analyzers.role import Trace
from rfauto.drivers.meters.role import NO_POWER_DBM, PowerTrace
from rfauto.drivers.radios.role import Started
from rfauto.exposure.units import from_db
from rfauto.methods.reading import Reading
from rfauto.record.entries import Measurement, StoredTrace
from rfauto.sequencer.plan import Step

METHOD_EDITION = 2
EXPECTED_WITHIN_DB = 3.0


@dataclass(frozen=True)
class Unit:
    """Who measures which sample."""

    serial_number: str | None = None
    firmware: str | None = None
    operator: str | None = None


def measurement_of(
    unit: Unit, step: Step, attempt: int, reading: Reading, floor_dbm: float, started: Started, clamped: str | None
) -> Measurement:
    point, average_dbm = step.point, reading.average_dbm + step.loss_db
    warnings = [f"{point.radio}: {warning}" for warning in (clamped, started.warning, *reading.warnings) if warning]
    if average_dbm > point.expected_dbm + EXPECTED_WITHIN_DB:
        warnings.append(
            f"{point.label}: {average_dbm:.2f} dBm is {average_dbm - point.expected_dbm:.1f} dB above the expected "
            f"{point.expected_dbm:g} dBm. Check the loss in the bench file, and the power setting."
        )
    return Measurement(
        key=step.key,
        label=point.label,
        attempt=attempt,
        peak_dbm=None if reading.peak_dbm is None else reading.peak_dbm + step.loss_db,
        average_dbm=average_dbm,
        test_duty_cycle=reading.duty_cycle,
        average_method=reading.average_method,
        peak_method=reading.peak_method,
        settings=reading.settings,
        loss_db=step.loss_db,
        floor_at_input_dbm=floor_dbm,
        power_setting=point.transmission.power_setting,
        reported_power=started.reported_power,
        warnings=tuple(warnings),
        traces={name: stored_trace(trace) for name, trace in reading.traces.items()},
        screenshots={name: base64.b64encode(png).decode() for name, png in reading.screenshots.items()},
        method_edition=METHOD_EDITION,
        **asdict(unit),
    )


def stored_trace(trace: Trace | PowerTrace) -> StoredTrace:
    if isinstance(trace, Trace):
        return StoredTrace.of(asdict(trace.sweep), trace.levels_dbm.astype("<f4").tobytes())
    levels_dbm = 10 * np.log10(np.maximum(trace.power_mw, from_db(NO_POWER_DBM)))
    settings = {"span_mhz": 0, "points": len(levels_dbm), "time_s": trace.time_s, "trigger_dbm": trace.trigger_dbm}
    return StoredTrace.of(dict(settings), levels_dbm.astype("<f4").tobytes())
