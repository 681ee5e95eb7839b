"""The Multiple Layer Model, trained by binary cross entropy. The paper gives no sizes; H is 128 here.

s(q, p, c) = u · relu(M relu(V [x_q, x_p, x_c] + b) + m) + a        V [H, 3d]; M [H/4, H]; u [H/4]
"""

from __future__ import annotations

import numpy as np
from torch import Tensor
from torch.nn.functional import linear

from taxocomp.models.paper.network import Network, Positions
from taxocomp.models.paper.ranking import method_of
from taxocomp.models.paper.single_layer import TripletLayer
from taxocomp.models.paper.start import parameter, random_layer

HIDDEN = 128


class MultipleLayers(Network):
    """Two hidden layers over the three vectors."""

    slowness = 4

    def __init__(self, channels: int, rng: np.random.Generator) -> None:
        super().__init__()
        self.first = TripletLayer(channels, HIDDEN, rng)
        self.second = random_layer(rng, HIDDEN // 4, HIDDEN)
        self.second_bias = parameter(np.zeros(HIDDEN // 4))
        self.output = random_layer(rng, HIDDEN // 4)
        self.output_bias = parameter(np.zeros(1))

    def forward(self, queries: Tensor, positions: Positions) -> Tensor:
        hidden = linear(self.first(queries, positions).relu_(), self.second, self.second_bias)
        return hidden.relu() @ self.output + self.output_bias


METHOD = method_of(lambda channels, recipe, rng: MultipleLayers(channels, rng))
