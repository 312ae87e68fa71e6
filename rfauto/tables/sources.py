"""One line of a table, as the user gave it."""

import math
import re
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from rfauto.errors import InputError
from rfauto.exposure import CORRELATIONS, MOBILE_FROM_CM, Population, Source
from rfauto.exposure.sar_exclusion import NEAREST_MM
from rfauto.exposure.units import from_db
from rfauto.files.cells import UNITS, CellError
from rfauto.files.grid import Line
from rfauto.model.given import Given, Overrides, Power, resolve
from rfauto.tables.cells_by_meaning import Cells
from rfauto.tables.headers import KINDS, POWERS
from rfauto.tables.power_and_gain import Powers, read_gains, read_powers, warn_of_higher_figures, with_chain_columns

MISSING = "missing"

_POPULATIONS: dict[str, Population] = {
    **dict.fromkeys(("general", "general population", "uncontrolled", "public"), "general"),
    **dict.fromkeys(("occupational", "controlled", "workers"), "occupational"),
}
_CORRELATIONS: dict[str, str] = {name: name for name in CORRELATIONS}
_FLAGS = {**dict.fromkeys(("true", "yes", "1", "simulated"), True), **dict.fromkeys(("false", "no", "0"), False)}
_WIFI_BANDS_GHZ = ((2.4, 2.5), (5.15, 7.125))
_HIGHEST_FREQUENCY_MHZ = 300_000


@dataclass(frozen=True)
class TableOptions:
    sheet: str | None = None
    encoding: str | None = None
    columns: dict[str, str] = field(default_factory=dict)
    power: Power | None = None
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
    given: Given
    stated: frozenset[str]  # the fields of `given` that are no defaults
    source: Source
    chain: str | None
    simulated: bool
    missing: bool  # its source then holds no real power
    printed: dict[str, Printed]


class RowReader:
    def __init__(self, cells: Cells, options: TableOptions) -> None:
        self._cells, self._options = cells, options
        self._names: dict[str, str | None] = {"radio": None, "mode": None, "antenna": None}

    def read(self, line: Line, number: int) -> TableRow | None:
        """None if the line has a problem, which the cells then hold."""
        cells, known_problems = self._cells, len(self._cells.problems)
        self.take_names(line)
        if len(line.cells) > cells.width:
            cells.report(f"{len(line.cells)} cells under {cells.width} headers. Put quotes around a cell with a comma.")
            return None
        low_mhz, high_mhz = self._frequency()
        missing = any(cells.text(column).lower() == MISSING for name in POWERS for column in cells.columns[name])
        powers = Powers({"power_dbm": 0.0}) if missing else read_powers(cells, self._options.power)
        fields: dict[str, Any] = {
            "frequency_mhz": low_mhz,
            "frequency_to_mhz": high_mhz,
            **self._names,
            **powers.fields,
            **read_gains(cells, powers.chains),
            "cable_loss_db": cells.quantity("cable_loss"),
            "duty_cycle": cells.quantity("duty_cycle"),
            "bandwidth_mhz": cells.quantity("bandwidth"),
            "streams": cells.first("streams", lambda text, _: int(cells.numbers.parse(text))),
            "distance_cm": self._distance_cm(),
            "population": cells.choice("population", _POPULATIONS),
            "correlation": cells.choice("correlation", _CORRELATIONS),
            "extremity": cells.choice("extremity", _FLAGS),
            "declared": cells.choice("declared", _FLAGS),
        }
        simulated, printed = bool(cells.choice("simulated", _FLAGS)), self._printed()
        if len(cells.problems) > known_problems:
            return None
        fields = {name: value for name, value in fields.items() if value is not None}
        given = with_chain_columns(cells, Given(**fields))
        try:
            # A lacking peak is refused later: a total needs none if its chains have theirs.
            source = resolve(given, Overrides(power=None if given.peak_dbm is None else self._options.power))
        except InputError as error:
            for problem in error.problems:
                cells.report(problem)
            return None
        chain = cells.first("chain", lambda text, _: text)
        warn_of_higher_figures(cells, source)
        return TableRow(number, line.number, given, frozenset(fields), source, chain, simulated, missing, printed)

    def take_names(self, line: Line) -> None:
        """A blank name is that of the line above, as under a merged cell, until the radio changes."""
        self._cells.line = line
        for name in self._names:
            text = self._cells.first(name, lambda text, _: re.sub(r"^'(?=[=+\-@])", "", text))
            if name == "radio" and text not in (None, self._names[name]):
                self._names.update(mode=None, antenna=None)
            self._names[name] = text or self._names[name]

    def _frequency(self) -> tuple[float, float | None]:
        cells = self._cells
        column = cells.columns["frequency"][0]

        def parse(text: str, unit: str | None) -> tuple[float, float | None]:
            low_mhz, high_mhz = cells.numbers.range_mhz(text, unit)
            if unit != "mhz" and low_mhz > _HIGHEST_FREQUENCY_MHZ:
                raise CellError(f'above 300 GHz. If the column is in MHz: --column "{column.header}=frequency_mhz"')
            if unit == "mhz" and cells.numbers.decimal_comma and re.fullmatch(r"\d\.\d{3}", text):
                raise CellError("ambiguous: among decimal commas, the point may be a thousands separator. Leave it out")
            if unit == "mhz" and any(low <= low_mhz <= high for low, high in _WIFI_BANDS_GHZ):
                if not column.exact:
                    raise CellError(f'that looks like GHz. Say which: --column "{column.header}=frequency_ghz" or _mhz')
                cells.warn(f"{low_mhz:g} is taken as MHz, as its column says. Check that it is not GHz.")
            return low_mhz, high_mhz

        if not cells.text(column):
            cells.report(f"'{column.header}' is empty. Give every row its frequency.")
        return cells.read(column, parse) or (math.nan, None)

    def _distance_cm(self) -> float | None:
        cells = self._cells
        if self._options.distance_cm is not None or not cells.columns["distance"]:
            return self._options.distance_cm or MOBILE_FROM_CM
        if not cells.text(column := cells.columns["distance"][0]):
            cells.report(f"'{column.header}' is empty. Give every row its distance, or give --distance-cm.")
        return cells.read(column, self._bounded_cm)

    def _bounded_cm(self, text: str, unit: str | None) -> float:
        """`≥ 20` is worst at its bound. `≤ 5` has a worst case only where the rules stop: at 5 mm."""
        figure = text.lstrip("<>≤≥≦≧= ")
        distance_cm = self._cells.numbers.quantity(figure, "distance", unit)
        if text[0] in "<≤≦" and distance_cm > NEAREST_MM / 10:
            raise CellError("an upper bound. Write the least distance")
        if text[0] in "<≤≦":
            self._cells.warn(f"a distance of {text} is judged at {figure}.")
        return distance_cm

    def _printed(self) -> dict[str, Printed]:
        names = [name for name in KINDS if name.startswith("printed_")] if self._options.with_printed else []
        return {name: one for name in names if (one := self._cells.first(name, partial(self._figure, KINDS[name])))}

    def _figure(self, kind: str, text: str, unit: str | None) -> Printed:
        numbers, linear = self._cells.numbers, kind in ("power", "gain")
        number, unit = numbers.figures(text.partition("(")[0].strip() if linear else text, kind, unit)
        one = UNITS[kind][unit](1.0)
        scale = from_db(one) if linear else one
        return Printed(numbers.parse(number) * scale, numbers.last_digit(number) * scale)
