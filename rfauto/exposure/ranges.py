"""A frequency range is judged where it is worst."""

from rfauto.exposure.limit_tables import LIMIT_TABLES
from rfauto.exposure.source import Source

_EDGES_MHZ = sorted(
    {band.to_mhz for table in LIMIT_TABLES.values() for bands in table.bands.values() for band in bands}
    | {450, 835, 1900, 2450, 3500, 5800}  # the rows of the RSS-102 SAR table
)
_STEPS_IN_A_RANGE = 16


def frequencies_to_try_mhz(source: Source) -> list[float]:
    """Where in its range a source can be worst: the ends, each table edge, and steps for the curved thresholds."""
    low_mhz, high_mhz = source.frequency_mhz, source.frequency_to_mhz
    if high_mhz is None or high_mhz == low_mhz:
        return [low_mhz]
    steps = (low_mhz * (high_mhz / low_mhz) ** (step / _STEPS_IN_A_RANGE) for step in range(1, _STEPS_IN_A_RANGE))
    return [low_mhz, high_mhz, *(edge for edge in _EDGES_MHZ if low_mhz < edge < high_mhz), *steps]
