"""Train the rankers that ship in the package.

    python -m benchmarks.pretrain DATA [--encoder none] [--leave-out maxo uat] [-o FILE]

No validation or test term of a benchmark set is seen, under any set's name; nor are eco, psi-ms and
physh. `--leave-out` keeps more sources unseen, to choose settings on.
"""

from __future__ import annotations

import argparse
import time
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from benchmarks.curriculum import SOURCES, lessons, read_source, tested_names, untested
from taxocomp.arrays import Floats
from taxocomp.engine.holdout import Hierarchy, Trial
from taxocomp.models.archive import pack
from taxocomp.models.inputs import embedders_for
from taxocomp.models.interface import Weights
from taxocomp.models.plus.channels import Layout
from taxocomp.models.plus.examples import cases, samples, tabulated
from taxocomp.models.plus.network import fresh_weights
from taxocomp.models.plus.shipped import FILES, FOLDER
from taxocomp.models.plus.survey import Survey
from taxocomp.models.plus.training import Schedule, train_field, train_judge, train_scout
from taxocomp.recipe import Recipe
from taxocomp.storage import write_atomic

Worlds = Mapping[str, Hierarchy]


def mixed_lessons(worlds: Worlds, count: int, rng: np.random.Generator) -> Iterator[tuple[str, Trial]]:
    """Trials from every source, each by its share."""
    total = sum(SOURCES[name].share for name in worlds)
    for name, whole in worlds.items():
        for trial in lessons(name, whole, int(count * SOURCES[name].share / total), rng):
            yield name, trial


def field_examples(worlds: Worlds, count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """The query features of a taxonomy's own terms, and of about a third as many from other fields."""
    features, is_stranger = [], []
    for name, trial in mixed_lessons(worlds, count, rng):
        survey, asked = Survey(trial.seed), [(trial.queries, 0.0)]
        fields = set(SOURCES[name].fields.split())
        others = [other for other in worlds if fields.isdisjoint(SOURCES[other].fields.split())]
        for other in rng.choice(others, 2):
            texts = worlds[other].texts
            strangers = texts.take(rng.integers(len(texts), size=len(trial.queries) // 6 + 1))
            # Or else having a definition would itself give a stranger away.
            bare = not any(term.definition for term in trial.queries.terms)
            asked.append((strangers.names_only() if bare else strangers, 1.0))
        for queries, truth in asked:
            features += survey.gather(queries, lambda evidence: evidence.of_query)
            is_stranger += [truth] * len(queries)
    return np.vstack(features), np.array(is_stranger, np.float32)


def pretrain(worlds: Worlds, layout: Layout, queries: int, epochs: int, seed: int = 0) -> Weights:
    """The scout in two rounds, so that the second meets hard negatives; then the judge and the field test."""
    rng, began = np.random.default_rng(seed), time.process_time()

    def trials(count: int) -> Iterator[Trial]:
        return (trial for _, trial in mixed_lessons(worlds, count, rng))

    def done(step: str) -> None:
        print(f"{time.process_time() - began:5.0f} s of CPU: {step}", flush=True)

    weights = fresh_weights(layout, rng)
    for count in (queries // 20, queries // 4):
        (sampled,) = tabulated(zip(samples(trials(count), weights, rng)), count, lambda _: None)
        weights = train_scout(weights, sampled, Schedule(5, 6e-3, seed))
        done(f"the scout, on {len(sampled.distance):,} queries")
    practised = tabulated(cases(trials(queries), weights), queries, lambda _: None)
    done(f"{len(practised[0].terms):,} shortlists")
    weights = train_judge(weights, practised, Schedule(epochs, 2e-3, seed))
    done("the judge")
    weights = train_field(weights, *field_examples(worlds, queries // 6, rng), Schedule(12, 5e-3, seed))
    done("the field test")
    return weights


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--encoder", choices=["none"])
    parser.add_argument("--leave-out", nargs="+", choices=SOURCES, default=[])
    parser.add_argument("--queries", type=int, default=60_000)
    parser.add_argument("--epochs", type=int, default=5)
    parser.add_argument("-o", "--output", type=Path)
    given = parser.parse_args()
    embedders, tested = embedders_for(Recipe(encoder=given.encoder)), tested_names(given.data)
    names = [name for name in SOURCES if name not in given.leave_out]
    worlds = {name: untested(read_source(given.data, name), tested, embedders) for name in names}
    weights = pretrain(worlds, Layout(len(embedders)), given.queries, given.epochs)
    about = {"recipe": {"model": "pretrained", "encoder": given.encoder}, "sources": names}
    write_atomic(given.output or FOLDER / FILES[len(embedders)], pack(weights, about))


if __name__ == "__main__":
    main()
