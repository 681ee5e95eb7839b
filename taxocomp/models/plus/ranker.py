"""The retriever and the reranker as one ranking: a log-probability for every position.

A shortlisted position has the reranker's score, any other keeps the retriever's, and one normaliser serves
both.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from taxocomp.compute.arrays import Floats, Ints, Mask
from taxocomp.core.recipe import Recipe
from taxocomp.engine.holdout import Hierarchy
from taxocomp.models.interface import Weights
from taxocomp.models.plus.backend import NUMPY
from taxocomp.models.plus.device import HOST, Device, device_named
from taxocomp.models.plus.features.extractor import FeatureExtractor
from taxocomp.models.plus.features.schema import FeatureSchema
from taxocomp.models.plus.reranker import RerankerInput, rerank
from taxocomp.models.plus.retriever import Retrieval, Retriever, Shortlist
from taxocomp.models.plus.weights import shapes
from taxocomp.text.texts import Texts


@dataclass(frozen=True)
class Ranking:
    """One query as the reranker saw it. The arrays follow the shortlist's positions or its nodes."""

    retriever: Retriever
    retrieval: Retrieval
    shortlist: Shortlist
    listed_scores: Floats
    normaliser: float
    position: Floats
    parent: Floats
    child: Floats
    """The last three are confidences, as logits."""

    @classmethod
    def of(
        cls, retriever: Retriever, retrieval: Retrieval, allowed: Mask | None = None, also: Ints | None = None
    ) -> Ranking:
        """Rerank the query's shortlist: see `Retriever.shortlist`."""
        listed = retriever.shortlist(retrieval, allowed, also)
        output = rerank(retriever.weights, NUMPY, RerankerInput(*(column[None] for column in listed.inputs)))
        positions, nodes = slice(len(listed.positions)), slice(len(listed.nodes))
        scores, normaliser, position, parent, child = (column[0] for column in output)
        return cls(
            retriever,
            retrieval,
            listed,
            scores[positions],
            float(normaliser[0]),
            position[positions],
            parent[nodes],
            child[nodes],
        )

    def scores(self) -> Floats:
        """The log-probability of every position."""
        scores = self.retriever.scores(self.retrieval)
        scores[self.shortlist.positions] = self.listed_scores
        scores -= np.float32(self.normaliser)
        return scores

    def by_parent(self) -> Floats:
        """For every node, the log-probability of all positions under it."""
        listed, inputs = self.shortlist, self.shortlist.inputs
        count = len(listed.positions)
        retrieved, reranked = (
            np.bincount(inputs.parent[:count], np.exp(scores[:count].astype(float)), len(listed.nodes))
            for scores in (inputs.retrieved, self.listed_scores)
        )
        mass = self.retrieval.odds[2].astype(float)
        unlisted = mass[listed.nodes] - retrieved
        # A difference within rounding error of the retriever's mass is none.
        mass[listed.nodes] = reranked + np.where(unlisted > 1e-5 * retrieved, unlisted, 0)
        shares: Floats = (np.log(mass + 1e-60) - self.normaliser).astype(np.float32)
        return shares


class PlusRanker:
    """The retriever runs on the device. The reranker's shortlist is too small to gain from one."""

    def __init__(self, weights: Weights, device: Device = HOST) -> None:
        self._weights, self._device = weights, device

    def retriever(self, hierarchy: Hierarchy, lasting: bool = False) -> Retriever:
        """Ready for any number of queries on one hierarchy. See `FeatureExtractor` for `lasting`."""
        return Retriever(FeatureExtractor(hierarchy, lasting, self._device), self._weights)

    def scores(self, hierarchy: Hierarchy, queries: Texts, leaf: bool = False) -> Iterator[Floats]:
        """With `leaf` it is parents that are ranked, so all positions under one count for it."""
        retriever = self.retriever(hierarchy)
        for retrieval in retriever.retrieve(queries):
            ranking = Ranking.of(retriever, retrieval)
            yield ranking.by_parent() if leaf else ranking.scores()

    def weights(self) -> Weights:
        return self._weights


def restore(weights: Weights, recipe: Recipe) -> PlusRanker:
    """The ranker with stored weights."""
    expected = shapes(FeatureSchema.of(recipe))
    if any(weights[name].shape != shape for name, shape in expected.items()):
        raise ValueError("the weights are for another network")
    return PlusRanker(weights, device_named(recipe.device))
