"""Reading a taxonomy."""

from __future__ import annotations

from pathlib import Path

from taxocomp.formats import ReadOptions, load_taxonomy
from taxocomp.taxonomy import Taxonomy


def read(source: str | Path, options: ReadOptions | None = None) -> Taxonomy:
    """The taxonomy in a file of any known format, or in `wordnet:noun`, `wordnet:verb`, `wordnet:SYNSET`."""
    return load_taxonomy(source, options or ReadOptions())
