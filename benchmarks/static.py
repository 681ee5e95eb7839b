"""Fit the static vectors that ship in the package to the default encoder's.

    python -m benchmarks.static DATA -o FILE

The texts are those of the ranker's sources and of the `train` role of the histories, less all that is tested
on, and each of the encoder's tokens alone. No edge is read. The cosines printed are of taxonomies that a
first fit has not seen, each centred on itself.
"""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import safetensors.numpy
import torch
from torch.nn import functional

from benchmarks.batches import Untested
from benchmarks.curriculum import SOURCES, read_source, tested_names, untested
from benchmarks.history import pairs
from taxocomp.compute.arrays import Floats, Ints, blocks, unit
from taxocomp.core.progress import SILENT
from taxocomp.core.recipe import DEFAULT_ENCODER
from taxocomp.core.taxonomy import Term, name_key
from taxocomp.text.embedders import SentenceEmbedder
from taxocomp.text.encoders import open_encoder
from taxocomp.text.static import KINDS, PARTS, StaticTable, WordPieces, bags, kinds
from taxocomp.text.texts import View

WIDTH = 128
HELD_OUT = ("bcio", "hao", "pw")
_EPOCHS, _BATCH = 4, 512
_MOST_FOR_AXES = 4000
"""Of each taxonomy, so that the largest do not choose the axes."""


def corpus(data: Path) -> dict[str, list[Term]]:
    """The terms of each taxonomy."""
    tested, less_tested = tested_names(data), Untested(data)
    taxonomies = {name: read_source(data, name) for name in SOURCES}
    newest = [pair for pair in pairs(data, "train") if pair.is_newest and pair.taxonomy not in SOURCES]
    taxonomies |= {pair.taxonomy: pair.read()[0] for pair in newest}
    return {
        name: [t for t in untested(less_tested(one), tested, []).texts.terms if name_key(t.label)]
        for name, one in taxonomies.items()
    }


