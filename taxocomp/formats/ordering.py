"""Where a new ID goes in a list of IDs that may or may not be sorted."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import pairwise

_SORTED_SHARE = 0.99
_NUMBER = re.compile(r"\d{1,40}")


def _numerically(key: str) -> str:
    return _NUMBER.sub(lambda number: number[0].zfill(40), key)


def _family(key: str) -> str:
    """What IDs of one scheme share: `MS` for `MS:1000001`."""
    return re.split(r"[:_/#](?=[^:_/#]*$)", key)[0] if re.search(r"[:_/#]", key) else ""


class Order:
    def __init__(self, keys: Sequence[str]) -> None:
        self._keys = keys
        ways: tuple[Callable[[str], str], ...] = (str, _numerically)
        self.rank, self._ranks, slips = ways[0], list(keys), len(keys)
        for way in ways:
            ranks = list(map(way, keys))
            if (count := sum(a > b for a, b in pairwise(ranks))) < slips:
                self.rank, self._ranks, slips = way, ranks, count
            if not slips:
                break
        self.is_sorted = slips <= (1 - _SORTED_SHARE) * len(keys)
        """True too when a few entries were put out of place by hand."""

    def index(self, key: str) -> int:
        """How many entries come before the new one.

        In a sorted list it follows the next lower ID; otherwise the last ID of its scheme.
        """
        if not self.is_sorted:
            return self._family_ends.get(_family(key), len(self._keys))
        ranks, places = self._ascending
        lower = bisect_right(ranks, self.rank(key))
        return places[lower - 1] + 1 if lower else 0

    @cached_property
    def _ascending(self) -> tuple[list[str], list[int]]:
        places = sorted(range(len(self._ranks)), key=self._ranks.__getitem__)
        return [self._ranks[place] for place in places], places

    @cached_property
    def _family_ends(self) -> dict[str, int]:
        return {_family(key): end for end, key in enumerate(self._keys, 1)}
