"""Two ways to find the few terms that are worth comparing with one, without comparing it with all."""

from __future__ import annotations

import heapq
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from taxocomp.curation.likeness import MOST_ADDED_WORDS, Name, defining
from taxocomp.curation.spelling import SHORTEST_TYPO
from taxocomp.taxonomy import Term

_CLOSEST = 60
_CROWD = 60
"""A word or key that more terms than this share singles out none of them."""
_BINS = 48
_NAMES_AT_ONCE = 500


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
        """See `likeness.defining`."""
        return defining(self.term)


class Scan:
    """Looks at every term, but takes none apart: the quick way to answer a few requests."""

    def __init__(self, terms: Sequence[Term]) -> None:
        self._terms = terms
        names = [term.label.removeprefix("obsolete ") for term in terms]
        self._owners = list(range(len(terms)))
        for number, term in enumerate(terms):
            if term.synonyms:
                names += term.synonyms
                self._owners += [number] * len(term.synonyms)
        starts = range(0, len(names) or 1, _NAMES_AT_ONCE)
        self._letters = np.hstack([_letter_counts(names[at : at + _NAMES_AT_ONCE]) for at in starts])

    def by_name(self, profile: Profile) -> set[int]:
        """The terms with a name made of nearly the same letters, in whatever order."""
        found: set[int] = set()
        for name in profile.names:
            letters = _letter_counts([name.text])
            apart = np.maximum(self._letters, letters) - np.minimum(self._letters, letters)
            distance = apart.sum(axis=0, dtype=np.uint16)
            closest = np.argsort(distance, kind="stable")[: _CLOSEST + np.count_nonzero(distance == 0)]
            found.update(self._owners[at] for at in closest.tolist())
        return found

    def by_definition(self, profile: Profile) -> set[int]:
        """The terms whose definitions are about as long, and hold the most of its longest words."""
        probes = [word[:5] for word in sorted(set(profile.defining), key=lambda w: (-len(w), w))[:8]]
        size = len(profile.term.definition)
        texts = [
            (number, term.definition.lower())
            for number, term in enumerate(self._terms if probes else ())
            if size / 2 - 30 < len(term.definition) < size * 2 + 30
        ]
        hits = Counter(number for probe in probes for number, text in texts if probe in text)
        likely = [number for number, count in hits.items() if 2 * count >= len(probes)]
        return set(
            heapq.nsmallest(
                _CLOSEST, likely, key=lambda n: (-hits[n], abs(len(self._terms[n].definition) - size))
            )
        )


class Index:
    """Takes every term apart once, and then answers each request in constant time."""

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


def _letter_counts(names: Sequence[str]) -> NDArray[np.uint8]:
    """How often each letter or digit occurs in each name: [bins, names]. Other scripts share bins."""
    text = "\n".join(names)
    if text.count("\n") >= len(names):
        text = "\n".join(name.replace("\n", " ") for name in names)
    text = unicodedata.normalize("NFKD", text).casefold()
    codes = np.frombuffer(text.encode(errors="replace"), np.uint8)
    bins = np.full(256, _BINS)
    bins[list(b"abcdefghijklmnopqrstuvwxyz0123456789")] = np.arange(36)
    bins[128:192] = 36 + np.arange(64) % (_BINS - 36)
    cells = bins[codes] * len(names) + np.cumsum(codes == ord("\n"))
    counts = np.bincount(cells, minlength=(_BINS + 1) * len(names))
    return counts.astype(np.uint8).reshape(_BINS + 1, len(names))[:_BINS]
