"""`pretrained`: `tmn-plus` with the weights that ship in the package, and no training."""

from __future__ import annotations

from taxocomp.engine.holdout import Trial
from taxocomp.models.interface import Method, Ranker
from taxocomp.models.plus.ranker import PlusRanker, restore
from taxocomp.models.plus.shipped import shipped_weights
from taxocomp.progress import Progress
from taxocomp.recipe import Recipe


def fit(trial: Trial, recipe: Recipe, progress: Progress) -> Ranker:
    """Nothing is learnt."""
    return PlusRanker(shipped_weights(len(trial.seed.texts.tables), recipe.emb is not None))


METHOD = Method(fit, restore, needs_vectors=False)
