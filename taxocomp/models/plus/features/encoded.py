"""Features from the sentence encoder's own vectors, which only a few terms get for each query.

In: a query's vectors, and the K terms to encode. Out: [feature, shortlisted term], as `of_encoded` has them.

With q and t centred on the taxonomy, and each channel of `DENSE`:

    plain      cos(q, t)
    behind     1 + 2 (that less its best among the K), and at least 0
    gain       that less the retriever's cosine, which is an estimate of it
    contrast   the cosine with both centred on the K terms, which leaves what sets them apart
    ridge      t's coefficient when q is regressed on all K, so that alike terms share the credit

A term that is not encoded has zeros. Each also gets the best of its encoded children, and of its parents.
"""

from __future__ import annotations

import numpy as np

from taxocomp.compute.arrays import Floats, Ints, Sparse, mapped, row_entries, unit, widened
from taxocomp.engine.holdout import Hierarchy
from taxocomp.models.plus.features.dense import DenseFeatures
from taxocomp.models.plus.features.schema import COSINES, ENCODED, ENCODED_NEARBY

_OURS, _THEIRS = np.array(list(COSINES.values())).T
_REGRESSED = [list(COSINES).index(name.partition(":")[2]) for name in ENCODED if name.startswith("ridge:")]
_NEARBY = [ENCODED.index(name) for name in ENCODED_NEARBY]
_RIDGE, _INVERSE_TEMPERATURE = 0.3, 20


class EncodedFeatures:
    """For one hierarchy."""

    def __init__(self, hierarchy: Hierarchy, static: DenseFeatures) -> None:
        self._graph, self._texts, self._static = hierarchy.graph, hierarchy.texts, static
        assert self._texts.encoder is not None
        self._basis = self._texts.encoder.basis
        self._centre = static.centre @ self._basis

    def features(
        self, query: Floats, defined: bool, encoded: Ints, estimates: Floats, listed: Ints
    ) -> Floats:
        """`estimates` [channel, encoded term] are the retriever's."""
        own = self._of_encoded(widened(query), defined, widened(self._texts.encoded(encoded)), estimates)
        at_listed = own @ (encoded[:, None] == listed).astype(np.float32)
        graph = self._graph
        as_children = _linked(graph.parents, encoded, listed)
        as_parents = _linked(graph.parents, listed, encoded).T
        nearby = [(own[_NEARBY, :, None] * links).max(axis=1) for links in (as_children, as_parents)]
        return np.vstack([at_listed, *nearby], dtype=np.float32)

    def _of_encoded(self, query: Floats, defined: bool, terms: Floats, estimates: Floats) -> Floats:
        """[feature, encoded term], in the order of `ENCODED`."""
        both = np.concatenate([query[:, None], terms.swapaxes(0, 1)], axis=1)  # [view, 1 + K, width]
        centred = unit(both - self._centre[:, None])
        local = unit(centred - centred[:, 1:].mean(axis=1, keepdims=True))
        cosines, contrast = ((x[:, 1:] @ x[:, 0].T)[_THEIRS, :, _OURS] for x in (centred, local))
        projected = self._static.projected(query @ self._basis.T, mapped(terms, self._basis.T), defined)
        plain = np.vstack([cosines, projected])
        behind = plain - plain.max(axis=1, keepdims=True)
        gram = centred[:, 1:] @ centred[:, 1:].mT + _RIDGE * np.eye(len(terms), dtype=np.float32)
        ridge = np.linalg.solve(gram[_THEIRS[_REGRESSED]], cosines[_REGRESSED, :, None])[..., 0]
        mass = np.exp(_INVERSE_TEMPERATURE * behind[0])
        rows = plain, (1 + 2 * behind).clip(0), 2 * (plain - estimates), 2 * contrast, 4 * ridge
        return np.vstack([*rows, np.sqrt(mass / mass.sum()), np.ones(len(terms))], dtype=np.float32)


def _linked(parents: Sparse, lower: Ints, upper: Ints) -> Floats:
    """[lower, upper]: 1 where there is an edge."""
    at, count = row_entries(parents, lower)
    entry, column = np.nonzero(parents.indices[at, None] == upper)
    links = np.zeros((len(lower), len(upper)), np.float32)
    links[np.repeat(np.arange(len(lower)), count)[entry], column] = 1
    return links
