"""The features of every pair of a query and a term.

In: a hierarchy of N terms, then queries a few at a time. Out: `PairFeatures`, and `of_term`.

    compared   [feature, query, N + 1]   each channel's similarity x; and for a few channels the log of
                                         m = softmax(20 x) over terms, summed at each term's children
                                         and at its parents
    of_term    [N + 1, feature]          shape, and ties: the mean of a channel along the term's own edges
    of_query   [query, feature]          each channel's best x, and habits: its mean along all edges

Ties and habits tell the networks which channels this taxonomy's edges follow, so they adapt without training.
The last node is the pseudo root. A query's features never depend on the other queries.
"""

from __future__ import annotations

import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from taxocomp.compute.arrays import Floats, Ints, Sparse, blocks
from taxocomp.compute.threads import Result
from taxocomp.core.taxonomy import Term
from taxocomp.engine.graph import Graph
from taxocomp.engine.holdout import Hierarchy
from taxocomp.models.plus.backend import Array
from taxocomp.models.plus.device import HOST, Device
from taxocomp.models.plus.features.dense import DenseFeatures
from taxocomp.models.plus.features.encoded import EncodedFeatures
from taxocomp.models.plus.features.schema import DENSE, LEXICAL, LEXICAL_TIES, FeatureSchema
from taxocomp.text.array_cache import ArrayCache, Arrays, array_cache_for, uncached
from taxocomp.text.lexicon import Lexicon
from taxocomp.text.texts import Texts
from taxocomp.text.wording import Wording

# In pairs of a query and a node. Cosines are quickest for many queries at once, and all else for few.
_PAIRS_A_PIECE, _MOST_QUERIES_A_PIECE = 2**17, 16
_PAIRS_AHEAD, _MOST_PIECES_AHEAD = 2**19, 8
_PAIRS_OF_COSINES, _MOST_QUERIES_OF_COSINES = 2**22, 64
_QUERIES_PREPARED_AT_ONCE = 512
_INVERSE_TEMPERATURE = 20


@dataclass(frozen=True)
class PairFeatures:
    """A few queries against every node. The pseudo root is the last node, and resembles nothing."""

    compared: Array
    """[feature, query, node] on the device, in the order of `FeatureSchema.compared`."""
    of_query: Floats
    """[query, feature], in the order of `FeatureSchema.of_query`."""


class _Piece(NamedTuple):
    """A few queries, ready for one thread."""

    lexical: Sparse
    """[channel × query, feature]."""
    cosines: Sequence[Array]
    own: Floats
    unseen: Sequence[Ints]


class _Sizes(NamedTuple):
    piece: int
    """The queries that one thread takes."""
    ahead: int
    """The pieces that are in the making."""
    cosines: int
    """The queries that get their cosines together."""


