"""A lab's table of measurements, from CSV or a workbook."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from pathlib import Path

from rfauto.errors import InputError
from rfauto.exposure.rules import missing_gain
from rfauto.files.cells import Numbers
from rfauto.files.grid import Line, read_sheets
from rfauto.model.given import Overrides, resolve
from rfauto.tables import headers
from rfauto.tables.cells_by_meaning import Cells
from rfauto.tables.chains import with_chains_joined
from rfauto.tables.columns import settle
from rfauto.tables.headers import Column
from rfauto.tables.layout import find_layout
from rfauto.tables.sources import RowReader, TableOptions, TableRow


@dataclass(frozen=True)
class Table:
    rows: list[TableRow]
    understanding: list[str]  # how each column and line was taken
    warnings: list[str]


def read_table(
    path: Path, options: TableOptions, rules: Sequence[str] | None = None, *, gain_required: bool = True
) -> Table:
    """`rules` are those that will judge it, so that a gain that they miss is reported with its line."""
    sheets, warnings = read_sheets(path, options.sheet, options.encoding)
    layout = find_layout(sheets, options.columns, path)
    warnings += [
        f"Sheet '{name}' holds numbers under no header that is known, and is not judged."
        for name in layout.skipped_sheets
    ]
    columns = settle(layout.columns, layout.lines, f"{path}:{layout.header.number}", for_audit=options.with_printed)
    numeric = [column.index for column in columns if column.field in headers.KINDS]
    numbers = Numbers.for_cells(line.cells[at] for line in layout.lines for at in numeric if at < len(line.cells))
    cells = Cells(
        columns, replace(numbers, decimal_point=True) if layout.sheet.numbers_are_exact else numbers, str(path)
    )
    understanding = [f"Sheet '{layout.sheet.name}'."] if layout.sheet.name else []
    if (
        options.distance_cm is None
        and not cells.columns["distance"]
        and (distance_cm := _distance_in_a_header(columns))
    ):
        options = replace(options, distance_cm=distance_cm)
        understanding.append(f"The distance is {distance_cm:g} cm, as a header says.")

    rows, remarks = _rows(layout.lines, columns, cells, options)
    rows = with_chains_joined(rows, cells.problems, path)
    if options.power:
        rows = list(_with_power(rows, Overrides(power=options.power), cells.problems, path))
    has_gains = cells.columns["gain"] or cells.columns["directional_gain"]
    for row in rows:
        if {"total", "sum"} & {row.source.radio.lower(), (row.source.mode or "").lower()}:
            cells.problems.append(f"{path}:{row.line}: a total of no chains. Delete it, or put it in a `chain` column.")
        if gain_required and not row.missing and (problem := missing_gain(row.source, rules)):
            cells.problems.append(f"{path}:{row.line if has_gains else layout.header.number}: {problem}")
    if cells.problems or not rows:
        in_order = sorted(cells.problems, key=lambda text: int(text.removeprefix(f"{path}:").partition(":")[0]))
        raise InputError(*in_order or [f"{path}:{layout.header.number}: no rows below the header."])
    warnings += [*cells.warnings, *_assumptions(columns, rows, options)]
    return Table(rows, understanding + _describe(columns, remarks), warnings)


def _with_power(rows: list[TableRow], asked: Overrides, problems: list[str], path: Path) -> Iterator[TableRow]:
    for row in rows:
        try:
            yield row if row.missing else replace(row, source=resolve(row.given, asked))
        except InputError as error:
            problems += [f"{path}:{row.line}: {problem}" for problem in error.problems]


def _distance_in_a_header(columns: list[Column]) -> float | None:
    """As in `Power density at R = 20 cm`."""
    text = " ".join(column.header for column in columns if column.field == "printed_density_mw_cm2")
    found = re.search(r"(?:\bat|@)\s*(?:[rd]\s*=\s*)?(\d+(?:\.\d+)?)\s*cm\b", text, re.IGNORECASE)
    return float(found[1]) if found else None


def _rows(
    lines: list[Line], columns: list[Column], cells: Cells, options: TableOptions
) -> tuple[list[TableRow], list[int]]:
    """The rows, and the numbers of the lines that are headings or notes."""
    reader, rows, remarks = RowReader(cells, options), list[TableRow](), list[int]()
    for index, line in enumerate(lines):
        at = line.cells.index(line.cells[-1])
        field = columns[at].field if at < len(columns) else None
        if len(set(line.cells) - {""}) > 1 or not _is_remark(line.cells[-1], field):
            rows += filter(None, [reader.read(line, index + 1 - len(remarks))])
            continue
        reader.take_names(line)
        remarks.append(line.number)
        taken_over = any(not "".join(below.cells[at : at + 1]) for below in lines[index + 1 : index + 2])
        if field in ("radio", "mode", "antenna") and not taken_over and len(line.cells[-1].split()) < 4:
            cells.warn(f"'{line.cells[-1]}' has no figures, so it is not judged.")
    return rows, remarks


def _is_remark(text: str, field: str | None) -> bool:
    """Of a line's only text: neither a figure, nor a whole row with other separators."""
    numbers = [part for part in re.split(r"[,;|]|(?<=\d) (?=[-\d])", text) if re.fullmatch(r"\s*[-+.\d]+", part)]
    figure = r"[-+]?\d[\d.,]*" + (r"\s?([kmg]?hz|dbm|mw)?" if field in headers.KINDS else "")
    return len(numbers) < 2 and not re.fullmatch(figure, text, re.IGNORECASE)


def _describe(columns: list[Column], remarks: list[int]) -> list[str]:
    exact = [column.header for column in columns if column.field and column.header.lower() in headers.NAMES]
    read = [column.describe() for column in columns if column.field and column.header not in exact]
    ignored = [f"'{column.header}'" for column in columns if not column.field and column.header]
    lines = [f"Columns read: {', '.join([*exact, *read])}."]
    lines += [f"Columns ignored: {', '.join(ignored)}."] if ignored else []
    return lines + ([f"Lines taken as headings or notes: {', '.join(map(str, remarks[:20]))}."] if remarks else [])


def _assumptions(columns: list[Column], rows: list[TableRow], options: TableOptions) -> Iterator[str]:
    fields = {column.field for column in columns}
    radios = dict.fromkeys(row.source.radio for row in rows)
    if len({re.sub(r"\W", "", name.casefold()) for name in radios}) < len(radios):
        yield f"Names that differ only in case or punctuation count as different radios: {', '.join(radios)}."
    if "radio" not in fields:
        yield "The table names no radio, so all rows count as one radio and nothing is summed."
    if "distance" not in fields and options.distance_cm is None:
        yield "No distance is given, so 20 cm is assumed."
    if "correlation" not in fields and any(row.source.chain_gains_dbi for row in rows):
        yield "The table has no correlation column, so the chains count as correlated, which gives the highest gain."
    if len({row.source.antenna for row in rows if headers.CHAIN.fullmatch(row.source.antenna or "")}) > 1:
        yield "The antennas count as alternatives. If they transmit at once, name their column `chain` with --column."
    for column in columns:
        is_candidate = not column.field and not column.exact and " " not in column.header
        for near in get_close_matches(column.header.lower(), headers.NAMES, 1, 0.85) if is_candidate else ():
            yield f"Column '{column.header}' is ignored. If it is {near}, give it that name."
    tuned = {row.source.radio for row in rows if row.source.has_tune_up}
    if untuned := [
        str(row.line) for row in rows if row.source.radio in tuned and not row.source.has_tune_up and not row.missing
    ]:
        yield f"No tune-up is added on line {', '.join(untuned[:20])}, though other rows of the radio have one."
