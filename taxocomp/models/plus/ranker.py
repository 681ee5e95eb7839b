"""The scout and the judge together."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from taxocomp.arrays import Floats, Ints, Mask
from taxocomp.engine.holdout import Hierarchy
from taxocomp.models.interface import Weights
from taxocomp.models.plus import network
from taxocomp.models.plus.channels import Layout
from taxocomp.models.plus.device import HOST, Device, device_named
from taxocomp.models.plus.network import NUMPY, Docket
from taxocomp.models.plus.shortlist import Scout, Shortlist, Sighting
from taxocomp.models.plus.survey import Survey
from taxocomp.recipe import Recipe
from taxocomp.text.texts import Texts


@dataclass(frozen=True)
class Ruling:
    """One query as the judge saw it. The arrays follow the shortlist's positions or its nodes."""

    scout: Scout
    sighting: Sighting
    shortlist: Shortlist
    listed_scores: Floats
    normaliser: float
    position: Floats
    parent: Floats
    child: Floats
    """The last three are confidences, as logits."""

    @classmethod
    def of(
        cls, scout: Scout, sighting: Sighting, allowed: Mask | None = None, also: Ints | None = None
    ) -> Ruling:
        """Judge the query's shortlist: see `Scout.shortlist`."""
        listed = scout.shortlist(sighting, allowed, also)
        verdict = network.judge(scout.weights, NUMPY, Docket(*(column[None] for column in listed.docket)))
        positions, nodes = slice(len(listed.positions)), slice(len(listed.nodes))
        scores, normaliser, position, parent, child = (column[0] for column in verdict)
        return cls(
            scout,
            sighting,
            listed,
            scores[positions],
            float(normaliser[0]),
            position[positions],
            parent[nodes],
            child[nodes],
        )

    def scores(self) -> Floats:
        """The log-probability of every position."""
        scores = self.scout.scores(self.sighting)
        scores[self.shortlist.positions] = self.listed_scores
        scores -= np.float32(self.normaliser)
        return scores

    def by_parent(self) -> Floats:
        """For every node, the log-probability of all positions under it."""
        listed, docket = self.shortlist, self.shortlist.docket
        count = len(listed.positions)
        scouted, judged = (
            np.bincount(docket.parent[:count], np.exp(scores[:count].astype(float)), len(listed.nodes))
            for scores in (docket.scouted, self.listed_scores)
        )
        mass = self.sighting.odds[2].astype(float)
        unlisted = mass[listed.nodes] - scouted
        # A difference within rounding error of the scout's mass is none.
        mass[listed.nodes] = judged + np.where(unlisted > 1e-5 * scouted, unlisted, 0)
        shares: Floats = (np.log(mass + 1e-60) - self.normaliser).astype(np.float32)
        return shares


class PlusRanker:
    """The scout's pass over every node runs on the device. The judge's shortlist is too small to gain."""

    def __init__(self, weights: Weights, device: Device = HOST) -> None:
        self._weights, self._device = weights, device

    def scout(self, seed: Hierarchy, lasting: bool = False) -> Scout:
        """Ready for any number of queries on one hierarchy. See `Survey` for `lasting`."""
        return Scout(Survey(seed, lasting, self._device), self._weights)

    def scores(self, seed: Hierarchy, queries: Texts, leaf: bool = False) -> Iterator[Floats]:
        """With `leaf` the question is the parent, so all positions under one count for it."""
        scout = self.scout(seed)
        for sighting in scout.sight(queries):
            ruling = Ruling.of(scout, sighting)
            yield ruling.by_parent() if leaf else ruling.scores()

    def weights(self) -> Weights:
        return self._weights


def restore(weights: Weights, recipe: Recipe) -> PlusRanker:
    """The ranker with stored weights."""
    expected = network.shapes(Layout(recipe.embedders))
    if any(weights[name].shape != shape for name, shape in expected.items()):
        raise ValueError("the weights are for another network")
    return PlusRanker(weights, device_named(recipe.device))
