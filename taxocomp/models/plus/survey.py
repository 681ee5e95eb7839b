"""Evidence for every pair of a query and a term."""

from __future__ import annotations

import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from taxocomp.arrays import Floats, Ints, Sparse
from taxocomp.engine.graph import Graph
from taxocomp.engine.holdout import Hierarchy
from taxocomp.models.plus.channels import DENSE, LEXICAL, LEXICAL_TIES, Layout
from taxocomp.models.plus.meaning import Meaning
from taxocomp.taxonomy import Term
from taxocomp.text.lexicon import Lexicon
from taxocomp.text.shelf import Arrays, Shelf, no_shelf, shelf_for
from taxocomp.text.texts import Texts
from taxocomp.text.wording import Wording

_PAIRS_AT_ONCE = 2**19
_QUERIES_PREPARED_AT_ONCE = 512
_SHARPNESS = 20


@dataclass(frozen=True)
class Evidence:
    """A few queries against every node. The pseudo root is the last node, and resembles nothing."""

    compared: Floats
    """[feature, query, node], in the order of `Layout.compared`."""
    of_query: Floats
    """[query, feature], in the order of `Layout.of_query`."""


class Survey:
    """All that can be worked out from a hierarchy before any query comes."""

    def __init__(self, seed: Hierarchy, lasting: bool = False) -> None:
        """A `lasting` hierarchy, unlike a fold, will be met again, so the slow parts are kept on disk."""
        self.graph = graph = seed.graph
        self.layout = Layout(len(seed.texts.tables))
        shelf = _shelf(seed) if lasting else no_shelf
        wording = Wording(seed.texts.terms)
        self.lexicon = Lexicon(wording, list(LEXICAL.values()), shelf)
        parent, child = graph.children[: graph.size].nonzero()
        self.meanings = [Meaning(seed.texts, i, parent, child, shelf) for i in range(self.layout.embedders)]
        self._children, self._parents = (m.astype(np.float32) for m in (graph.children, graph.parents))
        self.of_term, self._scale, self._habits = shelf(
            "terms", lambda: self._standing(wording, parent, child)
        )
        """`of_term` is [node, feature], in the order of `Layout.of_term`."""

    def _standing(self, wording: Wording, parent: Ints, child: Ints) -> Arrays:
        graph, wordiness = self.graph, _wordiness(wording.terms)
        defined = float(wordiness[:, 0].mean())
        matches = [LEXICAL[name] for name in LEXICAL_TIES]
        lexical = [self.lexicon.paired(self.lexicon.probe(wording, m), m, child, parent) for m in matches]
        ties = np.vstack([*lexical, *(meaning.ties(defined > 0.2) for meaning in self.meanings)])
        of_term = [_shape(graph), np.pad(wordiness, ((0, 1), (0, 0))), _at_ends(ties, parent, child, graph)]
        scale = np.array([np.log(graph.size) / 5, defined], np.float32)
        return np.hstack(of_term, dtype=np.float32), scale, ties.sum(axis=1) / max(len(child), 1)

    def evidence(self, queries: Texts, unseen: Sequence[Ints] | None = None) -> Iterator[Evidence]:
        """The queries in order, as many at a time as keeps memory small.

        `unseen` has for each query the nodes that must not speak for it, and so resemble it in nothing.
        """
        for at in range(0, len(queries), _QUERIES_PREPARED_AT_ONCE):
            some = slice(at, at + _QUERIES_PREPARED_AT_ONCE)
            yield from self._evidence(queries.take(np.arange(len(queries))[some]), (unseen or [])[some])

    def _evidence(self, queries: Texts, unseen: Sequence[Ints]) -> Iterator[Evidence]:
        wording = Wording(queries.terms)
        lexical = {name: self.lexicon.probe(wording, match) for name, match in LEXICAL.items()}
        dense = [meaning.probes(queries) for meaning in self.meanings]
        own = np.column_stack(
            [
                _wordiness(queries.terms),
                lexical["name_covered"].sum(axis=1),
                lexical["text_covered"].sum(axis=1),
                np.tile(self._scale, (len(queries), 1)),
                *(meaning.of_queries(queries) for meaning in self.meanings),
            ]
        )
        channels, nodes = len(self.layout.channels), self.graph.size + 1
        step = int(np.clip(_PAIRS_AT_ONCE // nodes, 1, 64))
        for at in range(0, len(queries), step):
            rows = slice(at, min(at + step, len(queries)))
            compared = np.zeros((len(self.layout.compared), rows.stop - at, nodes), np.float32)
            for out, (name, match) in zip(compared, LEXICAL.items(), strict=False):
                scores = self.lexicon.scores(lexical[name][rows], match)
                scores.resize(out.shape)
                scores.toarray(out=out)
            for meaning, (probes, defined) in zip(self.meanings, dense, strict=True):
                first = len(LEXICAL) + meaning.embedder * len(DENSE)
                meaning.compare(probes[:, rows], defined[rows], compared[first : first + len(DENSE), :, :-1])
            for query, hidden in enumerate(unseen[rows]):
                compared[:channels, query, hidden] = 0
            best = compared[:channels].max(axis=2)
            for i, name in enumerate(self.layout.spread):
                source = self.layout.channels.index(name)
                self._spread(
                    compared[source], best[source], compared[channels + 3 * i : channels + 3 * i + 3]
                )
            habits = np.tile(self._habits, (compared.shape[1], 1))
            yield Evidence(compared, np.hstack([own[rows], best.T, habits], dtype=np.float32))

    def _spread(self, scores: Floats, best: Floats, out: Floats) -> None:
        """The log of the softmax mass on each node, on its children and on its parents."""
        mass = np.exp(_SHARPNESS * (scores - best[:, None]))
        mass /= mass.sum(axis=1, keepdims=True)
        by_node = np.ascontiguousarray(mass.T)
        out[0], out[1], out[2] = mass, (self._children @ by_node).T, (self._parents @ by_node).T
        log_mass(out, out)


def log_mass(mass: Floats, out: Floats | None = None) -> Floats:
    """A probability on a scale from about -1 to 1."""
    out = np.add(mass, np.float32(1e-6), out=out)
    np.log(out, out=out)
    out *= np.float32(1 / 7)
    out += 1
    return out


def _shelf(seed: Hierarchy) -> Shelf:
    arrays = (seed.graph.children.indptr, seed.graph.children.indices, seed.texts.rows, *seed.texts.tables)
    return shelf_for(seed.texts.terms, *((zlib.crc32(np.ascontiguousarray(a).data), a.shape) for a in arrays))


def _wordiness(terms: Sequence[Term]) -> Floats:
    lengths = np.array([(len(term.label), len(term.definition)) for term in terms], np.float32)
    return np.column_stack([lengths[:, 1] > 0, np.log1p(lengths) / 4]).astype(np.float32)


def _shape(graph: Graph) -> Floats:
    candidates = graph.candidates
    children, parents = _degree(graph.children), _degree(graph.parents)
    depth = np.zeros(graph.size + 1)
    from_root = slice(candidates.starts[graph.root], len(candidates) - 1)
    depth[candidates.child[from_root]] = candidates.distance[from_root]
    is_leaf = children == 0
    return np.column_stack(
        [
            np.log1p(children) / 2,
            is_leaf,
            np.log1p(parents),
            np.log(np.diff(candidates.starts)) / 3,
            np.log1p(depth) / 2,
            depth == 1,
            np.arange(graph.size + 1) == graph.root,
            graph.children @ is_leaf.astype(np.float32) / children.clip(1),
        ]
    )


def _degree(matrix: Sparse) -> Ints:
    counts: Ints = np.diff(matrix.indptr)
    return counts


def _at_ends(ties: Floats, parent: Ints, child: Ints, graph: Graph) -> Floats:
    """How closely a node's children are tied to it on average, and it to its parents."""
    columns = [
        np.bincount(end, tie, graph.size + 1) / np.bincount(end, minlength=graph.size + 1).clip(1)
        for end in (parent, child)
        for tie in ties
    ]
    return np.column_stack(columns)
