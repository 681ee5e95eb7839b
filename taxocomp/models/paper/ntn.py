"""The Neural Tensor Network (the paper's equations 2 and 3), trained by binary cross entropy.

h(x_q, x_t) = x_q W x_t + V [x_q, x_t] + b        W [d, k, 2d]; V [k, 3d]; b [k]
s(q, p, c)  = u · tanh(h(x_q, [x_p, x_c]))        u [k]
"""

from __future__ import annotations

import numpy as np
from torch import Tensor, nn

from taxocomp.models.paper.network import FEATURES, Network, Positions, contract
from taxocomp.models.paper.ranking import method_of
from taxocomp.models.paper.start import BOTH, cosine_tensor, parameter

SLOPE = 2.0
THRESHOLDS = (0.1, 0.8)
OUTPUT_START = 2.0


class TensorLayer(nn.Module):
    """The parameters of h, for an x_t that joins the vectors of these `ends`.

    Each feature starts as a soft step in the cosine, at a threshold of its own.
    """

    def __init__(self, channels: int, ends: range, slope: float) -> None:
        super().__init__()
        self.tensor = cosine_tensor(channels, ends, np.full(FEATURES, slope))
        self.matrix = parameter(np.zeros((FEATURES, (1 + len(ends)) * channels)))
        self.bias = parameter(-SLOPE * np.linspace(*THRESHOLDS, FEATURES))

    def forward(self, queries: Tensor) -> tuple[Tensor, Tensor]:
        """All the work that depends on the query alone: h = probes [B, k, width] · x_t + offsets [B, k]."""
        of_query, of_position = self.matrix.tensor_split([queries.shape[1]], dim=1)
        return contract(queries, self.tensor) + of_position, queries @ of_query.T + self.bias


class NeuralTensorNetwork(Network):
    """k bilinear forms and a linear layer under one tanh."""

    def __init__(self, channels: int) -> None:
        super().__init__()
        self.layer = TensorLayer(channels, BOTH, SLOPE)
        self.output = parameter(np.full(FEATURES, OUTPUT_START))

    def forward(self, queries: Tensor, positions: Positions) -> Tensor:
        probes, offsets = self.layer(queries)
        features: Tensor = positions.dot(probes) + offsets[:, None]
        return features.tanh() @ self.output


METHOD = method_of(lambda channels, recipe, rng: NeuralTensorNetwork(channels))
