"""Static vectors: an estimate of the default encoder's, from a table with one row for each of its tokens.

In: terms. Out: float16 [term, view, width], about 500 times as fast as the encoder gives its own.

    part[p] = unit(sum of weight(place) table[token])     name, synonyms, genus and definition
    view[v] = sum over p of mix[kind, v, p] part[p] + bias[kind, v]

The kind says whether a term has a definition and synonyms. `python -m benchmarks.static` fits all this by
least squares, along the encoder's principal axes, so `view @ basis` is the encoder's expected vector.

Trained models depend on the table. A better one needs another file, and this one must stay.
"""

from __future__ import annotations

from array import array
from collections.abc import Sequence
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import safetensors.numpy
import scipy.sparse as sp

from taxocomp.compute.arrays import Floats, Ints, Sparse, ranges, unit
from taxocomp.core.taxonomy import Term, as_words
from taxocomp.text.phrases import MOST_SYNONYMS_EMBEDDED, defining_words, genus
from taxocomp.text.tokens import Numbering, word_stream

TABLE_FILE = Path(__file__).with_name("static-1.safetensors")
PARTS, KINDS = 4, 4
_MOST_WORDS, _HALF_WEIGHT_AT = 60, 15


class StaticTable(NamedTuple):
    """What the file holds."""

    codes: Ints
    """int8 [token, width]."""
    scales: Floats
    """What each token's codes are multiplied by."""
    mix: Floats
    """[kind, view, part]."""
    bias: Floats
    """[kind, view, width]."""
    basis: Floats
    """[width, the encoder's width], orthonormal."""


@cache
def shipped_table() -> StaticTable:
    """The one in the package."""
    return StaticTable(**safetensors.numpy.load_file(TABLE_FILE))


class WordPieces:
    """The tokens of words. Each word goes to the tokenizer once, however many runs of terms have it."""

    def __init__(self, tokenizer: Any) -> None:
        self._tokenizer, self._tokens, self._starts = tokenizer, array("i"), array("i", [0])
        self.numbering = Numbering()

    def of(self, words: Ints) -> Sparse:
        """[word, token], for numbers that `numbering` has given."""
        fresh = list(islice(reversed(self.numbering), len(self.numbering) + 1 - len(self._starts)))
        for found in self._tokenizer.encode_batch_fast(fresh[::-1], add_special_tokens=False):
            self._tokens.extend(found.ids)
            self._starts.append(len(self._tokens))
        starts = np.frombuffer(self._starts, np.int32)
        counts = starts[words + 1] - starts[words]
        tokens = np.frombuffer(self._tokens, np.int32)[ranges(starts[words], counts)]
        entries = np.ones(len(tokens), np.float32), tokens, np.append(0, np.cumsum(counts))
        return sp.csr_array(entries, shape=(len(words), self._tokenizer.get_vocab_size()))


def static_vectors(terms: Sequence[Term], pieces: WordPieces) -> Floats:
    """A term's vectors do not depend on the other terms, to the last bit."""
    table, (words, tokens) = shipped_table(), bags(terms, pieces)
    used, tokens.indices = np.unique(tokens.indices, return_inverse=True)
    of_words = sp.csr_array((tokens.data, tokens.indices, tokens.indptr), shape=(tokens.shape[0], len(used)))
    sums = words @ (of_words @ (table.codes[used] * table.scales[used, None]))
    kind = kinds(terms)
    views: Floats = table.mix[kind] @ unit(sums.reshape(len(terms), PARTS, -1)) + table.bias[kind]
    return views.astype(np.float16)


def kinds(terms: Sequence[Term]) -> Ints:
    """Each term's index into `mix` and `bias`."""
    return np.array([2 * bool(term.definition) + bool(term.synonyms) for term in terms], int)


def bags(terms: Sequence[Term], pieces: WordPieces) -> tuple[Sparse, Sparse]:
    """[term × part, word] and [word, token]. Entries are in the order of the text, and may repeat."""
    texts: list[str] = []
    for term in terms:
        defining, synonyms = defining_words(term), map(as_words, term.synonyms[:MOST_SYNONYMS_EMBEDDED])
        texts += as_words(term.label) or term.id, " ".join(synonyms), genus(defining), defining
    stream = word_stream(texts, pieces.numbering).astype(np.int32)
    ends = np.flatnonzero(stream == 0)
    lengths = np.diff(ends, prepend=-1)
    place = np.arange(len(stream), dtype=np.float32) - np.repeat(ends - lengths + 1, lengths)
    kept = (stream > 0) & (place < _MOST_WORDS)
    weights = (1 / (1 + place[kept] / _HALF_WEIGHT_AT)).astype(np.float32)
    starts = np.append(0, np.cumsum(kept)[ends])
    used, words = np.unique(stream[kept], return_inverse=True)
    return sp.csr_array((weights, words, starts), shape=(len(texts), len(used))), pieces.of(used)
