"""The Bilinear Model, trained by binary cross entropy.

s(q, p, c) = x_q W [x_p, x_c]        W [d, 2d]
"""

from __future__ import annotations

import numpy as np
from torch import Tensor

from taxocomp.models.paper.network import Network, Positions, contract
from taxocomp.models.paper.ranking import method_of
from taxocomp.models.paper.start import BOTH, cosine_tensor

SLOPE = 10.0
THRESHOLD = 0.6


class Bilinear(Network):
    """One bilinear form between the query and the position."""

    def __init__(self, channels: int) -> None:
        super().__init__()
        self.tensor = cosine_tensor(channels, BOTH, np.array([SLOPE]), THRESHOLD)

    def forward(self, queries: Tensor, positions: Positions) -> Tensor:
        return positions.dot(contract(queries, self.tensor))[..., 0]


METHOD = method_of(lambda channels, recipe, rng: Bilinear(channels))
