"""What a ranker says of one request alone, kept small enough to hold for a whole batch."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from taxocomp.compute.arrays import Floats
from taxocomp.core.taxonomy import Term
from taxocomp.models.prediction import Prediction
from taxocomp.text.texts import Texts


@dataclass(frozen=True, eq=False)
class Prior:
    """Priors compare by identity, and what is worked out from one is cached under it."""

    term: Term
    vectors: Floats
    """float16 [view, width], of the first embedder. The width is 0 if there is none."""
    parents: dict[int, float]
    """Confidences, best first."""
    shares: dict[int, float]
    """For the same nodes, the log of the ranking's mass under each."""
    children: dict[int, float]
    out_of_domain: float
    encoded: frozenset[int] | None = None

    @classmethod
    def of(cls, queries: Texts, number: int, prediction: Prediction) -> Prior:
        """From the prediction for one of the queries."""
        nodes = list(prediction.parents)
        return cls(
            queries.terms[number],
            queries.encoded(np.array([number]))[0],
            prediction.parents,
            dict(zip(nodes, prediction.shares[nodes].tolist(), strict=True)),
            prediction.children,
            prediction.out_of_domain,
            prediction.encoded,
        )

    def has_encoded(self, node: int) -> bool:
        """Whether a term's own vectors are at hand for this request, and no estimate must do."""
        return self.encoded is None or node in self.encoded
