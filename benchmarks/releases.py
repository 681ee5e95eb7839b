"""Release pairs: the real ones, which are tests, and ones guessed from IDs, to choose settings on."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.curriculum import SOURCES, by_age, read_source
from benchmarks.datasets import RELEASES, load_releases
from taxocomp.engine.graph import Graph
from taxocomp.taxonomy import Taxonomy

NAMES = (*RELEASES, *SOURCES)
_OLD_SHARE = 0.85


def release_pair(data: Path, name: str) -> tuple[Taxonomy, Taxonomy]:
    """For a source of the shipped ranker, the old release lacks the terms with the highest IDs."""
    if name in RELEASES:
        return load_releases(data, name)
    new = read_source(data, name)
    terms = list(new.live.values())
    later = np.isin(np.arange(len(terms)), by_age(terms)[int(_OLD_SHARE * len(terms)) :])
    graph, kept = (
        Graph.of(terms).without(later),
        [t for t, gone in zip(terms, later, strict=True) if not gone],
    )
    parents = [tuple(kept[p].id for p in graph.parents_of(n) if p != graph.root) for n in range(len(kept))]
    return Taxonomy.of(replace(term, parents=own) for term, own in zip(kept, parents, strict=True)), new
