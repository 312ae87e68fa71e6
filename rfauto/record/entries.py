"""The record of a run: a line of JSON for each thing that happened. All other files are made from it."""

import base64
import json
import struct
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter, ValidationError

from rfauto.errors import InputError
from rfauto.model.points import Point, Row
from rfauto.setup.sequence_models import Device, Exposure

RECORD_NAME = "record.jsonl"
RECORD_FORMAT = 1


class Stored(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False, defer_build=True)


class Stamped(Stored):
    time: str = Field(default_factory=lambda: datetime.now().astimezone().isoformat(timespec="seconds"))


class PlannedPoint(Stored):
    key: str
    instrument: str
    loss_db: float
    loss_from: str


class PlannedRadio(Stored):
    profile: str
    power_unit: str


class PlanEntry(Stamped):
    """The first line, and again whenever a resume accepts changed inputs."""

    entry: Literal["plan"] = "plan"
    format: int = RECORD_FORMAT
    rfauto: str
    device: Device
    exposure: Exposure
    radios: dict[str, PlannedRadio]
    rows: tuple[Row, ...]
    points: tuple[PlannedPoint, ...]  # in the order of the rows' points
    warnings: tuple[str, ...]
    sequence_path: str
    bench_path: str
    simulation: dict[str, Any] | None  # of --simulate, which has no bench file of its own
    inputs: dict[str, str]


class Equipment(Stored):
    name: str
    kind: Literal["power meter", "analyzer", "switch"]
    identity: str
    sensor: str | None = None
    calibration_due: str | None = None


class SessionEntry(Stamped):
    """The bench as found by a run or a resume."""

    entry: Literal["session"] = "session"
    simulated: bool
    serial_number: str | None
    firmware: str | None
    operator: str | None
    equipment: tuple[Equipment, ...]
    overrides: tuple[str, ...]


class StoredTrace(Stored):
    settings: dict[str, float | str]
    float32_base64: str

    @classmethod
    def of(cls, settings: dict[str, float | str], little_endian_floats: bytes) -> "StoredTrace":
        return cls(settings=settings, float32_base64=base64.b64encode(little_endian_floats).decode())

    @property
    def levels_dbm(self) -> list[float]:
        data = base64.b64decode(self.float32_base64)
        return list(struct.unpack(f"<{len(data) // 4}f", data))

    @property
    def extent(self) -> tuple[float, float, int]:
        """The start and width of the axis, in MHz or in milliseconds, and its number of points."""
        span_mhz = float(self.settings["span_mhz"])
        start = float(self.settings["centre_mhz"]) - span_mhz / 2 if span_mhz else 0.0
        return start, span_mhz or float(self.settings["time_s"]) * 1000, int(self.settings["points"])

    @property
    def axis(self) -> list[float]:
        return axis_of(*self.extent)


def axis_of(start: float, width: float, points: int) -> list[float]:
    return [start + width * index / max(points - 1, 1) for index in range(points)]


class Measurement(Stamped):
    """A finished point. Powers are at the radio's port."""

    entry: Literal["point"] = "point"
    key: str
    label: str
    attempt: int
    peak_dbm: float | None
    average_dbm: float
    test_duty_cycle: float | None
    average_method: str
    peak_method: str | None
    settings: dict[str, float]
    loss_db: float
    floor_at_input_dbm: float
    power_setting: float | None
    reported_power: float | None
    serial_number: str | None
    firmware: str | None
    operator: str | None
    warnings: tuple[str, ...]
    traces: dict[str, StoredTrace]
    method_edition: int = 1  # raised when a method changes what it reads; a record without it is of the first
    screenshots: dict[str, str] = {}  # an analyzer's screen as PNG in base64, by the name of the trace

    @property
    def on_a_meter(self) -> bool:
        return self.average_method.startswith("AVGPM")


class AttemptEntry(Stamped):
    """An attempt that failed."""

    entry: Literal["attempt"] = "attempt"
    key: str
    label: str
    attempt: int
    fault: str


