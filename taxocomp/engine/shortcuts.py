"""Edges that a longer path implies."""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp

from taxocomp.compute.arrays import Mask, Sparse
from taxocomp.engine.candidates import MAX_SPAN, reach


def without_shortcuts(parents: Sparse, as_published: bool = False) -> Sparse:
    """The child-by-parent matrix less its shortcuts.

    An edge at a cycle stays, because going round the cycle makes any such edge look like a shortcut.
    The published MeSH benchmark drops these edges too, and `as_published` does as it did.
    """
    several = _only(np.diff(parents.indptr) > 1) @ parents
    if not several.nnz:
        return parents
    implied = sp.csr_array(parents.shape, dtype=bool)
    beyond = several @ parents
    for level in (beyond, *reach(beyond, parents)):
        if level is not None:
            implied = implied + level.multiply(several)
    if not implied.nnz:
        return parents
    cyclic = _on_cycle(parents)
    if as_published and cyclic.any():
        return _drop_in_order(parents, implied)
    return parents > _only(~cyclic) @ implied @ _only(~cyclic)


def _only(rows: Mask) -> Sparse:
    return sp.diags_array(rows, dtype=bool, format="csr")


def _on_cycle(parents: Sparse) -> Mask:
    goes_on: Mask = np.ones(parents.shape[0], bool)
    for _ in range(MAX_SPAN):  # With no cycle, every walk upwards comes to an end.
        goes_on = parents @ goes_on
        if not goes_on.any():
            return np.zeros(parents.shape[0], bool)

    from scipy.sparse.csgraph import connected_components  # Slow to import, and seldom needed.

    component = connected_components(parents, connection="strong")[1]
    cyclic: Mask = np.bincount(component)[component] > 1
    return cyclic


def _drop_in_order(parents: Sparse, implied: Sparse) -> Sparse:
    """Parent by parent, drop each edge that another child leads to, but never a term's last edge."""
    import networkx as nx

    graph: nx.DiGraph[int] = nx.DiGraph(zip(*(ends.tolist() for ends in parents.T.nonzero()), strict=True))
    left = np.diff(parents.indptr)
    kept = parents.tolil()
    for parent, child in sorted(zip(*(ends.tolist() for ends in implied.T.nonzero()), strict=True)):
        if left[child] > 1 and not nx.ancestors(graph, child).isdisjoint(graph.successors(parent)):
            kept[child, parent] = False
            left[child] -= 1
    return kept.tocsr()
