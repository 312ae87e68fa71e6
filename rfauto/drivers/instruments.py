"""From an address in the bench file to a driver in a known state."""

import re
from dataclasses import dataclass
from functools import partial

from rfauto.drivers.analyzers.role import Analyzer
from rfauto.drivers.analyzers.swept import ScpiAnalyzer
from rfauto.drivers.links.pace import Pace
from rfauto.drivers.links.scpi import Scpi
from rfauto.drivers.links.visa import VisaLink
from rfauto.drivers.links.wire_log import WireLog
from rfauto.drivers.meters.keysight import KeysightMeter
from rfauto.drivers.meters.nrp import NrpSensor
from rfauto.drivers.meters.role import PowerMeter
from rfauto.errors import BenchError, InputError, did_you_mean
from rfauto.setup.bench import InstrumentEntry
from rfauto.setup.profile_models import AnalyzerProfile, Input, InstrumentProfile, MeterProfile
from rfauto.setup.profiles import profile_by_identity, sensors_of


@dataclass(frozen=True)
class Instrument:
    scpi: Scpi
    driver: PowerMeter | Analyzer
    identity: str
    sensor_name: str | None
    input: Input
    warning: str | None = None

    @property
    def link(self) -> VisaLink:
        return self.scpi.link

    @property
    def is_meter(self) -> bool:
        return self.sensor_name is not None


def open_instrument(
    name: str,
    entry: InstrumentEntry,
    profile: InstrumentProfile | None,
    log: WireLog,
    pace: Pace,
    sibling: Instrument | None = None,
) -> Instrument:
    """With a `sibling`, it is another input of that box: they share its connection, and it is not reset again."""
    scpi = sibling.scpi if sibling else Scpi(VisaLink(name, entry, log, pace))
    try:
        identity = scpi.identify()
        # Asked twice before it is held against the user: once could be a garbled reply.
        if not _fits(profile, identity) and scpi.identify() != identity:
            raise scpi.link.garbled("*IDN?", identity)
        profile = _checked_profile(name, profile, identity)
        if isinstance(profile, AnalyzerProfile):
            return Instrument(scpi, ScpiAnalyzer(scpi, profile), identity, None, _limited(profile.input, entry))
        channel = 2 if entry.channel in ("B", "2") else 1
        if channel > profile.channels:
            raise InputError(f'"{name}" ({identity}) has no channel {entry.channel}. Correct the bench file.')
        scpi.reset_once(meanwhile=partial(sensors_of, profile))  # their file takes as long to read as a reset
        sensor_name, warning = entry.sensor or identity.split(",")[1].strip(), None
        if profile.usual_sensor:
            sensor_name, warning = _choose_sensor(name, entry, profile, _ask_for_sensor(scpi, channel))
        fitted = _sensor(name, profile, sensor_name)
        sensor = _limited(fitted, entry)
        if profile.average_only:
            sensor = sensor.model_copy(update={"video_bandwidth_mhz": None, "min_trigger_dbm": None})
        driver: PowerMeter
        if profile.driver == "nrp":
            driver = NrpSensor(scpi, sensor)
        else:
            has_modes = fitted.min_trigger_dbm is not None and not profile.average_only
            driver = KeysightMeter(scpi, sensor, channel, profile.channels, has_detector_modes=has_modes)
        return Instrument(scpi, driver, identity, sensor_name, sensor, warning)
    except BaseException:
        scpi.link.close()
        raise


def _fits(profile: InstrumentProfile | None, identity: str) -> bool:
    return bool(re.search(profile.identity, identity, re.IGNORECASE) if profile else profile_by_identity(identity))


def _checked_profile(name: str, named: InstrumentProfile | None, identity: str) -> InstrumentProfile:
    found = profile_by_identity(identity)
    if named and found and not _fits(named, identity):
        raise InputError(f'"{name}" is {identity}, which is not what its profile describes. Leave the profile out.')
    if profile := named or found:
        return profile
    raise InputError(
        f'"{name}" is {identity}, which no profile knows. See `rfauto profiles`, and name one in the bench file.'
    )


def _ask_for_sensor(scpi: Scpi, channel: int) -> str | None:
    """The sensor's model, or None if the meter does not know the question."""
    query = f"SERV:SENS{channel}:TYPE?"
    done, answered, reply = scpi.link.query(f"*OPC?;:{query}").partition(";")
    if not answered and done.lstrip("+") in ("0", "1"):
        if any(error.startswith("-113") for error in scpi.errors()):
            return None
        raise BenchError(f'"{scpi.name}" does not tell its sensor. Check that one is plugged in.')
    if not re.fullmatch(r"[\w .+/-]+", reply := reply.strip('" '), re.ASCII):
        raise scpi.link.garbled(query, reply)
    return reply


def _choose_sensor(
    name: str, entry: InstrumentEntry, profile: MeterProfile, reported: str | None
) -> tuple[str, str | None]:
    recognised = reported and reported.upper() in sensors_of(profile)
    if entry.sensor and reported and recognised and entry.sensor.upper() != reported.upper():
        raise InputError(f'"{name}" has a {reported} sensor, but the bench file says {entry.sensor}. Correct either.')
    if chosen := entry.sensor or reported:
        return chosen, None
    assumed = str(profile.usual_sensor)
    return assumed, f'"{name}" does not tell its sensor, so {assumed} is assumed. Give `sensor` in the bench file.'


def _sensor(name: str, profile: MeterProfile, sensor_name: str) -> Input:
    sensors = sensors_of(profile)
    if sensor_name.upper() not in sensors:
        remedy = did_you_mean("", sensors)
        raise InputError(
            f"\"{name}\" has an unknown sensor, '{sensor_name}'. Give `sensor` in the bench file. {remedy}"
        )
    return sensors[sensor_name.upper()]


def _limited(rf_input: Input, entry: InstrumentEntry) -> Input:
    return rf_input if entry.max_input_dbm is None else rf_input.model_copy(update={"max_dbm": entry.max_input_dbm})
