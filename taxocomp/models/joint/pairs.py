"""Features of a request and one other node, which no other request can change.

In: a hierarchy, then priors with the nodes to compare each with. Out: float16 [pair, feature], in the order
of `PAIR_FEATURES`. Rows are cached, so asking again after a decision costs little.

A request is known here by its `Prior`, and an existing term by its node. Between two requests, the priors
stand in for the graph. With m[t] a request's mass under term t, and up[t] its mass at or below t:

    same_parent = sum sqrt(m m')        how far the two agree on their existing parent
    below_its   = sum m' (up - m)       the request's parent lies below the other's
    above_its   = sum m (up' - m')      or the other way round
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import chain
from math import exp, log, log1p, sqrt

import numpy as np

from taxocomp.compute.arrays import Floats, Ints, unit, widened
from taxocomp.core.taxonomy import Term
from taxocomp.engine.holdout import Hierarchy
from taxocomp.models.joint.priors import Prior
from taxocomp.models.joint.words import WORD_FEATURES, Vocabulary, Words
from taxocomp.text.texts import View

Node = int | Prior

_VIEWS = [view.name.lower() for view in View]
_HABITS = (
    "opens_with",
    "is_class",
    "mentioned",
    "in_name",
    "covered_by_name",
    "covered_by_text",
    "same_head",
)
# fmt: off
_SHAPE = (
    "is_request", "is_root", "defined", "name_length", "synonyms", "children", "is_leaf", "descendants",
    "depth", "parents", "external", "family_share", "main_family", "main_family_below", "inner",
)
_PRIOR = (
    "listed", "confidence", "logit", "share", "rank", "as_child", "child_logit", "mass_below", "mass_above",
    "mass_on_siblings", "estimated",
)
_AGREEMENT = (
    "same_parent", "below_its", "above_its", "same_branch", "under_its_child", "over_my_child", "deeper",
)
# fmt: on
PAIR_FEATURES = (
    *(f"words/{name}" for name in WORD_FEATURES),
    *(f"cosine/{ours}_{theirs}" for ours in _VIEWS for theirs in _VIEWS),
    *(f"shape/{name}" for name in _SHAPE),
    *(f"prior/{name}" for name in _PRIOR),
    *(f"agreement/{name}" for name in _AGREEMENT),
)
QUERY_FEATURES = (
    *(
        f"query/{name}"
        for name in ("defined", "name_length", "confidence", "out_of_domain", "inner", "depth")
    ),
    *(f"taxonomy/{name}" for name in ("terms", "defined", "kept", *_HABITS)),
)
_MOST_WEIGHED = 10
_EDGES_FOR_HABITS, _TERMS_SAMPLED = 150, 2000


class _Mass:
    """A prior's mass, and its sums along the hierarchy."""

    def __init__(self, prior: Prior, ancestors: Callable[[int], set[int]], depth: Ints) -> None:
        self.at = {node: exp(prior.shares[node]) for node in list(prior.parents)[:_MOST_WEIGHED]}
        self.below: dict[int, float] = {}
        for node, mass in self.at.items():
            for upper in sorted(ancestors(node)):
                self.below[upper] = self.below.get(upper, 0) + mass
        self.up = {node: self.at.get(node, 0) + self.below.get(node, 0) for node in (*self.at, *self.below)}
        self.length = sqrt(sum(mass * mass for mass in self.up.values())) + 1e-9
        self.depth = sum(float(depth[n]) * mass for n, mass in self.at.items()) / (
            sum(self.at.values()) + 1e-30
        )
        self.rank = {node: rank for rank, node in enumerate(prior.parents)}
        self.inner = max(prior.children.values(), default=0.0)


