"""The drivers that a profile of each kind can name."""

from typing import Any

from rfauto.drivers.analyzers.role import ANALYZERS
from rfauto.drivers.meters.opening import METERS
from rfauto.drivers.switches.role import SWITCHES
from rfauto.registry import Registry
from rfauto.setup.profile_models import InstrumentProfile, SwitchProfile

DRIVERS: dict[str, Registry[Any]] = {"meter": METERS, "analyzer": ANALYZERS, "switch": SWITCHES}


def driver_names() -> dict[str, list[str]]:
    return {kind: registry.names for kind, registry in DRIVERS.items()}


def check_driver(profile: InstrumentProfile | SwitchProfile) -> None:
    DRIVERS[profile.kind].of(profile)
