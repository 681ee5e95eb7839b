"""Keeping whatever refers to rows right when rows move, which openpyxl leaves undone."""

from __future__ import annotations

import re
from bisect import bisect_left
from functools import cache
from typing import Any

from taxocomp.formats.workbook.sheets import MAX_ROWS

_CELLS = re.compile(r"(\$?[A-Z]{0,3}\$?)(\d+)(?::(\$?[A-Z]{0,3}\$?)(\d+))?")


class RowMoves:
    """Where the rows of one sheet went. Both ends of a range move as they do in a spreadsheet."""

    def __init__(
        self, sheet: Any, moved: dict[int, int], added: set[int], old_end: int, new_end: int
    ) -> None:
        self.sheet, self.moved, self.added = sheet, moved, added
        self.old_end, self.growth = old_end, new_end - old_end
        self._kept = sorted(moved)
        self.cells = cache(self._cells)  # A filled-down formula names the same long range in every row.

    def row(self, old: int) -> int | None:
        return min(old + self.growth, MAX_ROWS) if old > self.old_end else self.moved.get(old)

    def _cells(self, reference: str, *, grow: bool = False) -> str:
        """`A2` or `A2:C9` after the move. With `grow`, a range takes in new rows that touch its end."""
        match = _CELLS.fullmatch(reference)
        if match is None:
            return reference
        first, last = int(match[2]), int(match[4] or match[2])
        inside = self._kept[bisect_left(self._kept, first) : bisect_left(self._kept, last + 1)]
        rows = [row for old in (first, *inside, last) if (row := self.row(old))]
        if not rows:
            return "#REF!"
        first, last = min(rows), max(rows)
        while grow and last + 1 in self.added:
            last += 1
        return f"{match[1]}{first}" + (f":{match[3]}{last}" if match[4] else "")

    def formula(self, formula: str, *, on_sheet: bool) -> str:
        from openpyxl.formula import Tokenizer

        tokens = Tokenizer(formula if formula.startswith("=") else f"={formula}")
        touched = False
        for token in tokens.items:
            if token.subtype == token.RANGE:
                title, bang, reference = token.value.rpartition("!")
                if title.strip("'").replace("''", "'") == self.sheet.title or (on_sheet and not bang):
                    token.value = title + bang + self.cells(reference, grow=":" in reference)
                    touched = touched or token.value != title + bang + reference
        return str(tokens.render())[0 if formula.startswith("=") else 1 :] if touched else formula

    def update_references(self) -> None:
        """Formulas, names, rules, filters and tables, on this sheet and on the others."""
        book = self.sheet.parent
        for sheet in book.worksheets:
            own = sheet is self.sheet
            for cell in sheet._cells.values():
                if cell.data_type == "f" and isinstance(cell.value, str):
                    cell.value = self.formula(cell.value, on_sheet=own)
                elif cell.data_type == "f" and getattr(cell.value, "text", None):
                    cell.value.text = self.formula(cell.value.text, on_sheet=own)
                    cell.value.ref = self.cells(cell.value.ref) if own else cell.value.ref
            for check in sheet.data_validations.dataValidation:
                check.formula1 = check.formula1 and self.formula(check.formula1, on_sheet=own)
                check.formula2 = check.formula2 and self.formula(check.formula2, on_sheet=own)
                if own:
                    check.sqref = self._ranges(check.sqref) or check.sqref
        for holder in (book, *book.worksheets):
            for name in holder.defined_names.values():
                name.attr_text = self.formula(name.attr_text, on_sheet=False)
        self._update_sheet_ranges()

    def _update_sheet_ranges(self) -> None:
        sheet = self.sheet
        old, sheet.conditional_formatting = sheet.conditional_formatting, type(sheet.conditional_formatting)()
        for styled in old:
            for rule in styled.rules:
                rule.formula = [self.formula(formula, on_sheet=True) for formula in rule.formula]
                if ranges := self._ranges(styled.sqref):
                    sheet.conditional_formatting.add(ranges, rule)
        tables = list(sheet.tables.values())
        for area in (sheet.auto_filter, *tables, *(table.autoFilter for table in tables)):
            if area is not None and area.ref:
                area.ref = self.cells(area.ref, grow=True)
        if sheet.print_area:
            sheet.print_area = self.formula(sheet.print_area, on_sheet=True)

    def _ranges(self, ranges: Any) -> str:
        moved = (self.cells(reference, grow=True) for reference in str(ranges).split())
        return " ".join(reference for reference in moved if reference != "#REF!")
