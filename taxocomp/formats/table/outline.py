"""Tables in which each row spells out its path, in level columns or in one cell."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from taxocomp.formats.cells import join_list, one_line
from taxocomp.formats.table.grid import Row
from taxocomp.formats.table.layout import Table
from taxocomp.formats.table.spellings import restored_ids, same_text, spelling_key
from taxocomp.formats.table.terms import TermCollector
from taxocomp.formats.table.trails import Names, trails_of

_CATCH_ALLS = frozenset({"other", "others", "misc", "miscellaneous", "general", "accessories", "parts"})


@dataclass(slots=True)
class Place:
    """One appearance of a term. `row` is None where only the paths of its descendants name it."""

    ids: tuple[str, ...]
    names: Names
    row: Row | None


class Outline:
    """The places of a table in its order, and the taxonomy that they give."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.trail, *others = trails_of(table)
        self.mirrors = [trail for trail in others if trail.names == self.trail.names]
        label = table.columns.get("label")
        ends = [(n[-1], row[label]) for n, row in zip(self.trail.names, table.body, strict=True) if n]
        self.label_ends_path = label is not None and 2 * sum(a == b for a, b in ends) < len(ends)
        """The trail stops at the parent, and the label column has the last name."""
        paths = [
            (*names, row[label]) if row[label] and (self.label_ends_path or not names) else names
            for names, row in zip(self.trail.names, table.body, strict=True)
        ]
        for path, row in zip(paths, table.body, strict=True):
            if not path:
                table.warn("the row names no term, and is left out", row)
        rows = [(path, row) for path, row in zip(paths, table.body, strict=True) if path]
        table.body = [row for _, row in rows]
        self.places = self._places(self._settled(rows))

        collector = TermCollector(table)
        line = 0
        for place in self.places:
            key, line = place.ids[-1], place.row.line if place.row else self._first_lines[place.names]
            if place.row is None:
                collector.mention(key, place.names[-1], line)
            else:
                collector.declare(key, place.names[-1], place.row)
            if len(place.ids) > 1:
                collector.link(key, place.ids[-2], line)
        self.taxonomy = collector.taxonomy({_spelt(place.names): place.ids[-1] for place in self.places})

    def derive_id(self, name: str, parents: tuple[str, ...]) -> str:
        name = one_line(name)
        if not any(term.label == name for term in self.taxonomy.named(name)):
            return name
        above = next((place.names for place in self.places if place.ids[-1:] == parents[:1]), parents[:1])
        return _spelt((*above, name))

    def _settled(self, rows: list[tuple[Names, Row]]) -> list[tuple[Names, Row]]:
        """Paths in which an ancestor that was typed in two ways has one spelling."""
        ends = {path for path, _ in rows}
        settled: dict[Names, Names] = {(): ()}
        spellings: dict[tuple[Names, str], str] = {}
        for path, row in rows:
            start = len(path) if path[:-1] in settled else 1
            for written in (path[:depth] for depth in range(start, len(path) + 1)):
                if written in settled:
                    continue
                above, name = settled[written[:-1]], written[-1]
                first = spellings.setdefault((above, spelling_key(name)), name)
                if first != name and same_text(first) != same_text(name):
                    if written in ends and (*above, first) in ends:
                        first = name
                    else:
                        self.table.warn(f'"{name}" is read as "{first}", as an earlier row spells it', row)
                settled[written] = (*above, first)
        return [(settled[path], row) for path, row in rows]

    def _places(self, rows: list[tuple[Names, Row]]) -> list[Place]:
        column = self.table.columns.get("id")
        restored = restored_ids(row[column] for _, row in rows)
        written = {row: restored.get(row[column], row[column]) for _, row in rows}
        ends = {path for path, _ in rows}
        self._first_lines: dict[Names, int] = {}
        places: list[Place] = []
        for path, row in rows:
            start = len(path) if path[:-1] in self._first_lines else 1
            for above in (path[:depth] for depth in range(start, len(path))):
                if above not in self._first_lines and above not in ends:
                    places.append(Place((), above, None))
                self._first_lines.setdefault(above, row.line)
            self._first_lines.setdefault(path, row.line)
            places.append(Place((), path, row))
        given = {path: written[row] for path, row in reversed(rows) if written[row]}
        ids, doubtful = derived_ids([path for path in self._first_lines if path not in given], given.values())
        if doubtful:
            self.table.warn(
                f'"{doubtful}" stands in several places, and is read as one term with several parents; '
                "if they are different terms, add an ID column"
            )
        ids |= given
        id_paths: dict[Names, tuple[str, ...]] = {(): ()}
        for path in self._first_lines:
            id_paths[path] = (*id_paths[path[:-1]], ids[path])
        for place in places:
            own = written[place.row] if place.row else ""
            place.ids = (*id_paths[place.names[:-1]], own or ids[place.names])
        return places


def derived_ids(paths: Iterable[Names], taken: Iterable[str]) -> tuple[dict[Names, str], str | None]:
    """The ID of each place that has none, and a repeated name whose meaning had to be guessed.

    A thesaurus repeats a term, with all that is under it, below each of its parents: the name is the ID.
    A catalogue reuses `Accessories` for different terms: each then has its path as its ID.
    """
    below: dict[Names, set[str]] = {path: set() for path in paths}
    by_name: dict[str, list[Names]] = {}
    for path in below:
        name = same_text(path[-1])
        by_name.setdefault(name, []).append(path)
        below.get(path[:-1], set()).add(name)
    votes: Counter[str] = Counter()
    repeated = {name: places for name, places in by_name.items() if len(places) > 1}
    for name, places in repeated.items():
        if name.casefold() in _CATCH_ALLS or any(below[path] != below[places[0]] for path in places):
            votes["different"] += 1
        elif below[places[0]]:
            votes["same"] += 1
    merge = not votes["different"] or votes["same"] > votes["different"]
    taken = set(taken)
    ids = {
        path: places[0][-1] if (merge or len(places) == 1) and places[0][-1] not in taken else _spelt(path)
        for places in by_name.values()
        for path in places
    }
    return ids, None if votes else next(iter(repeated), None)


def _spelt(names: Names) -> str:
    return join_list(names, " > ") if any(">" in name for name in names) else " > ".join(names)
