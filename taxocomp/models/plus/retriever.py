"""The first stage: a score for every position, and the shortlist that goes to the reranker.

In: `PairFeatures`. Out: a `Retrieval` for each query, and from it a `Shortlist`.

    (a[t], b[t]) = MLP(features of term t)             as a parent and as a child, [2, N + 1]
    s0(p, c)     = a[p] + b[c] + d[distance(p, c)]     the pseudo leaf has one constant for b + d

The score is a sum, so the softmax over all positions factors into sums over nodes. With B the sparse matrix
of exp(d) from ancestors to descendants, the mass under p is exp(a[p]) (B exp(b) + exp(leaf))[p].

The shortlist has the 40 likeliest parents, filled to 64 terms with the likeliest children, and the 160 best
positions among those terms. Where vectors are static, the encoder reads 32 terms: the 20 likeliest parents,
the 3 likeliest children and the nearest others. Which they are never depends on what is cached.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np
import scipy.sparse as sp

from taxocomp.compute.arrays import Floats, Ints, Mask, Sparse, best, blocks, row_entries
from taxocomp.models.interface import Weights
from taxocomp.models.plus.backend import NOWHERE, Array, Backend
from taxocomp.models.plus.device import Device
from taxocomp.models.plus.features.extractor import FeatureExtractor, PairFeatures, log_mass
from taxocomp.models.plus.features.schema import DENSE
from taxocomp.models.plus.reranker import RerankerInput
from taxocomp.models.plus.weights import DISTANCES
from taxocomp.text.texts import Texts

LIKELY_PARENTS = 40
LISTED_TERMS = 64
LISTED_POSITIONS = 160
ENCODED_PARENTS, ENCODED_CHILDREN, ENCODED_TERMS = 20, 3, 32


@dataclass(frozen=True)
class Retrieval:
    """One query as the retriever saw it."""

    device: Device
    compared: Array
    """[feature, node], on the device."""
    of_query: Floats
    odds: Floats
    """[4, node]: `ODDS`. The first two are scaled so that all positions' probabilities sum to one."""
    leaf: float
    """What the pseudo leaf has in place of a score as a child."""
    vectors: Floats | None = None
    """float16 [view, width]: the encoder's for the query."""

    def at(self, nodes: Ints) -> Floats:
        """Some columns of `compared`."""
        return self.device.get(self.compared[:, self.device.put(nodes)])


@dataclass(frozen=True)
class Shortlist:
    """One query's likeliest terms and positions."""

    nodes: Ints
    positions: Ints
    """Indices into the candidates."""
    inputs: RerankerInput
    """With no query axis."""
    encoded: frozenset[int] | None
    """As in `Prediction`."""


def score_terms(w: Mapping[str, Array], ops: Backend, compared: Array, biases: Array) -> Array:
    """[2, pair]: as a parent and as a child. `compared` is [feature, pair]; see `retriever_biases`."""
    hidden = w["retriever.compared"].T @ compared
    hidden += biases
    return w["retriever.out"].T @ ops.relu(hidden) + w["retriever.direct"].T @ compared


def retriever_biases(w: Mapping[str, Array], of_term: Array, of_query: Array) -> tuple[Array, Array]:
    """What terms and queries add to the retriever's hidden layer, each worked out once. Width comes last."""
    return of_term @ w["retriever.term"], of_query @ w["retriever.query"] + w["retriever.bias"]


