"""ARBORIST as the paper adapts it: each position mixes k kinds of edge in its own way.

    x_t        = [x_p, x_c]
    w          = softmax(F x_t)                 F [k, 2d]
    s(q, p, c) = Σ_i w_i x_q P_i x_t            P [d, k, 2d]
    loss       = mean over negatives of max(0, s(negative) - s(positive) + margin(negative, positive))

The margin is a distance in the taxonomy: see margins.py.
"""

from __future__ import annotations

import numpy as np
from torch import Tensor

from taxocomp.models.paper.network import FEATURES, Network, Positions, Signals, contract
from taxocomp.models.paper.ranking import method_of
from taxocomp.models.paper.start import BOTH, cosine_tensor, random_layer

SLOPE = 30.0
"""The margins are several edges wide, so the scores start further apart than logits would."""


class Arborist(Network):
    """A mixture of bilinear forms, trained by a ranking loss with a dynamic margin."""

    uses_margins = True

    def __init__(self, channels: int, rng: np.random.Generator) -> None:
        super().__init__()
        self.tensor = cosine_tensor(channels, BOTH, np.full(FEATURES, SLOPE))
        self.mixer = random_layer(rng, FEATURES, 2 * channels)

    def forward(self, queries: Tensor, positions: Positions) -> Tensor:
        mixture = positions.spread((positions.vectors @ self.mixer.T).softmax(dim=1))
        return (positions.dot(contract(queries, self.tensor)) * mixture).sum(dim=2)

    def loss(self, queries: Tensor, positions: Positions, signals: Signals) -> Tensor:
        assert signals.margin is not None
        scores = self.forward(queries, positions)
        return (scores - scores[:, :1] + signals.margin)[:, 1:].relu().mean()


METHOD = method_of(lambda channels, recipe, rng: Arborist(channels, rng))
