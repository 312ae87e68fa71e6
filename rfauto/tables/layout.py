"""Finding the table in a sheet: below a title, under a header of one or two rows, or running down the page."""

import re
from dataclasses import dataclass, replace
from itertools import zip_longest
from pathlib import Path

from rfauto.errors import InputError
from rfauto.files.cells import EMPTY, unit_named
from rfauto.files.grid import Line, Sheet
from rfauto.tables import headers
from rfauto.tables.headers import Column

_HEADER_WITHIN_LINES = 50


@dataclass(frozen=True)
class Layout:
    sheet: Sheet
    header: Line
    columns: list[Column]
    lines: list[Line]
    skipped_sheets: tuple[str, ...] = ()  # that hold numbers, but no header that is understood


def find_layout(sheets: list[Sheet], naming: dict[str, str], path: Path) -> Layout:
    found = [layout for sheet in sheets if (layout := _across(sheet, naming) or _down(sheet, naming))]
    if len(found) > 1:
        names = ", ".join(f"'{layout.sheet.name}'" for layout in found)
        raise InputError(f"{path}: the sheets {names} each hold a table. Choose one with --sheet.")
    if found:
        others = [sheet for sheet in sheets if sheet is not found[0].sheet and any(map(_has_numbers, sheet.lines))]
        return replace(found[0], skipped_sheets=tuple(str(sheet.name) for sheet in others))
    lines = [line for sheet in sheets for line in sheet.lines[:_HEADER_WITHIN_LINES]]
    if not lines:
        raise InputError(f"{path}:1: the file is empty. A table needs a header, with frequency_mhz and a power.")
    likeliest = max(lines, key=lambda line: sum(bool(column.field) for column in _columns(line.cells, {})))
    columns = headers.named_by_user(_columns(likeliest.cells, {}), naming)
    has_frequency = any(column.field in ("frequency", "channel") for column in columns)
    lacking, name = ("power", "power_dbm") if has_frequency else ("frequency", "frequency_mhz")
    raise InputError(
        f"{path}:{likeliest.number}: no {lacking} column among {', '.join(map(repr, likeliest.cells[:20]))}. "
        f'Head it {name}, or name it: --column "HEADER={name}".'
    )


def _columns(cells: list[str], naming: dict[str, str]) -> list[Column]:
    columns = [headers.understand(index, cell) for index, cell in enumerate(cells)]
    try:
        return headers.named_by_user(columns, naming)
    except InputError:  # not the header; if it is, the caller reports this
        return columns


def _has_numbers(line: Line) -> bool:
    return any(re.fullmatch(r"[-+±.]?\d[\d.,\s±~–-]*(\w{0,3}|\(.*\))", cell) for cell in line.cells)


def _across(sheet: Sheet, naming: dict[str, str]) -> Layout | None:
    for index, line in enumerate(sheet.lines[:_HEADER_WITHIN_LINES]):
        if len(set(line.cells) - {""}) < 2 or _has_numbers(line):
            continue
        below = sheet.lines[index + 1 : index + 2]
        candidates = [(line.cells, 1)]
        if below and _continues_header(below[0]):
            candidates.insert(0, (_joined(line.cells, below[0].cells), 2))
        # A line that is a whole header with no help from the one above it has only a title there.
        if below and not headers.is_header(_columns(line.cells, naming)) and _is_whole_header(below[0], line, naming):
            continue
        for cells, height in candidates:
            if headers.is_header(_columns(cells, naming)):
                columns = headers.named_by_user(_columns(cells, {}), naming)
                repeats = [header.cells for header in sheet.lines[index : index + height]]
                lines = [row for row in sheet.lines[index + height :] if row.cells not in repeats]
                return Layout(sheet, line, columns, lines)
    return None


def _is_whole_header(line: Line, above: Line, naming: dict[str, str]) -> bool:
    return headers.is_header(_columns(line.cells, naming)) and all(line.cells[: len(above.cells)])


def _continues_header(line: Line) -> bool:
    return (
        not _has_numbers(line)
        and any(
            unit_named(cell) or headers.understand(0, cell).unit or headers.CHAIN.fullmatch(cell) for cell in line.cells
        )
        and (len(set(line.cells) - {""}) > 1 or any(map(unit_named, line.cells)))
    )


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    """One header from two rows. A blank upper cell belongs to the heading on its left."""
    cells, heading = [], ""
    for top, bottom in zip_longest(upper, lower, fillvalue=""):
        heading = top or (heading if bottom else "")
        both = f"{heading} ({bottom.strip('()[]')})" if unit_named(bottom) else f"{heading} {bottom}"
        alone = bottom.lower() in EMPTY or bottom == heading or _is_complete(heading, both)
        cells.append((top or bottom) if alone else both)
    return [cell.strip() for cell in cells]


def _is_complete(heading: str, both: str) -> bool:
    """One of rfauto's own names needs no second row, unless that makes a figure of it: `Antenna` over `Gain (dBi)`."""
    named = headers.understand(0, heading)
    return named.exact and (named.field in headers.KINDS or headers.understand(0, both).field not in headers.KINDS)


def _down(sheet: Sheet, naming: dict[str, str]) -> Layout | None:
    """A worksheet of one transmitter: label, value and unit on each line."""
    lines = [line for line in sheet.lines[:_HEADER_WITHIN_LINES] if len(line.cells) > 1]
    if not lines or any(len(line.cells) > 3 or _has_numbers(Line(0, line.cells[2:])) for line in lines):
        return None
    labels = [_joined(line.cells[:1], line.cells[2:])[0] for line in lines]
    if not headers.is_header(_columns(labels, naming)):
        return None
    columns = headers.named_by_user(_columns(labels, {}), naming)
    return Layout(sheet, lines[0], columns, [Line(lines[0].number, [line.cells[1] for line in lines])])
