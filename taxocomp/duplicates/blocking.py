"""Two ways to find the few terms that are worth comparing with one, without comparing it with all."""

from __future__ import annotations

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from taxocomp.compute.arrays import Ints, best, blocks, ranges
from taxocomp.core.taxonomy import Term
from taxocomp.duplicates.similarity import MOST_ADDED_WORDS, Name, defining
from taxocomp.duplicates.spelling import SHORTEST_TYPO

_CLOSEST_NAMES, _CLOSEST_DEFINITIONS = 60, 15
_CROWD = 60
"""A word or key that more terms than this share singles out none of them."""
_BINS = 48
_AT_ONCE = 1000
_LEAST_OVERLAP = 0.45
_WORD_START = 5
_OWNER = np.uint64(2**26 - 1)
_IN_WORD = np.array([chr(code).isalnum() for code in range(128)] + [True])


class Profile:
    """A term's text, taken apart when it is first needed."""

    def __init__(self, term: Term) -> None:
        self.term = term

    @cached_property
    def names(self) -> list[Name]:
        """The label, then the synonyms."""
        return [Name.of(text, self.term.obsolete) for text in (self.term.label, *self.term.synonyms)]

    @cached_property
    def defining(self) -> tuple[str, ...]:
        """See `similarity.defining`."""
        return defining(self.term)


class Scan:
    """Looks at every term, but takes none apart: the quick way to answer requests."""

    def __init__(self, terms: Sequence[Term]) -> None:
        self._terms = terms
        names = [term.label.removeprefix("obsolete ") for term in terms]
        self._owners = list(range(len(terms)))
        for number, term in enumerate(terms):
            if term.synonyms:
                names += term.synonyms
                self._owners += [number] * len(term.synonyms)
        self._letters = np.hstack([_letter_counts(names[some]) for some in blocks(len(names) or 1, _AT_ONCE)])
        self._lengths = self._letters.sum(axis=0, dtype=np.int32)

    def by_name(self, term: Term) -> set[int]:
        """The terms with a name made of nearly the same letters, in whatever order."""
        found: set[int] = set()
        for letters in _letter_counts([term.label, *term.synonyms]).T:
            shared = np.zeros(len(self._lengths), np.uint16)
            for at in np.flatnonzero(letters):
                shared += self._letters[at].clip(np.uint8(0), letters[at])
            distance = self._lengths + int(letters.sum()) - 2 * shared
            closest = best(-distance, _CLOSEST_NAMES + int(np.count_nonzero(distance <= 1)))
            found.update(self._owners[at] for at in closest.tolist())
        return found

    def by_definition(self, term: Term) -> set[int]:
        """The terms whose definitions have the most words in common with its own."""
        keys = _words_of([term.definition])
        if not len(keys):
            return set()
        stored, owners, sizes = self._definitions
        first, last = np.searchsorted(stored, keys), np.searchsorted(stored, keys | _OWNER, "right")
        shared = np.bincount(owners[ranges(first, last - first)], minlength=len(sizes))
        overlap = 2 * shared / (sizes + len(keys))
        likely = np.flatnonzero(overlap >= _LEAST_OVERLAP)
        return set(likely[best(overlap[likely], _CLOSEST_DEFINITIONS)].tolist())

    @cached_property
    def _definitions(self) -> tuple[Ints, Ints, Ints]:
        """The words of all definitions in order, the term of each, and each term's number of them."""
        texts = [term.definition for term in self._terms]
        parts = [_words_of(texts[some], some.start) for some in blocks(len(texts) or 1, _AT_ONCE)]
        stored = np.sort(np.concatenate(parts))
        owners = (stored & _OWNER).astype(np.int32)
        return stored, owners, np.bincount(owners, minlength=len(texts))


