"""The cells of a table's line, by what their columns mean."""

from collections import defaultdict
from collections.abc import Callable
from typing import TypeVar

from rfauto.files.cells import EMPTY, CellError, Numbers
from rfauto.files.grid import Line
from rfauto.tables.headers import KINDS, Column

ValueT = TypeVar("ValueT")
Parser = Callable[[str, str | None], ValueT]  # from a cell's text and its column's unit


class Cells:
    """It moves from line to line. What is wrong collects in `problems`, and what is doubtful in `warnings`."""

    def __init__(self, columns: list[Column], numbers: Numbers, file: str) -> None:
        self.line, self.numbers, self.width = Line(0, []), numbers, len(columns)
        self.problems: list[str] = []
        self.warnings: dict[str, None] = {}
        self.columns: dict[str, list[Column]] = defaultdict(list)
        for column in columns:
            self.columns[column.field or ""].append(column)
        self._file = file

    def report(self, problem: str) -> None:
        self.problems.append(f"{self._file}:{self.line.number}: {problem}")

    def warn(self, doubt: str) -> None:
        self.warnings[f"Line {self.line.number}: {doubt}"] = None

    def text(self, column: Column) -> str:
        text = self.line.cells[column.index] if column.index < len(self.line.cells) else ""
        return "" if text.lower() in EMPTY else text

    def read(self, column: Column, parse: Parser[ValueT]) -> ValueT | None:
        text = self.text(column)
        try:
            return parse(text, column.unit) if text else None
        except CellError as error:
            self.report(f"'{column.header}' is '{text[:40]}': {error}.")
            return None

    def first(self, field: str, parse: Parser[ValueT]) -> ValueT | None:
        columns = self.columns[field]
        return self.read(columns[0], parse) if columns else None

    def quantity_in(self, column: Column) -> float | None:
        return self.read(column, lambda text, unit: self.numbers.quantity(text, KINDS[column.field or ""], unit))

    def quantity(self, field: str) -> float | None:
        columns = self.columns[field]
        return self.quantity_in(columns[0]) if columns else None

    def choice(self, field: str, choices: dict[str, ValueT]) -> ValueT | None:
        def choose(text: str, _: str | None) -> ValueT:
            if text.lower() not in choices:
                raise CellError(f"write one of {', '.join(choices)}")
            return choices[text.lower()]

        return self.first(field, choose)
