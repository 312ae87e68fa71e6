"""What the user gave for one row, and the one function that resolves it into a source to judge."""

from dataclasses import dataclass

from rfauto.exposure import MOBILE_FROM_CM, Correlation, Population, Source
from rfauto.exposure.source import row_label


@dataclass(frozen=True, kw_only=True)
class Given:
    """Figures as a table, a sequence or a run states them. Nothing in it is worked out from anything else."""

    frequency_mhz: float
    frequency_to_mhz: float | None = None
    power_dbm: float | None = None
    chain_powers_dbm: tuple[float, ...] = ()
    eirp_dbm: float | None = None
    tune_up_db: float = 0.0
    max_tune_up_dbm: float | None = None
    gain_dbi: float | None = None
    chain_gains_dbi: tuple[float, ...] = ()
    correlation: Correlation = "correlated"
    streams: int = 1
    bandwidth_mhz: float = 20.0
    cable_loss_db: float = 0.0
    duty_cycle: float = 1.0
    distance_cm: float = MOBILE_FROM_CM
    population: Population = "general"
    extremity: bool = False
    radio: str = "radio"
    mode: str | None = None
    antenna: str | None = None
    declared: bool = False

    @property
    def label(self) -> str:
        return row_label(self.radio, self.mode, self.antenna, self.frequency_mhz, self.frequency_to_mhz)


def resolve(given: Given) -> Source:
    return Source(**vars(given))
