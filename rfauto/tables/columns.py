"""Deciding between a table's columns, once each header is understood on its own."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from rfauto.errors import InputError
from rfauto.files.cells import UNITS
from rfauto.files.grid import Line
from rfauto.tables.headers import KINDS, NAMES, POWERS, Column

_MEASURED = ("power", "peak", "average", "total")
_LINEAR = ("mw", "w", "numeric")


def settle(columns: list[Column], lines: list[Line], where: str, *, for_audit: bool) -> list[Column]:
    """Refuses what stays ambiguous, with every such column at once."""
    table = _Columns(list(columns), lines)
    table.choose_stand_ins()
    table.set_aside_worked_out(for_audit)
    if problems := [*table.doubts(), *table.twins(), *table.without_unit()]:
        raise InputError(*(f"{where}: {problem}" for problem in problems))
    table.change(table.having("band", "second_mode", "channel", "reading"), None)
    return table.columns


def _naming(column: Column, *names: str) -> str:
    return " or ".join(f'--column "{column.header}={name}"' for name in names) + "."


class _Columns:
    def __init__(self, columns: list[Column], lines: list[Line]) -> None:
        self.columns, self._lines = columns, lines

    def having(self, *fields: str) -> list[Column]:
        return [column for column in self.columns if column.field in fields]

    def change(self, chosen: Iterable[Column], field: str | None, unit: str | None = None) -> None:
        for column in chosen:
            self.columns[column.index] = replace(column, field=field, unit=unit or column.unit)

    def _any_cell(self, column: Column, pattern: str) -> bool:
        texts = (line.cells[column.index] for line in self._lines if column.index < len(line.cells))
        return any(re.search(pattern, text, re.IGNORECASE) for text in texts)

    def _holds_tolerances(self, column: Column) -> bool:
        """A bare `Tune-up` of `1 dB` or `±1` is no power. Under `Target power`, `3 dB` may be a slip for dBm."""
        tolerance = r"(±|\+/?-)\s*[\d.,]+\s*(db)?$|\+?[\d.,]+\s*db$"
        if not re.fullmatch(r"(tune|turn)[\W_]?up", column.header, re.IGNORECASE):
            return False
        return self._any_cell(column, r"\d") and not self._any_cell(column, rf"^(?!{tolerance}).*\d")

    def choose_stand_ins(self) -> None:
        having, change = self.having, self.change
        change([column for column in having("radio") if not self._any_cell(column, ".")], None)
        change([column for column in having("target") if self._holds_tolerances(column)], "tolerance")
        if not having("frequency"):
            in_hertz = [column for column in having("channel", "band") if self._any_cell(column, r"\dhz|[kmg]hz")]
            change((in_hertz or having("channel", "band"))[:1], "frequency")
        if not having("mode"):
            change(having("second_mode", "band")[:1], "mode")
        for field in ("radio", "mode", "antenna"):
            change(sorted(having(field), key=lambda column: not column.exact)[1:], None)
        if not having("field"):  # then it is not the distance of a field measurement, unless it looks like one
            change(
                [column for column in having("field_distance") if column.unit != "m" and not column.exact], "distance"
            )
        elif not having("field_distance"):
            change(
                [column for column in having("distance") if column.unit == "m" and not column.exact], "field_distance"
            )
        for density in having("printed_density_mw_cm2")[:1]:
            change(
                having("limit")[:1], None if having("printed_limit_mw_cm2") else "printed_limit_mw_cm2", density.unit
            )
        change(having("limit"), None)
        if len({column.chain for column in self.columns if column.field and column.chain}) < 2:
            self.columns[:] = [replace(column, chain=None) for column in self.columns]

    def set_aside_worked_out(self, for_audit: bool) -> None:
        """A linear figure beside its figure in dB is what the exhibit worked out from it."""
        measured_in_db = any(column.unit not in _LINEAR for column in self.having(*_MEASURED))
        printed = dict.fromkeys(("ceiling", "target", *_MEASURED), "printed_power_mw") | {"gain": "printed_gain_linear"}
        printed |= {"eirp": "printed_eirp_mw", "erp": ""}
        derived_eirp = for_audit and self.having(*_MEASURED) and self.having("gain")
        for field, name in printed.items():
            for column in [one for one in self.having(field) if one.unit in _LINEAR]:
                in_db = any(one.chain == column.chain and one.unit not in _LINEAR for one in self.having(field))
                implied = (field == "power" and measured_in_db and not column.chain) or (
                    field == "eirp" and derived_eirp
                )
                if in_db or (implied and not column.exact):
                    self.change([column], None if column.chain or not name or self.having(name) else name)
        for field in (field for field in KINDS if field.startswith("printed_")):
            self.change(self.having(field)[1:], None)

    def doubts(self) -> Iterable[str]:
        if not self.having(*POWERS):
            for column in self.having("reading")[:1]:
                yield (
                    f"'{column.header}' may be a setting, or may lack the cable loss and duty factor. If it is the "
                    f"power at the radio's port, say so: {_naming(column, 'power_dbm')}"
                )
        if not self.having("distance", "field"):
            unclear = [
                one for one in self.having("printed_safe_distance_cm") if not re.search("(?i)safe|limit", one.header)
            ]
            for column in [*unclear, *self.having("field_distance")]:
                if not column.exact:
                    remedy = _naming(column, f"distance_{column.unit or 'cm'}", "ignore")
                    yield f"is '{column.header}' the distance from people? Say so, or leave it out: {remedy}"

    def twins(self) -> Iterable[str]:
        same: dict[tuple[str, str | None], list[Column]] = defaultdict(list)
        for column in self.columns:
            if column.field and column.field not in ("band", "second_mode", "channel", "reading"):
                same[column.field, column.chain].append(column)
        for (field, _), (first, *others) in same.items():
            for other in others:
                yield (
                    f"'{first.header}' and '{other.header}' could each be the {field.replace('_', ' ')}. Leave out "
                    f'the one that is not: --column "#{first.index + 1}=ignore" or "#{other.index + 1}=ignore". '
                    "If they are chains, put Chain 1 and Chain 2 into their headers."
                )

    def without_unit(self) -> Iterable[str]:
        """A column with no unit in its header or its cells is one problem, not one for each row."""
        for column in self.columns:
            kind = KINDS.get(column.field or "")
            if not kind or column.field in ("tolerance", "printed_safe_distance_cm") or column.unit in UNITS[kind]:
                continue
            if self._any_cell(column, r"\d") and not self._any_cell(column, r"\d\s*[a-z]|±"):
                names = [name for name, (field, _) in NAMES.items() if field == column.field]
                remedy = f", or name the column: {_naming(column, *names)}" if names else "."
                yield f"column '{column.header}' has no unit of {kind}. Add it to the header{remedy}"
