"""Rows of a table that are the chains of one transmission."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from rfauto.errors import InputError
from rfauto.exposure.units import total_dbm
from rfauto.tables.sources import TableRow

_TOTAL = re.compile(r"total|sum|mimo|(ant|chain)?\W?\d\s?\+\s?(ant|chain)?\W?\d.*", re.IGNORECASE)


def with_chains_summed(rows: list[TableRow], problems: list[str], path: Path) -> Iterator[TableRow]:
    """Rows that are the chains of one transmission become one. Its total row is not counted again."""

    def transmission(row: TableRow) -> tuple[object, ...]:
        source = row.source
        return source.radio, source.mode, source.frequency_mhz, source.antenna if row.chain else None

    def is_total(row: TableRow) -> bool:
        return bool(_TOTAL.fullmatch(row.chain or row.source.antenna or ""))

    with_total = {transmission(row) for row in rows if is_total(row)}
    groups: dict[object, list[TableRow]] = defaultdict(list)
    for row in rows:
        is_chain = row.chain or transmission(row) in with_total
        groups[transmission(row) if is_chain else row.number].append(row)
    for group in groups.values():
        chains = [row for row in group if not is_total(row)]
        names = [row.chain or row.source.antenna for row in chains]
        if len(chains) < 2:
            yield from group
        elif len(set(names)) < len(names) or any(
            not row.source.measured_dbm and not row.source.max_tune_up_dbm for row in chains
        ):
            problems.append(
                f"{path}:{chains[-1].line}: a chain of {chains[0].source.label} comes twice. Name the modes apart."
            )
        else:
            try:
                yield _summed(chains, [row for row in group if is_total(row)])
            except InputError as error:
                problems += [f"{path}:{chains[0].line}: {problem}" for problem in error.problems]


def _summed(chains: list[TableRow], totals: list[TableRow]) -> TableRow:
    first, sources = chains[0], [row.source for row in chains]
    gains_dbi = tuple(source.gain_dbi for source in sources if source.gain_dbi is not None)
    ceilings_dbm = [source.max_tune_up_dbm for source in sources if source.max_tune_up_dbm is not None]
    stated = totals[0].source if totals else None
    source = replace(
        first.source,
        antenna=first.source.antenna if first.chain else " + ".join(source.antenna or "" for source in sources),
        power_dbm=None,
        eirp_dbm=None,
        chain_powers_dbm=tuple(max(source.measured_dbm, default=source.tuned_dbm) for source in sources),
        gain_dbi=None if len(gains_dbi) == len(chains) or not stated else stated.gain_dbi,
        chain_gains_dbi=gains_dbi if len(gains_dbi) == len(chains) else (),
        tune_up_db=max(row.source.tune_up_db for row in (*chains, *totals)),
        max_tune_up_dbm=max(ceilings_dbm, default=None),
        cable_loss_db=min(source.cable_loss_db for source in sources),
        duty_cycle=max(source.duty_cycle for source in sources),
        distance_cm=min(source.distance_cm for source in sources),
    )
    if (
        stated and stated.tuned_dbm > source.tuned_dbm + 0.1
    ):  # the lab's total, or its ceiling, says more than the chains
        source = replace(
            source, chain_powers_dbm=(), power_dbm=stated.power_dbm, max_tune_up_dbm=stated.max_tune_up_dbm
        )

    def total(powers_dbm: list[float | None]) -> float | None:
        return None if None in powers_dbm else total_dbm(dbm for dbm in powers_dbm if dbm is not None)

    return replace(
        first,
        source=source,
        peak_dbm=total([row.peak_dbm for row in chains]),
        average_dbm=total([row.average_dbm for row in chains]),
        missing=any(row.missing for row in chains),
        number=(totals or chains)[0].number,
        printed=totals[0].printed if totals else {},
    )
