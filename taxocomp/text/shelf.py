"""Arrays worked out from a whole taxonomy or file, kept on disk for as long as it stays the same."""

from __future__ import annotations

import hashlib
import os
import tempfile
import zipfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from taxocomp.taxonomy import Term
from taxocomp.text.cache import cache_folder
from taxocomp.version import __version__

FORMAT = 1
FEWEST_TERMS = 1000
"""Below this, working things out takes no longer than looking them up."""
MOST_BYTES = 2**30
"""For all taxonomies together. What was used longest ago makes room."""

Arrays = Sequence[NDArray[Any]]
Shelf = Callable[[str, Callable[[], Arrays]], Arrays]
"""Gives the arrays of a name, or else works them out and keeps them."""


def no_shelf(name: str, work_out: Callable[[], Arrays]) -> Arrays:
    """Keeps nothing."""
    return work_out()


def shelf_for(terms: Sequence[Term], *identity: object) -> Shelf:
    """The shelf for these texts and whatever else the arrays depend on."""
    if len(terms) < FEWEST_TERMS:
        return no_shelf
    texts = "\0".join([f"{t.label or t.id}\1{t.definition}\1{t.synonyms or ''}" for t in terms])
    return shelf_named(f"{identity}{texts}")


def shelf_named(identity: str) -> Shelf:
    """The shelf for arrays that depend on nothing but `identity`. It never fails a job."""
    key = hashlib.sha256(f"{__version__}{identity}".encode("utf-8", "surrogatepass")).hexdigest()[:32]

    def shelf(name: str, work_out: Callable[[], Arrays]) -> Arrays:
        path = cache_folder() / f"shelf-{FORMAT}" / f"{key}-{name}.npz"
        arrays = _read(path)
        if arrays is None:
            arrays = work_out()
            with suppress(OSError):
                _write(path, arrays)
        return arrays

    return shelf


def _read(path: Path) -> Arrays | None:
    try:
        with zipfile.ZipFile(path) as stored:
            arrays = [_member(stored, f"arr_{at}") for at in range(int(_member(stored, "count")))]
    except Exception:  # Damage surfaces as any of a dozen errors of zipfile's and NumPy's.
        return None
    with suppress(OSError):
        path.touch()
    return arrays


def _member(stored: zipfile.ZipFile, name: str) -> NDArray[Any]:
    with stored.open(f"{name}.npy") as file:
        array: NDArray[Any] = np.lib.format.read_array(file, allow_pickle=False)
        file.read()  # The member's checksum is tested only at its very end.
    return array


def _write(path: Path, arrays: Arrays) -> None:
    room = MOST_BYTES - sum(array.nbytes for array in arrays)
    if room < MOST_BYTES / 2:
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    for kept in sorted(path.parent.iterdir(), key=os.path.getmtime, reverse=True):
        room -= kept.stat().st_size
        if room < 0:
            kept.unlink()
    descriptor, draft = tempfile.mkstemp(dir=path.parent)
    try:
        with os.fdopen(descriptor, "wb") as file:
            np.savez(file, *arrays, count=len(arrays))
        Path(draft).replace(path)
    finally:
        Path(draft).unlink(missing_ok=True)