class FeatureExtractor:
    """All that can be worked out from a hierarchy before any query comes."""

    def __init__(self, hierarchy: Hierarchy, lasting: bool = False, device: Device = HOST) -> None:
        """A `lasting` hierarchy, unlike a fold, will be met again, so the slow parts are kept on disk.

        One that would not fit the device's memory stays on the CPU.
        """
        self.graph = graph = hierarchy.graph
        self.schema = FeatureSchema(len(hierarchy.texts.tables), hierarchy.texts.encoder is not None)
        self.device = device = device if _bytes_needed(hierarchy, self.schema) < device.free_bytes() else HOST
        cached = _array_cache(hierarchy) if lasting else uncached
        wording = Wording(hierarchy.texts.terms, lasting)
        self.lexicon = Lexicon(wording, list(LEXICAL.values()), cached)
        edges = graph.children[: graph.size].nonzero()
        self.dense = [
            DenseFeatures(hierarchy.texts, i, edges, cached, device) for i in range(self.schema.embedders)
        ]
        self.encoded = EncodedFeatures(hierarchy, self.dense[0]) if self.schema.static else None
        self._neighbours = [device.product(m.astype(np.float32)) for m in (graph.children, graph.parents)]
        self.of_term, self._scale, self._habits = cached(
            "terms", lambda: self._term_features(wording, *edges)
        )
        """`of_term` is [node, feature], in the order of `FeatureSchema.of_term`."""

    def _term_features(self, wording: Wording, parent: Ints, child: Ints) -> Arrays:
        graph, wordiness = self.graph, _wordiness(wording.terms)
        defined = float(wordiness[:, 0].mean())
        matches = [LEXICAL[name] for name in LEXICAL_TIES]
        lexical = [self.lexicon.paired(self.lexicon.probe(wording, m), m, child, parent) for m in matches]
        ties = np.vstack([*lexical, *(dense.ties(defined > 0.2) for dense in self.dense)])
        of_term = [_shape(graph), np.pad(wordiness, ((0, 1), (0, 0))), _at_ends(ties, parent, child, graph)]
        scale = np.array([np.log(graph.size) / 5, defined], np.float32)
        return np.hstack(of_term, dtype=np.float32), scale, ties.sum(axis=1) / max(len(child), 1)

    def gather(
        self, queries: Texts, use: Callable[[PairFeatures], Result], unseen: Sequence[Ints] | None = None
    ) -> Iterator[Result]:
        """What `use` makes of the queries' evidence, in order. It may run on several threads at once.

        `unseen` has for each query the nodes that must not speak for it, and so resemble it in nothing.
        """
        ahead = _batch_sizes(self.graph.size + 1).ahead
        return self.device.map(
            lambda piece: use(self._pair_features(piece)), self._pieces(queries, unseen), ahead
        )

    def _pieces(self, queries: Texts, unseen: Sequence[Ints] | None) -> Iterator[_Piece]:
        sizes = _batch_sizes(self.graph.size + 1)
        for some in blocks(len(queries), _QUERIES_PREPARED_AT_ONCE // sizes.cosines * sizes.cosines):
            batch, hidden = queries.take(np.arange(some.start, some.stop)), (unseen or [])[some]
            lexical, own = self._probes(batch)
            probed = [(dense, *dense.probes(batch)) for dense in self.dense]
            if self.schema.static:
                probed.append((self.dense[0], *self.dense[0].probes(batch.as_encoded())))
            channel_starts = np.arange(len(LEXICAL))[:, None] * len(batch)
            for wide in blocks(len(batch), sizes.cosines):
                cosines = [dense.compare(probes[:, wide], kind[wide]) for dense, probes, kind in probed]
                for at in blocks(wide.stop - wide.start, sizes.piece):
                    rows = np.arange(wide.start, wide.stop)[at]
                    words = lexical[(channel_starts + rows).ravel()]
                    yield _Piece(words, [part[:, at] for part in cosines], own[rows], hidden[wide][at])

    def _probes(self, queries: Texts) -> tuple[Sparse, Floats]:
        wording = Wording(queries.terms)
        lexical = {name: self.lexicon.probe(wording, match) for name, match in LEXICAL.items()}
        own = [
            _wordiness(queries.terms),
            lexical["name_covered"].sum(axis=1),
            lexical["text_covered"].sum(axis=1),
            np.tile(self._scale, (len(queries), 1)),
            *(dense.of_queries(queries) for dense in self.dense),
        ]
        return sp.vstack(list(lexical.values()), format="csr"), np.column_stack(own)

    def _pair_features(self, piece: _Piece) -> PairFeatures:
        device, schema, channels = self.device, self.schema, len(self.schema.channels)
        compared = device.zeros(len(schema.compared), len(piece.own), self.graph.size + 1)
        scores = self.lexicon.scores(piece.lexical)
        scores.resize(scores.shape[0], compared.shape[2])
        lexical = compared[: len(LEXICAL)].reshape(scores.shape)
        device.scatter(scores, lexical)
        device.xp.clip(lexical, 0, 1, out=lexical)
        for embedder, of_embedder in enumerate(piece.cosines):
            first = len(LEXICAL) + embedder * len(DENSE)
            compared[first : first + len(DENSE), :, :-1] = of_embedder
        for query, hidden in enumerate(piece.unseen):
            compared[:channels, query, device.put(hidden)] = 0
        best = device.xp.amax(compared[:channels], axis=2)
        for i, source in enumerate(map(schema.channels.index, schema.spread)):
            self._spread(compared[source], best[source], compared[channels + 3 * i : channels + 3 * i + 3])
        habits = np.tile(self._habits, (compared.shape[1], 1))
        return PairFeatures(compared, np.hstack([piece.own, device.get(best).T, habits], dtype=np.float32))

    def _spread(self, scores: Array, best: Array, out: Array) -> None:
        """The log of the softmax mass on each node, on its children and on its parents."""
        xp, mass = self.device.xp, out[0]
        xp.subtract(scores, best[:, None], out=mass)
        mass *= _INVERSE_TEMPERATURE
        xp.exp(mass, out=mass)
        mass /= mass.sum(1)[:, None]
        out[1], out[2] = (summed(mass) for summed in self._neighbours)
        log_mass(out, out, xp)


def log_mass(mass: Array, out: Array = None, xp: Any = np) -> Array:
    """A probability on a scale from about -1 to 1."""
    out = xp.add(mass, 1e-6, out=out)
    xp.log(out, out=out)
    out *= 1 / 7
    out += 1
    return out


def _batch_sizes(nodes: int) -> _Sizes:
    piece = min(max(_PAIRS_A_PIECE // nodes, 1), _MOST_QUERIES_A_PIECE)
    ahead = min(max(_PAIRS_AHEAD // (piece * nodes), 1), _MOST_PIECES_AHEAD)
    return _Sizes(
        piece, ahead, max(min(_PAIRS_OF_COSINES // nodes, _MOST_QUERIES_OF_COSINES) // piece, 1) * piece
    )


def _bytes_needed(hierarchy: Hierarchy, schema: FeatureSchema) -> int:
    """Twice the size of the vectors, the evidence and the ancestor pairs, to leave room for the steps."""
    nodes = hierarchy.graph.size + 1
    sizes = _batch_sizes(nodes)
    of_node = sum(
        table.shape[1] * table.shape[2] + len(DENSE) * sizes.cosines for table in hierarchy.texts.tables
    )
    of_node += schema.static * len(DENSE) * sizes.cosines + 2 * len(schema.compared) * sizes.piece
    return 2 * 4 * (nodes * of_node + 6 * len(hierarchy.graph.candidates))


def _array_cache(hierarchy: Hierarchy) -> ArrayCache:
    arrays = (
        hierarchy.graph.children.indptr,
        hierarchy.graph.children.indices,
        hierarchy.texts.rows,
        *hierarchy.texts.tables,
    )
    return array_cache_for(
        hierarchy.texts.terms, *((zlib.crc32(np.ascontiguousarray(a).data), a.shape) for a in arrays)
    )


def _wordiness(terms: Sequence[Term]) -> Floats:
    lengths = np.array([(len(term.label), len(term.definition)) for term in terms], np.float32)
    return np.column_stack([lengths[:, 1] > 0, np.log1p(lengths) / 4]).astype(np.float32)


def _shape(graph: Graph) -> Floats:
    candidates = graph.candidates
    children, parents = _degree(graph.children), _degree(graph.parents)
    depth, is_leaf = graph.depths(), children == 0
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
