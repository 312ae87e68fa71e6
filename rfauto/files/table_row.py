"""One line of a table, as a source to judge."""

import math
import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Literal, TypeVar

from rfauto.errors import InputError
from rfauto.exposure import CORRELATIONS, MOBILE_FROM_CM, Population, Source, eirp_from_field_dbm
from rfauto.exposure.units import DIPOLE_GAIN_DBI, from_db, total_dbm
from rfauto.files.cells import EMPTY, UNITS, CellError, Numbers
from rfauto.files.grid import Line
from rfauto.files.headers import KINDS, POWERS, Column

MISSING = "missing"
ValueT = TypeVar("ValueT")

_POPULATIONS: dict[str, Population] = {
    **dict.fromkeys(("general", "general population", "uncontrolled", "public"), "general"),
    **dict.fromkeys(("occupational", "controlled", "workers"), "occupational"),
}
_FLAGS = {**dict.fromkeys(("true", "yes", "1", "simulated"), True), **dict.fromkeys(("false", "no", "0"), False)}
_WIFI_BANDS_GHZ = ((2.4, 2.5), (5.15, 7.125))
_HIGHEST_FREQUENCY_MHZ, _HIGHEST_POWER_DBM, _HIGHEST_TOLERANCE_DB = 300_000, 100, 6


@dataclass(frozen=True)
class TableOptions:
    sheet: str | None = None
    encoding: str | None = None
    columns: dict[str, str] = field(default_factory=dict)
    power: Literal["average", "peak"] | None = None
    distance_cm: float | None = None
    with_printed: bool = False  # only the audit reads what an exhibit printed


@dataclass(frozen=True)
class Printed:
    """A figure that an exhibit printed, in the unit of its column's name."""

    value: float
    last_digit: float


@dataclass(frozen=True, slots=True)
class TableRow:
    number: int  # from 1 below the header
    line: int
    source: Source
    power_kind: str  # what the judged power is: peak, average, conducted, radiated or declared
    peak_dbm: float | None
    average_dbm: float | None
    chain: str | None
    simulated: bool
    missing: bool  # its source then holds no real power
    printed: dict[str, Printed]


