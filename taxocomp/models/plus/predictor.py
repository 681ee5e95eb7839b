"""The reranker's output as confidences, and the top of its ranking.

No position outscores the whole mass under its parent. So only the parents whose mass passes the k-th best
listed score need their other positions scored, and the top k is exact.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from taxocomp.compute.arrays import Floats, Ints, Mask, best, ranges, sigmoid
from taxocomp.engine.holdout import Hierarchy
from taxocomp.models.calibration import Calibration
from taxocomp.models.plus.backend import NUMPY
from taxocomp.models.plus.out_of_domain import out_of_domain
from taxocomp.models.plus.ranker import PlusRanker, Ranking
from taxocomp.models.plus.reasons import reasons
from taxocomp.models.plus.retriever import Retrieval
from taxocomp.models.prediction import Prediction, PredictOptions
from taxocomp.text.texts import Texts

_RULED_OUT = 100


class PlusPredictor:
    """Its best positions are exactly those of `PlusRanker.scores`, found without scoring them all."""

    def __init__(
        self, ranker: PlusRanker, hierarchy: Hierarchy, calibration: Calibration, lasting: bool = False
    ) -> None:
        self._retriever, self._terms = ranker.retriever(hierarchy, lasting), hierarchy.texts.terms
        self._calibration = calibration

    def predict(self, queries: Texts, options: PredictOptions) -> Iterator[Prediction]:
        retriever = self._retriever
        for number, retrieval in enumerate(retriever.retrieve(queries, options.unseen)):
            allowed = options.allowed
            if options.unseen is not None:
                allowed = np.ones(retriever.graph.size + 1, bool) if allowed is None else allowed.copy()
                allowed[options.unseen[number]] = False
            also = None if options.also is None else options.also[number]
            ranking = Ranking.of(
                retriever, retrieval if allowed is None else _given(retrieval, allowed), allowed, also
            )
            shares = ranking.by_parent()
            if allowed is not None:
                shares[~allowed] = -np.inf
            nodes = ranking.shortlist.nodes
            parents = _in_order(nodes, self._calibration.calibrate(ranking.parent))
            likeliest = best(shares, min(options.top, int(np.isfinite(shares).sum())))
            least = min(parents.values())
            parents |= {
                n: min(float(np.exp(shares[n])), least) for n in likeliest.tolist() if n not in parents
            }
            if options.leaf:
                positions, scores = retriever.graph.candidates.starts[likeliest + 1] - 1, shares[likeliest]
                confidences = np.array([parents[node] for node in likeliest.tolist()])
            else:
                positions, scores, confidences = _best_positions(
                    ranking, shares, options.top, self._calibration
                )
            yield Prediction(
                parents,
                {} if options.leaf else _in_order(nodes, sigmoid(ranking.child)),
                positions,
                scores,
                confidences,
                shares,
                float(sigmoid(out_of_domain(retriever.weights, NUMPY, retrieval.of_query))[0]),
                partial(reasons, ranking, queries.terms[number], self._terms),
                ranking.shortlist.encoded,
            )


def _given(retrieval: Retrieval, allowed: Mask) -> Retrieval:
    """The retriever's odds, given that the parent is one of the allowed nodes."""
    odds = retrieval.odds.copy()
    total = odds[2, allowed].sum()
    odds[:2, ~allowed] -= _RULED_OUT
    odds[0] -= np.log(total)
    odds[2:] = np.where(allowed, odds[2:] / total, 0).clip(max=1)
    return replace(retrieval, odds=odds)


def _in_order(nodes: Ints, confidences: Floats) -> dict[int, float]:
    order = np.argsort(-confidences, kind="stable")
    return dict(zip(nodes[order].tolist(), confidences[order].tolist(), strict=True))


def _best_positions(
    ranking: Ranking, shares: Floats, top: int, calibration: Calibration
) -> tuple[Ints, Floats, Floats]:
    """No position outscores its parent's whole share, so most parents need no look."""
    listed, starts = ranking.shortlist.positions, ranking.retriever.graph.candidates.starts
    reranked = ranking.listed_scores - np.float32(ranking.normaliser)
    bar = np.sort(reranked)[-top] - 0.01 if top <= len(reranked) else -np.inf
    parents = np.flatnonzero(shares > bar)
    others = ranges(starts[parents], starts[parents + 1] - starts[parents])
    others = others[~np.isin(others, listed)]
    retrieved = ranking.retriever.scores(ranking.retrieval, others) - np.float32(ranking.normaliser)
    scores = np.append(reranked, retrieved)
    chosen = best(scores, top)
    confidences = np.append(calibration.calibrate(ranking.position), np.exp(retrieved))
    return np.append(listed, others)[chosen], scores[chosen], confidences[chosen]
