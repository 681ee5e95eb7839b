"""From RDF triples to the collector's statements. OWL spreads one axiom over several blank nodes."""

from __future__ import annotations

from collections.abc import Iterator

from taxocomp.formats.rdf import vocabulary as v
from taxocomp.formats.rdf.collector import Collector
from taxocomp.formats.rdf.vocabulary import Value

FIRST, REST, NIL = v.RDF + "first", v.RDF + "rest", v.RDF + "nil"
REIFICATION = (v.RDF + "subject", v.RDF + "predicate", v.RDF + "object")

_AXIOM = (v.OWL + "annotatedSource", v.OWL + "annotatedProperty", v.OWL + "annotatedTarget")
_EQUIVALENT = v.OWL + "equivalentClass"
_INTERSECTION = v.OWL + "intersectionOf"
_STRUCTURE = frozenset((FIRST, REST, _INTERSECTION, *_AXIOM, *REIFICATION))
_HELD_TEXT = frozenset((v.LITERAL_FORM, v.RDF + "value", v.LABEL))


class Triples:
    """Takes triples in any order. `finish` settles what needed them all."""

    def __init__(self, collector: Collector) -> None:
        self.collector = collector
        self._parts: dict[str, dict[str, str]] = {predicate: {} for predicate in _STRUCTURE}
        self._definitions: list[tuple[str, str, int | None]] = []

    def add(self, subject: str, predicate: str, value: Value, line: int | None) -> None:
        collector = self.collector
        is_blank = subject.startswith("_:")
        if not isinstance(value, str):
            if not is_blank or predicate in _HELD_TEXT:
                collector.annotate(subject, predicate, value, line)
        elif predicate in _STRUCTURE:
            self._parts[predicate][subject] = value
            if predicate == _INTERSECTION and not is_blank:
                self._definitions.append((subject, subject, line))
        elif predicate == _EQUIVALENT:
            if is_blank != value.startswith("_:"):
                self._definitions.append((value, subject, line) if is_blank else (subject, value, line))
        elif not is_blank:
            self._add_link(subject, predicate, value, line)

    def finish(self) -> None:
        for named, expression, line in self._definitions:
            self.collector.node(named, line).is_class |= expression in self._parts[_INTERSECTION]
            for genus in self._conjuncts(expression):
                self.collector.genus(named, genus, line)
        for names in (_AXIOM, REIFICATION):
            subjects, predicates, values = (self._parts[name] for name in names)
            for axiom, subject in subjects.items():
                predicate, value = predicates.get(axiom), values.get(axiom, "")
                if predicate in (v.SUBCLASS_OF, v.BROADER):
                    self.collector.pin(subject, value)
                elif predicate == v.NARROWER:
                    self.collector.pin(value, subject)

    def _add_link(self, subject: str, predicate: str, value: str, line: int | None) -> None:
        collector = self.collector
        node = collector.node(subject, line)
        if predicate == v.TYPE:
            collector.declare(subject, value, line)
        elif predicate in (v.SUBCLASS_OF, v.BROADER, v.NARROWER):
            if value.startswith("_:"):
                node.is_class |= predicate == v.SUBCLASS_OF
            elif predicate == v.NARROWER:
                collector.edge(value, subject, line, predicate)
            else:
                collector.edge(subject, value, line, predicate)
        elif predicate == v.OWL + "imports":
            collector.add_import(value, line)
        elif not predicate.startswith(v.OWL):
            collector.annotate(subject, predicate, value, line)
            if predicate == v.HAS_TOP_CONCEPT:
                collector.node(value).is_concept = True

    def _conjuncts(self, expression: str) -> Iterator[str]:
        """The named classes of an intersection, and of those nested in it."""
        firsts, rests, intersections = (self._parts[name] for name in (FIRST, REST, _INTERSECTION))
        lists, seen = [intersections.get(expression)], set()
        for cell in lists:
            while cell in firsts and cell not in seen:
                seen.add(cell)
                member = firsts[cell]
                if member.startswith("_:"):
                    lists.append(intersections.get(member))
                else:
                    yield member
                cell = rests.get(cell)