class RowReader:
    """Reads line after line. What is wrong collects in `problems`, and what is doubtful in `warnings`."""

    def __init__(self, columns: list[Column], numbers: Numbers, options: TableOptions, file: str) -> None:
        self.problems: list[str] = []
        self.warnings: dict[str, None] = {}
        self._numbers, self._options, self._file = numbers, options, file
        self._columns: dict[str, list[Column]] = defaultdict(list)
        for column in columns:
            self._columns[column.field or ""].append(column)
        self._width = len(columns)
        self._names: dict[str, str | None] = {"radio": None, "mode": None, "antenna": None}
        self._line = Line(0, [])

    def read(self, line: Line, number: int) -> TableRow | None:
        self._line, known_problems = line, len(self.problems)
        if len(line.cells) > self._width:
            self._report(f"{len(line.cells)} cells under {self._width} headers. Put quotes around a cell with a comma.")
            return None
        self.take_names(line)
        low_mhz, high_mhz = self._frequency()
        missing = any(self._text(column).lower() == MISSING for name in POWERS for column in self._columns[name])
        values: dict[str, Any] = {"power_dbm": 0.0} if missing else {}
        peak_dbm, average_dbm, kind = (None, None, MISSING) if missing else self._powers(values)
        self._gains(values)
        values |= {
            "cable_loss_db": self._quantity("cable_loss"),
            "duty_cycle": self._quantity("duty_cycle"),
            "bandwidth_mhz": self._quantity("bandwidth"),
            "streams": self._cell("streams", lambda text, _: int(self._numbers.parse(text))),
            "distance_cm": self._distance_cm(),
            "population": self._choice("population", _POPULATIONS),
            "correlation": self._choice("correlation", {name: name for name in CORRELATIONS}),
            "extremity": self._choice("extremity", _FLAGS),
            "declared": self._choice("declared", _FLAGS),
        }
        simulated = bool(self._choice("simulated", _FLAGS))
        if len(self.problems) > known_problems:
            return None
        try:
            given: dict[str, Any] = {key: value for key, value in (values | self._names).items() if value is not None}
            source = Source(frequency_mhz=low_mhz, frequency_to_mhz=high_mhz, **given)
        except InputError as error:
            self.problems += [f"{self._file}:{line.number}: {problem}" for problem in error.problems]
            return None
        chain = self._cell("chain", lambda text, _: text)
        return TableRow(
            number, line.number, source, kind, peak_dbm, average_dbm, chain, simulated, missing, self._printed()
        )

    def take_names(self, line: Line) -> None:
        """A blank name is that of the line above, as under a merged cell, until the radio changes."""
        self._line = line
        for name in self._names:
            text = self._cell(name, lambda text, _: re.sub(r"^'(?=[=+\-@])", "", text))
            if name == "radio" and text not in (None, self._names[name]):
                self._names.update(mode=None, antenna=None)
            self._names[name] = text or self._names[name]

    def _report(self, problem: str) -> None:
        self.problems.append(f"{self._file}:{self._line.number}: {problem}")

    def _text(self, column: Column) -> str:
        text = self._line.cells[column.index] if column.index < len(self._line.cells) else ""
        return "" if text.lower() in EMPTY else text

    def _read(self, column: Column, parse: Callable[[str, str | None], ValueT]) -> ValueT | None:
        text = self._text(column)
        try:
            return parse(text, column.unit) if text else None
        except CellError as error:
            self._report(f"'{column.header}' is '{text[:40]}': {error}.")
            return None

    def _cell(self, name: str, parse: Callable[[str, str | None], ValueT]) -> ValueT | None:
        columns = self._columns[name]
        return self._read(columns[0], parse) if columns else None

    def _quantities(self, name: str) -> list[float]:
        def parse(text: str, unit: str | None) -> float:
            return self._numbers.quantity(text, KINDS[name], unit)

        return [value for column in self._columns[name] if (value := self._read(column, parse)) is not None]

    def _quantity(self, name: str) -> float | None:
        return next(iter(self._quantities(name)), None) if self._columns[name] else None

    def _choice(self, name: str, choices: dict[str, ValueT]) -> ValueT | None:
        def choose(text: str, _: str | None) -> ValueT:
            if text.lower() not in choices:
                raise CellError(f"write one of {', '.join(choices)}")
            return choices[text.lower()]

        return self._cell(name, choose)

    def _frequency(self) -> tuple[float, float | None]:
        column = self._columns["frequency"][0]

        def parse(text: str, unit: str | None) -> tuple[float, float | None]:
            low_mhz, high_mhz = self._numbers.range_mhz(text, unit)
            if unit != "mhz" and low_mhz > _HIGHEST_FREQUENCY_MHZ:
                raise CellError(f'above 300 GHz. If the column is in MHz: --column "{column.header}=frequency_mhz"')
            if unit == "mhz" and self._numbers.decimal_comma and re.fullmatch(r"\d\.\d{3}", text):
                raise CellError("ambiguous: among decimal commas, the point may be a thousands separator. Leave it out")
            if unit == "mhz" and any(low <= low_mhz <= high for low, high in _WIFI_BANDS_GHZ):
                if not column.exact:
                    raise CellError(f'that looks like GHz. Say which: --column "{column.header}=frequency_ghz" or _mhz')
                self.warnings[f"{low_mhz:g} is taken as MHz, as its column says. Check that it is not GHz."] = None
            return low_mhz, high_mhz

        if not self._text(column):
            self._report(f"'{column.header}' is empty. Give every row its frequency.")
        return self._read(column, parse) or (math.nan, None)

    def _power(self, name: str) -> tuple[float | None, float | None]:
        def parse(text: str, unit: str | None) -> tuple[float | None, float | None]:
            power_dbm, tolerance_db = self._numbers.with_tolerance(text, unit)
            if power_dbm is not None and power_dbm > _HIGHEST_POWER_DBM:
                raise CellError("more than 10 MW. Check the column's unit")
            return power_dbm, tolerance_db

        return self._cell(name, parse) or (None, None)

    def _tolerance(self, text: str, unit: str | None) -> tuple[float | None, float | None]:
        if re.search(r"±|\+/?-", text):
            return self._numbers.with_tolerance(text if unit != "%" or "%" in text else f"{text}%", "dbm")
        tolerance_db = self._numbers.quantity(text, "tolerance", unit or "db")
        if unit in (None, "dbm") and not 0 <= tolerance_db <= _HIGHEST_TOLERANCE_DB:
            raise CellError("a power or a tolerance? Name the column max_tune_up_dbm or tune_up_db with --column")
        return None, tolerance_db

    def _powers(self, values: dict[str, Any]) -> tuple[float | None, float | None, str]:
        """Fills in the power and tune-up. Returns the peak, the average, and what the judged power is."""
        known_problems = len(self.problems)
        read = {name: self._power(name) for name in ("total", "power", "average", "peak")}
        if chains_dbm := self._quantities("chain_power"):
            stated_dbm = read["total"][0]
            read["total"] = max(total_dbm(chains_dbm), -math.inf if stated_dbm is None else stated_dbm), None
        order = [*([self._options.power] if self._options.power else []), *read]
        chosen = next((name for name in order if read[name][0] is not None), None)
        if self._options.power == "peak" and chosen == "average":
            self._report("--power peak was asked for, and this row has only an average.")
        power_dbm, own_tolerance_db = read[chosen] if chosen else (None, None)

        nominal_dbm, tolerance_db = self._cell("tolerance", self._tolerance) or (None, None)
        target_dbm, target_tolerance_db = self._power("target")
        tolerance_db = max((db for db in (tolerance_db, target_tolerance_db, own_tolerance_db) if db), default=0.0)
        stated_dbm, stated_tolerance_db = self._power("ceiling")
        ceilings_dbm = [dbm + tolerance_db for dbm in (nominal_dbm, target_dbm) if dbm is not None]
        ceilings_dbm += [] if stated_dbm is None else [stated_dbm + (stated_tolerance_db or 0.0)]

        eirp_dbm = self._eirp_dbm()
        values |= {"power_dbm": power_dbm, "eirp_dbm": eirp_dbm, "tune_up_db": tolerance_db}
        values["max_tune_up_dbm"] = max(ceilings_dbm, default=None)
        if (power_dbm, eirp_dbm) == (None, None) and not ceilings_dbm and len(self.problems) == known_problems:
            self._report("the row has no power. Fill it in, or delete the row.")
        kind = (
            "conducted" if chosen in ("total", "power") else chosen or ("declared" if eirp_dbm is None else "radiated")
        )
        return read["peak"][0], read["average"][0], kind

    def _eirp_dbm(self) -> float | None:
        if (eirp_dbm := self._quantity("eirp")) is not None:
            return eirp_dbm
        if (erp_dbm := self._quantity("erp")) is not None:
            return erp_dbm + DIPOLE_GAIN_DBI
        if (field_dbuv_m := self._quantity("field")) is None:
            return None
        try:
            return eirp_from_field_dbm(field_dbuv_m, (self._quantity("field_distance") or 0.0) / 100)
        except InputError:
            self._report(
                "a field strength needs to be in dBµV/m, with the distance of its measurement: field_distance_m."
            )
            return None

    def _gains(self, values: dict[str, Any]) -> None:
        directional_dbi, gain_dbi = self._quantity("directional_gain"), self._quantity("gain")
        chains = sum(bool(self._text(column)) for column in self._columns["chain_power"])
        chain_gains_dbi = self._quantities("chain_gain") or ([] if gain_dbi is None else [gain_dbi] * chains)
        if directional_dbi is None and len(chain_gains_dbi) > 1:
            values["chain_gains_dbi"] = tuple(chain_gains_dbi)
        else:
            values["gain_dbi"] = next(
                (dbi for dbi in (directional_dbi, gain_dbi, *chain_gains_dbi) if dbi is not None), None
            )

    def _distance_cm(self) -> float | None:
        if self._options.distance_cm is not None:
            return self._options.distance_cm
        if not self._columns["distance"]:
            return MOBILE_FROM_CM
        if not self._text(column := self._columns["distance"][0]):
            self._report(f"'{column.header}' is empty. Give every row its distance, or give --distance-cm.")
        return self._quantity("distance")

    def _printed(self) -> dict[str, Printed]:
        if not self._options.with_printed:
            return {}
        names = [name for name in KINDS if name.startswith("printed_")]
        return {name: printed for name in names if (printed := self._cell(name, partial(self._figure, KINDS[name])))}

    def _figure(self, kind: str, text: str, unit: str | None) -> Printed:
        linear = kind in ("power", "gain")
        number, unit = self._numbers.figures(text.partition("(")[0].strip() if linear else text, kind, unit)
        one = UNITS[kind][unit](1.0)
        scale = from_db(one) if linear else one
        return Printed(self._numbers.parse(number) * scale, self._numbers.last_digit(number) * scale)
