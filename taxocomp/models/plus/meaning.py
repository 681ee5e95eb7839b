"""Comparing queries with terms by their vectors."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from taxocomp.arrays import Floats, Ints, unit, widened
from taxocomp.models.plus.channels import COSINES, DENSE
from taxocomp.text.shelf import Shelf
from taxocomp.text.texts import Texts, View

_PARENT_VIEWS = (View.TEXT, View.SENSE)
_CHILD_VIEWS = {True: (View.TEXT, View.GENUS), False: (View.NAME,)}
"""By whether the query has a definition."""
_MOST_ROWS_FITTED = 30_000
_BLOCK = 8192
_IN_CACHE = 64


class Lineage(NamedTuple):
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


class Meaning:
    """One embedder's vectors for a taxonomy, centred on that taxonomy."""

    def __init__(self, texts: Texts, embedder: int, parent: Ints, child: Ints, shelf: Shelf) -> None:
        self.embedder, self._shelf = embedder, shelf
        self.parent, self.child = parent, child
        self.vectors = np.empty((len(View), len(texts), texts.tables[embedder].shape[2]), np.float32)
        blocks = [slice(at, at + _IN_CACHE) for at in range(0, len(texts), _IN_CACHE)]
        for block in blocks:
            self.vectors[:, block] = widened(texts.tables[embedder][texts.rows[block]]).swapaxes(0, 1)
        # The centre of a few terms is mostly noise, so it is shrunk towards zero.
        self.centre: Floats = self.vectors.sum(axis=1) / (len(texts) + 10)
        for block in blocks:
            self.vectors[:, block] = _centred(self.vectors[:, block], self.centre[:, None])
        self.lineages: dict[bool, Lineage] = {}

    def lineage(self, defined: bool) -> Lineage:
        """The lineage for queries with a definition, or with none."""
        if defined not in self.lineages:
            name = f"lineage-{self.embedder}-{defined:d}"
            self.lineages[defined] = Lineage(*self._shelf(name, lambda: self._fit(_CHILD_VIEWS[defined])))
        return self.lineages[defined]

    def of_queries(self, queries: Texts) -> Floats:
        """[query, 2]: each query's cosine with the taxonomy's centre, and how tight the taxonomy is."""
        centre = self.centre[View.TEXT]
        centrality = queries.vectors(View.TEXT, self.embedder) @ unit(centre)
        return np.stack([centrality, np.full_like(centrality, np.linalg.norm(centre))], axis=1)

    def probes(self, queries: Texts) -> tuple[Floats, Floats]:
        """What `compare` takes: [channel, query, view, width] and whether each query has a definition."""
        own = np.stack([_centred(queries.vectors(v, self.embedder), self.centre[v]) for v in View], axis=1)
        probes = np.zeros((len(DENSE), *own.shape), np.float32)
        for channel, (query_view, term_view) in enumerate(COSINES.values()):
            probes[channel, :, term_view] = own[:, query_view]
        defined = np.array([bool(term.definition) for term in queries.terms])
        for kind in set(defined.tolist()):
            lineage, rows, views = self.lineage(kind), np.flatnonzero(defined == kind), _CHILD_VIEWS[kind]
            guessed = unit(own[rows][:, views].reshape(len(rows), -1) @ lineage.guess)
            itself = unit(own[rows][:, _PARENT_VIEWS].reshape(len(rows), -1) @ lineage.whiten)
            sides = (guessed, lineage.whiten, _PARENT_VIEWS), (itself, lineage.guess, views)
            for channel, (probe, back, where) in enumerate((*sides, (guessed, *sides[1][1:])), len(COSINES)):
                probes[channel, rows[:, None], where] = (probe @ back.T).reshape(len(rows), len(where), -1)
        return probes, defined

    def compare(self, probes: Floats, defined: Floats, out: Floats) -> None:
        """Fill [channel, query, term] with the cosines of `DENSE`."""
        out[:] = 0
        for view in View:
            used = np.flatnonzero(probes[:, :, view].any(axis=(1, 2)))
            # One product for each view, so that its vectors are read from memory once.
            products = probes[used, :, view].reshape(-1, probes.shape[3]) @ self.vectors[view].T
            for channel, cosines in zip(used, products.reshape(-1, *out.shape[1:]), strict=True):
                out[channel] += cosines
        for query, kind in enumerate(defined.tolist()):
            out[-3, query] /= self.lineages[kind].parent_length
            out[-2:, query] /= self.lineages[kind].guess_length

    def ties(self, defined: bool) -> Floats:
        """[channel, edge]: `DENSE_TIES` with each edge's child as the query."""
        lineage = self.lineage(defined)
        through = lineage.guess @ lineage.whiten.T
        ties = np.zeros((3, len(self.child)), np.float32)
        for at in range(0, len(self.child), _BLOCK):
            parent, child = self.parent[at : at + _BLOCK], self.child[at : at + _BLOCK]
            guessed = self._joined(_CHILD_VIEWS[defined], child) @ through
            ties[:, at : at + _BLOCK] = (
                np.vecdot(self.vectors[View.TEXT, child], self.vectors[View.TEXT, parent]),
                np.vecdot(self.vectors[View.GENUS, child], self.vectors[View.NAME, parent]),
                np.vecdot(guessed, self._joined(_PARENT_VIEWS, parent)),
            )
        ties[2] /= lineage.guess_length[self.child] * lineage.parent_length[self.parent]
        return ties

    def _joined(self, views: Sequence[View], rows: Ints | slice) -> Floats:
        return np.hstack([self.vectors[view, rows] for view in views])

    def _fit(self, views: Sequence[View]) -> Lineage:
        terms = self.vectors.shape[1]
        step = len(self.child) // _MOST_ROWS_FITTED + 1
        children = self._joined(views, self.child[::step])
        whiten_child = _whitener(children)
        if self.lineages:
            known = next(iter(self.lineages.values()))
            whiten, parent_length = known.whiten, known.parent_length
        else:
            whiten = _whitener(self._joined(_PARENT_VIEWS, slice(0, terms, terms // _MOST_ROWS_FITTED + 1)))
            parent_length = self._lengths(_PARENT_VIEWS, whiten)
        # Edges come sorted by parent, and a parent's children can be summed before the product.
        parents, firsts = np.unique(self.parent[::step], return_index=True)
        sums = np.add.reduceat(children, firsts) if len(firsts) else children
        cross = sums.T @ self._joined(_PARENT_VIEWS, parents) / max(len(children), 1)
        guess = whiten_child @ (whiten_child.T @ cross @ whiten)
        return Lineage(guess, whiten, self._lengths(views, guess), parent_length)

    def _lengths(self, views: Sequence[View], matrix: Floats) -> Floats:
        blocks = [slice(at, at + _BLOCK) for at in range(0, self.vectors.shape[1], _BLOCK)]
        lengths = [np.linalg.norm(self._joined(views, block) @ matrix, axis=1) for block in blocks]
        return np.concatenate(lengths).clip(1e-6)


def _centred(vectors: Floats, centre: Floats) -> Floats:
    """A zero vector, for a text that word vectors do not cover, stays zero."""
    moved = vectors - centre
    moved[np.vecdot(vectors, vectors) == 0] = 0
    return unit(moved)


def _whitener(rows: Floats) -> Floats:
    from scipy.linalg.lapack import spotrf, strtri

    count, width = max(len(rows), 1), rows.shape[1]
    covariance = rows.T @ rows / count
    ridge = (0.04 + 150 / count) * max(float(np.trace(covariance)), 1e-3) / width
    covariance[np.diag_indices(width)] += ridge
    whitener: Floats = strtri(spotrf(covariance)[0])[0]
    return whitener
