"""The scout's pass over every position, and the shortlist that it hands to the judge."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from taxocomp.arrays import Floats, Ints, Mask, Sparse, best, blocks, ranges
from taxocomp.models.interface import Weights
from taxocomp.models.plus.device import Device
from taxocomp.models.plus.network import DISTANCES, NOWHERE, Array, Docket, scout, scout_standing
from taxocomp.models.plus.survey import Evidence, Survey, log_mass
from taxocomp.text.texts import Texts

LIKELY_PARENTS = 40
LISTED_TERMS = 64
LISTED_POSITIONS = 160


@dataclass(frozen=True)
class Sighting:
    """One query as the scout saw it."""

    device: Device
    compared: Array
    """[feature, node], on the device."""
    of_query: Floats
    odds: Floats
    """[4, node]: `ODDS`. The first two are scaled so that all positions' probabilities sum to one."""
    leaf: float
    """What the pseudo leaf has in place of a score as a child."""

    def at(self, nodes: Ints) -> Floats:
        """Some columns of `compared`."""
        return self.device.get(self.compared[:, self.device.put(nodes)])


@dataclass(frozen=True)
class Shortlist:
    """One query's likeliest terms and positions."""

    nodes: Ints
    positions: Ints
    """Indices into the candidates."""
    docket: Docket
    """With no query axis."""


