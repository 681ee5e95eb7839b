"""What each kind of evidence adds: `tmn-plus` trained from nothing without it, on validation terms.

python -m benchmarks.evidence DATA [SET]
"""

from __future__ import annotations

import argparse
from pathlib import Path

import numpy as np

from benchmarks.datasets import load_set
from taxocomp.api import trials
from taxocomp.api.evaluating import rank_trial
from taxocomp.core.progress import SILENT
from taxocomp.core.recipe import Recipe
from taxocomp.engine.folds import scattered
from taxocomp.engine.holdout import Trial
from taxocomp.engine.metrics import summarise
from taxocomp.models.inputs import embedded_hierarchy, embedders_for
from taxocomp.models.interface import Weights
from taxocomp.models.plus.examples import cases, samples, tabulated
from taxocomp.models.plus.features.schema import DENSE, PROJECTED, FeatureSchema
from taxocomp.models.plus.ranker import PlusRanker
from taxocomp.models.plus.reasons import CHANNELS, PLACES
from taxocomp.models.plus.training import Schedule, train_reranker, train_retriever
from taxocomp.models.plus.weights import feature_rows, fresh_weights

QUERIES = 2400
WITHOUT = {
    "Nothing": "",
    "Names compared": CHANNELS["name"],
    "Mentions in the definition": CHANNELS["definition"],
    "Other shared wording": CHANNELS["wording"],
    "Parent projection": " ".join(PROJECTED),
    "All sentence vectors": " ".join((*DENSE, "centrality", "tightness")),
    "A term's children and parents": f"{PLACES['children']} {PLACES['parents']}",
    "A term's shape and ties": PLACES["shape"],
}
"""For each row, the channels or the places whose features are hidden."""


def trained(trial: Trial, hidden: set[str]) -> Weights:
    """A hidden feature is zero in training, so its weights, which start at zero, stay there."""
    schema, rng = FeatureSchema.of(Recipe()), np.random.default_rng(0)

    def shown(features: list[str]) -> np.ndarray:
        parts = (feature.split("@")[0].replace(":", "/").split("/") for feature in features)
        return np.array([hidden.isdisjoint(part) for part in parts])

    weights = fresh_weights(schema, rng)
    for name, features in feature_rows(schema).items():
        weights[name] *= shown(features)[:, None]
    for count in (QUERIES // 6, QUERIES // 2):
        rows = zip(samples(scattered(trial.hierarchy, count, rng), weights, rng))
        (sample,) = tabulated(rows, count, lambda _: None)
        sample.compared[..., ~shown(schema.compared)] = 0
        sample.of_term[..., ~shown(schema.of_term)] = 0
        sample.of_query[..., ~shown(schema.of_query)] = 0
        weights = train_retriever(weights, sample, Schedule(6, 1e-2))
    inputs, labels = tabulated(
        cases(scattered(trial.hierarchy, QUERIES, rng), weights), QUERIES, lambda _: None
    )
    inputs.terms[..., ~shown(schema.of_listed)] = 0
    inputs.query[..., ~shown(schema.of_query)] = 0
    return train_reranker(weights, (inputs, labels), Schedule(4, 2e-3))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("set", nargs="?", default="mesh")
    given = parser.parse_args()
    taxonomy = load_set(given.data, given.set)
    trial = trials.benchmark_trials(taxonomy, embedded_hierarchy(taxonomy, embedders_for(Recipe()), SILENT))[
        0
    ]
    print("| Left out | MRR | Hit@1 | Parent Hit@1 |\n|---|--:|--:|--:|")
    for what, hidden in WITHOUT.items():
        found = summarise(rank_trial(PlusRanker(trained(trial, set(hidden.split()))), trial, False, SILENT))
        cells = (f"{found[name]:.3f}".removeprefix("0") for name in ("mrr", "hit@1", "parent_hit@1"))
        print(f"| {what} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
