"""A frequency range is judged where it is worst."""

from rfauto.exposure.limit_tables import LIMIT_TABLES
from rfauto.exposure.source import Source

_EDGES_MHZ = sorted(
    {band.to_mhz for table in LIMIT_TABLES.values() for bands in table.bands.values() for band in bands}
    | {450, 835, 1900, 2450, 3500, 5800}  # the rows of the RSS-102 SAR table
    | {100, 1500, 6000}  # the steps of the SAR exclusion
)
_STEPS_IN_A_RANGE = 16
# A limit may jump at an edge, which belongs to one side only. This near, the other side still prints as itself.
_BESIDE_AN_EDGE = (1 - 1e-6, 1 + 1e-6)


def frequencies_to_try_mhz(source: Source) -> list[float]:
    """Where in its range a source can be worst: the ends, each table edge and both its sides, and steps for curves."""
    low_mhz, high_mhz = source.frequency_mhz, source.frequency_to_mhz
    if high_mhz is None or high_mhz == low_mhz:
        return [low_mhz]
    steps = (low_mhz * (high_mhz / low_mhz) ** (step / _STEPS_IN_A_RANGE) for step in range(1, _STEPS_IN_A_RANGE))
    edges = [*_EDGES_MHZ, *(edge * side for edge in _EDGES_MHZ for side in _BESIDE_AN_EDGE)]
    return [low_mhz, high_mhz, *(edge for edge in edges if low_mhz < edge < high_mhz), *steps]