class Scout:
    """Scores every position of one hierarchy. A position costs two additions."""

    def __init__(self, survey: Survey, weights: Weights) -> None:
        self.survey, self.graph, self.weights = survey, survey.graph, weights
        candidates, nodes = self.graph.candidates, self.graph.size + 1
        self.distance = candidates.distance.clip(max=DISTANCES - 1)
        self._by_distance = np.append(0, weights["scout.distance"][1:]).astype(np.float32)
        inner = np.flatnonzero(candidates.distance)
        starts = (candidates.starts - np.arange(nodes + 1)).astype(np.int32)
        below = sp.csr_array((inner.astype(np.int32), candidates.child[inner], starts), shape=(nodes, nodes))
        self._ancestors = below.T.tocsr()
        """[descendant, ancestor], holding each pair's index among the candidates."""
        self._below = _holding(below, np.exp(self._by_distance)[self.distance[inner]])
        standing = scout_standing(weights, survey.of_term, np.zeros(len(survey.layout.of_query), np.float32))
        device = survey.device
        self._standing = device.put(np.ascontiguousarray(standing[0].T))
        self._on_device = {name: device.put(w) for name, w in weights.items() if name.startswith("scout")}
        self._sum_below, self._sum_above = device.product(self._below), device.product(self._below.T)

    def sight(self, queries: Texts, unseen: Sequence[Ints] | None = None) -> Iterator[Sighting]:
        """Each query in turn. See `Survey.gather`."""
        for sightings in self.survey.gather(queries, self._sight, unseen):
            yield from sightings

    def scores(self, sighting: Sighting, positions: Ints | slice = slice(None)) -> Floats:
        """The log-probabilities of positions."""
        candidates = self.graph.candidates
        as_child = np.append(sighting.odds[1], np.float32(sighting.leaf))
        scores: Floats = sighting.odds[0].take(candidates.parent[positions])
        scores += as_child.take(candidates.child[positions])
        scores += self._by_distance.take(self.distance[positions])
        return scores

    def _sight(self, evidence: Evidence) -> list[Sighting]:
        w, device, compared = self._on_device, self.survey.device, evidence.compared
        xp, (_, queries, nodes) = device.xp, compared.shape
        by_query = device.put(scout_standing(self.weights, self.survey.of_term[:0], evidence.of_query)[1])
        odds = device.zeros(queries, 4, nodes)
        for query in range(queries):
            for some in blocks(nodes, device.nodes_at_once):
                standing = self._standing[:, some] + by_query[query, :, None]
                odds[query, :2, some] = scout(w, device.ops, compared[:, query, some], standing)
        # The sum over positions factors into sums over nodes, so no position is visited here.
        shift = xp.maximum(xp.amax(odds[:, 1], axis=1), w["scout.distance"][0])
        leaf = w["scout.distance"][0] - shift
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
            Sighting(device, compared[:, query], evidence.of_query[query], odds[query], float(leaf[query]))
            for query in range(queries)
        ]

    def shortlist(
        self, sighting: Sighting, allowed: Mask | None = None, also: Ints | None = None
    ) -> Shortlist:
        """The likeliest parents and children, among the `allowed` nodes, and any that must be there."""
        shares = sighting.odds[2:] if allowed is None else np.where(allowed, sighting.odds[2:], -1)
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

        above, count = _gather(self._ancestors, nodes)
        order = np.argsort(nodes)
        slot = order[
            np.searchsorted(nodes, self._ancestors.indices[above], sorter=order).clip(max=len(nodes) - 1)
        ]
        listed = nodes[slot] == self._ancestors.indices[above]
        slots = np.arange(len(nodes))
        parent, child = np.append(slots, slot[listed]), np.append(slots, np.repeat(slots, count)[listed])
        positions = np.append(candidates.starts[nodes + 1] - 1, self._ancestors.data[above[listed]])
        distance, scouted = self.distance[positions], self.scores(sighting, positions)
        edges = np.zeros((LISTED_TERMS, LISTED_TERMS), np.int8)
        edges[parent, child] = distance == 1
        is_forced_leaf = np.arange(len(positions)) < len(forced)
        kept = best(scouted + 1e3 * is_forced_leaf, LISTED_POSITIONS)
        docket = Docket(
            terms=_padded(self._features(sighting, nodes), LISTED_TERMS),
            query=sighting.of_query,
            present=_padded(np.ones(len(nodes), np.int8), LISTED_TERMS),
            edges=edges,
            parent=_padded(parent[kept].astype(np.int16), LISTED_POSITIONS),
            child=_padded(child[kept].astype(np.int16), LISTED_POSITIONS),
            distance=_padded(distance[kept].astype(np.int16), LISTED_POSITIONS),
            scouted=_padded(scouted[kept], LISTED_POSITIONS, NOWHERE),
            elsewhere=np.log([max(1 - np.exp(scouted[kept]).sum(), 1e-6)], dtype=np.float32),
        )
        return Shortlist(nodes, positions[kept], docket)

    def _features(self, sighting: Sighting, nodes: Ints) -> Floats:
        """[term, feature], in the order of `Layout.of_listed`."""
        graph, channels = self.graph, len(self.survey.layout.channels)

        def odds(some: Ints) -> Floats:
            chosen = sighting.odds.take(some, axis=1)
            return np.vstack([chosen[:2].clip(-21) / 7 + 1, log_mass(chosen[2:])])

        own = sighting.at(nodes)
        at, count = _gather(graph.children, nodes)
        children = graph.children.indices[at]
        of_children = np.vstack([sighting.at(children)[:channels], odds(children)[2:] + 1])
        at, parent_count = _gather(graph.parents, nodes)
        parents = graph.parents.indices[at]
        at, below_count = _gather(self._below, nodes)
        below = _reduce(np.add, sighting.odds[2].take(self._below.indices[at])[None], below_count)
        at, above_count = _gather(self._ancestors, nodes)
        above = _reduce(np.add, sighting.odds[2].take(self._ancestors.indices[at])[None], above_count)
        first_best = self.survey.layout.of_query.index(f"best/{self.survey.layout.channels[0]}")
        features = [
            own,
            self.survey.of_term[nodes].T,
            odds(nodes),
            own[:channels] - sighting.of_query[first_best : first_best + channels, None],
            _reduce(np.maximum, of_children, count),
            _reduce(np.add, of_children[:channels], count) / count.clip(1),
            _reduce(np.maximum, np.vstack([sighting.at(parents), odds(parents)]), parent_count),
            log_mass(below),
            log_mass(above),
        ]
        return np.vstack(features, dtype=np.float32).T


def _holding(matrix: Sparse, values: Floats) -> Sparse:
    return sp.csr_array((values, matrix.indices, matrix.indptr), shape=matrix.shape)


def _gather(matrix: Sparse, rows: Ints) -> tuple[Ints, Ints]:
    """Where the entries of some rows are, and how many each row has."""
    count = matrix.indptr[rows + 1] - matrix.indptr[rows]
    return ranges(matrix.indptr[rows], count), count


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
