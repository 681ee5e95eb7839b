"""Where axioms go in a file that is a list of them: functional syntax and OWL/XML.

Such a file keeps a class's declaration, annotations and superclasses either together or in separate parts.
Each part is a *section*, and within it the consecutive axioms about one class are a *run*.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import groupby, pairwise
from typing import Protocol

from taxocomp.formats.ordering import Order
from taxocomp.formats.owl.axioms import (
    ABOUT_A_CLASS,
    ASSERTION,
    DECLARATION,
    EQUIVALENCE,
    SUBCLASS,
    Axiom,
    Ontology,
)
from taxocomp.formats.owl.lines import Lines, breaks
from taxocomp.formats.owl.plan import Plan, superclass_slots
from taxocomp.formats.rdf import vocabulary as v
from taxocomp.formats.rdf.habits import commonest
from taxocomp.formats.rdf.vocabulary import Statement
from taxocomp.formats.splice import Splice

BANNER = "Banner"
"""The comment that the OWL API writes above a class's axioms, taken as one of them."""
_KINDS = (DECLARATION, ASSERTION, SUBCLASS)
_Run = list[Axiom]


class Writer(Protocol):
    def declaration(self, kind: str, iri: str) -> str: ...
    def assertion(self, note: Statement) -> str: ...
    def subclass(self, child: str, parent: str) -> str: ...
    def banner(self, iri: str) -> str: ...


def place_axioms(
    ontology: Ontology, plan: Plan, lines: Lines, writer: Writer, banners: Sequence[Axiom] = ()
) -> list[Splice]:
    return _Placement(ontology, plan, lines, writer, banners).splices()


