"""The Triplet Matching Network.

    x̂_p = sigmoid(W_1 [x_q, x_p, x_c]) ⊙ x_p        W_1, W_2 [d, 3d]
    x̂_c = sigmoid(W_2 [x_q, x_p, x_c]) ⊙ x_c
    h_1 = h(x_q, x̂_p)   h_2 = h(x_q, x̂_c)   h_3 = h(x_q, [x̂_p, x̂_c])        each [k], with h as in ntn.py
    s_j = u_j · tanh(h_j)                           u_j [k]
    s   = u_p · tanh([h_1, h_2, h_3])               u_p [3k]
    L   = BCE(s, y) + BCE(s_1, y_p) + BCE(s_2, y_c) + BCE(s_3, y)

An ablation drops the gates, or a scorer with its features and its loss. With all three scorers dropped
the primal scorer would have no input, so it keeps h_3 and becomes the paper's base model.
"""

from __future__ import annotations

from collections.abc import Collection

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import binary_cross_entropy_with_logits, pad

from taxocomp.models.paper.factored import FactoredScorer
from taxocomp.models.paper.network import FEATURES, Network, Positions, Scorer, Signals
from taxocomp.models.paper.ntn import OUTPUT_START, SLOPE, TensorLayer
from taxocomp.models.paper.ranking import method_of
from taxocomp.models.paper.start import BOTH, CHILD, PARENT, parameter

READS = {"s1": range(PARENT, PARENT + 1), "s2": range(CHILD, CHILD + 1), "s3": BOTH}
"""The ends of a position that each scorer reads."""
PRIMAL_START = 3.0


class TripletMatchingNetwork(Network):
    """Three auxiliary scorers on gated vectors, and the primal scorer on their features."""

    def __init__(self, channels: int, without: Collection[str] = ()) -> None:
        super().__init__()
        kept = [name for name in READS if name not in without]
        gated = "gating" not in without
        self.gates = parameter(np.zeros((2 * channels, 3 * channels))) if gated else None
        """W_1 above W_2. They start half open, which the tensors make up for by starting twice as steep."""
        slope = 2 * SLOPE if gated else SLOPE
        self.scorers = {name: TensorLayer(channels, READS[name], slope) for name in kept or ["s3"]}
        self.layers = nn.ModuleDict(self.scorers)
        self.auxiliary = nn.ParameterDict({name: parameter(np.full(FEATURES, OUTPUT_START)) for name in kept})
        self.primal = parameter(np.full(FEATURES * len(self.scorers), PRIMAL_START / len(self.scorers)))

    def probes(self, queries: Tensor) -> tuple[Tensor, Tensor]:
        """The scorers contracted with the queries: [h_1, h_2, h_3] = [B, 3k, 2d] · [x̂_p, x̂_c] + [B, 3k]."""
        channels = queries.shape[1]
        probes, offsets = [], []
        for name, layer in self.scorers.items():
            probe, offset = layer(queries)
            probes.append(pad(probe, (READS[name].start * channels, (2 - READS[name].stop) * channels)))
            offsets.append(offset)
        return torch.cat(probes, dim=1), torch.cat(offsets, dim=1)

    def features_reading(self, end: int) -> list[int]:
        """Where in [h_1, h_2, h_3] each scorer that reads this end has its first feature."""
        return [place * FEATURES for place, name in enumerate(self.scorers) if end in READS[name]]

    def activations(self, queries: Tensor, positions: Positions) -> Tensor:
        """tanh([h_1, h_2, h_3]): [B, N, 3k]."""
        probes, offsets = self.probes(queries)
        if self.gates is None:
            return (positions.dot(probes) + offsets[:, None]).tanh()
        of_query, of_position = self.gates.tensor_split([queries.shape[1]], dim=1)
        gates = (queries @ of_query.T)[:, None] + positions.spread(positions.vectors @ of_position.T)
        gated = gates.sigmoid_() * positions.spread(positions.vectors)
        return torch.baddbmm(offsets[:, None], gated, probes.mT).tanh()

    def forward(self, queries: Tensor, positions: Positions) -> Tensor:
        return self.activations(queries, positions) @ self.primal

    def loss(self, queries: Tensor, positions: Positions, signals: Signals) -> Tensor:
        activations = self.activations(queries, positions)
        truths = {"s1": signals.parent, "s2": signals.child, "s3": signals.primal}
        loss = binary_cross_entropy_with_logits(activations @ self.primal, signals.primal)
        for name, own in zip(self.scorers, activations.split(FEATURES, dim=2), strict=True):
            if name in self.auxiliary:
                loss = loss + binary_cross_entropy_with_logits(own @ self.auxiliary[name], truths[name])
        return loss

    def scorer(self, nodes: Tensor, ends: Tensor) -> Scorer:
        if self.gates is None:
            return super().scorer(nodes, ends)
        return FactoredScorer(self, self.gates, nodes, ends)


METHOD = method_of(lambda channels, recipe, rng: TripletMatchingNetwork(channels, recipe.without))
