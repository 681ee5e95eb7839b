"""How much faster factored TMN scoring is than the paper's equations run once per candidate.

python -m benchmarks.scoring DATA [SET ...]
"""

from __future__ import annotations

import argparse
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch

from benchmarks.datasets import SETS, load_set
from taxocomp.api import trials
from taxocomp.core.errors import TaxocompError
from taxocomp.core.progress import SILENT
from taxocomp.core.recipe import Recipe
from taxocomp.engine.holdout import Trial
from taxocomp.models.inputs import embedded_hierarchy, embedders_for
from taxocomp.models.paper.direct import direct_scores
from taxocomp.models.paper.projection import Projection
from taxocomp.models.paper.ranking import MOST_SCORES_PER_BLOCK, NetworkRanker
from taxocomp.models.paper.tmn import TripletMatchingNetwork

DIRECT_SAMPLE = 16_384
DIRECT_BATCHES = (256, 1024, 4096)
FACTORED_QUERIES = 128
FACTORED_SCORES = MOST_SCORES_PER_BLOCK
"""One block of queries, as `evaluate` ranks them."""

Clock = Callable[[], float]


@dataclass(frozen=True, slots=True)
class Speeds:
    """Seconds that one query takes against every candidate, on the CPU."""

    candidates: int
    direct: float
    factored: float

    @property
    def ratio(self) -> float:
        """How many times faster the factored form is."""
        return self.direct / self.factored


def held_out_trial(data: Path, name: str, model: str = "tmn") -> Trial:
    """A set's test queries and seed hierarchy, embedded as the model reads them."""
    taxonomy = load_set(data, name)
    embedders = embedders_for(Recipe(model))
    return trials.benchmark_trials(taxonomy, embedded_hierarchy(taxonomy, embedders, SILENT))[1]


def direct_seconds(trial: Trial, clock: Clock = time.perf_counter) -> float:
    """One query by the direct form, at the best of several batch sizes.

    It is extrapolated from `DIRECT_SAMPLE` evenly spaced candidates, as every candidate costs the same.
    """
    network, projection = _untrained(trial)
    candidates = trial.hierarchy.graph.candidates
    sample = np.linspace(0, len(candidates) - 1, min(DIRECT_SAMPLE, len(candidates))).astype(int)
    ends = torch.from_numpy(np.column_stack([candidates.parent[sample], candidates.child[sample]]))
    nodes = torch.from_numpy(projection.nodes(trial.hierarchy.texts))
    query = torch.from_numpy(projection.queries(trial.queries))[0]

    @torch.no_grad()
    def seconds(batch: int) -> float:
        start = clock()
        for some in ends.split(batch):
            direct_scores(network, query.expand(len(some), -1), nodes[some[:, 0]], nodes[some[:, 1]])
        return clock() - start

    return min(map(seconds, DIRECT_BATCHES)) * len(candidates) / len(sample)


def factored_seconds(trial: Trial, clock: Clock = time.perf_counter) -> float:
    """One query's share of ranking a batch as `evaluate` does, the work for each node included."""
    ranker = NetworkRanker(*_untrained(trial))
    most = min(FACTORED_QUERIES, FACTORED_SCORES // len(trial.hierarchy.graph.candidates))
    queries = trial.queries.take(np.arange(min(most, len(trial.queries))))
    start = clock()
    count = sum(1 for _ in ranker.scores(trial.hierarchy, queries))
    return (clock() - start) / count


def compare(trial: Trial, clock: Clock = time.perf_counter) -> Speeds:
    """Both forms, in one run."""
    candidates = len(trial.hierarchy.graph.candidates)
    return Speeds(candidates, direct_seconds(trial, clock), factored_seconds(trial, clock))


def _untrained(trial: Trial) -> tuple[TripletMatchingNetwork, Projection]:
    """Both forms do the same arithmetic whatever the weights are, so nothing is trained."""
    projection = Projection.fit(trial.hierarchy.texts)
    return TripletMatchingNetwork(projection.channels), projection


def main() -> None:
    """Print a Markdown table."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.scoring", description=__doc__.split("\n")[0])
    parser.add_argument("data", type=Path, help="the folder that docs/data.md describes")
    parser.add_argument("sets", nargs="*", default=["verb", "noun"], help=f"any of {', '.join(SETS)}")
    given = parser.parse_args()
    print("| Set | Candidates | Direct, s a query (extrapolated) | Factored, s a query | Ratio |")
    print("|---|--:|--:|--:|--:|")
    for name in given.sets:
        try:
            found = compare(held_out_trial(given.data, name))
        except TaxocompError as error:
            parser.exit(3, f"{error}\n")
        seconds = f"{found.direct:.2f} | {found.factored:.4f}"
        print(f"| {name} | {found.candidates:,} | {seconds} | {found.ratio:.0f} |")


if __name__ == "__main__":
    main()
