"""TMN's equations as the paper writes them, batched over positions.

Nothing ranks with this. It is what the factored form is tested against, and timed against.
"""

from __future__ import annotations

import torch
from torch import Tensor

from taxocomp.models.paper.ntn import TensorLayer
from taxocomp.models.paper.tmn import TripletMatchingNetwork


def direct_scores(network: TripletMatchingNetwork, x_q: Tensor, x_p: Tensor, x_c: Tensor) -> Tensor:
    """The primal score [N] of N triplets, each given as three rows of [N, d] tensors."""
    if network.gates is not None:
        triplets = torch.cat([x_q, x_p, x_c], dim=1)
        w_1, w_2 = network.gates.chunk(2)
        x_p, x_c = torch.sigmoid(triplets @ w_1.T) * x_p, torch.sigmoid(triplets @ w_2.T) * x_c
    x_t = {"s1": x_p, "s2": x_c, "s3": torch.cat([x_p, x_c], dim=1)}
    features = [_h(layer, x_q, x_t[name]) for name, layer in network.scorers.items()]
    return torch.cat(features, dim=1).tanh() @ network.primal


def _h(layer: TensorLayer, x_q: Tensor, x_t: Tensor) -> Tensor:
    slices = (x_q @ layer.tensor.flatten(1)).view(len(x_q), -1, x_t.shape[1])
    bilinear = (slices @ x_t[:, :, None])[..., 0]
    return bilinear + torch.cat([x_q, x_t], dim=1) @ layer.matrix.T + layer.bias
