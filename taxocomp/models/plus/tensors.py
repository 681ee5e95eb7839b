"""The networks' operations and inputs in torch."""

from __future__ import annotations

import torch

from taxocomp.models.plus.examples import Table
from taxocomp.models.plus.network import Backend


def _pick(values: torch.Tensor, index: torch.Tensor) -> torch.Tensor:
    return values.gather(1, index[..., None].expand(-1, -1, values.shape[2]))


TORCH = Backend(
    relu=torch.relu,
    exp=lambda x: x.clamp(min=-50).exp(),  # Subnormal numbers would slow a CPU tenfold.
    log=torch.log,
    logsumexp=lambda x: x.logsumexp(-1, keepdim=True),
    pick=_pick,
    # The gradient of plain indexing is summed by racing threads, and differs from run to run.
    look_up=lambda table, index: torch.nn.functional.embedding(index, table),
    total=lambda x, index, n: x.new_zeros(len(x), n).scatter_add(1, index, x),
    constant=torch.Tensor.detach,
)


def on_device(table: Table, device: str) -> Table:
    """A record of arrays as one of tensors, as compact as they came."""
    return type(table)(*(torch.as_tensor(column).to(device) for column in table))


def batch(table: Table, rows: torch.Tensor | slice) -> Table:
    """Some rows, ready to compute with: int16 columns are indices, and all others are numbers."""
    return type(table)(*(c[rows].long() if c.dtype == torch.int16 else c[rows].float() for c in table))
