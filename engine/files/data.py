"""Tables of data, as spreadsheets and people save them: CSV, TSV, plain columns and .xlsx."""

from pathlib import Path

from phaseplane.engine.basics import InputError
from phaseplane.engine.files.sheets.cells import Cell, Row, shown
from phaseplane.engine.files.sheets.columns import read_columns
from phaseplane.engine.files.sheets.layout import lay_out
from phaseplane.engine.files.sheets.splitting import split
from phaseplane.engine.files.sheets.workbook import workbook_rows
from phaseplane.engine.files.text import decode, read_file
from phaseplane.engine.study.fitting.table import BadCell, Table

MOST_BYTES = 20_000_000
_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def read_table(path: str | Path) -> Table:
    """The table in a file. Its content tells its kind, whatever its name."""
    return read_file(path, MOST_BYTES, decode_table)


def decode_table(data: bytes) -> Table:
    """The table in a file's bytes."""
    if data.startswith(_OLD_OFFICE):
        raise InputError("this is an .xls workbook, or has a password. Save it as .xlsx or CSV")
    if data.startswith(_ZIP):
        rows, notes = workbook_rows(data)
        return _table(rows, "", notes)
    return parse_table(decode(data))


def parse_table(text: str) -> Table:
    """The table in typed or pasted text."""
    if len(text) > MOST_BYTES:
        raise InputError(f"the table is larger than the limit of {MOST_BYTES // 10**6} MB")
    rows, separator = split(text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n"))
    return _table(rows, separator, [])


def _table(rows: list[Row], separator: str, notes: list[str]) -> Table:
    header, body, left_out = lay_out(rows, separator)
    columns = list(zip(*(row.cells for row in body), strict=True))
    headings = header or [""] * len(columns)
    kept = [k for k, cells in enumerate(columns) if headings[k] != "" or set(cells) != {""}]
    names = _names([headings[k] for k in kept])
    read = read_columns([columns[k] for k in kept], separator)
    bad = []
    for k, column in enumerate(read):
        if column.bad:
            row = body[column.bad[0]]
            bad.append(BadCell(k, row.number, shown(row.cells[kept[k]]), column.bad[1]))
    readings = [f"In “{n}”, {c.note}." for n, c in zip(names, read, strict=True) if c.note]
    return Table(
        names,
        tuple(column.values for column in read),
        tuple(row.number for row in body),
        tuple(bad),
        header is not None,
        (*notes, *left_out, *readings),
    )


def _names(headings: list[Cell]) -> tuple[str, ...]:
    names: list[str] = []
    for k, heading in enumerate(headings, 1):
        name = first = shown(heading, 200) or f"column {k}"
        copy = 1
        while name in names:
            copy += 1
            name = f"{first} ({copy})"
        names.append(name)
    return tuple(names)
