"""How a run was measured: equipment, path loss, methods and traces."""

from collections import defaultdict
from collections.abc import Iterator

from rfauto.report.exhibit import Block, Heading, Paragraph, Plot, Series, table
from rfauto.report.printing import NONE, decibels, plain
from rfauto.sequencer.record import Measurement, Record, StoredTrace

_METHODS = {
    "AVGPM": "power meter, continuous signal (AVGPM)",
    "AVGPM, stated duty": "power meter, raised by the stated duty cycle (AVGPM)",
    "AVGPM-G": "power meter, gated to the burst (AVGPM-G)",
    "PKPM1": "peak power meter (PKPM1)",
    "AVGSA-1": "band power, continuous signal (AVGSA-1)",
    "AVGSA-2": "band power, raised by the measured duty cycle (AVGSA-2)",
    "AVGSA-3": "band power of a max hold (AVGSA-3)",
    "integrated band power": "integrated band power, which reads high",
}
_TRACE_TITLES = {"time": "Zero span", "average": "Average", "peak": "Peak"}


def equipment(record: Record) -> Iterator[Block]:
    used = list(dict.fromkeys(one for session in record.sessions for one in session.equipment))
    taken = [(point, planned, measurement) for point, planned, measurement in record.points if measurement]
    if not used and not taken:
        return
    yield Heading("Equipment and methods")
    if used:
        fields = [[*map(str.strip, one.identity.split(",", 3)), "", "", ""] for one in used]
        text = {
            "Equipment": [one.kind.capitalize() for one in used],
            "Maker": [field[0] for field in fields],
            "Model": [field[1] for field in fields],
            "Sensor": [
                one.sensor if one.sensor and one.sensor != field[1] else ""
                for one, field in zip(used, fields, strict=True)
            ],
            "Serial number": [field[2] for field in fields],
            "Firmware": [field[3] for field in fields],
            "Calibration due": [one.calibration_due or (NONE if one.kind == "switch" else "not given") for one in used],
        }
        yield table("Equipment used", text, {})
    losses_db: dict[tuple[str, str], list[float]] = defaultdict(list)
    methods: dict[tuple[str, str, str], dict[str, None]] = defaultdict(dict)
    for point, planned, measurement in taken:
        chain = point.transmission.chain
        losses_db[point.radio + (f", chain {chain}" if chain else ""), planned.loss_from or "none given"].append(
            measurement.loss_db
        )
        names = (_METHODS.get(name, name) for name in (measurement.average_method, measurement.peak_method or NONE))
        methods[point.radio, next(names), next(names)][point.mode] = None
    if not taken:
        return
    spans = [" to ".join(dict.fromkeys(map(decibels, (min(found), max(found))))) for found in losses_db.values()]
    text = {"Port": [port for port, _ in losses_db], "From": [origin for _, origin in losses_db]}
    yield table("Path loss added back", text, {"Loss (dB)": spans})
    radios, averages, peaks = map(list, zip(*methods, strict=True))
    text = {
        "Radio": radios,
        "Modes": [", ".join(modes) for modes in methods.values()],
        "Average": averages,
        "Peak": peaks,
    }
    yield table("Methods, as named in ANSI C63.10", text, {})
    if record.failed_attempts:
        count = len(record.failed_attempts)
        yield Paragraph(
            f"Attempts that ended in a bench fault, and are in the record of the run but not here: {count}.", "note"
        )


def traces(record: Record, *, every_point: bool) -> Iterator[Block]:
    """Of each radio's strongest point, unless all are asked for."""
    chosen: dict[str, Measurement] = {}
    for point, _, taken in record.points:
        key = point.label if every_point else point.radio
        if taken and taken.traces and (key not in chosen or taken.average_dbm > chosen[key].average_dbm):
            chosen[key] = taken
    if chosen:
        yield Heading("Analyzer traces")
        which = "" if every_point else " They are those of each radio's strongest point."
        yield Paragraph(f"Levels are at the radio's port, with the loss of the path added back.{which}")
    for taken in chosen.values():
        yield Heading(taken.label, 2)
        for name, trace in taken.traces.items():
            series = Series(name, trace.axis, [level_dbm + taken.loss_db for level_dbm in trace.levels_dbm])
            x_label = "Frequency (MHz)" if trace.settings["span_mhz"] else "Time (ms)"
            yield Plot(f"{_TRACE_TITLES[name]}: {_settings(trace)}", "trace", x_label, "Level (dBm)", [series])


def _settings(trace: StoredTrace) -> str:
    numbers = {key: value for key, value in trace.settings.items() if not isinstance(value, str)}
    sweeps = (
        "one sweep"
        if numbers["count"] == 1
        else f"{str(trace.settings['trace_mode']).replace('-', ' ')} of {numbers['count']:g}"
    )
    return (
        f"RBW {plain(numbers['rbw_mhz'])} MHz, VBW {plain(numbers['vbw_mhz'])} MHz, "
        f"{str(trace.settings['detector']).replace('rms', 'RMS')} detector, {numbers['points']:g} points in "
        f"{plain(numbers['time_s'] * 1000)} ms, {sweeps}, reference level {numbers['reference_dbm']:g} dBm, "
        f"attenuation {numbers['attenuation_db']:g} dB"
    )
