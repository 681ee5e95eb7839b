"""What placing and checking need from any model: the likeliest parents and positions, with confidences."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

from taxocomp.compute.arrays import Floats, Ints, Mask
from taxocomp.text.texts import Texts


@dataclass(frozen=True)
class PredictOptions:
    """How much to tell of each query, and where to look."""

    top: int = 10
    leaf: bool = False
    allowed: Mask | None = None
    """The nodes that may be parents. Confidences then take it as given that one of these is."""
    unseen: Sequence[Ints] | None = None
    """For each query, the nodes that are neither positions nor evidence, such as its own descendants."""
    also: Sequence[Ints] | None = None
    """For each query, the nodes whose confidence as parents is wanted however low it is."""


@dataclass(frozen=True)
class Prediction:
    """One query's answers. Each is in order, the likeliest first."""

    parents: dict[int, float]
    """At least `top` nodes if there are so many, each with the probability that it is a direct parent."""
    children: dict[int, float]
    positions: Ints
    """The `top` best, as indices into the graph's candidates."""
    scores: Floats
    confidences: Floats
    shares: Floats
    """For every node, the log of the ranking's mass on the positions under it."""
    out_of_domain: float = 0.0
    """The probability that the query comes from another field."""
    reasons: Callable[[Sequence[int]], list[tuple[str, ...]]] = lambda nodes: [() for _ in nodes]
    """Why each of some parents. It is worked out when asked for, and holds on to much memory."""
    encoded: frozenset[int] | None = None
    """The terms that the encoder read for this query, unless it has read them all."""


class Predictor(Protocol):
    """A model that is ready for queries on one hierarchy."""

    def predict(self, queries: Texts, options: PredictOptions) -> Iterator[Prediction]:
        """Each query in turn."""
