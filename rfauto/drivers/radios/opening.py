"""From a radio's profile and its place on the bench to a driver."""

from rfauto.drivers.links.serial_port import PortSettings, SerialLink
from rfauto.drivers.radios.console import ConsoleRadio
from rfauto.drivers.radios.role import DRIVERS, Radio
from rfauto.setup.bench import RadioWiring
from rfauto.setup.profile_models import AnyRadioProfile, ConsoleProfile, FirmwareProfile


def is_manual(profile: AnyRadioProfile) -> bool:
    return isinstance(profile, FirmwareProfile) and profile.driver == "manual"


def port_settings(profile: AnyRadioProfile, wiring: RadioWiring) -> PortSettings:
    """What the bench file says, else the profile."""
    return PortSettings(
        wiring.port or "",
        wiring.baud or profile.baud,
        profile.rtscts if wiring.rtscts is None else wiring.rtscts,
        profile.dtr if wiring.dtr is None else wiring.dtr,
        profile.rts if wiring.rts is None else wiring.rts,
        wiring.timeout_s or profile.timeout_s,
    )


def serial_radio(profile: AnyRadioProfile, link: SerialLink) -> Radio:
    return (
        ConsoleRadio(link, profile) if isinstance(profile, ConsoleProfile) else DRIVERS[profile.driver](link, profile)
    )
