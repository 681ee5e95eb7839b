"""TMN's scores for every candidate at O(dk) each, where the equations as written take O(d²k).

The tensors are contracted with a query once, which leaves 2k dot products for each end of a position.
A gate's input is a sum of three parts, from the query, the parent and the child, and the last two are
kept for each node. What remains for a query and a position is an addition and a division a channel:

    sigmoid(a + b) x = x e^a / (e^a + e^-b)        a from the position, b from the query

e^a and x e^a are made once for a chunk of positions, which then meets every query while in the cache.
"""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Protocol

import torch
from torch import Tensor

from taxocomp.models.paper.network import FEATURES

POSITIONS_PER_CPU_THREAD = 512
POSITIONS_PER_GPU = 32_768
MOST_NUMBERS_KEPT = 2**28
"""1 GiB. Past it, at 262,144 nodes, the parents' and children's parts are made anew for each chunk."""
_LARGEST_EXPONENT = 80.0
"""e^80 times a channel still fits float32, and a gate is fully open or shut long before."""


class Gated(Protocol):
    """What the scorer reads of a network. `TripletMatchingNetwork` explains each."""

    @property
    def primal(self) -> Tensor: ...
    def probes(self, queries: Tensor) -> tuple[Tensor, Tensor]: ...
    def features_reading(self, end: int) -> list[int]: ...


class FactoredScorer:
    """Scores all the (parent, child) rows of `ends` for a block of queries."""

    def __init__(self, network: Gated, gates: Tensor, nodes: Tensor, ends: Tensor) -> None:
        self._network, self._nodes, self._ends = network, nodes, ends
        self._query_gates, self._position_gates = gates.tensor_split([nodes.shape[1]], dim=1)
        fits = 4 * nodes.numel() <= MOST_NUMBERS_KEPT
        self._kept = [nodes @ half.T for half in self._position_gates.chunk(2, dim=1)] if fits else []
        on_cpu = nodes.device.type == "cpu"
        self._chunk = POSITIONS_PER_CPU_THREAD if on_cpu else POSITIONS_PER_GPU

    def __call__(self, queries: Tensor) -> Tensor:
        """[B, position]"""
        count, channels = queries.shape
        probes, offsets = self._network.probes(queries)
        # Each end meets only the probes that read it: two thirds of them, in the whole model.
        rows = [self._network.features_reading(end) for end in (0, 1)]
        sides = [
            torch.cat([side[:, at : at + FEATURES] for at in starts], dim=1).unbind() if starts else ()
            for starts, side in zip(rows, probes.chunk(2, dim=2), strict=True)
        ]
        shifts = _exp(-queries @ self._query_gates.T).view(count, 2, 1, channels).unbind(1)
        scores = queries.new_empty(count, len(self._ends))

        @torch.no_grad()
        def score(first: int) -> None:
            ends = self._ends[first : first + self._chunk]
            features = offsets[:, :, None].repeat(1, 1, len(ends))
            for end, of_end in enumerate(self._gate_inputs(ends).chunk(2, dim=1)):
                if rows[end]:
                    vectors = self._nodes.index_select(0, ends[:, end])
                    products = _gated_products(sides[end], shifts[end], _exp(of_end), vectors)
                    for at, part in zip(rows[end], products.split(FEATURES, dim=1), strict=True):
                        features[:, at : at + FEATURES] += part
            scores[:, first : first + len(ends)] = self._network.primal @ features.tanh_()

        _for_each(score, range(0, len(self._ends), self._chunk), queries.device.type == "cpu")
        return scores

    def _gate_inputs(self, ends: Tensor) -> Tensor:
        """a, for the parent's gate and then the child's: [N, 2d]."""
        if not self._kept:
            return self._nodes[ends].flatten(1) @ self._position_gates.T
        as_parent, as_child = self._kept
        return as_parent.index_select(0, ends[:, 0]).add_(as_child.index_select(0, ends[:, 1]))


def _for_each(work: Callable[[int], None], items: range, on_cpu: bool) -> None:
    """On the CPU each thread takes whole items: the steps of one are too short to share out."""
    threads = torch.get_num_threads()
    if not on_cpu or threads == 1:
        for item in items:
            work(item)
        return
    try:
        with ThreadPoolExecutor(threads, initializer=torch.set_num_threads, initargs=(1,)) as pool:
            list(pool.map(work, items))
    finally:
        torch.set_num_threads(threads)


def _gated_products(probes: tuple[Tensor, ...], shifts: Tensor, odds: Tensor, vectors: Tensor) -> Tensor:
    """[B, F, N] from each query's probes [F, d], e^-b [B, 1, d], e^a [N, d] and x [N, d]."""
    numerators = vectors.mul_(odds)
    gated = torch.empty_like(odds)
    columns = gated.T
    products = odds.new_empty(len(probes), len(probes[0]), len(odds))
    for probe, shift, product in zip(probes, shifts.unbind(), products.unbind(), strict=True):
        torch.add(odds, shift, out=gated)
        torch.div(numerators, gated, out=gated)
        torch.mm(probe, columns, out=product)
    return products


def _exp(values: Tensor) -> Tensor:
    return values.clamp(-_LARGEST_EXPONENT, _LARGEST_EXPONENT).exp_()