class RetakeEntry(Stamped):
    """These points no longer count, until they are taken again."""

    entry: Literal["retake"] = "retake"
    keys: tuple[str, ...]
    reason: str


class WarningEntry(Stamped):
    entry: Literal["warning"] = "warning"
    text: str


class EndEntry(Stamped):
    entry: Literal["end"] = "end"
    fault: str | None
    left_on: tuple[str, ...]


Entry = PlanEntry | SessionEntry | Measurement | AttemptEntry | RetakeEntry | WarningEntry | EndEntry


@dataclass
class Record:
    plan: PlanEntry
    sessions: list[SessionEntry] = field(default_factory=list)
    measurements: dict[str, Measurement] = field(default_factory=dict)
    failed_attempts: list[AttemptEntry] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    end: EndEntry | None = None  # None: the last session was killed, or still runs
    folder: Path = Path()  # as it was named when it was read
    equipment_by_key: dict[str, tuple[Equipment, ...]] = field(default_factory=dict)  # of the session that took a point

    def add(self, entry: Entry) -> None:
        match entry:
            case PlanEntry():
                self.plan = entry
            case SessionEntry():
                self.sessions.append(entry)
                self.end = None
            case Measurement():
                self.measurements[entry.key] = entry
                self.equipment_by_key[entry.key] = self.sessions[-1].equipment if self.sessions else ()
            case AttemptEntry():
                self.failed_attempts.append(entry)
            case RetakeEntry():
                self.measurements = {key: kept for key, kept in self.measurements.items() if key not in entry.keys}
            case WarningEntry():
                self.warnings.append(entry.text)
            case EndEntry():
                self.end = entry

    @property
    def simulated(self) -> bool:
        return self.plan.simulation is not None or any(session.simulated for session in self.sessions)

    @property
    def points(self) -> list[tuple[Point, PlannedPoint, Measurement | None]]:
        points = [point for row in self.plan.rows for point in row.points]
        return [
            (one, planned, self.measurements.get(planned.key))
            for one, planned in zip(points, self.plan.points, strict=True)
        ]


def read_record(folder: Path) -> Record:
    """A line that cannot be read is passed over: its point then counts as missing, never as passed."""
    path = folder / RECORD_NAME
    try:
        lines = path.read_bytes().removeprefix(b"\xef\xbb\xbf").splitlines()
    except OSError:
        raise InputError(f"{folder} is not a run folder: it has no readable {RECORD_NAME}.") from None
    adapter: TypeAdapter[Entry] = TypeAdapter(Annotated[Entry, Field(discriminator="entry")])
    record, unreadable = None, list[int]()
    for number, line in enumerate(lines, 1):
        try:
            entry = adapter.validate_json(line) if line.strip() else None
        except ValidationError:
            entry = None
            unreadable.append(number)
        if record is None or isinstance(entry, PlanEntry):
            _check_format(line, path)
        if record is None and not isinstance(entry, PlanEntry):
            break
        if isinstance(entry, PlanEntry):
            record = record or Record(entry, folder=folder)
        if record and entry:
            record.add(entry)
        if isinstance(entry, PlanEntry | SessionEntry) and unreadable[-1:] == [number - 1]:
            unreadable.pop()  # torn by a crash, and resumed after it
    if record is None:
        raise InputError(f"{path}:1: the plan of the run is damaged. Restore the folder from a copy, or run again.")
    record.warnings += [
        f"{RECORD_NAME}:{number} is damaged and is passed over." for number in unreadable if number < len(lines)
    ]
    return record


def _check_format(line: bytes, path: Path) -> None:
    try:
        found = json.loads(line)["format"]
    except (ValueError, KeyError, TypeError):
        return
    if found != RECORD_FORMAT:
        raise InputError(f"{path} has format {found}, from a newer rfauto. Install that one to open it.")
