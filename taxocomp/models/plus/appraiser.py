"""The judge's rulings as appraisals."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from taxocomp.arrays import Floats, Ints, Mask, best, ranges, sigmoid
from taxocomp.engine.holdout import Hierarchy
from taxocomp.models.appraisal import Appraisal, Question
from taxocomp.models.plus import network
from taxocomp.models.plus.ranker import PlusRanker, Ruling
from taxocomp.models.plus.reasons import reasons
from taxocomp.models.plus.shortlist import Sighting
from taxocomp.text.texts import Texts

_RULED_OUT = 100


class PlusAppraiser:
    """Its best positions are exactly those of `PlusRanker.scores`, found without scoring them all."""

    def __init__(self, ranker: PlusRanker, seed: Hierarchy, lasting: bool = False) -> None:
        self._scout, self._terms = ranker.scout(seed, lasting), seed.texts.terms

    def appraise(self, queries: Texts, question: Question) -> Iterator[Appraisal]:
        scout = self._scout
        for number, sighting in enumerate(scout.sight(queries, question.unseen)):
            allowed = question.allowed
            if question.unseen is not None:
                allowed = np.ones(scout.graph.size + 1, bool) if allowed is None else allowed.copy()
                allowed[question.unseen[number]] = False
            also = None if question.also is None else question.also[number]
            ruling = Ruling.of(
                scout, sighting if allowed is None else _given(sighting, allowed), allowed, also
            )
            shares = ruling.by_parent()
            if allowed is not None:
                shares[~allowed] = -np.inf
            nodes = ruling.shortlist.nodes
            parents = _in_order(nodes, _tempered(ruling.parent))
            likeliest = best(shares, min(question.top, int(np.isfinite(shares).sum())))
            least = min(parents.values())
            parents |= {
                n: min(float(np.exp(shares[n])), least) for n in likeliest.tolist() if n not in parents
            }
            if question.leaf:
                positions, scores = scout.graph.candidates.starts[likeliest + 1] - 1, shares[likeliest]
                confidences = np.array([parents[node] for node in likeliest.tolist()])
            else:
                positions, scores, confidences = _best_positions(ruling, shares, question.top)
            yield Appraisal(
                parents,
                {} if question.leaf else _in_order(nodes, sigmoid(ruling.child)),
                positions,
                scores,
                confidences,
                shares,
                float(sigmoid(network.stranger(scout.weights, network.NUMPY, sighting.of_query))[0]),
                partial(reasons, ruling, queries.terms[number], self._terms),
            )


def _given(sighting: Sighting, allowed: Mask) -> Sighting:
    """The scout's odds, given that the parent is one of the allowed nodes."""
    odds = sighting.odds.copy()
    total = odds[2, allowed].sum()
    odds[:2, ~allowed] -= _RULED_OUT
    odds[0] -= np.log(total)
    odds[2:] = np.where(allowed, odds[2:] / total, 0).clip(max=1)
    return replace(sighting, odds=odds)


def _tempered(logits: Floats) -> Floats:
    """The terms that curators add are harder than practice queries, which have more siblings in place."""
    return sigmoid(0.9 * logits - 0.2)


def _in_order(nodes: Ints, confidences: Floats) -> dict[int, float]:
    order = np.argsort(-confidences, kind="stable")
    return dict(zip(nodes[order].tolist(), confidences[order].tolist(), strict=True))


def _best_positions(ruling: Ruling, shares: Floats, top: int) -> tuple[Ints, Floats, Floats]:
    """No position outscores its parent's whole share, so most parents need no look."""
    listed, starts = ruling.shortlist.positions, ruling.scout.graph.candidates.starts
    judged = ruling.listed_scores - np.float32(ruling.normaliser)
    bar = np.sort(judged)[-top] - 0.01 if top <= len(judged) else -np.inf
    parents = np.flatnonzero(shares > bar)
    others = ranges(starts[parents], starts[parents + 1] - starts[parents])
    others = others[~np.isin(others, listed)]
    scouted = ruling.scout.scores(ruling.sighting, others) - np.float32(ruling.normaliser)
    scores = np.append(judged, scouted)
    chosen = best(scores, top)
    confidences = np.append(_tempered(ruling.position), np.exp(scouted))
    return np.append(listed, others)[chosen], scores[chosen], confidences[chosen]
