import networkx as nx
import numpy as np
import pytest

from taxocomp.engine import candidates
from taxocomp.engine.graph import Graph
from tests.engine.sketches import edges, hierarchy, mask, positions


def chain(size):
    return Graph(size, np.arange(size - 1), np.arange(1, size))


def random_graph(seed, size=25, cyclic=False):
    ends = np.random.default_rng(seed).integers(size, size=(2, 40))
    parent, child = ends if cyclic else np.sort(ends, axis=0)
    known = nx.DiGraph((p, c) for p, c in zip(parent.tolist(), child.tolist(), strict=True) if p != c)
    known.add_nodes_from(range(size))
    known.add_edges_from([(size, node) for node in range(size) if not known.in_degree(node)])
    return Graph(size, parent, child), known


def edge_set(graph):
    return set(zip(*graph.children.nonzero(), strict=True))


@pytest.mark.parametrize(
    ("sketch", "expected"),
    [
        ("a", "a>$ ^>a ^>$"),
        ("a>b>c", "a>b a>c a>$ b>c b>$ c>$ ^>a ^>b ^>c ^>$"),
        ("a>c b>c d", "a>c a>$ b>c b>$ c>$ d>$ ^>a ^>b ^>c ^>d ^>$"),
        ("a>a", "a>$ ^>a ^>$"),
        ("a>b>c>b", "a>b a>c a>$ b>c b>$ c>b c>$ ^>a ^>b ^>c ^>$"),
        ("a>b>a", "a>b a>$ b>a b>$ ^>$"),
    ],
    ids=["one term", "chain", "several roots, one isolated", "own parent", "cycle", "cycle under no root"],
)
def test_positions_are_ancestors_by_descendants_and_the_leaf(sketch, expected):
    assert positions(hierarchy(sketch)) == expected


def test_expansion_keeps_only_the_leaf_positions():
    assert positions(hierarchy("a>b c"), leaf=True) == "a>$ b>$ c>$ ^>$"


def test_shortcuts_are_dropped_but_a_cycle_keeps_its_way_in():
    assert edges(hierarchy("a>b>c>d a>d a>c a>b")) == "a>b b>c c>d ^>a"
    assert edges(hierarchy("a>b>c>b a>c")) == "a>b a>c b>c c>b ^>a"


@pytest.mark.parametrize(
    ("sketch", "removed", "expected"),
    [
        ("a>b>c>d", "b c", "a>d ^>a"),
        ("a>b a>c", "a", "^>b ^>c"),
        ("a>b>d a>c>d", "b", "a>c c>d ^>a"),
        ("a>b>d c>d", "a b", "c>d ^>c"),
        ("a>b>c>b c>d", "b c", "a>d ^>a"),
    ],
    ids=["bridged", "a root", "bridge is a shortcut", "one line of descent", "a whole cycle"],
)
def test_removed_terms_are_bridged(sketch, removed, expected):
    whole = hierarchy(sketch)
    assert edges(whole.without(mask(whole, removed))) == expected


@pytest.mark.parametrize("seed", range(8))
def test_random_hierarchies_agree_with_networkx(seed):
    graph, known = random_graph(seed)
    reduced = nx.transitive_reduction(known)
    assert edge_set(graph) == set(reduced.edges)
    found = graph.candidates
    spans = {(p, c): d for p, c, d in zip(found.parent, found.child, found.distance, strict=True) if d}
    lengths = nx.all_pairs_shortest_path_length(reduced)
    assert spans == {(p, c): d for p, below in lengths for c, d in below.items() if d}

    removed = np.random.default_rng(seed).random(graph.size) < 0.3
    kept = nx.transitive_closure(known).subgraph(np.flatnonzero(~np.append(removed, False)).tolist())
    bridged = nx.convert_node_labels_to_integers(nx.transitive_reduction(kept), ordering="sorted")
    assert edge_set(graph.without(removed)) == set(bridged.edges)


@pytest.mark.parametrize("seed", range(8))
def test_cycles_lose_no_descendant(seed):
    graph, known = random_graph(seed, cyclic=True)
    for node in range(graph.size):
        assert set(graph.descendants_of(node)) == nx.descendants(known, node)
        reached = graph.with_descendants(np.arange(graph.size) == node)
        assert set(np.flatnonzero(reached)) == nx.descendants(known, node) | {node}


def test_find_gives_each_position_its_index_and_others_none():
    found = chain(4).candidates
    assert found.find(found.parent, found.child).tolist() == list(range(len(found)))
    assert found.find(np.array([2, 1, 5]), np.array([1, 1, 5])).tolist() == [-1, -1, -1]


def test_a_deep_chain_keeps_its_near_pairs_and_says_that_far_ones_are_left_out():
    assert chain(candidates.MAX_SPAN).candidates.complete
    graph = chain(3000)
    assert not graph.candidates.complete
    assert graph.descendants_of(10).tolist() == list(range(11, 11 + candidates.MAX_SPAN))
    assert graph.with_descendants(np.arange(3000) == 2000).sum() == 1000
    assert graph.without(np.arange(3000) % 2999 > 0).parents_of(1).tolist() == [0]


def test_dense_inheritance_is_cut_at_the_limit_and_keeps_every_edge(monkeypatch):
    monkeypatch.setattr(candidates, "PAIRS_ALWAYS_ALLOWED", 0)
    width, size = 10, 300
    child = np.repeat(np.arange(width, size), width)
    parent = (child // width - 1) * width + np.tile(np.arange(width), size - width)
    found = Graph(size, parent, child).candidates
    assert not found.complete
    assert len(found) <= candidates.PAIRS_PER_NODE * (size + 1)
    assert (found.find(parent, child) >= 0).all()
