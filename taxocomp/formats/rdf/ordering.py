"""Where something new goes among things that may be sorted."""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from itertools import combinations, pairwise
from typing import Any

from taxocomp.formats.rdf.vocabulary import SUBCLASS_OF, TYPE, Value, split_iri

_SORTED_SHARE = 0.9

Pair = tuple[str, Value]
"""A predicate and its value."""


class Order:
    """The order of a run of IRIs: as text, as the OWL API sorts (namespace, then name), or none."""

    def __init__(
        self, iris: Sequence[str], keys: Sequence[Callable[[str], Any]] = (str, split_iri, str.casefold)
    ) -> None:
        self.key = max(keys, key=lambda key: _ascents([key(iri) for iri in iris]))
        self._keys = [self.key(iri) for iri in iris]
        # Hand edits leave strays in a sorted file. The longest sorted run leaves them out.
        self._run = _longest_sorted_run(self._keys)
        self.sorted_share = len(self._run) / len(iris) if iris else 1.0
        # rdflib writes a sorted run for each number of references. Chance gives no run this long.
        self.is_sorted = self.sorted_share >= (0.5 if len(iris) >= 50 else _SORTED_SHARE)

    def place(self, iri: str) -> int:
        """How many of the IRIs come before this one: all of them, if they are not sorted."""
        if not self._run or not self.is_sorted:
            return len(self._keys)
        rank = bisect_right(self._run, self.key(iri), key=self._keys.__getitem__)
        return self._run[rank - 1] + 1 if rank else self._run[0]


class StatementOrder:
    """The order in which a file says things about one subject, learned from its terms."""

    def __init__(self, descriptions: Iterable[Sequence[Pair]]) -> None:
        shapes: Counter[tuple[str, ...]] = Counter()
        lists = ascending = 0
        for pairs in descriptions:
            shapes[tuple(dict.fromkeys(predicate for predicate, _ in pairs))] += 1
            named = [pair for pair in pairs if not _is_blank(pair[1]) and pair[0] != TYPE]
            for (first, one), (second, other) in pairwise(named):
                lists += first == second
                ascending += first == second and _text(one) <= _text(other)
        self._sorts_values = ascending >= _SORTED_SHARE * lists > 0
        self._before: Counter[tuple[str, str]] = Counter()
        for shape, count in shapes.items():
            self._before.update(dict.fromkeys(combinations(shape[:50], 2), count))

    def place(self, pairs: Sequence[Pair], new: Pair) -> int:
        """How many of a subject's pairs come before a new one."""
        predicate, value = new
        same = [index for index, pair in enumerate(pairs) if pair[0] == predicate]
        if same:
            named = [index for index in same if not _is_blank(pairs[index][1])]
            if self._sorts_values and predicate != TYPE:
                named = [index for index in named if _text(pairs[index][1]) <= _text(value)]
            return named[-1] + 1 if named else same[0]
        best = place = agreement = 0
        for index, (other, _) in enumerate(pairs, 1):
            if index == len(pairs) or pairs[index][0] != other:
                agreement += self._vote(other, predicate)
                if agreement >= best:
                    best, place = agreement, index
        return place

    def arrange(self, pairs: Iterable[Pair]) -> list[Pair]:
        arranged: list[Pair] = []
        for pair in pairs:
            arranged.insert(self.place(arranged, pair), pair)
        return arranged

    def _vote(self, first: str, second: str) -> int:
        """Positive if `first` should come first. What the file shows outweighs the OWL API's order."""
        if seen := self._before[first, second] - self._before[second, first]:
            return 100 if seen > 0 else -100
        return 1 if predicate_order(first) < predicate_order(second) else -1


def predicate_order(predicate: str) -> tuple[int, tuple[str, str]]:
    """That of the OWL API: types, superclasses, then annotations by IRI."""
    return {TYPE: 0, SUBCLASS_OF: 1}.get(predicate, 2), split_iri(predicate)


def _is_blank(value: Value) -> bool:
    return isinstance(value, str) and value.startswith("_:")


def _text(value: Value) -> str:
    return value if isinstance(value, str) else value.text


def _ascents(keys: Sequence[Any]) -> int:
    return sum(first <= second for first, second in pairwise(keys))


def _longest_sorted_run(keys: Sequence[Any]) -> list[int]:
    ends: list[int] = []
    before: list[int] = []
    for index, key in enumerate(keys):
        length = bisect_right(ends, key, key=keys.__getitem__)
        before.append(ends[length - 1] if length else -1)
        ends[length : length + 1] = [index]
    run = ends[-1:]
    while run and before[run[-1]] >= 0:
        run.append(before[run[-1]])
    return run[::-1]
