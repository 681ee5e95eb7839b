"""Confidences for a model that gives only scores: a softmax, tempered on held-out terms."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from taxocomp.arrays import Floats, best
from taxocomp.engine.holdout import Hierarchy, Trial
from taxocomp.models.appraisal import Appraisal, Question
from taxocomp.models.interface import Ranker
from taxocomp.text.texts import Texts

_SHARPNESS = 2.0 ** np.arange(-4, 9, 0.5)
_MOST_SCORES = 10_000_000
_LIKELY_CHILDREN = 20


def fit_sharpness(ranker: Ranker, trial: Trial) -> float:
    """The factor on scores that puts most mass on the true parents."""
    candidates = trial.seed.graph.candidates
    some = trial.take(np.arange(min(len(trial.queries), 30 + _MOST_SCORES // len(candidates))))
    likelihood = np.zeros(len(_SHARPNESS))
    for scores, gold in zip(ranker.scores(some.seed, some.queries), some.gold, strict=True):
        true = np.isin(candidates.parent, gold[:, 0])
        likelihood += [np.log(_softmax(scores, factor)[true].sum() + 1e-9) for factor in _SHARPNESS]
    return float(_SHARPNESS[likelihood.argmax()])


@dataclass(frozen=True)
class SoftmaxAppraiser:
    """It has no reasons to give, and cannot tell a query from another field."""

    ranker: Ranker
    seed: Hierarchy
    sharpness: float

    def appraise(self, queries: Texts, question: Question) -> Iterator[Appraisal]:
        graph = self.seed.graph
        candidates = graph.candidates
        for number, scores in enumerate(self.ranker.scores(self.seed, queries)):
            allowed = np.ones(graph.leaf + 1, bool)
            allowed[: graph.leaf] = True if question.allowed is None else question.allowed
            if question.unseen is not None:
                allowed[question.unseen[number]] = False
            open_to = np.flatnonzero(allowed[candidates.parent] & allowed[candidates.child])
            parent, child = candidates.parent[open_to], candidates.child[open_to]
            mass = _softmax(scores[open_to], self.sharpness)
            as_parent, as_child = (
                np.bincount(ends, mass, graph.leaf + 1)[:-1].astype(float) for ends in (parent, child)
            )
            ranked = [
                node for node in best(as_parent - ~allowed[:-1], question.top).tolist() if allowed[node]
            ]
            ranked += [] if question.also is None else question.also[number].tolist()
            rows = np.flatnonzero(child == graph.leaf) if question.leaf else np.arange(len(open_to))
            rows = rows[best(scores[open_to[rows]], question.top)]
            children = [] if question.leaf else best(as_child, _LIKELY_CHILDREN).tolist()
            yield Appraisal(
                {node: float(as_parent[node]) for node in ranked},
                {node: float(as_child[node]) for node in children},
                open_to[rows],
                scores[open_to[rows]],
                as_parent[parent[rows]] if question.leaf else mass[rows],
                np.log(as_parent + 1e-30),
            )


def _softmax(scores: Floats, factor: float) -> Floats:
    mass: Floats = np.exp((np.float32(factor) * (scores - scores.max())).clip(-60))
    mass /= mass.sum()
    return mass
