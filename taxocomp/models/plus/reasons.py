"""Why a parent scores well: the kinds of evidence without which it would stand out least, in words."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

import numpy as np

from taxocomp.arrays import Floats, Mask, best
from taxocomp.models.plus import network
from taxocomp.models.plus.channels import Layout
from taxocomp.models.plus.network import NUMPY, Docket
from taxocomp.models.plus.ranker import Ruling
from taxocomp.taxonomy import Term
from taxocomp.text.tokens import shared_words

KINDS = ("name", "definition", "wording", "meaning", "lineage", "children", "parents", "shape")
CHANNELS = {
    "name": "letters name_words ending beginning name_covers name_covered in_name name_head in_its_name "
    "its_name_head",
    "definition": "in_definition starts_definition genus_head genus_words text_covers",
    "wording": "words pairs opening text_covered in_its_opening its_genus_head",
    "lineage": "as_parent as_child as_sibling",
}
PLACES = {
    "children": "children_mass best_child mean_child",
    "parents": "parents_mass best_parent",
    "shape": "shape tie_down tie_up",
}
_MOST_REASONS = 2
_LEAST_EFFECT = 0.3
"""In log-odds."""
_LEAST_OF_THE_STRONGEST = 0.3


def kind_of(feature: str) -> str | None:
    """The kind of evidence that a feature of a term belongs to. The scout's own odds are of none."""
    where, channel = feature.split("@")[0].split("/")
    if where == "scout" or "scout" in channel:
        return None
    kinds = [kind for kind, places in PLACES.items() if where in places.split()]
    kinds += [kind for kind, channels in CHANNELS.items() if channel in channels.split()]
    return kinds[0] if kinds else "meaning"


def reasons(
    ruling: Ruling, query: Term, terms: Sequence[Term], nodes: Sequence[int]
) -> list[tuple[str, ...]]:
    """For each node, its strongest reasons as a parent. One that is off the shortlist has none."""
    effects, slots = _effects(ruling), {node: at for at, node in enumerate(ruling.shortlist.nodes.tolist())}
    found = []
    for node in nodes:
        said: list[str] = []
        if node in slots and node < len(terms):
            effect = effects[:, slots[node]]
            for kind in np.argsort(-effect):
                enough = max(_LEAST_EFFECT, _LEAST_OF_THE_STRONGEST * effect.max())
                if effect[kind] >= enough and len(said) < _MOST_REASONS:
                    said += filter(None, [_in_words(KINDS[kind], ruling, query, terms, node, said)])
        found.append(tuple(said))
    return found


@cache
def _masks(layout: Layout) -> Mask:
    """[kind, feature of a listed term]."""
    return np.array([[kind_of(feature) == kind for feature in layout.of_listed] for kind in KINDS])


def _effects(ruling: Ruling) -> Floats:
    """[kind, listed term]: how much of its lead over the others a term loses when all are alike in that."""
    w, layout, docket = ruling.scout.weights, ruling.scout.survey.layout, ruling.shortlist.docket
    count, compared, own = len(ruling.shortlist.nodes), len(layout.compared), len(layout.of_term)
    hidden = np.vstack([_masks(layout), np.zeros(len(layout.of_listed), bool)])
    terms = np.where(hidden[:, None], docket.terms[:count].mean(axis=0), docket.terms)

    flat = terms.reshape(-1, terms.shape[2])
    by_term, by_query = network.scout_standing(w, flat[:, compared : compared + own], docket.query)
    odds = network.scout(w, NUMPY, flat[:, :compared].T, (by_term + by_query).T)[0].reshape(len(terms), -1)
    shift = odds - odds[-1]
    for name in ("scout/as_parent", "scout/parent_share"):
        terms[:, :, layout.of_listed.index(name)] += shift / 7
    same = Docket(*(np.broadcast_to(column, (len(terms), *column.shape)) for column in docket))
    scouted = docket.scouted + shift[:, docket.parent]
    scores = network.judge(w, NUMPY, same._replace(terms=terms, scouted=scouted)).scores

    lead = np.full((len(terms), count), -np.inf, np.float32)
    np.maximum.at(lead.T, docket.parent, scores.T)
    placed = np.isfinite(lead[-1])
    lead = np.where(placed, lead - lead[:, placed].mean(axis=1, keepdims=True), 0)
    effects: Floats = lead[-1] - lead[:-1]
    return effects


def _in_words(
    kind: str, ruling: Ruling, query: Term, terms: Sequence[Term], node: int, said: Sequence[str]
) -> str | None:
    """None when there is nothing true and telling to add. "It" is always the query."""
    graph, layout, term = ruling.scout.graph, ruling.scout.survey.layout, terms[node]

    def first_that_holds(**sentences: str) -> str | None:
        compared = ruling.sighting.at(np.array([node]))[:, 0]
        return next((one for c, one in sentences.items() if compared[layout.channels.index(c)] > 0), None)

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
    if kind == "lineage":
        return None if said else "this taxonomy files terms like it under terms like this one"
    children = graph.children_of(node)
    if kind == "shape":
        return None
    near = children if kind == "children" else np.setdiff1d(graph.parents_of(node), graph.root)
    likeness = ruling.sighting.at(near)[[layout.channels.index(c) for c in layout.spread]].sum(axis=0)
    closest = [at for at in best(likeness, 2) if likeness[at] > max(0.7 * likeness.max(), 0)]
    labels = " and ".join(f'"{terms[near[at]].label}"' for at in closest)
    one, several = ("child", "children") if kind == "children" else ("parent", "parents")
    return f"it is close to this term's {one if len(closest) == 1 else several} {labels}" if closest else None
