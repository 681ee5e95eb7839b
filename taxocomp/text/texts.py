"""Terms together with their vectors."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Protocol

import numpy as np

from taxocomp.compute.arrays import Floats, Ints, Mask, mapped, widened
from taxocomp.core.taxonomy import Term


class View(IntEnum):
    """The four vectors that an embedder gives each term."""

    TEXT = 0
    """Name, synonyms and definition together."""
    NAME = 1
    """The name on its own."""
    SENSE = 2
    """The name as read within the whole text, which settles the sense of an ambiguous word."""
    GENUS = 3
    """The phrase that opens the definition, as read within the whole text."""


class OnDemand(Protocol):
    """A sentence encoder for the few terms that are worth its time, where a table holds static vectors."""

    basis: Floats
    """[static width, the encoder's width]."""

    def encode(self, terms: Sequence[Term]) -> Floats:
        """float16 [term, view, width]."""


@dataclass(frozen=True)
class Texts:
    """Terms, and where each stands in tables of vectors that many `Texts` may share."""

    terms: Sequence[Term]
    tables: tuple[Floats, ...]
    """One float16 [row, view, width] table for each embedder; none under `--encoder none`."""
    rows: Ints
    encoder: OnDemand | None = None
    """What the first table is an estimate of, if it is one."""

    @classmethod
    def of(cls, terms: Sequence[Term], *tables: Floats, encoder: OnDemand | None = None) -> Texts:
        """Terms with tables in the same order."""
        return cls(terms, tables, np.arange(len(terms)), encoder)

    def __len__(self) -> int:
        return len(self.terms)

    def take(self, rows: Ints) -> Texts:
        """Some of the terms. No vector is copied."""
        return replace(self, terms=[self.terms[row] for row in rows.tolist()], rows=self.rows[rows])

    def names_only(self, which: Mask | None = None) -> Texts:
        """The terms, or `which` of them, as if they had no definition and no synonyms."""
        bare = np.ones(len(self), bool) if which is None else which
        tables = [table[self.rows] for table in self.tables]
        for table in tables:
            table[bare] = table[bare, View.NAME][:, None]
        terms = [Term(t.id, t.label) if strip else t for t, strip in zip(self.terms, bare, strict=True)]
        return Texts.of(terms, *tables, encoder=self.encoder)

    def vectors(self, view: View = View.TEXT, embedder: int = 0) -> Floats:
        """float32 [term, width], of length one; zero where word vectors cover none of the text."""
        return widened(self.tables[embedder][self.rows, view])

    def encoded(self, rows: Ints) -> Floats:
        """float16 [row, view, width]: the first embedder's own vectors, however long they take."""
        if self.encoder is not None:
            return self.encoder.encode([self.terms[row] for row in rows.tolist()])
        return self.tables[0][self.rows[rows]] if self.tables else np.zeros((len(rows), 4, 0), np.float16)

    def as_encoded(self) -> Texts:
        """With `encoded` in place of the static vectors, cut down to their width."""
        assert self.encoder is not None
        own = widened(self.encoded(np.arange(len(self))))
        return Texts.of(self.terms, mapped(own, self.encoder.basis.T).astype(np.float16))

    def estimated(self, rows: Ints) -> Floats:
        """float32: what the table says of `encoded`, at once."""
        if self.encoder is None:
            return widened(self.encoded(rows))
        return mapped(widened(self.tables[0][self.rows[rows]]), self.encoder.basis)

    def summed(self, rows: Ints) -> Floats:
        """[view, width]: the sum of `estimated`."""
        table = self.encoded(rows) if self.encoder is None else self.tables[0][self.rows[rows]]
        total: Floats = np.add.reduce(widened(table))
        return total if self.encoder is None else mapped(total, self.encoder.basis)
