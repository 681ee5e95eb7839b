"""A model ready to place batches in one taxonomy. It keeps what it works out for each request."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from taxocomp.compute.arrays import Floats, Ints, Mask, best, widened
from taxocomp.core.progress import SILENT, Progress
from taxocomp.core.taxonomy import Taxonomy, Term
from taxocomp.models.inputs import embedded_hierarchy, embedders_for
from taxocomp.models.joint.pairs import PairFeatures
from taxocomp.models.joint.priors import Prior
from taxocomp.models.joint.ranker import Batch, JointRanker
from taxocomp.models.model import Model, joint_model, predictor
from taxocomp.models.prediction import PredictOptions
from taxocomp.placement.terms import Names, bins, with_inferred_names
from taxocomp.placement.tree import GrownGraph
from taxocomp.text.embedders import embed
from taxocomp.text.languages import ENCODER_ADVICE, is_english
from taxocomp.text.texts import Texts, View

_NEAREST = 5
_MORE_EXPLAINED = 4
_FEWEST_POSITIONS = 30


class Limits(NamedTuple):
    """What the user asked of every answer."""

    top: int = 10
    leaf: bool = False
    under: int | None = None
    explained: bool = True


class Query(NamedTuple):
    """All that a ranker reads of a request."""

    name: str
    definition: str = ""
    synonyms: tuple[str, ...] = ()
    hint: int | None = None
    """An existing term that it must score."""


@dataclass(frozen=True)
class Ranked:
    """A request as the ranker saw it alone."""

    prior: Prior
    positions: Ints
    scores: Floats
    confidences: Floats
    """The best positions, as in `Prediction`."""
    reasons: Mapping[int, tuple[str, ...]]
    nearest: Sequence[tuple[str, float]]
    """The IDs of the terms that may say the same, with their cosines."""


@dataclass
class Confidences:
    """For each request by its node: parents and children, best first."""

    parents: dict[int, dict[int, float]]
    children: dict[int, dict[int, float]]
    mass: dict[int, dict[int, float]]
    kin: Callable[[int], Sequence[int]] = field(default=lambda node: ())
    """The requests that are much like one."""


class Placer:
    """Nodes are those of joint placement: terms, then the root, then the requests of the batch at hand."""

    def __init__(self, taxonomy: Taxonomy, model: Model, progress: Progress = SILENT) -> None:
        self.taxonomy, self.model, self._progress = taxonomy, model, progress
        self._embedders, self.joint = embedders_for(model.recipe), joint_model(model)
        if not (model.recipe.encoder or model.recipe.emb) and not is_english(list(taxonomy.live.values())):
            progress.say(ENCODER_ADVICE)
        self.hierarchy = embedded_hierarchy(with_inferred_names(taxonomy), self._embedders, progress)
        self.terms, self.root = list(taxonomy.live.values()), len(taxonomy.live)
        self.node = {key: node for node, key in enumerate(taxonomy.live)}
        with progress.stage(f"Indexing {self.root:,} terms"):
            self._predictor = predictor(model, self.hierarchy, lasting=True)
        self._bins = {self.node[key] for key in bins(taxonomy)}
        self._parents = lru_cache(None)(
            lambda node: [self.node[p] for p in taxonomy.parents(self.terms[node].id)]
        )
        self._ranked: dict[tuple[Query, Limits], list[Ranked]] = {}
        self._branch = lru_cache(4)(self._nodes_from)

    @cached_property
    def ranker(self) -> JointRanker:
        """Of joint placement."""
        hierarchy = replace(self.hierarchy, texts=self._as_read(self.hierarchy.texts))
        return JointRanker(PairFeatures(hierarchy), self.joint.weights)

    @cached_property
    def names(self) -> Names:
        """Of all terms, obsolete ones and inferred names too."""
        inferred = (
            new for old, new in zip(self.terms, self.hierarchy.texts.terms, strict=True) if new is not old
        )
        return Names([*self.taxonomy.terms.values(), *inferred])

    def graph(self) -> GrownGraph:
        """The taxonomy, with nothing added yet."""
        return GrownGraph(self._parents, self.root)

    def is_open(self, node: int, limits: Limits) -> bool:
        """Whether a term or the root may be a parent."""
        return node not in self._bins if limits.under is None else bool(self._branch(limits.under)[node])

    def ranked(self, queries: Sequence[Query], limits: Limits) -> list[Ranked]:
        """Each request against the existing terms."""
        if fresh := [query for query in dict.fromkeys(queries) if (query, limits) not in self._ranked]:
            terms = [Term(f"new:{query.name}", *query[:3]) for query in fresh]
            texts = embed(terms, self._embedders, self._progress, queries=True)
            options = PredictOptions(
                max(limits.top + len(self._bins), _FEWEST_POSITIONS if self.model.is_joint else 1),
                limits.leaf,
                None if limits.under is None else self._branch(limits.under),
                also=[np.array([] if query.hint is None else [query.hint], int) for query in fresh],
            )
            predicted = zip(fresh, self._predictor.predict(texts, options), strict=True)
            with self._progress.task("Placing terms", len(fresh)) as advance:
                for number, (query, one) in enumerate(predicted):
                    nodes = list(one.parents)[: limits.top + _MORE_EXPLAINED]
                    reasons = dict(zip(nodes, one.reasons(nodes), strict=True)) if limits.explained else {}
                    prior = Prior.of(self._as_read(texts), number, one)
                    nearest = self._nearest(texts, number, one.encoded) if query.definition else []
                    self._ranked[query, limits] = [
                        Ranked(prior, one.positions, one.scores, one.confidences, reasons, nearest)
                    ]
                    advance(1)
        found, seen = [], Counter[Query]()
        for query in queries:
            # Two requests with one text are still two, and priors compare by identity.
            copies = self._ranked[query, limits]
            if seen[query] == len(copies):
                copies.append(replace(copies[0], prior=replace(copies[0].prior)))
            found.append(copies[seen[query]])
            seen[query] += 1
        return found

    def confidences(self, batch: Batch, limits: Limits) -> Confidences:
        """By joint placement. A model with no weights for that answers a single request by itself."""
        first, priors = self.root + 1, batch.priors
        alone = [{n: c for n, c in prior.parents.items() if batch.is_open(n)} for prior in priors]
        if len(priors) == 1 and not self.model.is_joint:
            shares = {node: float(np.exp(share)) for node, share in priors[0].shares.items()}
            return Confidences({first: alone[0]}, {first: priors[0].children}, {first: shares})
        beliefs, logits, near = self.ranker.parents(batch)
        parents = _in_order(beliefs.candidates, self.joint.parents.calibrate(logits))
        for own, others in zip(parents, alone, strict=True):
            # Real additions are never roots, so the ranker's word on the top stands, as far as no other does.
            if (at_top := others.get(self.root, 0) * (1 - max(own.values(), default=0))) > own.get(
                self.root, 0
            ):
                ordered = sorted({**own, self.root: at_top}.items(), key=lambda item: -item[1])
                own.clear()
                own.update(ordered)
            least = min(own.values(), default=1.0)
            own.update({node: min(chance, least) for node, chance in others.items() if node not in own})
        children: list[dict[int, float]] = [{} for _ in priors]
        if not limits.leaf:
            candidates, logits, named = self.ranker.children(batch, beliefs)
            chances = self.joint.children.calibrate(logits)
            children = _in_order(candidates, np.where(named, self.joint.named_child, chances))
        return Confidences(
            dict(enumerate(parents, first)),
            dict(enumerate(children, first)),
            dict(enumerate(_in_order(beliefs.candidates, beliefs.mass), first)),
            lambda node: (first + near.alike(node - first)).tolist(),
        )

    def _as_read(self, texts: Texts) -> Texts:
        return texts if self.joint.reads_vectors else replace(texts, tables=(), encoder=None)

    def _nodes_from(self, top: int) -> Mask:
        return np.append(self.hierarchy.graph.with_descendants(np.arange(self.root) == top), False)

    def _nearest(
        self, queries: Texts, number: int, encoded: frozenset[int] | None
    ) -> list[tuple[str, float]]:
        """It takes a sentence encoder and a definition to tell that two terms say the same."""
        terms = self.hierarchy.texts
        if not terms.tables or self.model.recipe.emb:
            return []
        nodes = np.arange(len(terms)) if encoded is None else np.array(sorted(encoded))
        vectors = self._vectors if encoded is None else widened(terms.encoded(nodes)[:, View.TEXT])
        cosines = vectors @ widened(queries.encoded(np.array([number]))[0, View.TEXT])
        return [(terms.terms[nodes[at]].id, float(cosines[at])) for at in best(cosines, _NEAREST)]

    @cached_property
    def _vectors(self) -> Floats:
        return self.hierarchy.texts.vectors()


def _in_order(nodes: Ints, confidences: Floats) -> list[dict[int, float]]:
    order = np.argsort(-confidences, axis=1, kind="stable")
    rows = zip(
        *(np.take_along_axis(table, order, axis=1).tolist() for table in (nodes, confidences)), strict=True
    )
    return [{node: chance for node, chance in zip(*row, strict=True) if node >= 0} for row in rows]
