"""`tmn-plus` ranks alike in NumPy and in torch, however the queries are shared out."""

import numpy as np
import pytest
import torch

from taxocomp import Recipe
from taxocomp.core.progress import SILENT
from taxocomp.models.calibration import Calibration
from taxocomp.models.plus.device import HOST, device_named
from taxocomp.models.plus.features import extractor as extractor
from taxocomp.models.plus.features.schema import FeatureSchema
from taxocomp.models.plus.method import METHOD
from taxocomp.models.plus.predictor import PlusPredictor
from taxocomp.models.plus.ranker import PlusRanker
from taxocomp.models.plus.shipped import shipped_weights
from taxocomp.models.plus.tensors import TorchDevice
from taxocomp.models.prediction import PredictOptions
from tests.models.devices import OneDevice
from tests.models.trials import tangle, tree, trial_of

TRIAL = trial_of(tree(300))
WEIGHTS = shipped_weights(Recipe())
CUDA = pytest.mark.skipif(not torch.cuda.is_available(), reason="there is no CUDA device")


def answers(device, trial=TRIAL):
    """Some queries come by name alone, and each has a node hidden from it."""
    count = len(trial.queries)
    queries = trial.queries.names_only(np.arange(count) % 3 == 0)
    options = PredictOptions(unseen=list(np.arange(count)[:, None]))
    found = list(
        PlusPredictor(PlusRanker(WEIGHTS, device), trial.hierarchy, Calibration()).predict(queries, options)
    )
    return np.exp([one.shares for one in found]), [one.reasons(list(one.parents)[:1]) for one in found]


@pytest.mark.parametrize("name", ["cpu", pytest.param("cuda", marks=CUDA)])
@pytest.mark.parametrize("trial", [TRIAL, trial_of(tangle())], ids=["tree", "tangle"])
def test_torch_ranks_as_numpy_does(name, trial):
    (found, reasons), (expected, expected_reasons) = answers(TorchDevice(name), trial), answers(HOST, trial)
    np.testing.assert_allclose(found, expected, atol=1e-3)
    assert reasons == expected_reasons


def test_the_sizes_of_batches_do_not_matter(monkeypatch):
    expected, reasons = answers(HOST)
    monkeypatch.setattr(extractor, "_MOST_QUERIES_A_PIECE", 2)
    monkeypatch.setattr(extractor, "_MOST_QUERIES_OF_COSINES", 5)
    monkeypatch.setattr(extractor, "_QUERIES_PREPARED_AT_ONCE", 13)
    monkeypatch.setattr(HOST, "nodes_at_once", 50)
    found = answers(HOST)
    np.testing.assert_allclose(found[0], expected, atol=1e-4)
    assert found[1] == reasons


class Hollow(TorchDevice):
    """Meta tensors hold no values, so any way back to the host but `get` raises."""

    def __init__(self):
        super().__init__("meta")
        self.fetched = 0

    def get(self, values):
        assert values.is_meta
        self.fetched += values.numel()
        return np.full(values.shape, 0.1, np.float32)


def test_the_evidence_stays_on_the_device_and_only_the_odds_leave_it():
    device, nodes = Hollow(), TRIAL.hierarchy.graph.size + 1
    with OneDevice():
        retriever = PlusRanker(WEIGHTS, device).retriever(TRIAL.hierarchy)
        retrievals = list(retriever.retrieve(TRIAL.queries, [np.arange(2)] * len(TRIAL.queries)))
        assert device.fetched == len(retrievals) * (4 * nodes + 1 + len(FeatureSchema(1, True).channels))
        assert all(retrieval.compared.is_meta for retrieval in retrievals)
        assert len(retriever.shortlist(retrievals[0]).nodes)


@pytest.mark.parametrize("nodes", [10, 5000, 81_000, 1_000_000])
def test_a_batch_needs_no_tensor_of_more_than_256_mib(nodes):
    sizes = extractor._batch_sizes(nodes)
    assert (
        nodes * max(sizes.cosines * len(extractor.DENSE), sizes.piece * len(FeatureSchema(2).compared))
        <= 2**26
    )


def test_a_taxonomy_that_does_not_fit_the_device_stays_on_the_cpu(monkeypatch):
    device = TorchDevice("cpu")
    assert extractor.FeatureExtractor(TRIAL.hierarchy, device=device).device is device
    monkeypatch.setattr(device, "free_bytes", lambda: 2 * TRIAL.hierarchy.texts.tables[0].nbytes)
    assert extractor.FeatureExtractor(TRIAL.hierarchy, device=device).device is HOST


def test_a_gpu_is_used_only_when_named(monkeypatch):
    monkeypatch.setattr(torch.cuda, "is_available", lambda: True)
    assert (device_named("auto"), device_named("cpu")) == (HOST, HOST)
    assert isinstance(device_named("cuda"), TorchDevice)


@pytest.mark.parametrize("name", ["cpu", pytest.param("cuda", marks=CUDA)])
def test_training_gathers_its_evidence_in_torch(name, monkeypatch):
    monkeypatch.setattr("taxocomp.models.plus.method.device_named", TorchDevice)
    trial = trial_of(tree(40))
    ranker = METHOD.fit(trial, Recipe(epochs=1, device=name), SILENT)
    assert ranker.retriever(trial.hierarchy).extractor.device is not HOST
    assert np.isfinite(list(ranker.scores(trial.hierarchy, trial.queries))).all()
