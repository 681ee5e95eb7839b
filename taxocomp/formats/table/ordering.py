"""Where a new row goes among its siblings."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from itertools import pairwise


class SiblingOrder:
    """Whether a table lists the children of a term in alphabetical order."""

    def __init__(self, rows: Iterable[tuple[Hashable, str]]) -> None:
        """`rows` gives each row's parent and label."""
        last: dict[Hashable, str] = {}
        steps = []
        for parent, label in rows:
            if parent in last:
                steps.append(last[parent].casefold() <= label.casefold())
            last[parent] = label
        self.is_habit = len(steps) >= 3 and sum(steps) >= 0.9 * len(steps)

    def index(self, siblings: Sequence[str], label: str) -> int | None:
        """How many siblings come before `label`, or None if they have no order to keep."""
        keys = [sibling.casefold() for sibling in siblings]
        ordered = sum(a <= b for a, b in pairwise(keys))
        if not self.is_habit and (ordered < 3 or ordered < len(keys) - 1):
            return None
        # Counting, unlike bisection, is not led astray by a few rows that are out of place.
        best, lowest, misplaced = 0, 0, 0
        for position, key in enumerate(keys, 1):
            misplaced += 1 if key > label.casefold() else -1
            if misplaced < lowest:
                best, lowest = position, misplaced
        return best
