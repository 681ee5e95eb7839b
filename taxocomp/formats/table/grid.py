"""Rows of text cells, whether they came from a text file or a workbook."""

from __future__ import annotations

from dataclasses import dataclass, field


@dataclass(slots=True, eq=False)
class Row:
    """A row as read. Its cells are trimmed, on one line and unguarded; a blank row has none."""

    line: int
    cells: list[str]
    raw: str = ""
    """In a text file, the row as written, with its line end."""

    def __getitem__(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


@dataclass(slots=True, eq=False)
class Draft:
    """A row to write: `cells` by column, laid over `base` or over an empty row."""

    cells: dict[int, str] = field(default_factory=dict)
    base: Row | None = None
    copy: bool = False
    """`base` also stays in the table."""


Rows = list[Row | Draft]
"""A whole table after an edit. Rows that the edit leaves alone are the `Row`s that were read."""


def changed(row: Row, cells: dict[int, str], *, copy: bool = False) -> Row | Draft:
    """The row with these cells, or the row itself if it has them already."""
    different = {column: cell for column, cell in cells.items() if row[column] != cell}
    return Draft(different, row, copy) if different or copy else row


def filled_columns(rows: list[Row]) -> list[int]:
    return sorted({column for row in rows for column, cell in enumerate(row.cells) if cell})


def original(row: Row | Draft) -> Row | None:
    """The row that this one stands for, if it is not new."""
    return row if isinstance(row, Row) else None if row.copy else row.base
