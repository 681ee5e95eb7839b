"""Lexical matching: an inverted index of a taxonomy's wording, and scores of queries against it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
import scipy.sparse as sp

from taxocomp.arrays import Floats, Ints, Sparse
from taxocomp.text.shelf import Arrays, Shelf, no_shelf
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


@dataclass(frozen=True)
class Postings:
    """Which terms have each feature. Rarity comes from these terms alone, never from a query."""

    keys: Ints
    matrix: Sparse
    """[feature, term]."""

    @classmethod
    def of(cls, bag: Bag, terms: int, weighing: Weighing) -> Postings:
        """Index one kind of feature."""
        keys, matrix = _tabulate(bag, terms)
        counts = np.diff(matrix.indptr)
        _weigh(matrix, np.repeat(_rarity(counts, terms), counts), weighing)
        return cls(keys, matrix)

    def probe(self, bag: Bag, queries: int, weighing: Weighing) -> Sparse:
        """[query, feature]. A feature that no term has still counts towards a query's length."""
        keys, matrix = _tabulate(bag, queries)
        at = np.searchsorted(self.keys, keys)
        known = at < len(self.keys)
        known[known] = self.keys[at[known]] == keys[known]
        at = np.where(known, at, 0)
        starts = self.matrix.indptr
        counts = np.where(known, starts[(at + 1).clip(max=len(self.keys))] - starts[at], 0)
        sizes = np.diff(matrix.indptr)
        _weigh(matrix, np.repeat(_rarity(counts, self.matrix.shape[1]), sizes), weighing)
        keep = np.repeat(known, sizes)
        entries = matrix.indices[keep], np.repeat(at, sizes)[keep].astype(np.int32)
        return sp.csr_array((matrix.data[keep], entries), shape=(queries, len(self.keys)))


class Lexicon:
    """A taxonomy's wording, indexed for a fixed list of matches."""

    def __init__(self, wording: Wording, matches: list[Match], shelf: Shelf = no_shelf) -> None:
        kinds = sorted({(match.term, match.term_weighing) for match in matches})

        def index() -> Arrays:
            made = (Postings.of(getattr(wording, kind)(), len(wording), weighing) for kind, weighing in kinds)
            return [
                array for p in made for array in (p.keys, p.matrix.data, p.matrix.indices, p.matrix.indptr)
            ]

        arrays = iter(shelf("lexicon", index))
        self.postings = {
            kind: Postings(keys, sp.csr_array(tuple(matrix), shape=(len(keys), len(wording))))
            for kind, keys, *matrix in zip(kinds, arrays, arrays, arrays, arrays, strict=True)
        }

    def probe(self, queries: Wording, match: Match) -> Sparse:
        """The queries' side of a match."""
        bag = getattr(queries, match.query)()
        return self.postings[match[2:]].probe(bag, len(queries), match.query_weighing)

    def scores(self, probe: Sparse, match: Match) -> Sparse:
        """[query, term], from 0 to 1."""
        scores = probe @ self.postings[match[2:]].matrix
        scores.data.clip(max=1, out=scores.data)
        return scores

    def paired(self, probe: Sparse, match: Match, queries: Ints, terms: Ints) -> Floats:
        """The scores of given (query, term) pairs."""
        by_term = self.postings[match[2:]].matrix.T.tocsr()
        scores: Floats = probe[queries].multiply(by_term[terms]).sum(axis=1).clip(max=1)
        return scores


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
