"""Fit and calibrate the shipped weights of joint placement, on the `train` role of the histories.

    python -m benchmarks.joint DATA [--encoder NAME | --every-term] [--kept FOLDER] [--adapt FOLDER]

The stages are first fitted in folds by taxonomy. Every constant of `JointModel` comes from what those folds
say of real additions that they have not seen, and so do the figures printed. `--kept` keeps the lessons and
the weights, so that a run can be resumed. `--adapt` starts from those of an earlier run, fold by fold, which
suits an encoder that is too slow to read every history.
"""

from __future__ import annotations

import argparse
import copyreg
import pickle
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks.batches import Lesson, Untested, lesson, lessons, placeable
from benchmarks.history import Pair, pairs
from benchmarks.joint_fitting import Exercise, exercises, fitted, is_among
from taxocomp import Model, Recipe, train
from taxocomp.compute.arrays import Floats, Mask, sigmoid
from taxocomp.core.recipe import NO_ENCODER
from taxocomp.engine.history import CHILDREN_LISTED, CONFIDENT, additions
from taxocomp.files.storage import write_atomic
from taxocomp.models.archive import pack
from taxocomp.models.calibration import Calibration
from taxocomp.models.inputs import embedders_for
from taxocomp.models.interface import Weights
from taxocomp.models.joint.priors import Prior
from taxocomp.models.joint.ranker import ROUNDS, Batch
from taxocomp.models.joint.stored import JointModel
from taxocomp.models.model import predictor, shipped_model
from taxocomp.models.plus.shipped import joint_file
from taxocomp.models.plus.training import Schedule
from taxocomp.models.prediction import PredictOptions
from taxocomp.text.embedders import SentenceEmbedder, embed

FOLDS = 2
SCHEDULE = Schedule(3, 7e-3, batch=64, decay=0.4, noise=0.2)
ADAPTING = replace(SCHEDULE, rate=1.5e-3)
TRAINED_ON = ("agro", "fyeco", "mmo", "phipo", "po", "rxno", "symp", "to", "uo")
"""The smaller taxonomies, on which `train` is run to calibrate for its models."""
NOT_BIOLOGY = ("d3fend", "oeo", "uat", "uo")
MOST_REFUSED = 0.01
"""Of real additions."""
RIGHT_ADOPTIONS = 0.8
_FEWEST_ADOPTIONS, _FOREIGN_EACH = 10, 20


class Answers(NamedTuple):
    """What weights say of some requests: each one's first parent, and all their candidate children."""

    taxonomy: np.ndarray
    logit: Floats
    right: Mask
    out_of_domain: Floats
    child_logit: Floats
    child_right: Mask
    child_listed: Mask
    named_right: Mask


def answers(one: Exercise, weights: Weights) -> Answers:
    """For the open requests."""
    beliefs, logits = one.beliefs(weights, ROUNDS)
    true, first = is_among(beliefs.candidates, one.parents)[one.open], beliefs.mass[one.open].argmax(axis=1)
    one.ranker.weights = weights
    candidates, child_logits, named = one.ranker.children(one.batch, beliefs)
    is_child, child_logits = is_among(candidates, one.children), np.where(candidates >= 0, child_logits, -99)
    shown = np.take_along_axis(
        is_child, np.argsort(-child_logits - 50 * named, axis=1)[:, :CHILDREN_LISTED], axis=1
    )
    return Answers(
        np.full(len(first), one.lesson.taxonomy),
        logits[one.open, first],
        true[np.arange(len(first)), first],
        np.array([one.batch.priors[number].out_of_domain for number in one.open]),
        child_logits[(candidates >= 0) & ~named],
        is_child[(candidates >= 0) & ~named],
        shown.any(axis=1)[[bool(children) for children in one.children]],
        is_child[named],
    )


def joined(parts: Sequence[Answers]) -> Answers:
    """As one."""
    return Answers(*map(np.concatenate, zip(*parts, strict=True)))


def platt(logits: Floats, true: Mask, groups: np.ndarray | None = None) -> Calibration:
    """A logistic regression by Newton's method. With `groups`, each counts as much as any other."""
    sizes = Counter(() if groups is None else groups.tolist())
    counts_for = np.ones(len(true)) if groups is None else np.array([1 / sizes[g] for g in groups.tolist()])
    features, weights = np.column_stack([logits, np.ones(len(logits))]), np.array([0.5, 0])
    for _ in range(30):
        chance = sigmoid(features @ weights)
        curvature = (features.T * counts_for * chance * (1 - chance)) @ features + 1e-6 * np.eye(2)
        weights -= np.linalg.solve(curvature, features.T @ (counts_for * (chance - true))).clip(-0.5, 0.5)
    return Calibration(*weights.round(4).tolist())


