"""The power, tune-up and gain that a line of a table gives, as fields of a `Given`."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from rfauto.errors import InputError
from rfauto.exposure import Source, eirp_from_field_dbm
from rfauto.exposure.units import DIPOLE_GAIN_DBI, from_db, to_db, total_dbm
from rfauto.files.cells import CellError, with_plus_minus
from rfauto.model.given import ROUNDING_DB, Given, Power
from rfauto.tables.cells_by_meaning import Cells
from rfauto.tables.headers import KINDS

_HIGHEST_POWER_DBM, _HIGHEST_TOLERANCE_DB = 100, 6
_MEASURED = ("total", "power", "average", "peak")


class _Level(NamedTuple):
    dbm: float
    tolerance_db: float = 0.0
    chains: int = 1


class Powers(NamedTuple):
    fields: dict[str, Any]
    chains: int = 1


def read_powers(cells: Cells, preferred: Power | None) -> Powers:
    known_problems = len(cells.problems)
    levels = {name: level for name in _MEASURED if (level := _level(cells, name))}
    unjudged = {"average": {"total", "power", "peak"}, "peak": set(), None: {"peak"}}[preferred]
    judged = [level for name, level in levels.items() if "average" not in levels or name not in unjudged]
    chains = max((level.chains for level in levels.values()), default=1)

    nominal_dbm, tolerance_db = cells.first("tolerance", lambda text, unit: _tolerance(cells, text, unit)) or (None, 0)
    target, stated = _level(cells, "target", chains), _level(cells, "ceiling", chains)
    tolerance_db = max([tolerance_db or 0.0, *(level.tolerance_db for level in (*judged, target) if level)])
    if judged and target and not target.tolerance_db and 0 <= target.dbm <= 3 < max(judged).dbm - target.dbm:
        header = cells.columns["target"][0].header
        cells.report(f"'{header}' is far below the power. If it is a tolerance: --column \"{header}=tune_up_db\".")

    fields = _level_fields(levels, target, stated, tolerance_db, nominal_dbm) | _eirp_fields(cells)
    if not any(name.endswith("_dbm") for name in fields) and len(cells.problems) == known_problems:
        cells.report("the row has no power. Fill it in, or delete the row.")
    return Powers(fields, max(chains, *(level.chains if level else 1 for level in (target, stated))))


def _level_fields(
    levels: dict[str, _Level],
    target: _Level | None,
    stated: _Level | None,
    tolerance_db: float,
    nominal_dbm: float | None = None,
) -> dict[str, Any]:
    ceilings_dbm = [dbm + tolerance_db for dbm in (nominal_dbm, target.dbm if target else None) if dbm is not None]
    ceilings_dbm += [stated.dbm + stated.tolerance_db] if stated else []
    fields = {f"{name}_dbm": levels[name].dbm for name in ("peak", "average") if name in levels}
    if conducted_dbm := [levels[name].dbm for name in ("total", "power") if name in levels]:
        fields["power_dbm"] = max(conducted_dbm)
    return fields | {"tune_up_db": tolerance_db} | ({"max_tune_up_dbm": max(ceilings_dbm)} if ceilings_dbm else {})


def _level(cells: Cells, field: str, chains: int = 1, *, of_chain: str | None = None) -> _Level | None:
    """The chains' columns summed, or the column for all of them if that says more. Or else just one chain's."""

    def parse(text: str, unit: str | None) -> _Level:
        power_dbm, tolerance_db = cells.numbers.with_tolerance(text, unit)
        if power_dbm is None:
            raise CellError("a tolerance with no power. Name the column tune_up_db with --column")
        if power_dbm > _HIGHEST_POWER_DBM:
            raise CellError("more than 10 MW. Check the column's unit")
        return _Level(power_dbm, tolerance_db or 0.0)

    columns = [
        one for one in cells.columns[field] if of_chain in (None, one.chain) or (one.per_chain and not one.chain)
    ]
    if not (read := [(column, level) for column in columns if (level := cells.read(column, parse))]):
        return None
    parts = [level for column, level in read if column.chain]
    totals = [total_dbm(level.dbm for level in parts)] if parts else []
    totals += [level.dbm + (to_db(chains) if column.per_chain else 0.0) for column, level in read if not column.chain]
    return _Level(max(totals), max(level.tolerance_db for _, level in read), len(parts) or 1)


def _tolerance(cells: Cells, text: str, unit: str | None) -> tuple[float | None, float | None]:
    if "±" in with_plus_minus(text):
        return cells.numbers.with_tolerance(text if unit != "%" or "%" in text else f"{text}%", "dbm")
    tolerance_db = cells.numbers.quantity(text, "tolerance", unit or "db")
    if unit in (None, "dbm") and not 0 <= tolerance_db <= _HIGHEST_TOLERANCE_DB:
        raise CellError("a power or a tolerance? Name the column max_tune_up_dbm or tune_up_db with --column")
    return None, tolerance_db


def _eirp_fields(cells: Cells) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for prefix in ("", "tuned_"):
        offsets_db = {f"{prefix}eirp": 0.0, f"{prefix}erp": DIPOLE_GAIN_DBI}
        if found := [
            one.dbm + one.tolerance_db + db for name, db in offsets_db.items() if (one := _level(cells, name))
        ]:
            fields[f"{prefix}eirp_dbm"] = max(found)
    if not fields and (field_dbuv_m := cells.quantity("field")) is not None:
        try:
            fields["eirp_dbm"] = eirp_from_field_dbm(field_dbuv_m, (cells.quantity("field_distance") or 0.0) / 100)
        except InputError:
            cells.report("a field strength needs to be in dBµV/m, with its measuring distance: field_distance_m.")
    if "eirp_dbm" in fields:
        fields["eirp_may_be_tuned"] = any(not one.exact for name in ("eirp", "erp") for one in cells.columns[name])
    return fields


def read_gains(cells: Cells, chains: int) -> dict[str, Any]:
    read = [(column, dbi) for column in cells.columns["gain"] if (dbi := cells.quantity_in(column)) is not None]
    shared_dbi = max((dbi for column, dbi in read if not column.chain), default=None)
    gains_dbi = [dbi for column, dbi in read if column.chain] or [dbi for _, dbi in read]
    gains_dbi += [max(gains_dbi)] * (chains - len(gains_dbi)) if gains_dbi else []
    several = len(gains_dbi) > 1
    return {
        "gain_dbi": shared_dbi if several else max((dbi for _, dbi in read), default=None),
        "chain_gains_dbi": tuple(gains_dbi) if several else None,
        "directional_gain_dbi": cells.quantity("directional_gain"),
        "array_gain_db": cells.quantity("array_gain"),
    }


def with_chain_columns(cells: Cells, given: Given) -> Given:
    """On unequal antennas it matters which chain has which power, so each is kept beside the sum."""
    if len(set(given.chain_gains_dbi)) < 2:
        return given
    return replace(given, chains=tuple(_chains(cells, given)))


def _chains(cells: Cells, whole: Given) -> Iterator[Given]:
    gains_dbi = {column.chain: cells.quantity_in(column) for column in cells.columns["gain"]}
    columns = [column for name in (*_MEASURED, "target", "ceiling") for column in cells.columns[name]]
    for chain in dict.fromkeys(column.chain for column in columns if column.chain and cells.text(column)):
        levels = {name: level for name in _MEASURED if (level := _level(cells, name, of_chain=chain))}
        target, stated = (_level(cells, name, of_chain=chain) for name in ("target", "ceiling"))
        gain_dbi = gains_dbi.get(chain)
        yield Given(
            frequency_mhz=whole.frequency_mhz,
            gain_dbi=max(whole.chain_gains_dbi) if gain_dbi is None else gain_dbi,
            cable_loss_db=whole.cable_loss_db,
            duty_cycle=whole.duty_cycle,
            **_level_fields(levels, target, stated, whole.tune_up_db),
        )


def warn_of_higher_figures(cells: Cells, source: Source) -> None:
    """Of each figure that the lab worked out and that says more than its inputs do."""
    if source.conducted_dbm is not None and (source.gain_dbi is not None or source.chain_gains_dbi):
        product_mw = source.power_mw * from_db((source.antenna_gain_dbi or 0.0) + ROUNDING_DB)
        if source.stated_eirp_mw > product_mw:
            cells.warn("the EIRP is higher than power and gain make it, and is what is judged.")
    for field, judged_db in (("printed_power_mw", source.tuned_dbm), ("printed_gain_linear", source.antenna_gain_dbi)):
        for column in cells.columns[field]:
            with suppress(CellError):
                worked_out_db = cells.numbers.quantity(cells.text(column), KINDS[field], column.unit)
                if not column.exact and judged_db is not None and worked_out_db > judged_db + ROUNDING_DB:
                    cells.warn(f"'{column.header}' says more than the figure in dB, which is what is judged.")
