"""What chains radiate at the least, however unequal they are.

The directional gain of KDB 662911 takes the power to be shared evenly. Where it is not, the formula can give less than
the chains radiate one by one, and a further weak chain can lower it.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from rfauto.exposure.gain import Correlation, directional_gain_dbi
from rfauto.exposure.units import from_db

_MOST_TRIED_IN_EVERY_WAY = 10


class Feed(NamedTuple):
    """One antenna, and the time-averaged power into it."""

    power_mw: float
    gain_dbi: float


class Subset(NamedTuple):
    """Some of the chains, and their directional gain."""

    feeds: tuple[Feed, ...]
    gain_dbi: float

    @property
    def eirp_mw(self) -> float:
        return math.fsum(feed.power_mw for feed in self.feeds) * from_db(self.gain_dbi)


def strongest_subset(feeds: Sequence[Feed], correlation: Correlation, streams: int, bandwidth_mhz: float) -> Subset:
    """The chains that give the highest EIRP by the formula. Mostly that is all of them."""

    def with_gain(chosen: tuple[Feed, ...]) -> Subset:
        gains_dbi, fewest = [feed.gain_dbi for feed in chosen], min(streams, len(chosen))
        return Subset(chosen, directional_gain_dbi(gains_dbi, correlation, streams=fewest, bandwidth_mhz=bandwidth_mhz))

    return max(map(with_gain, _subsets(feeds)), key=lambda subset: subset.eirp_mw)


def _subsets(feeds: Sequence[Feed]) -> Iterator[tuple[Feed, ...]]:
    yield tuple(feeds)
    if len({feed.gain_dbi for feed in feeds}) == 1:
        return
    if len(feeds) <= _MOST_TRIED_IN_EVERY_WAY:
        for count in range(1, len(feeds)):
            yield from combinations(feeds, count)
        return
    # Too many to try. The highest powers on the highest gains are no less than any real subset of that size.
    paired = tuple(map(Feed, *(sorted(column, reverse=True) for column in zip(*feeds, strict=True))))
    yield from (paired[:count] for count in range(1, len(feeds)))