def principal_axes(vectors: Sequence[Floats], width: int) -> Floats:
    """[width, the encoder's width]. Nothing is centred, so that the mean lies among them."""
    rows = np.vstack([one[:: len(one) // _MOST_FOR_AXES + 1] for one in vectors], dtype=np.float32)
    rows = rows.reshape(-1, rows.shape[2])
    return np.ascontiguousarray(np.linalg.eigh(rows.T @ rows)[1].T[::-1][:width])


class Student(torch.nn.Module):
    """`static_vectors` with gradients. Each token starts as the encoder's vector for it alone."""

    def __init__(self, terms: Sequence[Term], tokenizer: Any, start: Floats) -> None:
        super().__init__()
        words, tokens = bags(terms, WordPieces(tokenizer))
        self._bags, self._kinds = words @ tokens, torch.tensor(kinds(terms))
        self.rows = torch.nn.Embedding.from_pretrained(torch.tensor(start), freeze=False, sparse=True)
        self.log_weights = torch.nn.Parameter(torch.zeros(len(start)))
        mix = torch.tensor([[0.4, 0.1, 0.1, 0.4], [0.7, 0, 0, 0], [0.6, 0, 0, 0.1], [0.1, 0, 0.6, 0.1]])
        self.mix = torch.nn.Parameter(mix.repeat(KINDS, 1, 1))
        self.bias = torch.nn.Parameter(torch.zeros(KINDS, len(View), start.shape[1]))

    def forward(self, terms: Ints) -> torch.Tensor:
        some = self._bags[(terms[:, None] * PARTS + np.arange(PARTS)).ravel()]
        used, which = (torch.tensor(x).long() for x in np.unique(some.indices, return_inverse=True))
        rows = self.rows(used) * self.log_weights[used, None].exp()
        starts, weights = torch.tensor(some.indptr[:-1]).long(), torch.tensor(some.data)
        sums = functional.embedding_bag(which, rows, starts, mode="sum", per_sample_weights=weights)
        parts = functional.normalize(sums, eps=1e-6).view(len(terms), PARTS, -1)
        mix, bias = self._tied()
        return mix[self._kinds[terms]] @ parts + bias[self._kinds[terms]]

    def _tied(self) -> tuple[torch.Tensor, torch.Tensor]:
        """A name alone has one vector, as `Texts.names_only` takes for granted."""
        alone = ((torch.arange(KINDS)[:, None] == 0) | (torch.arange(len(View)) == View.NAME))[..., None]
        of_name = self.mix[0, View.NAME] * (torch.arange(PARTS) == 0)
        return torch.where(alone, of_name, self.mix), torch.where(alone, self.bias[0, View.NAME], self.bias)

    def fit(self, targets: Floats, terms: Ints) -> Student:
        """By least squares, on some of the terms."""
        rng = np.random.default_rng(0)
        batches = [
            order[at] for order in (rng.permutation(terms) for _ in range(_EPOCHS))
            for at in blocks(len(terms), _BATCH)
        ]  # fmt: skip
        groups = [{"params": [self.log_weights], "lr": 2e-2}, {"params": [self.mix], "lr": 1e-2}]
        optimisers = (
            torch.optim.Adam([*groups, {"params": [self.bias], "lr": 2e-3}]),
            torch.optim.SparseAdam(self.rows.parameters(), lr=6e-3),
        )
        rates = [torch.optim.lr_scheduler.LinearLR(one, 1, 0, len(batches)) for one in optimisers]
        for batch in batches:
            self.zero_grad()
            (self(batch) - torch.tensor(targets[batch])).square().sum(2).mean().backward()
            for one in (*optimisers, *rates):
                one.step()
        return self

    def table(self, basis: Floats) -> StaticTable:
        """With each token's row in int8."""
        rows = (self.rows.weight * self.log_weights[:, None].exp()).detach().numpy()
        scales = np.abs(rows).max(axis=1) / 127
        codes = np.round(rows / scales[:, None]).astype(np.int8)
        return StaticTable(codes, scales, *(one.detach().numpy() for one in self._tied()), basis)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--width", type=int, default=WIDTH)
    parser.add_argument("-o", "--output", type=Path, required=True)
    given = parser.parse_args()
    embedder, groups = SentenceEmbedder(DEFAULT_ENCODER), corpus(given.data)
    tokenizer = open_encoder(DEFAULT_ENCODER, "cpu", SILENT).tokenizer
    tokens = [tokenizer.id_to_token(number) for number in range(tokenizer.get_vocab_size())]
    alone = [Term(token, token.removeprefix("##")) for token in tokens]
    encoded = [embedder.embed(terms, SILENT) for terms in groups.values()]
    basis = principal_axes(encoded, given.width)
    start = embedder.embed(alone, SILENT)[:, View.NAME] @ basis.T
    whole_words = [at for at, token in enumerate(tokens) if token.isalnum()]
    terms = [*(term for some in groups.values() for term in some), *(alone[at] for at in whole_words)]
    targets = np.vstack([*(one @ basis.T for one in encoded), start[whole_words, None].repeat(len(View), 1)])
    start = unit(start - start[whole_words].mean(axis=0))
    taxonomy = np.repeat([*groups, ""], [*map(len, groups.values()), len(whole_words)])

    student = Student(terms, tokenizer, start).fit(targets, np.flatnonzero(~np.isin(taxonomy, HELD_OUT)))
    for name in HELD_OUT:
        own = np.flatnonzero(taxonomy == name)
        ours, theirs = (unit(x - x.mean(axis=0)) for x in (student(own).detach().numpy(), targets[own]))
        print(f"Mean cosine along the axes, on {name}: {np.vecdot(ours, theirs).mean():.3f}", flush=True)
    student = Student(terms, tokenizer, start).fit(targets, np.arange(len(terms)))
    safetensors.numpy.save_file(student.table(basis)._asdict(), given.output)


if __name__ == "__main__":
    main()