class Index:
    """Takes every term apart once, and then answers in constant time: the quick way to pair all terms."""

    def __init__(self, profiles: Sequence[Profile]) -> None:
        self._named: dict[Hashable, list[int]] = defaultdict(list)
        self._defined: dict[Hashable, list[int]] = defaultdict(list)
        self._frequency = Counter(word for profile in profiles for word in set(profile.defining))
        for number, profile in enumerate(profiles):
            for key in set(_name_keys(profile)):
                self._named[key].append(number)
            for key in self._definition_keys(profile):
                self._defined[key].append(number)

    def by_name(self, profile: Profile) -> set[int]:
        """The terms that share a key with one of its names."""
        return {number for key in _name_keys(profile) for number in self._named.get(key, ())[:_CROWD]}

    def by_definition(self, profile: Profile) -> set[int]:
        """The terms with the same definition, or with some of its rarest words."""
        buckets = [self._defined.get(key, ()) for key in self._definition_keys(profile)]
        return {
            n for at, bucket in enumerate(buckets) if not at or len(bucket) <= _CROWD for n in bucket[:_CROWD]
        }

    def sharing_keys(self, profile: Profile) -> set[int]:
        """Every term for which `by_name` or `by_definition` might give this one."""
        buckets = [self._named.get(key, ()) for key in _name_keys(profile)]
        return set[int]().union(*buckets, *(self._defined[key] for key in self._definition_keys(profile)))

    def _definition_keys(self, profile: Profile) -> list[Hashable]:
        # Of two definitions that differ by k added words, the k + 1 rarest words of each overlap.
        rarest = sorted(set(profile.defining), key=lambda word: (self._frequency[word], word))
        return [profile.defining, *rarest[: MOST_ADDED_WORDS + 1]] if rarest else []


def _name_keys(profile: Profile) -> Iterator[Hashable]:
    for name in profile.names:
        yield name.joined or name.text
        yield "".join(name.words) or name.text
        yield name.bag or name.text
        for at, word in enumerate(name.words):
            if len(word) >= SHORTEST_TYPO - 1 and word.isalpha():
                # A slip spoils one end of a word at most. Hashes keep a million names' keys small.
                rest = (name.stems[:at], name.stems[at + 1 :])
                for length in (len(word), len(word) + 1):
                    half = (length - 2) // 2
                    yield hash((rest, length, word[:half], ""))
                    yield hash((rest, length, "", word[-half:]))


def _lines(texts: Sequence[str]) -> str:
    """A line for each text, in lower case and with its accents apart."""
    text = "\n".join(texts)
    if text.count("\n") >= len(texts):
        text = "\n".join(text.replace("\n", " ") for text in texts)
    return unicodedata.normalize("NFKD", text).casefold()


def _words_of(texts: Sequence[str], first: int = 0) -> Ints:
    """Each text's distinct words: a hash of the first letters, with the text's number in the low bits."""
    text = f" {_lines(texts)}{' ' * _WORD_START}"
    codes = np.frombuffer(text.encode("utf-32-le", "replace"), np.uint32)
    in_word = _IN_WORD.take(codes, mode="clip")
    starts = np.flatnonzero(in_word[1:] > in_word[:-1]) + 1
    keys, going_on = np.zeros(len(starts), np.uint64), np.ones(len(starts), bool)
    for at in range(_WORD_START):
        going_on &= in_word[starts + at]
        keys = keys * np.uint64(1_000_003) + codes[starts + at] * going_on
    owners = first + np.searchsorted(np.flatnonzero(codes == ord("\n")), starts)
    packed = np.sort(keys * (_OWNER + np.uint64(1)) + owners.astype(np.uint64))
    distinct: Ints = np.append(packed[:1], packed[1:][packed[1:] != packed[:-1]])
    return distinct


def _letter_counts(names: Sequence[str]) -> NDArray[np.uint8]:
    """How often each letter or digit occurs in each name: [bins, names]. Other scripts share bins."""
    codes = np.frombuffer(_lines(names).encode(errors="replace"), np.uint8)
    bins = np.full(256, _BINS)
    bins[list(b"abcdefghijklmnopqrstuvwxyz0123456789")] = np.arange(36)
    bins[128:192] = 36 + np.arange(64) % (_BINS - 36)
    cells = bins[codes] * len(names) + np.cumsum(codes == ord("\n"))
    counts = np.bincount(cells, minlength=(_BINS + 1) * len(names))
    return counts.astype(np.uint8).reshape(_BINS + 1, len(names))[:_BINS]