class PairFeatures:
    """For one hierarchy, and any number of batches."""

    def __init__(self, hierarchy: Hierarchy) -> None:
        self.graph = graph = hierarchy.graph
        self.terms, self._texts = hierarchy.texts.terms, hierarchy.texts
        parent, child = graph.children[: graph.size].nonzero()
        self.vocabulary = Vocabulary(self.terms, parent, child)
        self.words = lru_cache(None)(self._words)
        self.ancestors = lru_cache(None)(graph.ancestors_of)
        self._parents = lru_cache(None)(lambda node: frozenset(graph.parents_of(node).tolist()))
        self._depth = graph.depths()
        self._mass = lru_cache(None)(lambda prior: _Mass(prior, self.ancestors, self._depth))
        self._shape = lru_cache(None)(self._shape_of)
        sample = np.arange(0, graph.size, graph.size // _TERMS_SAMPLED + 1)
        self._centre = self._texts.summed(sample) / (len(sample) + 10)
        self._families = Counter(_family(self.terms[node]) for node in sample.tolist())
        self._main = self._families.most_common(1)[0][0]
        step = len(child) // _EDGES_FOR_HABITS + 1
        edges = zip(child[::step].tolist(), parent[::step].tolist(), strict=True)
        along = np.array([self.vocabulary.compare(*map(self.words, edge)) for edge in edges], np.float32)
        means = along.reshape(-1, len(WORD_FEATURES)).sum(axis=0) / max(len(along), 1)
        self.habits = {name: float(means[WORD_FEATURES.index(name)]) for name in _HABITS}
        self.defined = float(np.mean([bool(self.terms[node].definition) for node in sample.tolist()]))
        self._rows: dict[tuple[Prior, bool], dict[Node, Floats]] = {}

    def of_query(self, prior: Prior) -> list[float]:
        """`QUERY_FEATURES`."""
        mass, words = self._mass(prior), self.words(prior)
        own = bool(words.definition), log(len(words.label)), next(iter(prior.parents.values()))
        taxonomy = log(self.graph.size) / 5, self.defined, self.vocabulary.usually_kept, *self.habits.values()
        return [*own, prior.out_of_domain, mass.inner, log1p(mass.depth) / 2, *taxonomy]

    def rows(self, prior: Prior, nodes: Sequence[Node], as_children: bool = False) -> list[Floats]:
        """For each node as the request's parent, or as its child."""
        known = self._rows.setdefault((prior, as_children), {})
        if fresh := [node for node in nodes if node not in known]:
            ours, compare = self.words(prior), self.vocabulary.compare
            others = map(self.words, fresh)
            words = [compare(theirs, ours) if as_children else compare(ours, theirs) for theirs in others]
            own, *vectors = self.vectors([prior, *fresh], prior)
            cosines = (own @ np.array(vectors).mT).reshape(len(fresh), -1)
            rest = [(*self._shape(node), *self._by_priors(prior, node)) for node in fresh]
            known.update(
                zip(fresh, np.hstack([_table(words), cosines, _table(rest)]).astype(np.float16), strict=True)
            )
        return [known[node] for node in nodes]

    def vectors(self, nodes: Sequence[Node], asking: Prior | None = None) -> Floats:
        """[node, view, width], centred on the taxonomy. The root's are zero.

        A term's are the encoder's own if it has read the term for the request that is `asking`.
        """
        vectors = np.zeros((len(nodes), *self._centre.shape), np.float32)
        terms = {at: n for at, n in enumerate(nodes) if isinstance(n, int) and n < self.graph.size}
        read = {at: terms.pop(at) for at in list(terms) if asking and asking.has_encoded(terms[at])}
        vectors[list(read)] = widened(self._texts.encoded(np.array(list(read.values()), int)))
        vectors[list(terms)] = self._texts.estimated(np.array(list(terms.values()), int))
        for at, node in enumerate(nodes):
            if isinstance(node, Prior):
                vectors[at] = widened(node.vectors)
        centred: Floats = unit(vectors - self._centre) * vectors.any(axis=2, keepdims=True)
        return centred

    def _words(self, node: Node) -> Words:
        if isinstance(node, Prior):
            return Words(node.term)
        return Words(self.terms[node] if node < self.graph.size else Term("", ""))

    def _shape_of(self, node: Node) -> tuple[float, ...]:
        graph, words = self.graph, self.words(node)
        text = bool(words.definition), log(len(words.label)), log(len(words.phrases)) / 2
        if isinstance(node, Prior):
            mass = self._mass(node)
            return 1, 0, *text, 0, 0, 0, log(2 + mass.depth) / 2, 0, 0, 0, 0, 0, mass.inner
        children, is_root = graph.children_of(node), node == graph.root
        family = self._main if is_root else _family(self.terms[node])
        below = [_family(self.terms[child]) == self._main for child in children[:50].tolist()]
        return (
            0,
            is_root,
            *text,
            log1p(len(children)) / 2,
            not len(children),
            log1p(len(graph.descendants_of(node))) / 3,
            log1p(self._depth[node]) / 2,
            log1p(len(self._parents(node))),
            not is_root and self.terms[node].external,
            self._families[family] / self._families.total(),
            family == self._main,
            sum(below) / len(below) if below else family == self._main,
            0,
        )

    def _by_priors(self, prior: Prior, node: Node) -> tuple[float, ...]:
        ours = self._mass(prior)
        if isinstance(node, Prior):
            theirs = self._mass(node)
            return (
                *[0] * len(_PRIOR),
                sum(sqrt(mass * theirs.at.get(term, 0)) for term, mass in ours.at.items()),
                _dot(theirs.at, ours.below),
                _dot(ours.at, theirs.below),
                _dot(ours.up, theirs.up) / (ours.length * theirs.length),
                sqrt(_dot(ours.at, node.children)),
                sqrt(_dot(theirs.at, prior.children)),
                max(min((ours.depth - theirs.depth) / 3, 2), -2),
            )
        confidence, as_child = prior.parents.get(node, 0.0), prior.children.get(node, 0.0)
        above, parents = self.ancestors(node), self._parents(node)
        others = [(term, mass) for term, mass in ours.at.items() if term != node]
        return (
            node in prior.parents,
            confidence,
            _logit(confidence),
            max(prior.shares.get(node, -14), -14) / 5 + 2,
            2 - log1p(ours.rank.get(node, 64)) / 2,
            as_child,
            _logit(as_child),
            sqrt(ours.below.get(node, 0)),
            sqrt(sum(mass for term, mass in others if term in above)),
            sqrt(sum(mass for term, mass in others if not parents.isdisjoint(self._parents(term)))),
            not prior.has_encoded(node),
            *[0] * len(_AGREEMENT),
        )


def _table(rows: Sequence[tuple[float, ...]]) -> Floats:
    """Several times as quick as `np.array`, which first has to find a type for the mixed values."""
    return np.fromiter(chain.from_iterable(rows), np.float32).reshape(len(rows), -1)


def _family(term: Term) -> str:
    """The ontology that a term comes from, by its prefix or namespace."""
    return term.id[: max(0, *map(term.id.rfind, ":/#"))]


def _dot(ours: dict[int, float], theirs: dict[int, float]) -> float:
    return sum([value * theirs[key] for key, value in ours.items() if key in theirs])


def _logit(confidence: float) -> float:
    return log((confidence + 1e-5) / (max(1 - confidence, 0) + 1e-3)) / 4 + 2
