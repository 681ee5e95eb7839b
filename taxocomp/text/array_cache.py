"""Arrays worked out from a whole taxonomy or file, or from a run of its terms, kept on disk."""

from __future__ import annotations

import json
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from taxocomp.core.progress import SILENT, Progress
from taxocomp.core.taxonomy import Term
from taxocomp.files import cache

FEWEST_TERMS = 1000
"""Below this, working things out takes no longer than looking them up."""
_MOST_TERMS_IN_RUNS = 300_000
"""The runs of more would push one another out of the cache."""
_SHORTEST_RUN, _USUAL_RUN, _LONGEST_RUN = 128, 512, 8192
_FEWEST_SHOWN = 50_000
_ALIGNMENT = 16

Arrays = Sequence[NDArray[Any]]
ArrayCache = Callable[[str, Callable[[], Arrays]], Arrays]
"""Gives the arrays of a name, or else works them out and keeps them."""


def uncached(name: str, work_out: Callable[[], Arrays]) -> Arrays:
    """Keeps nothing."""
    return work_out()


def array_cache_for(terms: Sequence[Term], *identity: object) -> ArrayCache:
    """The cache for these texts and whatever else the arrays depend on."""
    return array_cache_named(f"{identity}{_texts(terms)}") if len(terms) >= FEWEST_TERMS else uncached


def array_cache_named(identity: str) -> ArrayCache:
    """The cache for arrays that depend on nothing but `identity`. It never fails a job."""
    key = cache.key_for(identity)

    def cached(name: str, work_out: Callable[[], Arrays]) -> Arrays:
        path = cache.entry(f"{key}-{name}.arrays")
        if (kept := _read(path)) is not None:
            return kept
        # In the order in which they are read back, since a product's rounding depends on that.
        arrays = [np.asarray(array, order="C") for array in work_out()]
        cache.keep(path, sum(a.nbytes for a in arrays), lambda file: file.writelines(_pieces(arrays)))
        return arrays

    return cached


def term_by_term(
    terms: Sequence[Term],
    name: str,
    work_out: Callable[[Sequence[Term]], Arrays],
    progress: Progress = SILENT,
) -> Arrays:
    """Arrays to which each term adds its own part, whatever the others are.

    They are kept for runs of terms. A run ends where a label's hash says so, so an edit changes only its own.
    """
    if len(terms) < FEWEST_TERMS:
        return work_out(terms)
    parts, is_kept = [], len(terms) <= _MOST_TERMS_IN_RUNS
    with (progress if len(terms) >= _FEWEST_SHOWN else SILENT).task("Reading terms", len(terms)) as advance:
        for run in _runs(terms, _SHORTEST_RUN if is_kept else _LONGEST_RUN):
            cached = array_cache_named(_texts(run)) if is_kept else uncached
            parts.append(cached(name, lambda run=run: work_out(run)))  # type: ignore[misc]
            advance(len(run))
    return [np.concatenate(column) for column in zip(*parts, strict=True)]


def _runs(terms: Sequence[Term], shortest: int) -> Iterator[Sequence[Term]]:
    start = 0
    for end, term in enumerate(terms, 1):
        if end - start >= shortest and (
            end - start >= _LONGEST_RUN or not zlib.crc32(term.label.encode("utf-8", "replace")) % _USUAL_RUN
        ):
            yield terms[start:end]
            start = end
    if start < len(terms):
        yield terms[start:]


def _texts(terms: Sequence[Term]) -> str:
    return "\0".join([f"{t.label or (t.id,)}\1{t.definition}\1{t.synonyms or ''}" for t in terms])


def _pieces(arrays: Arrays) -> Iterator[Any]:
    """A line of JSON with the types and shapes, the arrays' bytes, and a CRC-32 of it all."""
    head = json.dumps([(array.dtype.str, array.shape) for array in arrays]).encode() + b"\n"
    checksum = 0
    flat = (np.ascontiguousarray(array).reshape(-1).view(np.uint8).data for array in arrays)
    for piece in [memoryview(head), *flat]:
        for part in (piece, bytes(-len(piece) % _ALIGNMENT)):
            checksum = zlib.crc32(part, checksum)
            yield part
    yield checksum.to_bytes(4)


def _read(path: Path) -> Arrays | None:
    with suppress(OSError, ValueError), path.open("rb") as file:
        head = file.readline(2**16)
        file.seek(0)
        stored = np.fromfile(file, np.uint8)
        if zlib.crc32(stored[:-4].data).to_bytes(4) == stored[-4:].tobytes():
            arrays, at = [], len(head)
            for kind, shape in json.loads(head):
                at += -at % _ALIGNMENT
                arrays.append(np.ndarray(shape, kind, stored, at))
                at += arrays[-1].nbytes
            return arrays
    return None
