"""TSV and CSV: the adapter for any text that no other one recognises.

Text becomes rows (`delimited`), rows become a table with known columns (`header`, `layout`), and that is
read and edited by its parent column (`parents`) or by its paths (`outline`). Workbooks share all but the
first step.
"""

from __future__ import annotations

from taxocomp.formats.adapter import Adapter, Reading, ReadOptions, Source
from taxocomp.formats.table.delimited import Writer, check_widths, find_delimiter, parse
from taxocomp.formats.table.layout import find_layout, header_score
from taxocomp.formats.table.reading import read_table


def _read(source: Source, options: ReadOptions) -> Reading:
    delimiter = find_delimiter(source, options.delimiter, lambda rows: header_score(rows, options))
    table = find_layout(list(parse(source, delimiter)), options, str(source.path))
    check_widths(table, delimiter)
    return read_table(table, lambda rows: Writer(source, delimiter, table.body).write(rows))


ADAPTER = Adapter("table", lambda source: True, _read)
