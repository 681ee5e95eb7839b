"""The shortcuts of tmn-plus give what the long way gives."""

from functools import cache

import numpy as np
import pytest
import torch
from torch._subclasses.fake_tensor import FakeTensorMode

from taxocomp.arrays import best, widened
from taxocomp.models.appraisal import Question
from taxocomp.models.plus import network
from taxocomp.models.plus.appraiser import PlusAppraiser
from taxocomp.models.plus.channels import Layout
from taxocomp.models.plus.examples import cases, samples, tabulated
from taxocomp.models.plus.ranker import PlusRanker
from taxocomp.models.plus.reasons import KINDS, kind_of
from taxocomp.models.plus.shipped import FILES, FOLDER, shipped_weights
from taxocomp.models.plus.tensors import TORCH, batch, on_device
from taxocomp.models.plus.training import Schedule, judge_loss, scout_loss, train_judge
from tests.models.trials import tangle, tree, trial_of

TRIAL = trial_of(tree(300))
RANKER = PlusRanker(shipped_weights(1))


@cache
def examples():
    count, rng = len(TRIAL.queries), np.random.default_rng(0)
    sample = tabulated(zip(samples([TRIAL], RANKER.weights(), rng)), count, lambda _: None)
    return *sample, *tabulated(cases([TRIAL], RANKER.weights()), count, lambda _: None)


def appraisals(question, trial=TRIAL):
    return list(PlusAppraiser(RANKER, trial.seed).appraise(trial.queries, question))


@pytest.mark.parametrize("trial", [TRIAL, trial_of(tangle())], ids=["tree", "tangle"])
def test_scores_are_probabilities_and_a_parent_has_the_sum_of_its_own(trial):
    parent = trial.seed.graph.candidates.parent
    both = (RANKER.scores(trial.seed, trial.queries, leaf) for leaf in (False, True))
    for scores, by_parent in zip(*both, strict=True):
        assert np.exp(scores).sum() == pytest.approx(1, abs=2e-3)
        np.testing.assert_allclose(np.exp(by_parent), np.bincount(parent, np.exp(scores)), 1e-2, 1e-5)


@pytest.mark.parametrize("top", [1, 10, 400, 10**6])
def test_the_best_positions_are_those_of_the_exact_ranking(top):
    for scores, found in zip(
        RANKER.scores(TRIAL.seed, TRIAL.queries), appraisals(Question(top)), strict=True
    ):
        np.testing.assert_array_equal(found.scores, scores[best(scores, top)])
        np.testing.assert_array_equal(found.scores, scores[found.positions])
        assert len(found.parents) >= min(top, TRIAL.seed.graph.size + 1)
        assert list(found.parents.values()) == sorted(found.parents.values(), reverse=True)


@pytest.mark.parametrize("leaf", [False, True])
def test_only_allowed_parents_are_offered(leaf):
    graph = TRIAL.seed.graph
    allowed = np.append(graph.with_descendants(np.arange(graph.size) == 20), False)
    for found in appraisals(Question(50, leaf, allowed)):
        assert sorted(found.parents) == np.flatnonzero(allowed).tolist()
        assert allowed[graph.candidates.parent[found.positions]].all()


def test_an_unseen_term_is_not_offered_and_an_unlikely_one_is_judged_if_asked():
    usual = appraisals(Question(1))
    firsts = [np.array(list(found.parents)[:1]) for found in usual]
    absent = [np.setdiff1d(np.arange(200), list(found.parents))[:1] for found in usual]
    for first, other, found in zip(
        firsts, absent, appraisals(Question(1, unseen=firsts, also=absent)), strict=True
    ):
        assert first[0] not in found.parents
        assert 0 < found.parents[other[0]] < 0.2


def test_numpy_and_torch_judge_alike():
    docket = batch(on_device(examples()[1], "cpu"), slice(None))
    tensors = {name: torch.tensor(values) for name, values in RANKER.weights().items()}
    arrays = network.Docket(*(column.numpy() for column in docket))
    verdicts = network.judge(RANKER.weights(), network.NUMPY, arrays), network.judge(tensors, TORCH, docket)
    for ours, theirs in zip(*verdicts, strict=True):
        np.testing.assert_allclose(ours, theirs.numpy(), atol=2e-3, rtol=1e-4)


def test_the_losses_stay_on_their_device():
    """Fake tensors refuse, as real ones do, to mix devices or to be read on the host."""
    tables, weights = examples(), RANKER.weights()
    kinds = [[(c.shape, torch.as_tensor(c).dtype) for c in table] for table in tables]
    with FakeTensorMode():
        rows = torch.zeros(4, dtype=torch.long, device="meta")
        sample, docket, answer = (
            batch(type(table)(*(torch.zeros(shape, dtype=kind, device="meta") for shape, kind in own)), rows)
            for table, own in zip(tables, kinds, strict=True)
        )
        w = {name: torch.zeros(v.shape, device="meta", requires_grad=True) for name, v in weights.items()}
        (scout_loss(w, sample) + judge_loss(w, docket, answer)).backward()
        assert {p.grad.device.type for name, p in w.items() if not name.startswith("field")} == {"meta"}


def test_training_that_does_not_help_the_held_out_terms_changes_nothing():
    _, docket, answer = examples()
    wrong = answer._replace(
        position=np.roll(answer.position, 40, axis=1), parent=np.roll(answer.parent, 9, axis=1)
    )
    learnt = train_judge(RANKER.weights(), (docket, wrong), Schedule(3, 0.03), held_out=(docket, answer))
    assert all((learnt[name] == values).all() for name, values in RANKER.weights().items())


def test_weights_laid_out_for_a_second_embedder_score_as_before():
    def twice(texts):
        return type(texts)(texts.terms, texts.tables * 2, texts.rows)

    seed = type(TRIAL.seed)(TRIAL.seed.graph, twice(TRIAL.seed.texts))
    wider = PlusRanker(shipped_weights(2)).scores(seed, twice(TRIAL.queries))
    np.testing.assert_allclose(next(wider), next(RANKER.scores(TRIAL.seed, TRIAL.queries)), atol=5e-3)


def test_the_shipped_weights_are_small():
    assert sum((FOLDER / name).stat().st_size for name in FILES) < 2_000_000


def test_every_kind_of_reason_has_features():
    assert {kind_of(feature) for feature in Layout(1).of_listed} == {*KINDS, None}


def test_widening_is_exact_for_every_finite_half():
    halves = np.arange(2**16, dtype=np.uint16).view(np.float16)
    halves = halves[np.isfinite(halves)]
    np.testing.assert_array_equal(widened(halves), halves.astype(np.float32))
