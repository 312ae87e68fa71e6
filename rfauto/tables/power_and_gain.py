"""The power, tune-up and gain that a line of a table gives. Where its columns disagree, the higher counts."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from rfauto.errors import InputError
from rfauto.exposure import Source, eirp_from_field_dbm
from rfauto.exposure.units import DIPOLE_GAIN_DBI, to_db, total_dbm
from rfauto.files.cells import CellError, with_plus_minus
from rfauto.tables.cells_by_meaning import Cells
from rfauto.tables.headers import KINDS

_HIGHEST_POWER_DBM, _HIGHEST_TOLERANCE_DB = 100, 6
_ROUNDING_DB = 0.3  # what a lab's own rounding can explain


class _Level(NamedTuple):
    dbm: float
    tolerance_db: float = 0.0
    chains: int = 1


@dataclass(frozen=True, slots=True)
class Powers:
    fields: dict[str, Any]  # of a Source
    kind: str  # what the judged power is: peak, average, conducted, radiated or declared
    peak_dbm: float | None = None
    average_dbm: float | None = None
    chains: int = 1


def read_powers(cells: Cells, preferred: str | None) -> Powers:
    known_problems = len(cells.problems)
    levels = {name: level for name in ("total", "power", "average", "peak") if (level := _level(cells, name))}
    candidates = [name for name in levels if name != "peak" or "average" not in levels]
    chosen = preferred if preferred in levels else max(candidates, key=lambda name: levels[name].dbm, default=None)
    if preferred == "peak" and chosen == "average":
        cells.report("--power peak was asked for, and this row has only an average.")
    power = levels[chosen] if chosen else None
    chains = max((level.chains for level in levels.values()), default=1)

    nominal_dbm, tolerance_db = cells.first("tolerance", lambda text, unit: _tolerance(cells, text, unit)) or (
        None,
        0.0,
    )
    target, stated = _level(cells, "target", chains), _level(cells, "ceiling", chains)
    tolerance_db = max(tolerance_db or 0.0, *(level.tolerance_db if level else 0.0 for level in (power, target)))
    if power and target and not target.tolerance_db and 0 <= target.dbm <= 3 < power.dbm - target.dbm:
        header = cells.columns["target"][0].header
        cells.report(f"'{header}' is far below the power. If it is a tolerance: --column \"{header}=tune_up_db\".")
    ceilings_dbm = [dbm + tolerance_db for dbm in (nominal_dbm, target.dbm if target else None) if dbm is not None]
    ceilings_dbm += [stated.dbm + stated.tolerance_db] if stated else []

    eirp_dbm = _eirp_dbm(cells, 0.0 if ceilings_dbm else tolerance_db)
    if not power and eirp_dbm is None and not ceilings_dbm and len(cells.problems) == known_problems:
        cells.report("the row has no power. Fill it in, or delete the row.")
    fields = {"power_dbm": power.dbm if power else None, "eirp_dbm": eirp_dbm, "tune_up_db": tolerance_db}
    kind = "conducted" if chosen in ("total", "power") else chosen or ("declared" if eirp_dbm is None else "radiated")
    peak_dbm, average_dbm = (levels[name].dbm if name in levels else None for name in ("peak", "average"))
    chains = max(chains, *(level.chains if level else 1 for level in (target, stated)))
    return Powers(fields | {"max_tune_up_dbm": max(ceilings_dbm, default=None)}, kind, peak_dbm, average_dbm, chains)


def _level(cells: Cells, field: str, chains: int = 1) -> _Level | None:
    """The chains' columns summed, or the column for all of them if that says more."""

    def parse(text: str, unit: str | None) -> _Level:
        power_dbm, tolerance_db = cells.numbers.with_tolerance(text, unit)
        if power_dbm is None:
            raise CellError("a tolerance with no power. Name the column tune_up_db with --column")
        if power_dbm > _HIGHEST_POWER_DBM:
            raise CellError("more than 10 MW. Check the column's unit")
        return _Level(power_dbm, tolerance_db or 0.0)

    if not (read := [(column, level) for column in cells.columns[field] if (level := cells.read(column, parse))]):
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


def _eirp_dbm(cells: Cells, tolerance_db: float) -> float | None:
    """Before the tolerance, which is added again when it is judged."""
    offsets_db = {"eirp": 0.0, "erp": DIPOLE_GAIN_DBI, "tuned_eirp": -tolerance_db}
    offsets_db["tuned_erp"] = DIPOLE_GAIN_DBI - tolerance_db
    found = [level.dbm + level.tolerance_db + db for field, db in offsets_db.items() if (level := _level(cells, field))]
    if not found and (field_dbuv_m := cells.quantity("field")) is not None:
        try:
            return eirp_from_field_dbm(field_dbuv_m, (cells.quantity("field_distance") or 0.0) / 100)
        except InputError:
            cells.report("a field strength needs to be in dBµV/m, with its measuring distance: field_distance_m.")
    return max(found, default=None)


def read_gains(cells: Cells, chains: int) -> dict[str, Any]:
    if (directional_dbi := cells.quantity("directional_gain")) is not None:
        return {"gain_dbi": directional_dbi}
    read = [(column, dbi) for column in cells.columns["gain"] if (dbi := cells.quantity_in(column)) is not None]
    gains_dbi = [dbi for column, dbi in read if column.chain] or [dbi for _, dbi in read]
    if gains_dbi and (array_gain_db := cells.quantity("array_gain")) is not None:
        return {"gain_dbi": max(gains_dbi) + array_gain_db}
    gains_dbi += [max(gains_dbi)] * (chains - len(gains_dbi)) if gains_dbi else []
    return {"chain_gains_dbi": tuple(gains_dbi)} if len(gains_dbi) > 1 else {"gain_dbi": max(gains_dbi, default=None)}


def reconciled(cells: Cells, fields: dict[str, Any]) -> Source:
    """The source, with a warning for each figure that the lab worked out and that says more than its inputs do."""
    source = Source(**fields)
    if source.eirp_dbm is not None and source.power_dbm is not None and fields.keys() & {"gain_dbi", "chain_gains_dbi"}:
        conducted = replace(source, eirp_dbm=None)
        if source.eirp_dbm <= conducted.tuned_dbm + (conducted.antenna_gain_dbi or 0.0) + _ROUNDING_DB:
            source = conducted  # the EIRP was worked out from these, and may have the tune-up in it already
        else:
            cells.warn("the EIRP is higher than power and gain make it, and is what is judged.")
    for field, judged_db in (("printed_power_mw", source.tuned_dbm), ("printed_gain_linear", source.antenna_gain_dbi)):
        for column in cells.columns[field]:
            with suppress(CellError):
                worked_out_db = cells.numbers.quantity(cells.text(column), KINDS[field], column.unit)
                if not column.exact and judged_db is not None and worked_out_db > judged_db + _ROUNDING_DB:
                    cells.warn(f"'{column.header}' says more than the figure in dB, which is what is judged.")
    return source