class Retriever:
    """Scores every position of one hierarchy. A position costs two additions."""

    def __init__(self, extractor: FeatureExtractor, weights: Weights) -> None:
        self.extractor, self.graph, self.weights = extractor, extractor.graph, weights
        candidates, nodes = self.graph.candidates, self.graph.size + 1
        self.distance = candidates.distance.clip(max=DISTANCES - 1)
        self._by_distance = np.append(0, weights["retriever.distance"][1:]).astype(np.float32)
        inner = np.flatnonzero(candidates.distance)
        starts = (candidates.starts - np.arange(nodes + 1)).astype(np.int32)
        below = sp.csr_array((inner.astype(np.int32), candidates.child[inner], starts), shape=(nodes, nodes))
        self._ancestors = below.T.tocsr()
        """[descendant, ancestor], holding each pair's index among the candidates."""
        self._below = _holding(below, np.exp(self._by_distance)[self.distance[inner]])
        biases = retriever_biases(
            weights, extractor.of_term, np.zeros(len(extractor.schema.of_query), np.float32)
        )
        device = extractor.device
        self._biases = device.put(np.ascontiguousarray(biases[0].T))
        self._on_device = {name: device.put(w) for name, w in weights.items() if name.startswith("retriever")}
        self._sum_below, self._sum_above = device.product(self._below), device.product(self._below.T)

    def retrieve(self, queries: Texts, unseen: Sequence[Ints] | None = None) -> Iterator[Retrieval]:
        """Each query in turn. See `FeatureExtractor.gather`."""
        vectors = queries.encoded(np.arange(len(queries)))
        found = chain.from_iterable(self.extractor.gather(queries, self._retrieve, unseen))
        return (replace(retrieval, vectors=own) for retrieval, own in zip(found, vectors, strict=True))

    def scores(self, retrieval: Retrieval, positions: Ints | slice = slice(None)) -> Floats:
        """The log-probabilities of positions."""
        candidates = self.graph.candidates
        as_child = np.append(retrieval.odds[1], np.float32(retrieval.leaf))
        scores: Floats = retrieval.odds[0].take(candidates.parent[positions])
        scores += as_child.take(candidates.child[positions])
        scores += self._by_distance.take(self.distance[positions])
        return scores

    def _retrieve(self, features: PairFeatures) -> list[Retrieval]:
        w, device, compared = self._on_device, self.extractor.device, features.compared
        xp, (_, queries, nodes) = device.xp, compared.shape
        by_query = device.put(
            retriever_biases(self.weights, self.extractor.of_term[:0], features.of_query)[1]
        )
        odds = device.zeros(queries, 4, nodes)
        for query in range(queries):
            for some in blocks(nodes, device.nodes_at_once):
                biases = self._biases[:, some] + by_query[query, :, None]
                odds[query, :2, some] = score_terms(w, device.ops, compared[:, query, some], biases)
        # The sum over positions factors into sums over nodes, so no position is visited here.
        shift = xp.maximum(xp.amax(odds[:, 1], axis=1), w["retriever.distance"][0])
        leaf = w["retriever.distance"][0] - shift
        odds[:, 0] -= xp.amax(odds[:, 0], axis=1)[:, None]
        odds[:, 1] -= shift[:, None]
        as_parent, as_child = xp.exp(odds[:, 0].clip(-40, 0)), xp.exp(odds[:, 1].clip(-40, 0))
        odds[:, 2] = as_parent * (self._sum_below(as_child) + xp.exp(leaf.clip(-40, 0))[:, None])
        odds[:, 3] = as_child * self._sum_above(as_parent)
        total = odds[:, 2].sum(1)[:, None]
        odds[:, 0] -= xp.log(total)
        odds[:, 2:] /= total[:, None]
        odds, leaf = device.get(odds), device.get(leaf)
        return [
            Retrieval(device, compared[:, query], features.of_query[query], odds[query], float(leaf[query]))
            for query in range(queries)
        ]

    def shortlist(
        self, retrieval: Retrieval, allowed: Mask | None = None, also: Ints | None = None
    ) -> Shortlist:
        """The likeliest parents and children, among the `allowed` nodes, and any that must be there."""
        shares = retrieval.odds[2:] if allowed is None else np.where(allowed, retrieval.odds[2:], -1)
        forced = [] if also is None else also.tolist()
        ordered = [
            *forced,
            *best(shares[0], LIKELY_PARENTS).tolist(),
            *best(shares[1], LISTED_TERMS).tolist(),
        ]
        if allowed is not None:
            ordered = [node for node in ordered if allowed[node]]
        nodes = np.array(list(dict.fromkeys(ordered))[:LISTED_TERMS])
        candidates = self.graph.candidates

        above, count = row_entries(self._ancestors, nodes)
        order = np.argsort(nodes)
        slot = order[
            np.searchsorted(nodes, self._ancestors.indices[above], sorter=order).clip(max=len(nodes) - 1)
        ]
        listed = nodes[slot] == self._ancestors.indices[above]
        slots = np.arange(len(nodes))
        parent, child = np.append(slots, slot[listed]), np.append(slots, np.repeat(slots, count)[listed])
        positions = np.append(candidates.starts[nodes + 1] - 1, self._ancestors.data[above[listed]])
        distance, retrieved = self.distance[positions], self.scores(retrieval, positions)
        edges = np.zeros((LISTED_TERMS, LISTED_TERMS), np.int8)
        edges[parent, child] = distance == 1
        is_forced_leaf = np.arange(len(positions)) < len(forced)
        kept = best(retrieved + 1e3 * is_forced_leaf, LISTED_POSITIONS)
        encoded, of_encoded = self._encoded(retrieval, nodes, shares, forced)
        inputs = RerankerInput(
            terms=_padded(np.hstack([self._features(retrieval, nodes), of_encoded.T]), LISTED_TERMS),
            query=retrieval.of_query,
            present=_padded(np.ones(len(nodes), np.int8), LISTED_TERMS),
            edges=edges,
            parent=_padded(parent[kept].astype(np.int16), LISTED_POSITIONS),
            child=_padded(child[kept].astype(np.int16), LISTED_POSITIONS),
            distance=_padded(distance[kept].astype(np.int16), LISTED_POSITIONS),
            retrieved=_padded(retrieved[kept], LISTED_POSITIONS, NOWHERE),
            elsewhere=np.log([max(1 - np.exp(retrieved[kept]).sum(), 1e-6)], dtype=np.float32),
        )
        return Shortlist(nodes, positions[kept], inputs, encoded)

    def _encoded(
        self, retrieval: Retrieval, nodes: Ints, shares: Floats, forced: list[int]
    ) -> tuple[frozenset[int] | None, Floats]:
        """The likeliest parents and children, filled up with the nearest terms; and their features."""
        features, size = self.extractor.encoded, self.graph.size
        if features is None or retrieval.vectors is None:
            return None, np.zeros((0, len(nodes)), np.float32)
        first = self.extractor.schema.channels.index("text@query")
        nearness = retrieval.device.get(retrieval.compared[first, :size])
        ordered = [
            *forced,
            *best(shares[0], ENCODED_PARENTS).tolist(),
            *best(shares[1], ENCODED_CHILDREN).tolist(),
            *best(nearness, ENCODED_TERMS).tolist(),
        ]
        encoded = np.array([node for node in dict.fromkeys(ordered) if node < size][:ENCODED_TERMS])
        estimates = retrieval.at(encoded)[first : first + len(DENSE)]
        defined = bool(retrieval.of_query[self.extractor.schema.of_query.index("query/defined")])
        found = features.features(retrieval.vectors, defined, encoded, estimates, nodes)
        return frozenset(encoded.tolist()), found

    def _features(self, retrieval: Retrieval, nodes: Ints) -> Floats:
        """[term, feature], in the order of `FeatureSchema.of_listed`."""
        graph, channels = self.graph, len(self.extractor.schema.channels)

        def odds(some: Ints) -> Floats:
            chosen = retrieval.odds.take(some, axis=1)
            return np.vstack([chosen[:2].clip(-21) / 7 + 1, log_mass(chosen[2:])])

        own = retrieval.at(nodes)
        at, count = row_entries(graph.children, nodes)
        children = graph.children.indices[at]
        of_children = np.vstack([retrieval.at(children)[:channels], odds(children)[2:] + 1])
        at, parent_count = row_entries(graph.parents, nodes)
        parents = graph.parents.indices[at]
        at, below_count = row_entries(self._below, nodes)
        below = _reduce(np.add, retrieval.odds[2].take(self._below.indices[at])[None], below_count)
        at, above_count = row_entries(self._ancestors, nodes)
        above = _reduce(np.add, retrieval.odds[2].take(self._ancestors.indices[at])[None], above_count)
        first_best = self.extractor.schema.of_query.index(f"best/{self.extractor.schema.channels[0]}")
        features = [
            own,
            self.extractor.of_term[nodes].T,
            odds(nodes),
            own[:channels] - retrieval.of_query[first_best : first_best + channels, None],
            _reduce(np.maximum, of_children, count),
            _reduce(np.add, of_children[:channels], count) / count.clip(1),
            _reduce(np.maximum, np.vstack([retrieval.at(parents), odds(parents)]), parent_count),
            log_mass(below),
            log_mass(above),
        ]
        return np.vstack(features, dtype=np.float32).T


def _holding(matrix: Sparse, values: Floats) -> Sparse:
    return sp.csr_array((values, matrix.indices, matrix.indptr), shape=matrix.shape)


def _reduce(how: np.ufunc, values: Floats, count: Ints) -> Floats:
    """Reduce consecutive groups of columns. An empty group gives zero."""
    reduced = np.zeros((len(values), len(count)), np.float32)
    if values.shape[1]:
        reduced[:, count > 0] = how.reduceat(values, (np.cumsum(count) - count)[count > 0], axis=1)
    return reduced


def _padded(values: Array, size: int, fill: float = 0) -> Array:
    padded = np.full((size, *values.shape[1:]), fill, values.dtype)
    padded[: len(values)] = values
    return padded