def calibrated(real: Answers, foreign: Answers, cut: Answers) -> dict[str, Any]:
    """The fields of `JointModel` that are not weights. Named children are too rare but in cuts."""
    parents = platt(real.logit, real.right, real.taxonomy)
    likely = real.child_logit > -5
    children = platt(real.child_logit[likely], real.child_right[likely])
    order = np.argsort(-real.child_logit)
    precision = np.cumsum(real.child_right[order]) / np.arange(1, len(order) + 1)
    enough = np.flatnonzero(precision[_FEWEST_ADOPTIONS - 1 :] >= RIGHT_ADOPTIONS) + _FEWEST_ADOPTIONS - 1
    named = np.append(real.named_right, cut.named_right)
    print(f"Named children: {named.sum()} of {len(named)} are right")
    named_child = round(float((named.sum() + 1) / (len(named) + 2)), 4)
    # With no such confidence among the others, only named children are adopted, if they are right enough.
    adopted_from = children.calibrate(real.child_logit[order[enough[-1:]]]).tolist() or [named_child]

    def refused(some: Answers, bars: tuple[float, float]) -> float:
        return float(np.mean((some.out_of_domain > bars[0]) & (parents.calibrate(some.logit) < bars[1])))

    grid = [
        (a, b) for a in (0.5, 0.7, 0.8, 0.85, 0.9, 0.93, 0.95, 0.97, 0.99, 1) for b in np.arange(2, 8) / 10
    ]
    bars = max(
        (bars for bars in grid if refused(real, bars) <= MOST_REFUSED), key=lambda b: refused(foreign, b)
    )
    print(f"Refused: {refused(real, bars):.3f} of additions, {refused(foreign, bars):.3f} of foreign terms")
    return {
        "parents": parents,
        "children": children,
        "adopted_from": round(max(adopted_from[0], RIGHT_ADOPTIONS), 4),
        "named_child": named_child,
        "foreign_from": bars[0],
        "refused_below": float(bars[1]),
    }


def with_foreign_requests(one: Exercise, others: Sequence[Lesson], model: Model) -> Iterator[Exercise]:
    """Single requests from another field, against the exercise's taxonomy."""
    rng, home = np.random.default_rng(0), one.lesson.taxonomy in NOT_BIOLOGY
    terms = [p.term for other in others if (other.taxonomy in NOT_BIOLOGY) != home for p in other.priors]
    queries = embed(
        [terms[at] for at in rng.integers(len(terms), size=_FOREIGN_EACH)], embedders_for(model.recipe)
    )
    for number, found in enumerate(
        predictor(model, one.lesson.hierarchy).predict(queries, PredictOptions(1))
    ):
        batch, nothing = Batch([Prior.of(queries, number, found)], np.ones(1, bool)), [frozenset[int]()]
        yield Exercise(
            one.lesson, "alone", one.ranker, batch, nothing, nothing, *one.ranker.parent_contest(batch)
        )


def after_training(pair: Pair, untested: Untested, recipe: Recipe) -> Lesson:
    """A pair's real batch, as a model trained on its older version sees it."""
    old, new = map(untested, pair.read())
    return lesson(
        pair.taxonomy, pair.name, True, old, placeable(additions(old, new, pair.own_ids)), train(old, recipe)
    )


class Kept:
    """Results in a folder, if there is one."""

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder
        # A loaded ONNX session cannot be pickled.
        copyreg.pickle(SentenceEmbedder, lambda one: (SentenceEmbedder, (one.name,)))

    def __call__(self, name: str, work_out: Callable[[], Any] | None = None) -> Any:
        if self._folder is None:
            return work_out and work_out()
        path = self._folder / f"{name.replace('/', '-')}.pk"
        if work_out and not path.exists():
            self._folder.mkdir(parents=True, exist_ok=True)
            write_atomic(path, pickle.dumps(work_out()))
        return pickle.loads(path.read_bytes())


