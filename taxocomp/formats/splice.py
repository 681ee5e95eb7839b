"""Changing spans of a text and nothing else."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple


class Splice(NamedTuple):
    """Put `text` in place of the characters from `start` up to `end`."""

    start: int
    end: int
    text: str = ""


def apply_splices(text: str, splices: Iterable[Splice]) -> str:
    """Insertions at one offset keep their order, and come before a replacement that starts there."""
    pieces: list[str] = []
    done = 0
    for start, end, new in sorted(splices, key=lambda splice: splice[:2]):
        if start < done:
            raise ValueError(f"splices overlap at offset {start}")
        pieces += (text[done:start], new)
        done = end
    return "".join((*pieces, text[done:]))


def line_end(text: str) -> str:
    """The line end that most of the text uses."""
    both = text.count("\r\n")
    counts = {"\n": text.count("\n") - both, "\r\n": both, "\r": text.count("\r") - both}
    return max(counts, key=counts.__getitem__)
