"""Radios that transmit together."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from rfauto.exposure.results import GroupResult, Result, exempt_if


@dataclass(frozen=True)
class Group:
    """Every result, under one rule, of each radio in a group."""

    rule: str
    results: Mapping[str, Sequence[Result]]
    antenna_separation_cm: float | None = None
    chosen_rules: tuple[str, ...] = ()  # all that judge these radios

    @property
    def rows(self) -> list[Result]:
        return [result for results in self.results.values() for result in results]

    def terms(self, share: Callable[[Result], float | None]) -> tuple[float, ...]:
        """Each radio's highest share. Empty if any row has none, since the sum would then be too low."""
        terms = []
        for results in self.results.values():
            shares = [share(result) for result in results]
            known = [value for value in shares if value is not None]
            if len(known) < len(shares):
                return ()
            terms.append(max(known))
        return tuple(terms)

    def summed(self, terms: tuple[float, ...], note: str | None = None) -> GroupResult:
        """The result of an exemption's sum: without terms, or above 1, it needs evaluation."""
        ratio = math.fsum(terms) if terms else None
        verdict = "needs-evaluation" if ratio is None else exempt_if(ratio)
        return GroupResult(
            rule=self.rule, radios=tuple(self.results), verdict=verdict, ratio=ratio, terms=terms, note=note
        )
