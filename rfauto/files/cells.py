"""The number in a cell, as labs type it: `20,37`, `12.0±1`, `1.995(3dBi)`, `2402 to 2480 MHz`."""

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from rfauto.exposure.units import DIPOLE_GAIN_DBI, W_M2_PER_MW_CM2, to_db
from rfauto.files.grid import UNCALCULATED

MHZ_PER = {"hz": 1e-6, "khz": 1e-3, "mhz": 1.0, "ghz": 1e3}
_CM_PER = {"mm": 0.1, "cm": 1.0, "m": 100.0, "in": 2.54, "ft": 30.48}
EMPTY = {"", "-", "--", "---", "/", "–", "—", "n/a", "na", "n.a."}


class CellError(Exception):
    """A cell that cannot be read. The reader adds file, line and column."""


def _decibels(ratio: float) -> float:
    if ratio <= 0:
        raise CellError("must be above 0")
    return to_db(ratio)


def _times(factor: float) -> Callable[[float], float]:
    return lambda value: float(f"{value * factor:.15g}")  # so that 2.402 GHz is 2402 MHz exactly


# For each kind of quantity: its units, and how each becomes the first.
UNITS: dict[str, dict[str, Callable[[float], float]]] = {
    "frequency": {unit: _times(MHZ_PER[unit]) for unit in ("mhz", "ghz", "khz", "hz")},
    "power": {"dbm": float, "mw": _decibels, "w": lambda w: _decibels(w) + 30, "dbw": lambda dbw: dbw + 30},
    "gain": {"dbi": float, "dbd": lambda dbd: dbd + DIPOLE_GAIN_DBI, "numeric": _decibels},
    "distance": {unit: _times(_CM_PER[unit]) for unit in ("cm", "mm", "m", "in", "ft")},
    "density": {"mw/cm2": float, "w/m2": _times(1 / W_M2_PER_MW_CM2)},
    "field": {"dbuv/m": float, "v/m": lambda v: 2 * _decibels(v) + 120},
    "tolerance": {"db": float, "dbm": float, "%": lambda percent: _decibels(1 + percent / 100)},
    "decibels": {"db": float},
    "share": {"numeric": float, "%": _times(0.01)},
}
_SPELLINGS = {
    "log": "dbi",
    "linear": "numeric",
    "ratio": "numeric",
    "num": "numeric",
    "feet": "ft",
    "inch": "in",
    "inches": "in",
}
_SPELLINGS |= {"watt": "w", "watts": "w", "meter": "m", "meters": "m", "metres": "m"}
_KNOWN_UNITS = {unit for units in UNITS.values() for unit in units}

_NUMBER = r"[-+–]?\s?(?:\d[\d.,']*(?: \d{3}(?!\d)[\d.,]*)*|[.,]\d+)(?:[eE][-+]?\d+)?"
_FIGURE = re.compile(rf"({_NUMBER})\s*([^\d\s(),][^\s()]*)?")
_UNEVEN = re.compile(r"\(?\+\s*([\d.,]+)\s*(dB|%)?\s*/\s*[-–]\s*[\d.,]+\s*(dB|%)?\)?$")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")


def unit_named(text: str) -> str | None:
    """The unit that `text` spells, in the form that UNITS has it."""
    unit = re.sub(r"[\s^()\[\]±]|</?sup>", "", text.lower()).translate({ord("²"): "2", ord("µ"): "u", ord("μ"): "u"})
    unit = _SPELLINGS.get(unit, unit)
    return unit if unit in _KNOWN_UNITS else None


def with_plus_minus(text: str) -> str:
    """Every spelling of a tolerance with ±. Of an uneven one, only the upper side bears on exposure."""
    even = re.sub(r"\+/?-", "±", text)
    return _UNEVEN.sub(lambda found: f"±{found[1]}{found[2] or found[3] or ''}", even)


