"""The weights in the package. `python -m benchmarks.pretrain` makes them."""

from __future__ import annotations

from pathlib import Path

from taxocomp.models.archive import unpack
from taxocomp.models.interface import Weights
from taxocomp.models.plus.channels import Layout
from taxocomp.models.plus.network import relaid

FOLDER = Path(__file__).parent.parent / "weights"
FILES = ("lexical.taxocomp", "encoder.taxocomp")
"""For no embedder, and for the default encoder."""


def shipped_weights(embedders: int, word_vectors: bool = False) -> Weights:
    """Weights for so many embedders."""
    known = min(embedders, 1)
    weights = relaid(unpack(FOLDER / FILES[known])[0], Layout(known), Layout(embedders))
    if word_vectors:
        # How near a word vector must be to count as the same field differs from file to file.
        lexical = relaid(shipped_weights(0), Layout(0), Layout(embedders))
        weights |= {name: values for name, values in lexical.items() if name.startswith("field")}
    return weights
