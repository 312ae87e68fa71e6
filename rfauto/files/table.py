"""A lab's table of measurements, from CSV or a workbook."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from rfauto.errors import InputError
from rfauto.exposure.rules import missing_gain
from rfauto.exposure.units import total_dbm
from rfauto.files import headers
from rfauto.files.cells import UNITS, Numbers
from rfauto.files.grid import Line, read_sheets
from rfauto.files.headers import Column
from rfauto.files.layout import find_layout
from rfauto.files.table_row import RowReader, TableOptions, TableRow

_TOTAL = re.compile(r"total|sum|mimo|all|(ant|chain)?\W?\w\s?\+.*", re.IGNORECASE)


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
    columns = headers.settle(layout.columns, f"{path}:{layout.header.number}")
    columns = [
        replace(one, field=None) if one.field == "radio" and _is_blank(one, layout.lines) else one for one in columns
    ]
    numeric = [column.index for column in columns if column.field in headers.KINDS]
    numbers = Numbers.for_cells(line.cells[at] for line in layout.lines for at in numeric if at < len(line.cells))
    if layout.sheet.numbers_are_exact:
        numbers = replace(numbers, decimal_point=True)
    _check_units(columns, layout.lines, f"{path}:{layout.header.number}")

    reader = RowReader(columns, numbers, options, str(path))
    rows: list[TableRow] = []
    remarks, count = [], 0
    for index, line in enumerate(layout.lines):
        if len(set(line.cells)) <= 2 and _is_remark(line):
            if _has_no_rows(line, layout.lines[index + 1 : index + 2], columns):
                warnings.append(f"Line {line.number} names '{line.cells[-1]}' and has no figures, so it is not judged.")
            reader.take_names(line)
            remarks.append(line.number)
        elif row := reader.read(line, count := count + 1):
            rows.append(row)
    rows = list(_with_chains_summed(rows, reader.problems, path))
    for row in rows:
        if {"total", "sum"} & {row.source.radio.lower(), (row.source.mode or "").lower()}:
            reader.problems.append(
                f"{path}:{row.line}: a total of no chains. Delete it, or put it in a `chain` column."
            )
    for row in rows if gain_required else ():
        if not row.missing and (problem := missing_gain(row.source, rules)):
            lacks_column = not any(column.field and column.field.endswith("gain") for column in columns)
            reader.problems.append(f"{path}:{layout.header.number if lacks_column else row.line}: {problem}")
    if reader.problems or not rows:
        in_order = sorted(reader.problems, key=lambda text: int(text.removeprefix(f"{path}:").partition(":")[0]))
        raise InputError(*in_order or [f"{path}:{layout.header.number}: no rows below the header."])
    understanding = [f"Sheet '{layout.sheet.name}'."] if layout.sheet.name else []
    understanding += _describe(columns, remarks)
    return Table(rows, understanding, [*warnings, *reader.warnings, *_assumptions(columns, rows, options)])


def _is_blank(column: Column, lines: list[Line]) -> bool:
    return not any("".join(line.cells[column.index : column.index + 1]) for line in lines)


def _check_units(columns: list[Column], lines: list[Line], where: str) -> None:
    """A column with no unit in its header or its cells is one problem, not one for each row."""
    problems = []
    for column in columns:
        kind = headers.KINDS.get(column.field or "")
        if kind is None or column.field in ("tolerance", "printed_safe_distance_cm") or column.unit in UNITS[kind]:
            continue
        cells = [line.cells[column.index] for line in lines if column.index < len(line.cells)]
        if any(cells) and not any(re.search(r"\d\s*[a-zA-Z]|±", cell) for cell in cells):
            names = [name for name, (field, _) in headers.NAMES.items() if field == column.field] or ["power_dbm"]
            problems.append(
                f"{where}: column '{column.header}' has no unit of {kind}. Add it to the header, or name the column: "
                + " or ".join(f'--column "{column.header}={name}"' for name in names)
                + "."
            )
    if problems:
        raise InputError(*problems)


def _is_remark(line: Line) -> bool:
    """A note or a sub-heading: one piece of text that is neither a number nor a whole row with other separators."""
    texts = set(line.cells) - {""}
    numbers = [
        part for part in re.split(r"[,;|]|(?<=\d) (?=[-\d])", line.cells[-1]) if re.fullmatch(r"\s*[-+.\d]+", part)
    ]
    return len(texts) == 1 and len(numbers) < 2 and not re.fullmatch(r"[-+]?\d+(\.\d+)?", line.cells[-1])


def _has_no_rows(remark: Line, following: list[Line], columns: list[Column]) -> bool:
    """A name that no row below takes over: its figures may have been forgotten."""
    index = remark.cells.index(remark.cells[-1])
    is_name = index < len(columns) and columns[index].field in ("radio", "mode", "antenna")
    taken_over = following and not "".join(following[0].cells[index : index + 1])
    return is_name and not taken_over and len(remark.cells[-1].split()) < 4


def _with_chains_summed(rows: list[TableRow], problems: list[str], path: Path) -> Iterator[TableRow]:
    """Rows that are the chains of one transmission become one. Its total row is not counted again."""

    def transmission(row: TableRow) -> tuple[object, ...]:
        source = row.source
        return source.radio, source.mode, source.frequency_mhz, source.antenna if row.chain else None

    def is_total(row: TableRow) -> bool:
        return bool(_TOTAL.fullmatch(row.chain or row.source.antenna or ""))

    with_total = {transmission(row) for row in rows if is_total(row)}
    groups: dict[object, list[TableRow]] = defaultdict(list)
    for row in rows:
        named_as_chain = (
            is_total(row) or re.fullmatch(r"\d", name := row.source.antenna or "") or headers.CHAIN.fullmatch(name)
        )
        is_chain = row.chain or (transmission(row) in with_total and named_as_chain)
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
        if not column.field and not column.exact and (near := _near_miss(column.header)):
            yield f"Column '{column.header}' is ignored. If it is {near}, give it that name."


def _near_miss(header: str) -> str | None:
    from difflib import get_close_matches

    return next(iter(get_close_matches(header.lower(), headers.NAMES, 1, 0.85)), None) if " " not in header else None
