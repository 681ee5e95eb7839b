"""Which column holds what, by its heading or by a flag."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field

from taxocomp.formats.adapter import ReadOptions
from taxocomp.formats.table.grid import Row

_THING = r"(?:term|concept|class|node|category|cat|item|topic|subject|taxon|entity|tag|taxonomy)"
_ID = r"(?:id|identifier|iri|uri|curie|code|key|notation|accession|uuid|guid)"
_NAME = r"(?:name|label|title)"
_PARENT = (
    r"(?:(?:direct|suggested|proposed)?parents?|broader|skosbroader|bt|super(?:class|category)(?:es)?"
    r"|(?:rdfs)?subclassof|sc|isa|hypernyms?|childof|hasparent|parentnameusage)"
)
_CHILD = r"(?:child|narrower|hyponym|subclass)"
_LANGUAGE = r"(?:en|english)?"
_ROLES = {
    # For each role, patterns over `heading_key`, best first.
    "id": (
        rf"(?:unique|{_CHILD})?{_THING}?(?:id|identifier)",
        rf"(?:unique|ontology|{_CHILD})?{_THING}?{_ID}",
    ),
    "label": (
        rf"(?:pref(?:erred)?|skospref|rdfs)(?:{_NAME}|term){_LANGUAGE}",
        rf"(?:new|requested|proposed|{_CHILD})?{_THING}?(?:name|label){_LANGUAGE}",
        rf"(?:new|requested|proposed)?(?:term|concept)s?|{_CHILD}{_THING}?|{_THING}?title|(?:display|scientific)name",
        rf"{_THING}|names|labels|descriptor|keyword",
    ),
    "parent": (rf"{_PARENT}{_THING}?{_ID}s?|pid", rf"{_PARENT}{_THING}?s?", rf"{_PARENT}{_THING}?{_NAME}s?"),
    "parent_label": (rf"{_PARENT}{_THING}?(?:{_NAME}s?)?",),
    "definition": (
        rf"(?:skos|text(?:ual)?|proposed|{_THING})?def(?:inition|n)?s?{_LANGUAGE}",
        rf"{_THING}?desc(?:ription)?{_LANGUAGE}|gloss|scopenote|meaning",
    ),
    "synonyms": (
        rf"(?:has)?(?:exact)?synonyms?{_LANGUAGE}",
        rf"(?:skos)?alt(?:ernat(?:iv)?e)?(?:{_NAME}|term)s?{_LANGUAGE}|alias(?:es)?|aka|usedfor|uf|othernames",
    ),
    "obsolete": (r"(?:is|owl)?(?:obsolete|deprecated)",),
    "path": (rf"(?:full)?{_THING}?(?:path|breadcrumbs?|hierarchy|lineage)",),
    "depth": (r"level|depth|tier",),
    "children": (r"children",),
    "decision": (r"decision",),
}
_PATTERNS = {role: [re.compile(pattern) for pattern in patterns] for role, patterns in _ROLES.items()}
_LEVEL_WORD = r"(?:level|lvl|l|tier|depth|(?:sub)?category|cat|ebene|niveau|nivel)"
_LEVEL = re.compile(
    rf"{_THING}?(?:{_LEVEL_WORD}(\d{{1,3}})|(\d{{1,2}})(?:st|nd|rd|th){_LEVEL_WORD})(?:{_THING}?{_NAME}?)"
)
_RANK = re.compile(
    r"(?:main|top|(?:sub)*)(?:category|topic|group|class|domain|kingdom|phylum|division|department|section"
    r"|segment|sector|industry|order|family|genus|species|commodity|brick)(?:name|title)?"
)
_FLAGGED = ("id", "label", "parent", "definition", "synonyms")


@dataclass(slots=True)
class Columns:
    """Positions from 0. `header` is None when the table has none."""

    header: Row | None = None
    roles: dict[str, int] = field(default_factory=dict)
    levels: list[int] = field(default_factory=list)

    def get(self, role: str) -> int | None:
        return self.roles.get(role)

    def heading(self, role: str) -> str:
        return heading_key(self.header[self.get(role)]) if self.header else ""

    def cells(self, **values: str) -> dict[int, str]:
        """Values by role as cells by column, less those that have no column."""
        return {self.roles[role]: value for role, value in values.items() if role in self.roles}

    @property
    def score(self) -> int:
        return len(self.roles) + len(self.levels)

    @property
    def has_parents(self) -> bool:
        return "parent" in self.roles and ("id" in self.roles or "label" in self.roles)

    @property
    def has_hierarchy(self) -> bool:
        return self.has_parents or bool(self.levels) or "path" in self.roles


def heading_key(cell: str) -> str:
    """A heading without case, spaces, punctuation, a language tag or a remark in brackets."""
    text = unicodedata.normalize("NFKC", cell[:200]).casefold().replace("(s)", "s")
    return re.sub(r"\(\D*\)|\[\D*\]|(?<=\w)@[\w-]+$|split=.|[\W_]", "", text)


def flagged(options: ReadOptions) -> dict[str, str]:
    """The columns that flags name, by role."""
    return {role: name for role in _FLAGGED if (name := getattr(options, f"{role}_column")) is not None}


def name_columns(header: Row | None, given: Mapping[str, str]) -> Columns:
    """What the row would mean as a header. A flag that matches no column is left out."""
    cells = header.cells if header else []
    columns = Columns(header)
    for role, name in given.items():
        if (found := find_column(name, cells)) is not None:
            columns.roles[role] = found
    free = {
        i: key
        for i, cell in enumerate(cells)
        if i not in columns.roles.values() and (key := heading_key(cell))
    }
    # Of two columns for one level, as in two languages, the first counts.
    levels = {int(m[1] or m[2]): i for i, key in reversed(free.items()) if (m := _LEVEL.fullmatch(key))}
    numbered = sorted(levels.items())
    ranks = [i for i, key in free.items() if _RANK.fullmatch(key)]
    if len({free[i].replace("sub", "") for i in ranks}) == 1:
        ranks.sort(key=lambda i: len(free[i]))
    if "parent" in given or any(p.fullmatch(key) for p in _PATTERNS["parent"] for key in free.values()):
        ranks = []
    if numbered and numbered[0][0] <= 1 and not free[numbered[0][1]].startswith("sub"):
        ranks = []
    if len(ranks) + len(numbered) > 1:
        columns.levels = ranks + [i for _, i in numbered]
        free = {i: key for i, key in free.items() if i not in columns.levels}
    for role, patterns in _PATTERNS.items():
        matches = (i for pattern in patterns for i, key in free.items() if pattern.fullmatch(key))
        if role not in columns.roles and (found := next(matches, None)) is not None:
            columns.roles[role] = found
            del free[found]
    return columns


def find_column(name: str, cells: list[str]) -> int | None:
    name = name.strip()
    if name in cells:
        return cells.index(name)
    if re.fullmatch(r"[1-9][0-9]{0,3}", name):
        return int(name) - 1
    keys = [heading_key(cell) for cell in cells]
    return keys.index(heading_key(name)) if heading_key(name) and heading_key(name) in keys else None
