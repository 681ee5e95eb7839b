"""Comparing queries with terms by their vectors.

In: float16 [term, 4 views, width], centred here on the taxonomy. Out: cosines [channel, query, term].

Eight channels are plain cosines between a view of the query and a view of the term. Three more go through a
projection from children to parents. With X the children's views and Y their parents', one row an edge:

    Wx, Wy    whiten each side: W'(cov + ridge) W = I
    guess     G = Wx Wx' (X'Y / edges) Wy
    as_parent = cos(q G, t Wy)      as_child = cos(q Wy, t G)      as_sibling = cos(q G, t G)

The maps are moved to the query's side, so a channel costs one product with the terms' unchanged vectors.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from taxocomp.compute.arrays import Floats, Ints, Mask, blocks, unit, widened
from taxocomp.compute.threads import in_parallel
from taxocomp.models.plus.backend import Array
from taxocomp.models.plus.device import Device
from taxocomp.models.plus.features.schema import COSINES, DENSE
from taxocomp.text.array_cache import ArrayCache
from taxocomp.text.texts import Texts, View

_PARENT_VIEWS = (View.TEXT, View.SENSE)
_CHILD_VIEWS = {True: (View.TEXT, View.GENUS), False: (View.NAME,)}
"""By whether the query has a definition."""
_MOST_ROWS_FITTED = 30_000
_BLOCK = 2048
_IN_CACHE = 64


class ParentProjection(NamedTuple):
    """How this taxonomy gets from a child's vectors to its parent's, fitted in closed form.

    Both sides are whitened, and the map is their cross-covariance over the edges, as in canonical
    correlation analysis. Only lengths are kept for each term; the maps are applied to queries.
    """

    guess: Floats
    """From a child's views to its guessed parent, whitened."""
    whiten: Floats
    """From a parent's views to the same space."""
    guess_length: Floats
    parent_length: Floats


