"""The shortcuts of tmn-plus give what the long way gives."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import torch
from torch._subclasses.fake_tensor import FakeTensorMode

from taxocomp import Recipe
from taxocomp.compute.arrays import best, widened
from taxocomp.models.calibration import Calibration
from taxocomp.models.plus.backend import NUMPY
from taxocomp.models.plus.examples import cases, samples, tabulated
from taxocomp.models.plus.features.schema import FeatureSchema
from taxocomp.models.plus.predictor import PlusPredictor
from taxocomp.models.plus.ranker import PlusRanker
from taxocomp.models.plus.reasons import KINDS, kind_of
from taxocomp.models.plus.reranker import RerankerInput, rerank
from taxocomp.models.plus.shipped import FILES, FOLDER, shipped_weights
from taxocomp.models.plus.tensors import TORCH, batch, on_device
from taxocomp.models.plus.training import Schedule, reranker_loss, retriever_loss, train_reranker
from taxocomp.models.prediction import PredictOptions
from taxocomp.text.texts import Texts
from tests.models.trials import tangle, tree, trial_of

TRIAL = trial_of(tree(300))
RANKER = PlusRanker(shipped_weights(Recipe()))


@cache
def examples():
    count, rng = len(TRIAL.queries), np.random.default_rng(0)
    sample = tabulated(zip(samples([TRIAL], RANKER.weights(), rng)), count, lambda _: None)
    return *sample, *tabulated(cases([TRIAL], RANKER.weights()), count, lambda _: None)


def predictions(options, trial=TRIAL):
    return list(PlusPredictor(RANKER, trial.hierarchy, Calibration()).predict(trial.queries, options))


@pytest.mark.parametrize("trial", [TRIAL, trial_of(tangle())], ids=["tree", "tangle"])
def test_scores_are_probabilities_and_a_parent_has_the_sum_of_its_own(trial):
    parent = trial.hierarchy.graph.candidates.parent
    both = (RANKER.scores(trial.hierarchy, trial.queries, leaf) for leaf in (False, True))
    for scores, by_parent in zip(*both, strict=True):
        assert np.exp(scores).sum() == pytest.approx(1, abs=2e-3)
        np.testing.assert_allclose(np.exp(by_parent), np.bincount(parent, np.exp(scores)), 1e-2, 1e-5)


@pytest.mark.parametrize("top", [1, 10, 400, 10**6])
def test_the_best_positions_are_those_of_the_exact_ranking(top):
    for scores, found in zip(
        RANKER.scores(TRIAL.hierarchy, TRIAL.queries), predictions(PredictOptions(top)), strict=True
    ):
        np.testing.assert_array_equal(found.scores, scores[best(scores, top)])
        np.testing.assert_array_equal(found.scores, scores[found.positions])
        assert len(found.parents) >= min(top, TRIAL.hierarchy.graph.size + 1)
        assert list(found.parents.values()) == sorted(found.parents.values(), reverse=True)


@pytest.mark.parametrize("leaf", [False, True])
def test_only_allowed_parents_are_offered(leaf):
    graph = TRIAL.hierarchy.graph
    allowed = np.append(graph.with_descendants(np.arange(graph.size) == 20), False)
    for found in predictions(PredictOptions(50, leaf, allowed)):
        assert sorted(found.parents) == np.flatnonzero(allowed).tolist()
        assert allowed[graph.candidates.parent[found.positions]].all()


def test_an_unseen_term_is_not_offered_and_an_unlikely_one_is_scored_if_asked():
    usual = predictions(PredictOptions(1))
    firsts = [np.array(list(found.parents)[:1]) for found in usual]
    absent = [np.setdiff1d(np.arange(200), list(found.parents))[:1] for found in usual]
    for first, other, found in zip(
        firsts, absent, predictions(PredictOptions(1, unseen=firsts, also=absent)), strict=True
    ):
        assert first[0] not in found.parents
        assert 0 < found.parents[other[0]] < 0.2


def test_numpy_and_torch_rerank_alike():
    inputs = batch(on_device(examples()[1], "cpu"), slice(None))
    tensors = {name: torch.tensor(values) for name, values in RANKER.weights().items()}
    arrays = RerankerInput(*(column.numpy() for column in inputs))
    outputs = rerank(RANKER.weights(), NUMPY, arrays), rerank(tensors, TORCH, inputs)
    for ours, theirs in zip(*outputs, strict=True):
        np.testing.assert_allclose(ours, theirs.numpy(), atol=2e-3, rtol=1e-4)


def test_the_losses_stay_on_their_device():
    """Fake tensors refuse, as real ones do, to mix devices or to be read on the host."""
    tables, weights = examples(), RANKER.weights()
    kinds = [[(c.shape, torch.as_tensor(c).dtype) for c in table] for table in tables]
    with FakeTensorMode():
        rows = torch.zeros(4, dtype=torch.long, device="meta")
        sample, inputs, labels = (
            batch(type(table)(*(torch.zeros(shape, dtype=kind, device="meta") for shape, kind in own)), rows)
            for table, own in zip(tables, kinds, strict=True)
        )
        w = {name: torch.zeros(v.shape, device="meta", requires_grad=True) for name, v in weights.items()}
        (retriever_loss(w, sample) + reranker_loss(w, inputs, labels)).backward()
        assert {p.grad.device.type for name, p in w.items() if not name.startswith("out_of_domain")} == {
            "meta"
        }


def test_training_that_does_not_help_the_held_out_terms_changes_nothing():
    _, inputs, labels = examples()
    wrong = labels._replace(
        position=np.roll(labels.position, 40, axis=1), parent=np.roll(labels.parent, 9, axis=1)
    )
    learnt = train_reranker(RANKER.weights(), (inputs, wrong), Schedule(3, 0.03), held_out=(inputs, labels))
    assert all((learnt[name] == values).all() for name, values in RANKER.weights().items())


def test_weights_laid_out_for_a_second_embedder_score_as_before():
    def scores(recipe):
        seed, queries = (
            Texts(texts.terms, texts.tables * recipe.embedders, texts.rows)
            for texts in (TRIAL.hierarchy.texts, TRIAL.queries)
        )
        return next(PlusRanker(shipped_weights(recipe)).scores(replace(TRIAL.hierarchy, texts=seed), queries))

    np.testing.assert_allclose(scores(Recipe(thorough=True)), scores(Recipe(static=False)), atol=5e-3)


def test_the_shipped_weights_are_small():
    assert sum((FOLDER / name).stat().st_size for name in FILES) < 2_000_000


def test_every_kind_of_reason_has_features():
    assert {kind_of(feature) for feature in FeatureSchema.of(Recipe()).of_listed} == {*KINDS, None}


def test_widening_is_exact_for_every_finite_half():
    halves = np.arange(2**16, dtype=np.uint16).view(np.float16)
    halves = halves[np.isfinite(halves)]
    np.testing.assert_array_equal(widened(halves), halves.astype(np.float32))
