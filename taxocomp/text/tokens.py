"""Many texts as one array of hashed symbols, so that their words and phrases are counted without loops.

A run's key is a polynomial hash modulo 2**64. With S the prefix sums of symbol[i] B**i, the run from i to j
has the key (S[j] - S[i]) / B**i, which takes constant time and is the same wherever the run stands.
"""

from __future__ import annotations

import re
import zlib
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from taxocomp.compute.arrays import Floats, Ints, ranges

_WORD_OR_END = re.compile(r"[^\W_]+|\0")
_COMMON = re.compile(
    r"""a|an|and|any|are|as|at|be|between|but|by|can|e|for|from|g|has|have|in|into|is|it|its|may|more|not|of|on
    |one|or|other|s|such|than|that|the|their|this|to|used?|using|via|when|where|which|who|whose|with|within""",
    re.VERBOSE,
)
_BASE = 0x9E3779B97F4A7C15
_INVERSE = pow(_BASE, -1, 2**64)


class Bag(NamedTuple):
    """Features of texts: text `row[i]` has the feature `key[i]` with `weight[i]`."""

    row: Ints
    key: Ints
    weight: Floats


def joined(*bags: Bag) -> Bag:
    """One bag with the features of all."""
    row, key, weight = (np.concatenate(parts) for parts in zip(*bags, strict=True))
    return Bag(row, key, weight)


def singular(word: str) -> str:
    """An English word less its plural ending. It need only be the same for both forms."""
    if len(word) < 4 or word[-1] != "s" or word.endswith(("ss", "is", "us")):
        return word
    if word.endswith("ies") and len(word) > 4:
        return word[:-3] + "y"
    return word[:-2] if word.endswith(("sses", "xes", "ches", "shes")) else word[:-1]


def shared_words(ours: str, theirs: str) -> list[str]:
    """Our words that they have too, but for the commonest of English; the longest first."""
    known = {singular(word) for word in _WORD_OR_END.findall(theirs.lower())}
    words = {singular(w): w for w in _WORD_OR_END.findall(ours.lower()) if not _COMMON.fullmatch(w)}
    return sorted((word for stem, word in words.items() if stem in known), key=len, reverse=True)


class _Codes(dict[str, int]):
    def __missing__(self, word: str) -> int:
        code = self[word] = zlib.crc32(singular(word).encode()) + 1
        return code


class Numbering(dict[str, int]):
    """Gives each word the next number. 0 ends a text."""

    def __init__(self) -> None:
        super().__init__({"\0": 0})

    def __missing__(self, word: str) -> int:
        number = self[word] = len(self)
        return number


def word_stream(texts: Sequence[str], numbers: dict[str, int]) -> Ints:
    """The numbers of the texts' lower-case words, with 0 after each text."""
    parts = [np.zeros(0, np.uint64)]
    for at in range(0, len(texts), 50_000):  # In pieces, as a string for each word is large.
        found = _WORD_OR_END.findall(_ended(texts[at : at + 50_000]))
        parts.append(np.fromiter(map(numbers.__getitem__, found), np.uint64, len(found)))
    return np.concatenate(parts)


def word_codes(*groups: Sequence[str]) -> list[Ints]:
    """For each group of texts, a stream of its lower-case words in the singular."""
    codes = _Codes({"\0": 0})
    return [word_stream(texts, codes) for texts in groups]


def letter_codes(texts: Sequence[str]) -> Ints:
    """A stream of lower-case characters, with a space at each end of a text."""
    text = _ended([f" {text} " for text in texts]).replace("-", " ")
    return np.frombuffer(text.encode("utf-32-le", "replace"), np.uint32)


class Tokens:
    """The symbols of each text. `owner` gives the row that each text's features belong to."""

    def __init__(self, stream: Ints, owner: Ints | None = None) -> None:
        ends = np.flatnonzero(stream == 0)
        self.length = np.diff(ends, prepend=-1) - 1
        self.start = ends - self.length
        self.owner = np.arange(len(ends), dtype=np.int32) if owner is None else owner
        self._stream = stream

    def spans(self, size: int, first: int | None = None, weight: float = 1.0) -> Bag:
        """Every run of `size` symbols, or those within each text's `first` symbols."""
        text, offset = self.places(size, first)
        return self.bag(text, offset, size, weight)

    def places(self, size: int, first: int | None = None) -> tuple[Ints, Ints]:
        """The text and the offset of each of `spans`."""
        count = ((self.length if first is None else self.length.clip(max=first)) - size + 1).clip(0)
        return np.repeat(np.arange(len(count)), count), ranges(np.zeros_like(count), count)

    def ends(self, size: int, last: bool) -> Bag:
        """The first or last `size` symbols of each text that has so many."""
        text = np.flatnonzero(self.length >= size)
        return self.bag(text, self.length[text] - size if last else 0, size, 1.0)

    def bag(self, text: Ints, offset: Ints | int, size: Ints | int, weight: Floats | float) -> Bag:
        """Given runs as features. Equal runs get equal keys wherever they stand."""
        sums, inverse_powers = self._polynomial
        at = self.start[text] + offset
        key = (sums[at + size] - sums[at]) * inverse_powers[at]
        return Bag(self.owner[text], key, np.broadcast_to(np.asarray(weight, np.float32), key.shape))

    @cached_property
    def _polynomial(self) -> tuple[Ints, Ints]:
        # Arithmetic wraps modulo 2**64, where the odd base has an inverse.
        powers, inverse = (np.full(len(self._stream), b, np.uint64).cumprod() for b in (_BASE, _INVERSE))
        inverse *= np.uint64(_BASE)  # So that even one symbol fills its key's high bits.
        sums = np.zeros(len(powers) + 1, np.uint64)
        np.cumsum(self._stream * powers, out=sums[1:])
        return sums, inverse


def _ended(texts: Sequence[str]) -> str:
    return "".join([text.replace("\0", " ") + "\0" for text in texts]).lower()
