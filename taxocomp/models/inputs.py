"""What a model reads: the vectors that its recipe asks for, and a taxonomy with them."""

from __future__ import annotations

from collections.abc import Sequence

from taxocomp.core.errors import InputError, Notice, UsageError
from taxocomp.core.progress import Progress
from taxocomp.core.recipe import DEFAULT_ENCODER, NO_ENCODER, Recipe
from taxocomp.core.taxonomy import Taxonomy
from taxocomp.engine.graph import Graph
from taxocomp.engine.holdout import Hierarchy
from taxocomp.models.registry import method
from taxocomp.text.embedders import Embedder, SentenceEmbedder, StaticEmbedder, embed
from taxocomp.text.encoders import LARGE_ENCODER, is_default, usual_prefix
from taxocomp.text.word_embedder import WordEmbedder


def embedders_for(recipe: Recipe) -> list[Embedder]:
    """Word vectors, a sentence encoder, nothing, or under `--thorough` a second and larger encoder too."""
    if recipe.emb is not None:
        return [WordEmbedder(recipe.emb)]
    if recipe.encoder == NO_ENCODER:
        if method(recipe.model).needs_vectors:
            raise UsageError(
                f"{recipe.model} reads nothing but vectors, and --encoder none gives it none",
                remedy="Drop --encoder none, give --emb, or use --model tmn-plus.",
            )
        return []
    chosen = recipe.encoder or DEFAULT_ENCODER
    if not recipe.thorough:
        sentences = SentenceEmbedder(chosen, recipe.device, prefix_of(recipe))
        return [StaticEmbedder(sentences) if is_static(recipe) else sentences]
    larger = LARGE_ENCODER if chosen == DEFAULT_ENCODER else chosen
    return [
        SentenceEmbedder(DEFAULT_ENCODER, recipe.device),
        SentenceEmbedder(larger, recipe.device, prefix_of(recipe)),
    ]


def is_static(recipe: Recipe) -> bool:
    """Static vectors are fitted to the default encoder, and it takes a reranker to correct them."""
    if recipe.static is False or recipe.emb or recipe.thorough or method(recipe.model).needs_vectors:
        return False
    return recipe.static or (not recipe.prefix and is_default(recipe.encoder or DEFAULT_ENCODER))


def prefix_of(recipe: Recipe) -> str:
    """A model file holds its own, so that it reads text as in training wherever its encoder moves."""
    return usual_prefix(recipe.encoder or DEFAULT_ENCODER) if recipe.prefix is None else recipe.prefix


def embedded_hierarchy(taxonomy: Taxonomy, embedders: Sequence[Embedder], progress: Progress) -> Hierarchy:
    """The live terms as a graph with their vectors."""
    terms = list(taxonomy.live.values())
    if not terms:
        raise InputError(
            "it has no live terms", remedy="Add a first term by hand.", path=taxonomy.source or None
        )
    graph = Graph.of(terms, as_published=taxonomy.split is not None)
    if not graph.candidates.complete:
        message = "the hierarchy is so deep or dense that the positions spanning the most levels are left out"
        progress.say(str(Notice(message, taxonomy.source or None)))
    return Hierarchy(graph, embed(terms, embedders, progress))