class DenseFeatures:
    """One embedder's vectors for a taxonomy, centred on that taxonomy."""

    def __init__(
        self, texts: Texts, embedder: int, edges: tuple[Ints, Ints], cached: ArrayCache, device: Device
    ) -> None:
        self.embedder, self._array_cache, self._device = embedder, cached, device
        self.parent, self.child = edges
        table = texts.tables[embedder]
        self.vectors = np.empty((len(View), len(texts), table.shape[2]), np.float32)

        def widen(block: slice) -> None:
            for some in blocks(block.stop, _IN_CACHE, block.start):
                self.vectors[:, some] = widened(table[texts.rows[some]]).swapaxes(0, 1)

        def centre(block: slice) -> None:
            for some in blocks(block.stop, _IN_CACHE, block.start):
                self.vectors[:, some] = _centred(self.vectors[:, some], self.centre[:, None])

        in_parallel(widen, blocks(len(texts), _BLOCK))
        # The centre of a few terms is mostly noise, so it is shrunk towards zero.
        self.centre: Floats = self.vectors.sum(axis=1) / (len(texts) + 10)
        in_parallel(centre, blocks(len(texts), _BLOCK))
        self._on_device = device.put(self.vectors)
        self.projections: dict[bool, ParentProjection] = {}

    def projection(self, defined: bool) -> ParentProjection:
        """The projection for queries with a definition, or with none."""
        if defined not in self.projections:
            name = f"projection-{self.embedder}-{defined:d}"
            self.projections[defined] = ParentProjection(
                *self._array_cache(name, lambda: self._fit(_CHILD_VIEWS[defined]))
            )
        return self.projections[defined]

    def of_queries(self, queries: Texts) -> Floats:
        """[query, 2]: each query's cosine with the taxonomy's centre, and how tight the taxonomy is."""
        centre = self.centre[View.TEXT]
        centrality = queries.vectors(View.TEXT, self.embedder) @ unit(centre)
        return np.stack([centrality, np.full_like(centrality, np.linalg.norm(centre))], axis=1)

    def probes(self, queries: Texts) -> tuple[Floats, Mask]:
        """What `compare` takes: [channel, query, view, width] and whether each query has a definition."""
        own = np.stack([_centred(queries.vectors(v, self.embedder), self.centre[v]) for v in View], axis=1)
        probes = np.zeros((len(DENSE), *own.shape), np.float32)
        for channel, (query_view, term_view) in enumerate(COSINES.values()):
            probes[channel, :, term_view] = own[:, query_view]
        defined = np.array([bool(term.definition) for term in queries.terms])
        for kind in set(defined.tolist()):
            projection, rows, views = (
                self.projection(kind),
                np.flatnonzero(defined == kind),
                _CHILD_VIEWS[kind],
            )
            guessed = unit(own[rows][:, views].reshape(len(rows), -1) @ projection.guess)
            itself = unit(own[rows][:, _PARENT_VIEWS].reshape(len(rows), -1) @ projection.whiten)
            sides = (guessed, projection.whiten, _PARENT_VIEWS), (itself, projection.guess, views)
            for channel, (probe, back, where) in enumerate((*sides, (guessed, *sides[1][1:])), len(COSINES)):
                probes[channel, rows[:, None], where] = (probe @ back.T).reshape(len(rows), len(where), -1)
        return probes, defined

    def projected(self, query: Floats, terms: Floats, defined: bool) -> Floats:
        """[channel, term]: `PROJECTED` for other vectors, a query's [view, width] and terms' [term, ...]."""
        projection, both = self.projection(defined), _centred(np.vstack([query[None], terms]), self.centre)
        guessed = unit(both[:, _CHILD_VIEWS[defined]].reshape(len(both), -1) @ projection.guess)
        itself = unit(both[:, _PARENT_VIEWS].reshape(len(both), -1) @ projection.whiten)
        return np.stack([itself[1:] @ guessed[0], guessed[1:] @ itself[0], guessed[1:] @ guessed[0]])

    def compare(self, probes: Floats, defined: Mask) -> Array:
        """[channel, query, term] on the device: the cosines of `DENSE`."""
        device, (channels, queries, _, width), terms = self._device, probes.shape, self.vectors.shape[1]
        used = [np.flatnonzero(probes[:, :, view].any(axis=(1, 2))).tolist() for view in View]
        # One product for each view, so that its vectors are read from memory once.
        stacked = [device.put(probes[used[view], :, view].reshape(-1, width)) for view in View]
        lengths = {
            kind: device.put(np.stack([known.parent_length, known.guess_length, known.guess_length]))
            for kind, known in self.projections.items()
        }
        out = device.zeros(channels, queries, terms)

        def fill(block: slice) -> None:
            part = out[:, :, block]
            for view in View:
                products = stacked[view] @ self._on_device[view.value, block].T
                for at, channel in enumerate(used[view]):
                    part[channel] += products[at * queries : (at + 1) * queries]
            for query, kind in enumerate(defined.tolist()):
                part[len(COSINES) :, query] /= lengths[kind][:, block]

        list(device.map(fill, blocks(terms, device.nodes_at_once), ahead=terms))
        return out

    def ties(self, defined: bool) -> Floats:
        """[channel, edge]: `DENSE_TIES` with each edge's child as the query."""
        projection = self.projection(defined)
        back = projection.whiten @ projection.guess.T
        ties = np.zeros((3, len(self.child)), np.float32)

        def fill(block: slice) -> None:
            parent, child = self.parent[block], self.child[block]
            # Edges come sorted by parent, so a block has few, and the map is applied to those.
            parents, which = np.unique(parent, return_inverse=True)
            expected = (self._joined(_PARENT_VIEWS, parents) @ back)[which]
            ties[:, block] = (
                np.vecdot(self.vectors[View.TEXT, child], self.vectors[View.TEXT, parent]),
                np.vecdot(self.vectors[View.GENUS, child], self.vectors[View.NAME, parent]),
                np.vecdot(self._joined(_CHILD_VIEWS[defined], child), expected),
            )

        in_parallel(fill, blocks(len(self.child), _BLOCK))
        ties[2] /= projection.guess_length[self.child] * projection.parent_length[self.parent]
        return ties

    def _joined(self, views: Sequence[View], rows: Ints | slice) -> Floats:
        return np.hstack([self.vectors[view, rows] for view in views])

    def _fit(self, views: Sequence[View]) -> ParentProjection:
        terms, step = self.vectors.shape[1], len(self.child) // _MOST_ROWS_FITTED + 1
        parent, child = self.parent[::step], self.child[::step]

        def moments(block: slice) -> Floats:
            children = self._joined(views, child[block])
            # Edges come sorted by parent, and a parent's children can be summed before the product.
            parents, firsts = np.unique(parent[block], return_index=True)
            sums = np.add.reduceat(children, firsts) if len(firsts) else children
            return np.hstack([children.T @ children, sums.T @ self._joined(_PARENT_VIEWS, parents)])

        summed = np.sum(in_parallel(moments, blocks(len(child) or 1, _BLOCK)), axis=0)
        own, cross = np.hsplit(summed, [len(summed)])
        if self.projections:
            known = next(iter(self.projections.values()))
            whiten_child, whiten, parent_length = (
                _whitener(own, len(child)),
                known.whiten,
                known.parent_length,
            )
        else:
            rows = np.arange(0, terms, terms // _MOST_ROWS_FITTED + 1)
            sides = [(own, len(child)), (self._squares(_PARENT_VIEWS, rows), len(rows))]
            whiten_child, whiten = in_parallel(lambda side: _whitener(*side), sides)
            parent_length = self._lengths(_PARENT_VIEWS, whiten)
        guess = whiten_child @ (whiten_child.T @ (cross / max(len(child), 1)) @ whiten)
        return ParentProjection(guess, whiten, self._lengths(views, guess), parent_length)

    def _squares(self, views: Sequence[View], rows: Ints) -> Floats:
        def squares(block: slice) -> Floats:
            some = self._joined(views, rows[block])
            return some.T @ some

        summed: Floats = np.sum(in_parallel(squares, blocks(len(rows) or 1, _BLOCK)), axis=0)
        return summed

    def _lengths(self, views: Sequence[View], matrix: Floats) -> Floats:
        def lengths(block: slice) -> Floats:
            mapped = self._joined(views, block) @ matrix
            squares: Floats = np.vecdot(mapped, mapped)
            return np.sqrt(squares)

        return np.concatenate(in_parallel(lengths, blocks(self.vectors.shape[1], _BLOCK))).clip(1e-6)


def _centred(vectors: Floats, centre: Floats) -> Floats:
    """A zero vector, for a text that word vectors do not cover, stays zero."""
    moved = vectors - centre
    moved[np.vecdot(vectors, vectors) == 0] = 0
    return unit(moved)


def _whitener(squares: Floats, rows: int) -> Floats:
    count, width = max(rows, 1), len(squares)
    covariance = squares / count
    ridge = (0.04 + 150 / count) * max(float(np.trace(covariance)), 1e-3) / width
    covariance[np.diag_indices(width)] += ridge
    whitener: Floats = np.linalg.inv(np.linalg.cholesky(covariance)).T.copy()
    return whitener
