import numpy as np
import pytest
import torch

from taxocomp.engine.graph import Graph
from taxocomp.models.paper.arborist import Arborist
from taxocomp.models.paper.bilinear import Bilinear
from taxocomp.models.paper.closest import Closest
from taxocomp.models.paper.margins import WIDEST, Margins
from taxocomp.models.paper.mlp import MultipleLayers
from taxocomp.models.paper.network import Positions, Signals
from taxocomp.models.paper.ntn import NeuralTensorNetwork
from taxocomp.models.paper.sampling import Batch
from taxocomp.models.paper.single_layer import SingleLayer
from taxocomp.models.paper.taxoexpan import TaxoExpan
from tests.models.trials import hierarchy_of

D = 6
RNG = np.random.default_rng(0)
NODES, QUERIES = (torch.tensor(RNG.normal(size=(count, D)), dtype=torch.float32) for count in (7, 2))
ENDS = RNG.integers(7, size=(5, 2))
CHOSEN = np.array([[0, 2, 3], [1, 4, 2]])


def relu(x):
    return np.maximum(x, 0)


def forms(w, q, t):
    return np.einsum("i,ikj,j->k", q, w, t)


def softmax(x):
    return np.exp(x) / np.exp(x).sum()


def layer(w, name, q, t):
    return w[f"{name}.matrix"] @ np.concatenate([q, t]) + w[f"{name}.bias"]


def mlp(w, q, t):
    return (
        w["output"] @ relu(w["second"] @ relu(layer(w, "first", q, t)) + w["second_bias"])
        + w["output_bias"][0]
    )


FORMULAS = {
    SingleLayer(D, RNG): lambda w, q, t: w["output"] @ np.tanh(layer(w, "layer", q, t)),
    MultipleLayers(D, RNG): mlp,
    Bilinear(D): lambda w, q, t: forms(w["tensor"], q, t)[0],
    NeuralTensorNetwork(D): lambda w, q, t: (
        w["output"] @ np.tanh(forms(w["layer.tensor"], q, t) + layer(w, "layer", q, t))
    ),
    Arborist(D, RNG): lambda w, q, t: softmax(w["mixer"] @ t) @ forms(w["tensor"], q, t),
}


@pytest.mark.parametrize("network", FORMULAS, ids=lambda network: type(network).__name__)
def test_training_and_ranking_scores_follow_the_formula(network):
    generator = torch.Generator().manual_seed(0)
    for values in network.requires_grad_(False).parameters():
        values.data = 0.3 * torch.randn(values.shape, generator=generator)
    weights = {name: value.numpy() for name, value in network.state_dict().items()}
    pairs = NODES.numpy()[ENDS].reshape(len(ENDS), -1)
    expected = np.array([[FORMULAS[network](weights, q, t) for t in pairs] for q in QUERIES.numpy()])
    np.testing.assert_allclose(network.scorer(NODES, torch.tensor(ENDS))(QUERIES), expected, atol=1e-4)
    in_training = network(QUERIES, Positions.of(NODES, ENDS, CHOSEN))
    np.testing.assert_allclose(in_training, np.take_along_axis(expected, CHOSEN, 1), atol=1e-4)


@pytest.mark.parametrize(
    ("network", "expected"),
    [
        (Bilinear(D), (np.log1p(np.exp(-2)) + np.log1p(np.exp(1)) + np.log1p(np.exp(-3))) / 3),
        (TaxoExpan(D), -np.log(np.exp(2) / (np.exp(2) + np.exp(1) + np.exp(-3)))),
        (Arborist(D, RNG), ((1 - 2 + 4) + 0) / 2),
    ],
    ids=["cross entropy", "InfoNCE", "dynamic margin"],
)
def test_each_loss_on_scores_worked_by_hand(network, expected, monkeypatch):
    monkeypatch.setattr(network, "forward", lambda *_: torch.tensor([[2.0, 1, -3]]))
    signals = Signals(torch.tensor([[1.0, 1, 0]]), torch.tensor([[1.0, 0, 1]]), torch.tensor([[0.0, 4, 2]]))
    assert float(network.loss(None, None, signals)) == pytest.approx(expected, rel=1e-5)


def test_the_margin_is_the_path_between_parents_and_one_for_another_child():
    # 0 is above 1 and 2, 1 above 3, and 3 above 4. 5 stands alone. 6 and 7 are a cycle under no root.
    graph = Graph(8, np.array([0, 0, 1, 3, 6, 7]), np.array([1, 2, 3, 4, 7, 6]))
    leaf = graph.leaf
    ends = np.array(
        [[3, leaf], [3, 4], [1, leaf], [2, leaf], [0, 2], [5, leaf], [graph.root, leaf], [6, leaf]]
    )
    batch = Batch(np.array([4]), ends, np.arange(len(ends))[None], None, None)
    assert Margins(graph)(batch).tolist() == [[0, 1, 1, 3, 3, 4, 3, WIDEST]]


def test_closest_is_the_mean_cosine_with_no_tie_between_a_terms_two_pseudo_positions():
    seed, queries = hierarchy_of([[], [0]]), hierarchy_of([[]], seed=1).texts
    top, below = seed.texts.vectors() @ queries.vectors()[0]
    # (0, 1), (0, leaf), (1, leaf), (root, 0), (root, 1), (root, leaf)
    expected = [(top + below) / 2, top, below, top / 2, below / 2, 0]
    np.testing.assert_allclose(next(Closest().scores(seed, queries)), expected, atol=1e-6)
    np.testing.assert_allclose(next(Closest().scores(seed, queries, leaf=True)), [top, below, 0], atol=1e-6)