def fit(
    shipped: Sequence[Lesson], trained: Sequence[Lesson], model: Model, kept: Kept, earlier: Kept
) -> tuple[JointModel, dict[str, Any]]:
    """The model, and the fields that differ after `train`."""
    rng = np.random.default_rng(0)
    given = [one for each in shipped for one in exercises(each, rng)]
    real = [one for one in given if one.lesson.is_real and not one.lesson.is_seen]
    whole = {one.lesson.name: one for one in real if one.kind == "whole"}
    others = [each for each in shipped if each.is_real]
    measured = {
        "whole": list(whole.values()),
        "half": [one for one in real if one.kind == "half"],
        "cut": [one for one in given if one.kind == "whole" and not one.lesson.is_real],
        "alone": [one for one in real if one.kind == "alone"],
        "foreign": [
            f for one in list(whole.values())[::3] for f in with_foreign_requests(one, others, model)
        ],
        "trained": [next(exercises(each, rng)) for each in trained],
        "untrained": [whole[each.name] for each in trained],
    }

    def without(fold: Sequence[str], name: str) -> Weights:
        start, some = earlier(name), [one for one in given if one.lesson.taxonomy not in fold]
        return kept(name, lambda: fitted(some, ADAPTING if start else SCHEDULE, start))

    sizes = Counter(one.lesson.taxonomy for one in real for _ in one.parents)
    names = [name for name, _ in sizes.most_common()]
    folds = kept("folds", lambda: earlier("folds") or [names[start::FOLDS] for start in range(FOLDS)])
    found: dict[str, list[Answers]] = {kind: [] for kind in measured}
    for number, fold in enumerate(folds):
        weights = without(fold, f"fold-{number}")
        for kind, some in measured.items():
            found[kind] += [answers(one, weights) for one in some if one.lesson.taxonomy in fold]
    held_out = kept("answers", lambda: {kind: joined(parts) for kind, parts in found.items() if parts})
    fields, changes = (
        calibrated(joined([held_out["whole"], held_out["alone"]]), held_out["foreign"], held_out["cut"]),
        {},
    )
    if tuned := held_out.get("trained"):
        changes["parents"] = platt(tuned.logit, tuned.right, tuned.taxonomy)
    print("| In folds | First parent | Confident | Of those, right | Child in five |\n|---|--:|--:|--:|--:|")
    for kind, some in held_out.items():
        sure = (changes if kind == "trained" else fields)["parents"].calibrate(some.logit) >= CONFIDENT
        mean = np.mean([some.right[some.taxonomy == name].mean() for name in set(some.taxonomy)])
        shares = (
            mean,
            sure.mean(),
            *(x.sum() / max(len(x), 1) for x in (some.right[sure], some.child_listed)),
        )
        print(f"| {kind} | {' | '.join(f'{share:.3f}' for share in shares)} |", flush=True)
    joint = JointModel(without((), "all"), model.recipe.encoder != NO_ENCODER, **fields)
    return joint, {name: asdict(value) for name, value in changes.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--encoder")
    parser.add_argument("--every-term", action="store_true", help="do without static vectors")
    parser.add_argument("--only", nargs="+", metavar="TAXONOMY", help="learn from these alone")
    parser.add_argument("--trained-on", nargs="*", default=TRAINED_ON, metavar="TAXONOMY")
    parser.add_argument("--kept", type=Path, metavar="FOLDER")
    parser.add_argument("--adapt", type=Path, metavar="FOLDER")
    parser.add_argument("-o", "--output", type=Path)
    given = parser.parse_args()
    recipe = Recipe(encoder=given.encoder, static=False if given.every_term else None)
    model, kept = shipped_model(recipe), Kept(given.kept)
    untested, shipped, trained = kept("untested", lambda: Untested(given.data)), [], []
    for pair in pairs(given.data, "train"):
        if pair.taxonomy in (given.only or [pair.taxonomy]):
            shipped += kept(pair.name, lambda pair=pair: list(lessons(pair, untested, model)))
            if pair.is_newest and pair.taxonomy in given.trained_on:
                trained.append(kept(f"{pair.name}-trained", partial(after_training, pair, untested, recipe)))
    joint, changes = fit(shipped, trained, model, kept, Kept(given.adapt))
    print(replace(joint, weights={}), changes)
    about = {"joint": joint.described(), "after_training": changes}
    write_atomic(given.output or joint_file(recipe), pack(joint.weights, about))


if __name__ == "__main__":
    main()
