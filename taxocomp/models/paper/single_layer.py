"""The Single Layer Model, trained by binary cross entropy.

s(q, p, c) = u · tanh(V [x_q, x_p, x_c] + b)        V [k, 3d]; b, u [k]
"""

from __future__ import annotations

import numpy as np
from torch import Tensor, nn

from taxocomp.models.paper.network import FEATURES, Network, Positions
from taxocomp.models.paper.ntn import OUTPUT_START
from taxocomp.models.paper.ranking import method_of
from taxocomp.models.paper.start import parameter, random_layer


class TripletLayer(nn.Module):
    """V [x_q, x_p, x_c] + b, with the query's columns and the position's each multiplied once."""

    def __init__(self, channels: int, outputs: int, rng: np.random.Generator) -> None:
        super().__init__()
        self.matrix = random_layer(rng, outputs, 3 * channels)
        self.bias = parameter(np.zeros(outputs))

    def forward(self, queries: Tensor, positions: Positions) -> Tensor:
        """[B, N, outputs]"""
        of_query, of_position = self.matrix.tensor_split([queries.shape[1]], dim=1)
        return (queries @ of_query.T + self.bias)[:, None] + positions.spread(
            positions.vectors @ of_position.T
        )


class SingleLayer(Network):
    """One hidden layer over the three vectors."""

    slowness = 4

    def __init__(self, channels: int, rng: np.random.Generator) -> None:
        super().__init__()
        self.layer = TripletLayer(channels, FEATURES, rng)
        self.output = parameter(np.full(FEATURES, OUTPUT_START))

    def forward(self, queries: Tensor, positions: Positions) -> Tensor:
        hidden: Tensor = self.layer(queries, positions)
        return hidden.tanh() @ self.output


METHOD = method_of(lambda channels, recipe, rng: SingleLayer(channels, rng))
