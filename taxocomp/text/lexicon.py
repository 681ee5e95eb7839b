"""Lexical matching: an inverted index of a taxonomy's wording, and scores of queries against it.

    rarity(f) = 1 + log((terms + 1) / (terms that have f + 1))
    scores    = probes [query, feature] @ postings [feature, term]

Each `Match` weighs the two sides so that the product is a TF-IDF cosine, a share covered, or a plain mention.
Features are hashes, of which 41 bits count.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
import scipy.sparse as sp

from taxocomp.compute.arrays import Floats, Ints, Sparse
from taxocomp.compute.threads import in_parallel
from taxocomp.text.array_cache import ArrayCache, Arrays, uncached
from taxocomp.text.tokens import Bag
from taxocomp.text.wording import Wording

Weighing = Literal["cosine", "share", "given"]
"""By rarity, to length one; by rarity, to sum one; or as `Wording` weighs the feature."""


class Match(NamedTuple):
    """One way to compare a query with a term: a method of `Wording` and a weighing for each."""

    query: str
    query_weighing: Weighing
    term: str
    term_weighing: Weighing


def alike(kind: str) -> Match:
    """The TF-IDF cosine of one kind of feature."""
    return Match(kind, "cosine", kind, "cosine")


class Lexicon:
    """A taxonomy's wording, indexed for a fixed list of matches. Rarity comes from its terms alone."""

    def __init__(self, wording: Wording, matches: list[Match], cached: ArrayCache = uncached) -> None:
        kinds = sorted({(match.term, match.term_weighing) for match in matches})
        self._keys, ends, *matrix = cached("postings", lambda: _index(wording, kinds))
        self._postings = sp.csr_array(tuple(matrix), shape=(len(self._keys), len(wording)))
        """[feature, term], one kind of feature after another."""
        self._features = dict(zip(kinds, map(slice, [0, *ends[:-1].tolist()], ends.tolist()), strict=True))

    def probe(self, queries: Wording, match: Match) -> Sparse:
        """[query, feature]. A feature that no term has still counts towards a query's length."""
        keys, matrix = _tabulate(getattr(queries, match.query)(), len(queries))
        features, starts = self._features[match[2:]], self._postings.indptr
        at = features.start + np.searchsorted(self._keys[features], keys)
        known = at < features.stop
        known[known] = self._keys[at[known]] == keys[known]
        counts = np.zeros(len(keys), np.int64)
        counts[known] = starts[at[known] + 1] - starts[at[known]]
        sizes = np.diff(matrix.indptr)
        _weigh(matrix, np.repeat(_rarity(counts, self._postings.shape[1]), sizes), match.query_weighing)
        keep = np.repeat(known, sizes)
        entries = matrix.indices[keep], np.repeat(at, sizes)[keep].astype(np.int32)
        return sp.csr_array((matrix.data[keep], entries), shape=(len(queries), len(self._keys)))

    def scores(self, probes: Sparse) -> Sparse:
        """[probe, term]. An entry may come in several parts, and their sum may pass one.

        Leaving the sum to whoever makes the matrix dense is three times as quick as a sparse product.
        """
        rows = self._postings[probes.indices]
        rows.data *= np.repeat(probes.data, np.diff(rows.indptr))
        parts = rows.data, rows.indices, rows.indptr[probes.indptr]
        return sp.csr_array(parts, shape=(probes.shape[0], rows.shape[1]))

    def paired(self, probe: Sparse, match: Match, queries: Ints, terms: Ints) -> Floats:
        """The scores of given (query, term) pairs."""
        features = self._features[match[2:]]
        by_query, by_term = probe[:, features], self._postings[features].T.tocsr()
        scores: Floats = by_query[queries].multiply(by_term[terms]).sum(axis=1).clip(max=1)
        return scores


def _index(wording: Wording, kinds: Sequence[tuple[str, Weighing]]) -> Arrays:
    """The features' keys, where each kind ends among them, and the three arrays of the postings."""

    def postings(kind: tuple[str, Weighing]) -> tuple[Ints, Sparse]:
        own, matrix = _tabulate(getattr(wording, kind[0])(), len(wording))
        counts = np.diff(matrix.indptr)
        _weigh(matrix, np.repeat(_rarity(counts, len(wording)), counts), kind[1])
        return own, matrix

    # The first also splits the texts into words, which the others then share.
    keys, matrices = zip(postings(kinds[0]), *in_parallel(postings, kinds[1:]), strict=True)
    whole = sp.vstack(matrices, format="csr")
    return np.concatenate(keys), np.cumsum(list(map(len, keys))), whole.data, whole.indices, whole.indptr


def _tabulate(bag: Bag, rows: int) -> tuple[Ints, Sparse]:
    """The distinct keys, and [key, row] with the highest weight of each."""
    # The row takes the place of the key's low bits, so that one sort orders by key and then by row.
    packed = (bag.key >> _ROW_BITS << _ROW_BITS) | bag.row.astype(np.uint64)
    if (bag.weight == 1).all():  # Sorting the values alone is several times quicker.
        packed.sort()
        firsts = _changes(packed)
        weight = np.ones(len(firsts), np.float32)
    else:
        order = np.argsort(packed)
        packed = packed[order]
        firsts = _changes(packed)
        weight = np.maximum.reduceat(bag.weight[order], firsts)
    packed = packed[firsts]
    keys = packed >> _ROW_BITS
    starts = _changes(keys)
    row = (packed & (2**_ROW_BITS - 1)).astype(np.int32)
    indptr = np.append(starts, len(row)).astype(np.int32)
    return keys[starts], sp.csr_array((weight, row, indptr), shape=(len(starts), rows))


_ROW_BITS = 23


def _changes(ordered: Ints) -> Ints:
    return np.flatnonzero(np.append(len(ordered) > 0, ordered[1:] != ordered[:-1]))


def _rarity(counts: Ints, terms: int) -> Floats:
    return (np.log((terms + 1) / (counts + 1)) + 1).astype(np.float32)


def _weigh(matrix: Sparse, rarity: Floats, weighing: Weighing) -> None:
    if weighing != "given":
        power = 2 if weighing == "cosine" else 1
        totals = np.bincount(matrix.indices, rarity**power, matrix.shape[1]) ** (1 / power)
        matrix.data = rarity / totals.astype(np.float32)[matrix.indices]