class _Placement:
    def __init__(
        self, ontology: Ontology, plan: Plan, lines: Lines, writer: Writer, banners: Sequence[Axiom]
    ) -> None:
        self.plan, self.lines, self.writer = plan, lines, writer
        self.axioms = sorted((*ontology.axioms, *banners), key=lambda axiom: axiom.start)
        self.classes = {*ontology.collector.members, v.THING}
        self.has_banners = bool(banners)
        # Of insertions at one offset, those that end a run come first and those that open one come last.
        self.closing: list[Splice] = []
        self.between: list[Splice] = []
        self.opening: list[Splice] = []

    def splices(self) -> list[Splice]:
        homeless = self.change_edges()
        for section in self.sections():
            runs = self.runs(section)
            if SUBCLASS in section:
                for run in runs:
                    if run[0].subject in homeless and run[0].subject not in self.plan.classes:
                        self.extend(run, section, homeless.pop(run[0].subject))
            self.add_runs(section, runs, homeless)
            if DECLARATION in section:
                self.declare_properties(apart=len(section) == 1)
        return [*self.closing, *self.between, *self.opening]

    def change_edges(self) -> dict[str, list[str]]:
        """Edits the classes that have superclasses already. Returns what the others gain."""
        gained, lost = self.plan.gained, self.plan.lost
        edges: dict[str, list[Axiom]] = {}
        for axiom in self.axioms:
            if axiom.kind == SUBCLASS and (axiom.subject in gained or axiom.subject in lost):
                edges.setdefault(axiom.subject, []).append(axiom)
        for child, old in edges.items():
            slots = superclass_slots([str(a.value) for a in old], gained.get(child, ()), lost.get(child, ()))
            for index, parent in slots.replaced.items():
                self.closing.append(Splice(old[index].start, old[index].end, *self.edges(child, [parent])))
            self.closing += (self.lines.removal(old[index].start, old[index].end) for index in slots.removed)
            for index, parents in slots.inserted.items():
                if index:
                    self.closing.append(self.after(old[index - 1], self.edges(child, parents)))
                else:
                    self.opening += (self.lines.before(old[0].start, e) for e in self.edges(child, parents))
        return {child: sorted(new, key=v.split_iri) for child, new in gained.items() if child not in edges}

    def sections(self) -> list[tuple[str, ...]]:
        """The kinds of axiom that each section holds, in the order in which its runs have them."""
        own = [a for a in self.axioms if a.kind in _KINDS and self.is_about_class(a)]
        stretches = [kind for kind, _ in groupby(axiom.kind for axiom in own)]
        if len(stretches) == len(set(stretches)) and not self.has_banners:
            return [(kind,) for kind in dict.fromkeys((*stretches, DECLARATION, SUBCLASS, ASSERTION))]
        shapes = Counter(tuple(dict.fromkeys(a.kind for a in run)) for run in self.runs(_KINDS))
        having = {kind: {a.subject for a in own if a.kind == kind} for kind in _KINDS}

        def together(one: str, other: str) -> bool:
            both = len(having[one] & having[other])
            return 2 * sum(count for shape, count in shapes.items() if {one, other} <= {*shape}) > both

        def usually_before(one: str, other: str) -> bool:
            pairs = ((s, count) for s, count in shapes.items() if one in s and other in s)
            lead = sum(count if s.index(one) < s.index(other) else -count for s, count in pairs)
            return lead > 0 or (lead == 0 and _KINDS.index(one) < _KINDS.index(other))

        body = {ASSERTION, SUBCLASS}
        if not (self.has_banners or together(*body) or not having[ASSERTION] & having[SUBCLASS]):
            body = {kind for kind in body if together(DECLARATION, kind)}
        if any(together(DECLARATION, kind) for kind in body):
            body.add(DECLARATION)
        joint = sorted(_KINDS, key=lambda kind: sum(usually_before(other, kind) for other in _KINDS))
        apart: list[tuple[str, ...]] = [(kind,) for kind in _KINDS if kind not in body]
        return [*apart, tuple(kind for kind in joint if kind in body)] if body else apart

    def is_about_class(self, axiom: Axiom) -> bool:
        return axiom.subject in self.classes and (axiom.kind != DECLARATION or axiom.predicate == "Class")

    def runs(self, section: tuple[str, ...]) -> list[_Run]:
        kinds = {*section, BANNER, *ABOUT_A_CLASS} if len(section) > 1 else {*section}
        # Where annotations stand apart, those of classes and of properties are sorted as one.
        any_subject = section == (ASSERTION,)
        runs: list[_Run] = []
        subject = None
        for axiom in self.axioms:
            if axiom.kind not in kinds or not (any_subject or self.is_about_class(axiom)):
                subject = None
            elif axiom.subject == subject and axiom.kind != BANNER:
                runs[-1].append(axiom)
            else:
                runs.append([axiom])
                subject = axiom.subject
        if self.has_banners and len(section) > 1:
            return [run for run in runs if run[0].kind == BANNER]
        return runs

    def extend(self, run: _Run, section: tuple[str, ...], parents: list[str]) -> None:
        """Gives a class its first superclasses."""
        edges = self.edges(run[0].subject, parents)
        earlier = (*section[: section.index(SUBCLASS)], EQUIVALENCE)
        own = [axiom for axiom in run if axiom.kind != BANNER]
        if anchor := next((axiom for axiom in reversed(own) if axiom.kind in earlier), None):
            self.closing.append(self.after(anchor, edges))
        elif own:
            self.opening += (self.lines.before(own[0].start, edge) for edge in edges)
        else:
            self.closing.append(self.after(run[0], edges))

    def add_runs(self, section: tuple[str, ...], runs: list[_Run], gained: dict[str, list[str]]) -> None:
        order = Order([run[0].subject for run in runs])
        subjects = list(dict.fromkeys((*self.plan.classes, *self.plan.notes, *gained)))
        bannered = self.has_banners and len(section) > 1
        blank = self.blank_between(pairwise(runs), wide=bannered)
        below = self.blank_between(((run[:1], run[1:]) for run in runs if run[1:] and bannered), wide=True)
        for iri in sorted(subjects, key=order.key) if order.is_sorted else subjects:
            written = {
                DECLARATION: [self.writer.declaration("Class", iri)] if iri in self.plan.classes else [],
                ASSERTION: [self.writer.assertion(note) for note in self.plan.notes.get(iri, ())],
                SUBCLASS: self.edges(iri, gained.get(iri, ())),
            }
            if not (texts := [text for kind in section for text in written[kind]]):
                continue
            if bannered:
                texts.insert(0, self.writer.banner(iri) + below)
            if rank := order.place(iri):
                self.between.append(self.after(runs[rank - 1][-1], texts, blank))
            elif runs:
                lead = self.lead(runs[0][0])
                self.between.append(self.lines.before(runs[0][0].start, lead.join(texts), blank))
            else:
                earlier = () if ASSERTION in section else (DECLARATION, EQUIVALENCE)
                anchor = next((a for a in reversed(self.axioms) if a.kind in earlier), self.axioms[-1])
                self.between.append(self.after(anchor, texts))

    def declare_properties(self, *, apart: bool) -> None:
        old = [a for a in self.axioms if a.kind == DECLARATION and a.predicate != "Datatype"] if apart else []
        peers = [axiom for axiom in old if axiom.predicate == "AnnotationProperty"]
        order = Order([axiom.subject for axiom in peers])
        for iri in self.plan.properties:
            if iri.startswith((v.RDFS, v.OWL)):
                continue
            text = self.writer.declaration("AnnotationProperty", iri)
            if peers and not order.place(iri):
                self.between.append(self.lines.before(peers[0].start, text))
            else:
                anchor = peers[order.place(iri) - 1] if peers else (old or self.axioms)[-1]
                self.between.append(self.after(anchor, [text]))

    def blank_between(self, pairs: Iterable[tuple[_Run, _Run]], *, wide: bool) -> str:
        """The empty lines that usually part the two. With no example there is one, if `wide`."""
        gaps = (
            self.lines.text[self.lines.tail(one[-1].end) : other[0].start - len(lead)]
            for one, other in pairs
            if breaks(lead := self.lines.lead(other[0].start))
        )
        return commonest((gap for gap in gaps if not gap.strip()), self.lines.newline * wide)

    def edges(self, child: str, parents: Iterable[str]) -> list[str]:
        return [self.writer.subclass(child, parent) for parent in parents]

    def lead(self, axiom: Axiom) -> str:
        lead = self.lines.lead(axiom.start) or self.lines.lead(self.axioms[-1].start)
        return self.lines.newline if self.has_banners and not breaks(lead) else lead

    def after(self, anchor: Axiom, texts: list[str], blank: str = "") -> Splice:
        lead, end = self.lead(anchor), anchor.end
        if anchor.kind == BANNER and self.lines.text.startswith(self.lines.newline * 3, end):
            end += len(self.lines.newline)  # A block with no axioms has its empty line all the same.
        return self.lines.after(end, (blank if breaks(lead) else "") + lead + lead.join(texts))
