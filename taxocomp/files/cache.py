"""The cache folder, and the files in it that hold what was worked out from a taxonomy or a file."""

from __future__ import annotations

import hashlib
import os
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import BinaryIO

FORMAT = 1
MOST_BYTES = 2**30
"""For all such files together. What was used longest ago makes room."""
_spare: dict[Path, int] = {}


def cache_folder() -> Path:
    """`TAXOCOMP_CACHE`, or the user's cache folder."""
    if chosen := os.environ.get("TAXOCOMP_CACHE"):
        return Path(chosen)
    import platformdirs

    return platformdirs.user_cache_path("taxocomp")


def key_for(identity: str, content: bytes = b"") -> str:
    """A name for what depends on nothing but these and taxocomp's own code."""
    digest = hashlib.sha256(_code() + identity.encode("utf-8", "surrogatepass") + b"\0")
    digest.update(content)
    return digest.hexdigest()[:32]


def entry(name: str) -> Path:
    """Where a file of that name is kept. If it is there, this counts as a use."""
    # The folder keeps its released name, as eviction would not see what lies in an older one.
    path = cache_folder() / f"shelf-{FORMAT}" / name
    with suppress(OSError):
        os.utime(path)
    return path


def keep(path: Path, size: int, write: Callable[[BinaryIO], object]) -> None:
    """Write an `entry` of about this size, whole or not at all. It never fails a job."""
    if size > MOST_BYTES / 2:
        return
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        _make_room(path.parent, size)
        descriptor, draft = tempfile.mkstemp(dir=path.parent)
        try:
            with os.fdopen(descriptor, "wb") as file:
                write(file)
            Path(draft).replace(path)
        finally:
            Path(draft).unlink(missing_ok=True)


def _make_room(folder: Path, size: int) -> None:
    """For this file and some more, so that the folder is not listed for each of many small ones."""
    if _spare.get(folder, 0) < size:
        _spare[folder] = max(size, MOST_BYTES // 16)
        room, files = MOST_BYTES - _spare[folder], []
        for kept in list(os.scandir(folder)):
            with suppress(FileNotFoundError):  # Another process is at the same work.
                files.append((kept.stat().st_mtime_ns, kept.stat().st_size, kept.path))
        for _, taken, name in sorted(files, reverse=True):
            if (room := room - taken) < 0:
                Path(name).unlink(missing_ok=True)
    _spare[folder] -= size


@cache
def _code() -> bytes:
    """The version would not do: two commits may share one, and differ in what they work out."""
    digest = hashlib.sha256()
    for folder, _, names in sorted(os.walk(Path(__file__).parents[1])):
        for name in sorted(name for name in names if name.endswith(".py")):
            digest.update(Path(folder, name).read_bytes())
    return digest.digest()
