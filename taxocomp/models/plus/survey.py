"""Evidence for every pair of a query and a term."""

from __future__ import annotations

import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from taxocomp.arrays import Floats, Ints, Sparse, blocks
from taxocomp.engine.graph import Graph
from taxocomp.engine.holdout import Hierarchy
from taxocomp.models.plus.channels import DENSE, LEXICAL, LEXICAL_TIES, Layout
from taxocomp.models.plus.device import HOST, Device
from taxocomp.models.plus.meaning import Meaning
from taxocomp.models.plus.network import Array
from taxocomp.taxonomy import Term
from taxocomp.text.lexicon import Lexicon
from taxocomp.text.shelf import Arrays, Shelf, no_shelf, shelf_for
from taxocomp.text.texts import Texts
from taxocomp.text.wording import Wording
from taxocomp.threads import Result

# In pairs of a query and a node. Cosines are quickest for many queries at once, and all else for few.
_PAIRS_A_PIECE, _MOST_QUERIES_A_PIECE = 2**17, 16
_PAIRS_AHEAD, _MOST_PIECES_AHEAD = 2**19, 8
_PAIRS_OF_COSINES, _MOST_QUERIES_OF_COSINES = 2**22, 64
_QUERIES_PREPARED_AT_ONCE = 512
_SHARPNESS = 20


@dataclass(frozen=True)
class Evidence:
    """A few queries against every node. The pseudo root is the last node, and resembles nothing."""

    compared: Array
    """[feature, query, node] on the device, in the order of `Layout.compared`."""
    of_query: Floats
    """[query, feature], in the order of `Layout.of_query`."""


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


class Survey:
    """All that can be worked out from a hierarchy before any query comes."""

    def __init__(self, seed: Hierarchy, lasting: bool = False, device: Device = HOST) -> None:
        """A `lasting` hierarchy, unlike a fold, will be met again, so the slow parts are kept on disk.

        One that would not fit the device's memory stays on the CPU.
        """
        self.graph = graph = seed.graph
        self.layout = Layout(len(seed.texts.tables))
        self.device = device = device if _bytes_needed(seed, self.layout) < device.free_bytes() else HOST
        shelf = _shelf(seed) if lasting else no_shelf
        wording = Wording(seed.texts.terms)
        self.lexicon = Lexicon(wording, list(LEXICAL.values()), shelf)
        edges = graph.children[: graph.size].nonzero()
        self.meanings = [Meaning(seed.texts, i, edges, shelf, device) for i in range(self.layout.embedders)]
        self._neighbours = [device.product(m.astype(np.float32)) for m in (graph.children, graph.parents)]
        self.of_term, self._scale, self._habits = shelf("terms", lambda: self._standing(wording, *edges))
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

    def gather(
        self, queries: Texts, use: Callable[[Evidence], Result], unseen: Sequence[Ints] | None = None
    ) -> Iterator[Result]:
        """What `use` makes of the queries' evidence, in order. It may run on several threads at once.

        `unseen` has for each query the nodes that must not speak for it, and so resemble it in nothing.
        """
        ahead = _batch_sizes(self.graph.size + 1).ahead
        return self.device.map(lambda piece: use(self._evidence(piece)), self._pieces(queries, unseen), ahead)

    def _pieces(self, queries: Texts, unseen: Sequence[Ints] | None) -> Iterator[_Piece]:
        sizes = _batch_sizes(self.graph.size + 1)
        for some in blocks(len(queries), _QUERIES_PREPARED_AT_ONCE // sizes.cosines * sizes.cosines):
            batch, hidden = queries.take(np.arange(some.start, some.stop)), (unseen or [])[some]
            lexical, own = self._probes(batch)
            probed = [(meaning, *meaning.probes(batch)) for meaning in self.meanings]
            channel_starts = np.arange(len(LEXICAL))[:, None] * len(batch)
            for wide in blocks(len(batch), sizes.cosines):
                cosines = [meaning.compare(probes[:, wide], kind[wide]) for meaning, probes, kind in probed]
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
            *(meaning.of_queries(queries) for meaning in self.meanings),
        ]
        return sp.vstack(list(lexical.values()), format="csr"), np.column_stack(own)

    def _evidence(self, piece: _Piece) -> Evidence:
        device, layout, channels = self.device, self.layout, len(self.layout.channels)
        compared = device.zeros(len(layout.compared), len(piece.own), self.graph.size + 1)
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
        for i, source in enumerate(map(layout.channels.index, layout.spread)):
            self._spread(compared[source], best[source], compared[channels + 3 * i : channels + 3 * i + 3])
        habits = np.tile(self._habits, (compared.shape[1], 1))
        return Evidence(compared, np.hstack([piece.own, device.get(best).T, habits], dtype=np.float32))

    def _spread(self, scores: Array, best: Array, out: Array) -> None:
        """The log of the softmax mass on each node, on its children and on its parents."""
        xp, mass = self.device.xp, out[0]
        xp.subtract(scores, best[:, None], out=mass)
        mass *= _SHARPNESS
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


def _bytes_needed(seed: Hierarchy, layout: Layout) -> int:
    """Twice the size of the vectors, the evidence and the ancestor pairs, to leave room for the steps."""
    nodes = seed.graph.size + 1
    sizes = _batch_sizes(nodes)
    of_node = sum(table.shape[1] * table.shape[2] + len(DENSE) * sizes.cosines for table in seed.texts.tables)
    of_node += 2 * len(layout.compared) * sizes.piece
    return 2 * 4 * (nodes * of_node + 6 * len(seed.graph.candidates))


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
