"""Where something new goes among things that may be sorted."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

from taxocomp.formats.rdf.vocabulary import split_iri

_SORTED_SHARE = 0.9


class Order:
    """The order of a run of IRIs: as text, as the OWL API sorts (namespace, then name), or none."""

    def __init__(self, iris: Sequence[str]) -> None:
        keys: tuple[Callable[[str], Any], ...] = (str, split_iri, str.casefold)
        self.key = max(keys, key=lambda key: _ascents([key(iri) for iri in iris]))
        self._keys = [self.key(iri) for iri in iris]
        self.is_sorted = _ascents(self._keys) >= _SORTED_SHARE * (len(iris) - 1)
        # Hand edits leave strays in a sorted file. The longest sorted run leaves them out.
        self._run = _longest_sorted_run(self._keys) if self.is_sorted else []

    def place(self, iri: str) -> int:
        """How many of the IRIs come before this one: all of them, if they are not sorted."""
        if not self._run:
            return len(self._keys)
        rank = bisect_right(self._run, self.key(iri), key=self._keys.__getitem__)
        return self._run[rank - 1] + 1 if rank else self._run[0]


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