@dataclass(frozen=True)
class Numbers:
    """How one file writes numbers. `1,234` is read only where the file's other numbers show what it means."""

    decimal_comma: bool = False
    decimal_point: bool = True

    @classmethod
    def for_cells(cls, cells: Iterable[str]) -> "Numbers":
        marks = set()
        for cell in set(cells):
            if (found := re.fullmatch(r"[-+]?\d*([.,])\d+", cell)) and not _GROUPED.fullmatch(cell):
                marks.add(found[1])
        return cls("," in marks, "." in marks)

    def parse(self, text: str) -> float:
        if text == UNCALCULATED:
            raise CellError("a formula with no stored value. Open the workbook in a spreadsheet program and save it")
        if not re.fullmatch(_NUMBER, text):
            raise CellError("not a number")
        digits = re.sub(r"[ ']", "", text).replace("–", "-")
        comma_only = self.decimal_comma and not self.decimal_point
        if (grouped := _GROUPED.fullmatch(digits)) and (grouped[1] == ",") != comma_only:
            either, other = digits.replace(grouped[1], ""), digits.replace(grouped[1], "," if comma_only else ".")
            raise CellError(f"ambiguous: it may be a decimal or have a thousands separator. Write {either} or {other}")
        if found := re.fullmatch(r"[-+]?\d{1,3}([.,])\d{3}(?:\1\d{3})*(?!\1)(?:[.,]\d+|(?<=\d{3}[.,]\d{3}))", digits):
            digits = digits.replace(found[1], "") if len(re.findall("[.,]", digits)) > 1 else digits
        try:
            value = float(digits.replace(",", "."))
        except ValueError:
            raise CellError("not a number") from None
        if not math.isfinite(value):
            raise CellError("not a finite number")
        return value

    def figures(self, text: str, kind: str, unit: str | None) -> tuple[str, str]:
        """The number as typed, and its unit. Of `1.995(3dBi)`, the figure that names its unit counts."""
        parts = [part.strip() for part in re.split(r"[()]", text) if part.strip()]
        found = [figure for part in parts if (figure := _FIGURE.fullmatch(part))]
        if not found or (len(found) < len(parts) and not found[0][2]):
            self.parse(text)
        named = [figure for figure in found if figure[2]]
        if not named and len(parts) > 1:
            raise CellError("two numbers, and neither has a unit")
        if not named and text.startswith("("):
            raise CellError("ambiguous: brackets can stand for a minus sign. Write the number without them")
        figure = (named or found)[0]
        own = unit_named(figure[2]) if figure[2] else unit
        if own not in UNITS[kind]:
            known = ", ".join(UNITS[kind])
            raise CellError(
                f"not a number in {known}" if figure[2] else f"it has no unit. Put one of {known} in the header"
            )
        return figure[1].strip(), str(own)

    def quantity(self, text: str, kind: str, unit: str | None) -> float:
        """The value in the first unit of its kind."""
        if unit in UNITS[kind] and re.fullmatch(r"-?\d+(\.\d{1,2})?", text):  # nearly every cell
            return UNITS[kind][str(unit)](float(text))
        if kind == "share" and (fraction := re.fullmatch(r"(\d+)/([1-9]\d*)", text)):
            return int(fraction[1]) / int(fraction[2])
        number, own = self.figures(text, kind, unit)
        return UNITS[kind][own](self.parse(number))

    def range_mhz(self, text: str, unit: str | None) -> tuple[float, float | None]:
        ends = re.split(r"(?<=[\dzZ])\s*(?:[-–—~]|to\b)\s*", text, maxsplit=1)
        if len(ends) == 1:
            return self.quantity(text, "frequency", unit), None
        _, unit = self.figures(ends[1], "frequency", unit)
        return self.quantity(ends[0], "frequency", unit), self.quantity(ends[1], "frequency", unit)

    def with_tolerance(self, text: str, unit: str | None) -> tuple[float | None, float | None]:
        """Power in dBm and tolerance in dB, from `12`, `12±1`, `±1` or `12 +1/-2`."""
        power, sign, tolerance = (part.strip() for part in with_plus_minus(text).partition("±"))
        if not sign:
            return self.quantity(power, "power", unit), None
        if power and unit in ("mw", "w") and not re.search("%|db", tolerance.lower()):
            raise CellError("ambiguous: give the tolerance in dB or %")
        unit = unit if unit in UNITS["power"] else "dbm"
        return self.quantity(power, "power", unit) if power else None, self.quantity(tolerance, "tolerance", "db")

    def last_digit(self, number: str) -> float:
        """One unit of the last digit that was printed."""
        mantissa, _, exponent = number.lower().replace(" ", "").partition("e")
        decimals = re.search(r"[.,](\d*)$", mantissa)
        return math.pow(10, int(exponent or 0) - (len(decimals[1]) if decimals else 0))
