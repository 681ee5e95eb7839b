"""TaxoExpan as the paper adapts it: the initial vectors stand in for its graph encoder.

s(q, p, c) = x_q W [x_p, x_c]        W [d, 2d]
InfoNCE    = -log(exp s(positive) / Σ exp s(position)), over a query's N positions
"""

from __future__ import annotations

from torch import Tensor

from taxocomp.models.paper.bilinear import Bilinear
from taxocomp.models.paper.network import Positions, Signals
from taxocomp.models.paper.ranking import method_of


class TaxoExpan(Bilinear):
    """The log-bilinear matcher, trained to pick the positive out from among the negatives."""

    def loss(self, queries: Tensor, positions: Positions, signals: Signals) -> Tensor:
        return -self.forward(queries, positions).log_softmax(dim=1)[:, 0].mean()


METHOD = method_of(lambda channels, recipe, rng: TaxoExpan(channels))
