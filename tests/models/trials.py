"""Small made-up hierarchies whose vectors drift down the tree, so that there is something to learn."""

import numpy as np

from taxocomp.compute.arrays import unit
from taxocomp.core.taxonomy import Term
from taxocomp.engine.graph import Graph
from taxocomp.engine.holdout import Hierarchy, draw_held_out, hold_out
from taxocomp.text.texts import Texts, View

SYLLABLES = ["ba", "de", "fi", "go", "ku", "la", "me", "ni", "po", "ru", "sa", "te", "vi", "wo", "zu"]


class Lookup:
    """Stands in for the encoder."""

    def __init__(self, table):
        self.table, self.basis = table.astype(np.float16), np.eye(table.shape[2], dtype=np.float32)

    def encode(self, terms):
        table = self.table[[int(term.id[2:]) for term in terms]]
        bare = np.array([not term.definition for term in terms], bool)
        table[bare] = table[bare, View.NAME][:, None]
        return table


def hierarchy_of(parents, width=24, seed=0):
    """`parents[i]` lists the numbers of term i's parents."""
    rng = np.random.default_rng(seed)
    own = unit(rng.normal(size=(len(parents), width)))
    words = ["".join(rng.choice(SYLLABLES, 4)) for _ in parents]
    table = np.empty((len(parents), len(View), width))
    terms = []
    for i, above in enumerate(parents):
        kind = own[above[0]] if above else own[i]
        own[i] = unit(own[i] + kind)
        table[i] = unit(np.stack([own[i] + kind / 2, own[i], own[i], kind + own[i] / 2]))
        genus = words[above[0]] if above else "thing"
        terms.append(
            Term(f"T:{i}", words[i], f"A {genus} that is odd.", parents=tuple(f"T:{p}" for p in above))
        )
    encoder = Lookup(unit(table + rng.normal(scale=0.1 / width**0.5, size=table.shape)))
    texts = Texts(terms, (table.astype(np.float16),), np.arange(len(terms)), encoder)
    return Hierarchy(Graph.of(terms), texts)


def tree(size, branching=4):
    return [[(i - 1) // branching] if i else [] for i in range(size)]


def tangle():
    """Two roots, a term with two parents, isolated terms, a cycle under a root and one under none."""
    parents = [*tree(30), [], [30], [30, 3], [], [], [2, 37], [35], [36], [39], [38]]
    parents[9].append(4)
    return parents


def trial_of(parents, **options):
    whole = hierarchy_of(parents, **options)
    return hold_out(whole, draw_held_out(whole.graph, 1, np.random.default_rng(0))[0])
