"""One batch, placed: from confidences to a tree, with possible children and missing parents."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from math import exp

import numpy as np

from taxocomp.core.taxonomy import Request, Term
from taxocomp.models.joint.ranker import Batch
from taxocomp.placement import hints
from taxocomp.placement.missing_parents import missing_classes, place_of
from taxocomp.placement.placer import Limits, Placer, Query, Ranked
from taxocomp.placement.tree import GrownGraph, choose_parents
from taxocomp.text.openings import plain_words

_ADOPTED_BY_THE_RANKER = 0.75
"""For a model with no weights for joint placement, as it was released."""


@dataclass(frozen=True)
class Entry:
    """A request, with all that it refers to as nodes."""

    request: Request
    ranked: Ranked
    going_in: bool = True
    """False if it repeats a term or another request."""
    is_duplicate: bool = False
    """It may be an existing term, and so cannot be out of domain."""
    parents: Sequence[int] = ()
    """Empty unless it is decided. The top is the root."""
    children: Sequence[int] = ()
    hint: int | None = None


class PlacedBatch:
    """Requests are known by their nodes, from `placer.root + 1` on."""

    def __init__(self, placer: Placer, entries: Sequence[Entry], limits: Limits) -> None:
        self.placer, self.limits, first = placer, limits, placer.root + 1
        self.entries = dict(enumerate(entries, first))
        self.graph = placer.graph()
        for node, entry in self.entries.items():
            for parent in entry.parents:
                self.graph.link(node, parent)
        for node, entry in self.entries.items():
            for child in entry.children:
                self.graph.link(child, node)
        self._closed = {node for node, entry in self.entries.items() if not self._may_be_parent(node, entry)}
        found = placer.confidences(
            Batch(
                [entry.ranked.prior for entry in entries],
                np.array([entry.going_in for entry in entries]),
                {number: entry.parents for number, entry in enumerate(entries) if entry.parents},
                self.is_open,
                {number: [entry.hint] for number, entry in enumerate(entries) if entry.hint is not None},
            ),
            limits,
        )
        self.confidences, self._children, self.kin = found.parents, found.children, found.kin
        self.refused = {node for node, entry in self.entries.items() if self._has_no_place(node, entry)}
        self._closed |= self.refused
        for node, entry in self.entries.items():
            own = {p: chance for p, chance in self.confidences[node].items() if p not in self._closed}
            if entry.parents:
                own = dict.fromkeys(entry.parents, 1.0) | {
                    p: c for p, c in own.items() if p not in entry.parents
                }
            self.confidences[node] = own or {placer.root if limits.under is None else limits.under: 0.0}
        self._weigh_hints(found.mass)
        self.open = [
            node for node, entry in self.entries.items() if not entry.parents and node not in self.refused
        ]
        choose_parents(self.graph, {node: self.confidences[node] for node in self.open})
        self.parents = {
            node: entry.parents or [p for p in self.graph.new.get(node, ()) if self._is_own_choice(node, p)]
            for node, entry in self.entries.items()
        }
        self.adopted = {node: entry.children for node, entry in self.entries.items()}
        # Options are alternatives to these adoptions, so `graph` stays without them.
        self._adopting = self.graph.copy()
        for node in self.open:
            self.adopted[node] = self.sure_children(node, self.parents[node], self._adopting)
            for child in self.adopted[node]:
                self._adopting.link(child, node)

    def is_open(self, node: int) -> bool:
        """Whether a node may be a parent."""
        return node not in self._closed if node in self.entries else self.placer.is_open(node, self.limits)

    def possible_children(self, node: int) -> Iterable[tuple[int, float]]:
        """Existing terms of the file's own that are not above the request, best first."""
        above, placer = self._adopting.ancestors(node), self.placer
        for child, confidence in self._children[node].items():
            if child < placer.root and child not in above and not placer.terms[child].external:
                yield child, confidence

    def sure_children(self, node: int, parents: Sequence[int], graph: GrownGraph) -> list[int]:
        """What it would adopt there: terms that lose no ancestor by it, and none that would close a cycle."""
        placer = self.placer
        is_joint = placer.model.is_joint or len(self.entries) > 1
        bar = placer.joint.adopted_from if is_joint else _ADOPTED_BY_THE_RANKER
        likely = [child for child, confidence in self._children[node].items() if confidence >= bar]
        sure = [
            child
            for child in likely
            if child < placer.root and not placer.terms[child].external and graph.may_link(child, node)
            if all(graph.may_link(child, parent) for parent in parents)
            if not self._existing_above(parents).isdisjoint({placer.root, *graph.ancestors(child)})
        ]
        return [child for child in sure if graph.ancestors(child).isdisjoint(sure)]

    @cached_property
    def missing_parents(self) -> dict[int, tuple[str, int]]:
        """For each request that names one: its name, and the node that it would go under."""
        placer, entries = self.placer, self.entries
        terms = [entry.ranked.prior.term for entry in entries.values()]
        requested = {plain_words(name) for term in terms for name in (term.label, *term.synonyms)}
        asking = {
            n: entries[n].ranked.prior.term
            for n in self.open
            if entries[n].going_in and entries[n].hint is None
        }
        if not any(term.definition for term in asking.values()):
            return {}
        pairs = placer.ranker.pairs
        habit = pairs.habits["opens_with"] / pairs.defined if pairs.defined > 0.1 else 1
        classes = missing_classes(
            asking, lambda name: plain_words(name) in requested or name in placer.names, habit
        )
        ranked = placer.ranked([Query(name) for name in classes], self.limits._replace(explained=False))
        graph, found = self._adopting.copy(), dict[int, tuple[str, int]]()
        for node, (name, children), one in zip(
            count(max(entries) + 1), classes.items(), ranked, strict=False
        ):
            by_name = {parent: c for parent, c in one.prior.parents.items() if self.is_open(parent)}
            found |= dict.fromkeys(
                children, (name, place_of(graph, node, by_name, children, self.confidences))
            )
        return found

    def term(self, node: int) -> Term | None:
        """None for the top."""
        return self._request_terms.get(node) if node >= self.placer.root else self.placer.terms[node]

    @cached_property
    def _request_terms(self) -> dict[int, Term]:
        return {node: entry.request.as_term() for node, entry in self.entries.items()}

    def _is_own_choice(self, node: int, parent: int) -> bool:
        """As against a decided request that adopts it."""
        is_adopter = parent in self.entries and node in self.entries[parent].children
        return not is_adopter or parent == self.graph.new[node][0]

    def _existing_above(self, nodes: Sequence[int]) -> set[int]:
        """The nearest existing terms at or above some nodes."""
        found, waiting = set(nodes), list(nodes)
        while waiting:
            node = waiting.pop()
            fresh = set(self.graph.new.get(node, ())) - found if node in self.entries else set()
            found |= fresh
            waiting += fresh
        return found.difference(self.entries)

    def _may_be_parent(self, node: int, entry: Entry) -> bool:
        under = self.limits.under
        if under is None or not entry.parents:
            return entry.going_in
        above = self.graph.ancestors(node)
        return entry.going_in and (
            under in above or any(n in self.entries and not self.entries[n].parents for n in above)
        )

    def _has_no_place(self, node: int, entry: Entry) -> bool:
        request, joint = entry.request, self.placer.joint
        if (
            entry.parents
            or entry.is_duplicate
            or entry.hint is not None
            or self.limits.under is not None
            or node in self._wanted
        ):
            return False
        if not any(map(str.isalnum, request.name + request.definition)):
            return True
        is_foreign = entry.ranked.prior.out_of_domain > joint.foreign_from
        existing = (c for p, c in self.confidences[node].items() if self._vouches(p))
        return is_foreign and next(existing, 0) < joint.refused_below

    def _vouches(self, node: int) -> bool:
        """Two foreign requests do not give each other a place."""
        entry = self.entries.get(node)
        return (
            not entry
            or bool(entry.parents)
            or entry.ranked.prior.out_of_domain <= self.placer.joint.foreign_from
        )

    @cached_property
    def _wanted(self) -> set[int | None]:
        """The nodes that some request is decided under, or hints at."""
        return {node for entry in self.entries.values() for node in (*entry.parents, entry.hint)}

    def _weigh_hints(self, mass: dict[int, dict[int, float]]) -> None:
        hinted = {node: e.hint for node, e in self.entries.items() if e.hint is not None and not e.parents}
        if not hinted:
            return
        graph = self.graph.copy()
        choose_parents(graph, {n: self.confidences[n] for n, e in self.entries.items() if not e.parents})
        for node, hint in hinted.items():
            if self.is_open(hint):
                own, prior = self.confidences[node], self.entries[node].ranked.prior
                shares = {parent: share for parent, share in mass[node].items() if parent in own}
                levels = {parent: graph.levels(parent, hint) for parent in shares}
                weighed = hints.weighed(
                    shares, hint, exp(prior.shares.get(hint, 0)), levels, self.placer.root
                )
                self.confidences[node] = weighed | {parent: 0.0 for parent in own if parent not in weighed}
