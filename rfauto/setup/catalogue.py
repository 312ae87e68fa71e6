"""The shipped profiles, as a list for people."""

from dataclasses import dataclass

from rfauto.setup.profile_models import KINDS, AnalyzerProfile, AnyProfile, MeterProfile, SwitchProfile
from rfauto.setup.profiles import example_sensor, shipped_profiles

_ROLES = {"radio": "radio", "console": "radio", "meter": "meter", "analyzer": "analyzer", "switch": "switch"}


@dataclass(frozen=True)
class Entry:
    name: str
    role: str
    description: str
    abilities: list[str]  # of a radio, its modes
    checked_against: str


def catalogue() -> list[Entry]:
    entries = [
        Entry(name, _ROLES[profile.kind], profile.description or "", _abilities(profile), profile.checked_against or "")
        for name, profile in shipped_profiles(*KINDS.values()).items()
    ]
    return sorted(entries, key=lambda entry: list(_ROLES).index(entry.role))


def _abilities(profile: AnyProfile) -> list[str]:
    if isinstance(profile, SwitchProfile):
        return []
    if isinstance(profile, AnalyzerProfile):
        return ["average", "burst average", "peak", "duty cycle", "occupied bandwidth"]
    if not isinstance(profile, MeterProfile):
        return list(profile.modes) or ["any mode"]
    _, sensor = example_sensor(profile)
    if profile.average_only or sensor.min_trigger_dbm is None:
        return ["average only"]
    peak = [f"peak up to {sensor.video_bandwidth_mhz:g} MHz wide"] if sensor.video_bandwidth_mhz else []
    return ["average", "burst average", *peak]
