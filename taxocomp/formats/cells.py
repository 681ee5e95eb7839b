"""Text in table cells: lists, and names that a spreadsheet would run as formulas.

Every table that taxocomp writes goes through here, and its readers undo the same steps.
"""

from __future__ import annotations

import re
from collections.abc import Iterable

_FORMULA = re.compile(r"'*[=+\-@]")
_BREAKS = re.compile(r"\r\n|[\t\n\v\f\r\x85\u2028\u2029]")


def one_line(text: str) -> str:
    """Line breaks and tabs as spaces, and no space at either end."""
    return (text if text.isprintable() else _BREAKS.sub(" ", text)).strip()


def guard(cell: str) -> str:
    """Put an apostrophe before a would-be formula, and before text that looks guarded already."""
    return f"'{cell}" if _FORMULA.match(cell) else cell


def unguard(cell: str) -> str:
    """Undo `guard`. Other apostrophes, as in `'s-Hertogenbosch`, stay."""
    return cell[1:] if cell[:1] == "'" and _FORMULA.match(cell) else cell


def quote(cell: str) -> str:
    """The cell in double quotes, as in CSV."""
    return '"' + cell.replace('"', '""') + '"'


def join_list(items: Iterable[str], separator: str = "|") -> str:
    r"""Items in one cell. A separator inside one becomes `\|`; backslashes before a separator double."""
    mark = re.escape(separator.strip())
    escaped = [re.sub(rf"(?<!\\)(\\*)({mark})", r"\1\1\\\2", item) for item in items]
    return separator.join([item + item[len(item.rstrip("\\")) :] for item in escaped[:-1]] + escaped[-1:])


def split_list(cell: str, separator: str = "|") -> list[str]:
    """Undo `join_list`, dropping spaces around items and empty items."""
    mark = separator.strip()
    if "\\" not in cell:
        items = cell.split(mark)
    else:
        items, done = [""], 0
        # A run with no separator after it is matched too, so that it is scanned only once.
        for match in re.finditer(rf"(\\*)(\s*{re.escape(mark)})|\\+|\s+", cell):
            slashes, found = match.groups()
            if not found:
                continue
            items[-1] += cell[done : match.start()] + slashes[: (len(slashes) + (found != mark)) // 2]
            done = match.end()
            if len(slashes) % 2 and found == mark:
                items[-1] += mark
            else:
                items.append("")
        items[-1] += cell[done:]
    return [item for item in map(str.strip, items) if item]


def tsv_row(cells: Iterable[str | int | float | None]) -> str:
    """One line of TSV with its line end. Pass numbers as numbers: the text `-1` would be guarded."""
    return "\t".join(map(_tsv_cell, cells)) + "\n"


def _tsv_cell(value: str | int | float | None) -> str:
    if not isinstance(value, str):
        return "" if value is None else str(value)
    cell = guard(one_line(value))
    return quote(cell) if cell.startswith('"') else cell
