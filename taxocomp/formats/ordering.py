"""Where a new ID goes in a run of IDs that may or may not be sorted."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any

from taxocomp.formats.identifiers import family_of
from taxocomp.formats.rdf.vocabulary import split_iri

SORTED_SHARE = 0.9
_NUMBER = re.compile(r"\d{1,40}")


def numerically(key: str) -> str:
    """Sorts `T9` before `T10`."""
    return _NUMBER.sub(lambda number: number[0].zfill(40), key)


class Order:
    """The order of a run of IDs: as text, as the OWL API sorts (namespace, then name), by number, or none."""

    def __init__(
        self,
        ids: Sequence[str],
        ways: Sequence[Callable[[str], Any]] = (str, split_iri, str.casefold, numerically),
    ) -> None:
        self._ids = ids
        fewest = len(ids) + 1
        for way in ways:
            keys = list(map(way, ids))
            if (slips := sum(first > second for first, second in pairwise(keys))) < fewest:
                self.key, self._keys, fewest = way, keys, slips
            if not fewest:
                break
        # Hand edits leave strays in a sorted file. The longest sorted run leaves them out.
        self._run: Sequence[int] = _longest_sorted_run(self._keys) if fewest else range(len(ids))
        self.sorted_share = len(self._run) / len(ids) if ids else 1.0
        # rdflib writes a sorted run for each number of references. Chance gives no run this long.
        self.is_sorted = self.sorted_share >= (0.5 if len(ids) >= 50 else SORTED_SHARE)

    def place(self, new: str) -> int:
        """How many of the IDs come before a new one. If they are not sorted, it follows its family's last."""
        if not self._run or not self.is_sorted:
            return self._family_ends.get(family_of(new), len(self._ids))
        rank = bisect_right(self._run, self.key(new), key=self._keys.__getitem__)
        return self._run[rank - 1] + 1 if rank else self._run[0]

    @cached_property
    def _family_ends(self) -> dict[str, int]:
        return {family_of(key): end for end, key in enumerate(self._ids, 1)}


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
