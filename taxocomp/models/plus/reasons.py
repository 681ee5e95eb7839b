"""Why a parent scores well, in words.

Each kind of feature in turn is set to its mean over the shortlist, and the shortlist is scored again. A
term's effect [kind, term] is the lead over the others that it loses. The strongest kinds become sentences.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

import numpy as np

from taxocomp.compute.arrays import Floats, Mask, best
from taxocomp.core.taxonomy import Term
from taxocomp.models.plus.backend import NUMPY
from taxocomp.models.plus.features.schema import FeatureSchema
from taxocomp.models.plus.ranker import Ranking
from taxocomp.models.plus.reranker import RerankerInput, rerank
from taxocomp.models.plus.retriever import retriever_biases, score_terms
from taxocomp.text.tokens import shared_words

KINDS = ("name", "definition", "wording", "meaning", "projection", "children", "parents", "shape")
CHANNELS = {
    "name": "letters name_words ending beginning name_covers name_covered in_name name_head in_its_name "
    "its_name_head",
    "definition": "in_definition starts_definition genus_head genus_words text_covers",
    "wording": "words pairs opening text_covered in_its_opening its_genus_head",
    "projection": "as_parent as_child as_sibling",
}
PLACES = {
    "children": "children_mass best_child mean_child encoded_child",
    "parents": "parents_mass best_parent encoded_parent",
    "shape": "shape tie_down tie_up",
}
_MOST_REASONS = 2
_LEAST_EFFECT = 0.3
"""In log-odds."""
_LEAST_OF_THE_STRONGEST = 0.3


def kind_of(feature: str) -> str | None:
    """The kind of evidence that a feature of a term belongs to. The retriever's own odds are of none."""
    where, channel = feature.split("@")[0].split("/")
    if where == "retriever" or "retriever" in channel:
        return None
    kinds = [kind for kind, places in PLACES.items() if where in places.split()]
    kinds += [kind for kind, channels in CHANNELS.items() if channel.rpartition(":")[2] in channels.split()]
    return kinds[0] if kinds else "meaning"


def reasons(
    ranking: Ranking, query: Term, terms: Sequence[Term], nodes: Sequence[int]
) -> list[tuple[str, ...]]:
    """For each node, its strongest reasons as a parent. One that is off the shortlist has none."""
    effects, slots = _effects(ranking), {node: at for at, node in enumerate(ranking.shortlist.nodes.tolist())}
    found = []
    for node in nodes:
        said: list[str] = []
        if node in slots and node < len(terms):
            effect = effects[:, slots[node]]
            for kind in np.argsort(-effect):
                enough = max(_LEAST_EFFECT, _LEAST_OF_THE_STRONGEST * effect.max())
                if effect[kind] >= enough and len(said) < _MOST_REASONS:
                    said += filter(None, [_in_words(KINDS[kind], ranking, query, terms, node, said)])
        found.append(tuple(said))
    return found


@cache
def _masks(schema: FeatureSchema) -> Mask:
    """[kind, feature of a listed term]."""
    kinds = list(map(kind_of, schema.of_listed))
    return np.array([[own == kind for own in kinds] for kind in KINDS])


def _effects(ranking: Ranking) -> Floats:
    """[kind, listed term]: how much of its lead over the others a term loses when all are alike in that."""
    w, schema, inputs = (
        ranking.retriever.weights,
        ranking.retriever.extractor.schema,
        ranking.shortlist.inputs,
    )
    count, compared, own = len(ranking.shortlist.nodes), len(schema.compared), len(schema.of_term)
    hidden = np.vstack([_masks(schema), np.zeros(len(schema.of_listed), bool)])
    terms = np.where(hidden[:, None], inputs.terms[:count].mean(axis=0), inputs.terms)

    flat = terms.reshape(-1, terms.shape[2])
    by_term, by_query = retriever_biases(w, flat[:, compared : compared + own], inputs.query)
    odds = score_terms(w, NUMPY, flat[:, :compared].T, (by_term + by_query).T)[0].reshape(len(terms), -1)
    shift = odds - odds[-1]
    for name in ("retriever/as_parent", "retriever/parent_share"):
        terms[:, :, schema.of_listed.index(name)] += shift / 7
    same = RerankerInput(*(np.broadcast_to(column, (len(terms), *column.shape)) for column in inputs))
    retrieved = inputs.retrieved + shift[:, inputs.parent]
    scores = rerank(w, NUMPY, same._replace(terms=terms, retrieved=retrieved)).scores

    lead = np.full((len(terms), count), -np.inf, np.float32)
    np.maximum.at(lead.T, inputs.parent, scores.T)
    placed = np.isfinite(lead[-1])
    lead = np.where(placed, lead - lead[:, placed].mean(axis=1, keepdims=True), 0)
    effects: Floats = lead[-1] - lead[:-1]
    return effects


def _in_words(
    kind: str, ranking: Ranking, query: Term, terms: Sequence[Term], node: int, said: Sequence[str]
) -> str | None:
    """None when there is nothing true and telling to add. "It" is always the query."""
    graph, schema, term = ranking.retriever.graph, ranking.retriever.extractor.schema, terms[node]

    def first_that_holds(**sentences: str) -> str | None:
        compared = ranking.retrieval.at(np.array([node]))[:, 0]
        return next((one for c, one in sentences.items() if compared[schema.channels.index(c)] > 0), None)

    def sharing(opening: str, ours: str, theirs: str) -> str | None:
        told = f"{' '.join(said)} {names}" if any("term's name" in one for one in said) else " ".join(said)
        words = [word for word in shared_words(ours, theirs) if not shared_words(word, told)][:3]
        return opening.format(", ".join(f'"{word}"' for word in words)) if words else None

    names = " ; ".join((term.label, *term.synonyms))
    if kind == "name":
        return first_that_holds(
            name_head="its name ends with this term's name",
            in_name="its name contains this term's name",
        ) or sharing("its name shares {} with this term", query.label, names)
    if kind == "definition":
        return first_that_holds(
            starts_definition="its definition begins with this term's name",
            genus_head="its definition calls it a kind of this",
            in_definition="its definition mentions this term",
        ) or sharing("its definition has {} from this term's name", query.definition, term.label)
    if kind == "wording":
        ours, theirs = f"{query.label} {query.definition}", f"{names} {term.definition}"
        return sharing("it shares {} with this term's text", ours, theirs)
    if kind == "meaning":
        return "it is close in meaning to this term"
    if kind == "projection":
        return None if said else "this taxonomy files terms like it under terms like this one"
    children = graph.children_of(node)
    if kind == "shape":
        return None
    near = children if kind == "children" else np.setdiff1d(graph.parents_of(node), graph.root)
    similarity = ranking.retrieval.at(near)[[schema.channels.index(c) for c in schema.spread]].sum(axis=0)
    closest = [at for at in best(similarity, 2) if similarity[at] > max(0.7 * similarity.max(), 0)]
    labels = " and ".join(f'"{terms[near[at]].label}"' for at in closest)
    one, several = ("child", "children") if kind == "children" else ("parent", "parents")
    return f"it is close to this term's {one if len(closest) == 1 else several} {labels}" if closest else None
