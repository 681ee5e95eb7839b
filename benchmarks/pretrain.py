"""Train the rankers that ship in the package.

    python -m benchmarks.pretrain DATA [--encoder none | --every-term] [--leave-out maxo uat] [-o FILE]

No validation or test term of a benchmark set is seen, under any set's name; nor are eco, psi-ms and
physh. `--leave-out` keeps more sources unseen, to choose settings on. `--every-term` does without static
vectors, and makes the weights for other encoders and for word vectors.
"""

from __future__ import annotations

import argparse
import time
from collections.abc import Iterator, Mapping
from dataclasses import asdict
from pathlib import Path

import numpy as np

from benchmarks.curriculum import SOURCES, lessons, read_source, tested_names, untested
from taxocomp.compute.arrays import Floats
from taxocomp.core.recipe import Recipe
from taxocomp.engine.holdout import Hierarchy, Trial
from taxocomp.files.storage import write_atomic
from taxocomp.models.archive import pack
from taxocomp.models.inputs import embedders_for
from taxocomp.models.interface import Weights
from taxocomp.models.plus.examples import cases, samples, tabulated
from taxocomp.models.plus.features.extractor import FeatureExtractor
from taxocomp.models.plus.features.schema import FeatureSchema
from taxocomp.models.plus.shipped import shipped_calibration, shipped_file
from taxocomp.models.plus.training import Schedule, train_out_of_domain, train_reranker, train_retriever
from taxocomp.models.plus.weights import feature_rows, fresh_weights
from taxocomp.text.encoders import DEFAULT_ENCODER

Worlds = Mapping[str, Hierarchy]


def mixed_lessons(worlds: Worlds, count: int, rng: np.random.Generator) -> Iterator[tuple[str, Trial]]:
    """Trials from every source, each by its share."""
    total = sum(SOURCES[name].share for name in worlds)
    for name, whole in worlds.items():
        for trial in lessons(name, whole, int(count * SOURCES[name].share / total), rng):
            yield name, trial


def out_of_domain_examples(worlds: Worlds, count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """The query features of a taxonomy's own terms, and of about a third as many from other fields."""
    features, is_foreign = [], []
    for name, trial in mixed_lessons(worlds, count, rng):
        extractor, asked = FeatureExtractor(trial.hierarchy), [(trial.queries, 0.0)]
        fields = set(SOURCES[name].fields.split())
        others = [other for other in worlds if fields.isdisjoint(SOURCES[other].fields.split())]
        for other in rng.choice(others, 2):
            texts = worlds[other].texts
            foreign = texts.take(rng.integers(len(texts), size=len(trial.queries) // 6 + 1))
            # Or else having a definition would itself give a foreign term away.
            bare = not any(term.definition for term in trial.queries.terms)
            asked.append((foreign.names_only() if bare else foreign, 1.0))
        for queries, truth in asked:
            features += extractor.gather(queries, lambda evidence: evidence.of_query)
            is_foreign += [truth] * len(queries)
    return np.vstack(features), np.array(is_foreign, np.float32)


def pretrain(worlds: Worlds, schema: FeatureSchema, queries: int, epochs: int, seed: int = 0) -> Weights:
    """The retriever learns in two rounds, so that the second meets hard negatives."""
    rng, began = np.random.default_rng(seed), time.process_time()

    def trials(count: int) -> Iterator[Trial]:
        return (trial for _, trial in mixed_lessons(worlds, count, rng))

    def done(step: str) -> None:
        print(f"{time.process_time() - began:5.0f} s of CPU: {step}", flush=True)

    weights = fresh_weights(schema, rng)
    for count in (queries // 20, queries // 4):
        (sampled,) = tabulated(zip(samples(trials(count), weights, rng)), count, lambda _: None)
        weights = train_retriever(weights, sampled, Schedule(5, 6e-3, seed))
        done(f"the retriever, on {len(sampled.distance):,} queries")
    examples = tabulated(cases(trials(queries), weights), queries, lambda _: None)
    done(f"{len(examples[0].terms):,} shortlists")
    weights = train_reranker(weights, examples, Schedule(epochs, 2e-3, seed))
    done("the reranker")
    weights = train_out_of_domain(
        weights, *out_of_domain_examples(worlds, queries // 6, rng), Schedule(12, 5e-3, seed)
    )
    done("the out-of-domain test")
    return weights


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--encoder", choices=["none"])
    parser.add_argument("--every-term", action="store_true")
    parser.add_argument("--leave-out", nargs="+", choices=SOURCES, default=[])
    parser.add_argument("--queries", type=int, default=60_000)
    parser.add_argument("--epochs", type=int, default=5)
    parser.add_argument("-o", "--output", type=Path)
    given = parser.parse_args()
    recipe = Recipe(encoder=given.encoder, static=False if given.every_term else None)
    embedders, tested = embedders_for(recipe), tested_names(given.data)
    names = [name for name in SOURCES if name not in given.leave_out]
    worlds = {name: untested(read_source(given.data, name), tested, embedders) for name in names}
    weights = pretrain(worlds, FeatureSchema.of(recipe), given.queries, given.epochs)
    about = {
        "recipe": {"model": "pretrained", "encoder": given.encoder or DEFAULT_ENCODER},
        "features": feature_rows(FeatureSchema.of(recipe)),
        "calibration": asdict(shipped_calibration(recipe)),
        "sources": names,
    }
    write_atomic(given.output or shipped_file(recipe), pack(weights, about))


if __name__ == "__main__":
    main()
