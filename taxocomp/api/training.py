"""Training a model, and saving and loading it."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from taxocomp.api import trials
from taxocomp.api.evaluating import rank_trial
from taxocomp.devices import resolve_device
from taxocomp.engine.holdout import Hierarchy
from taxocomp.engine.metrics import summarise
from taxocomp.errors import ModelError, UsageError
from taxocomp.models import archive
from taxocomp.models.appraisal import Appraiser
from taxocomp.models.inputs import embedders_for
from taxocomp.models.interface import Ranker
from taxocomp.models.plus.appraiser import PlusAppraiser
from taxocomp.models.plus.ranker import PlusRanker, restore
from taxocomp.models.plus.shipped import shipped_weights
from taxocomp.models.registry import method
from taxocomp.models.softmax import SoftmaxAppraiser, fit_sharpness
from taxocomp.progress import SILENT, Progress
from taxocomp.recipe import NO_ENCODER, Recipe
from taxocomp.storage import write_atomic
from taxocomp.taxonomy import Taxonomy
from taxocomp.text.encoders import DEFAULT_ENCODER

_MOST_PAIRS_MEASURED = 50_000_000


@dataclass(frozen=True)
class Model:
    """A ranker, and how it embeds text. It holds nothing per term, so it outlives edits of the taxonomy."""

    recipe: Recipe
    _ranker: Ranker = field(repr=False)
    held_out: Mapping[str, float] = field(default_factory=dict)
    """`queries`, and the figures of `evaluate`, for the terms that told training when to stop."""
    _sharpness: float = field(default=1.0, repr=False)
    _widths: tuple[int, ...] | None = field(default=None, repr=False)

    @property
    def name(self) -> str:
        """As `--model` has it."""
        return self.recipe.model

    def save(self, path: str | Path) -> None:
        """Write one file, whole or not at all. It finds its word vectors by their path from itself."""
        recipe, folder = self.recipe, Path(path).resolve().parent
        local = recipe.encoder is not None and Path(recipe.encoder).is_dir()
        about = {
            "recipe": {
                "model": recipe.model,
                "without": recipe.without,
                "emb": recipe.emb and _relative(recipe.emb, folder),
                "encoder": _relative(Path(str(recipe.encoder)), folder) if local else recipe.encoder,
                "thorough": recipe.thorough,
                "seed": recipe.seed,
                "epochs": recipe.epochs,
            },
            "held_out": dict(self.held_out),
            "sharpness": self._sharpness,
            "widths": self._widths,
        }
        write_atomic(path, archive.pack(self._ranker.weights(), about))


def appraiser(model: Model, seed: Hierarchy, lasting: bool = False) -> Appraiser:
    """The model, ready for queries on one hierarchy. A `lasting` one is worth keeping work on disk for."""
    if model._widths not in (None, widths := _widths(seed)):
        raise ModelError(
            f"the model was trained on vectors of width {list(model._widths or ())}, not {list(widths)}",
            remedy="Use the vectors or the encoder that it was trained with, or run `taxocomp train` again.",
            path=model.recipe.emb,
        )
    if isinstance(model._ranker, PlusRanker):
        return PlusAppraiser(model._ranker, seed, lasting)
    return SoftmaxAppraiser(model._ranker, seed, model._sharpness)


def train(taxonomy: Taxonomy, recipe: Recipe | None = None, *, progress: Progress = SILENT) -> Model:
    """Learn from the taxonomy's own hierarchy, with a tenth of its terms held out to stop by."""
    recipe = recipe or Recipe()
    trials.require_enough_terms(taxonomy)
    resolve_device(recipe.device)
    whole = trials.hierarchy(taxonomy, embedders_for(recipe), progress)
    trial = trials.validation_trial(whole, recipe.seed)
    ranker = method(recipe.model).fit(trial, recipe, progress)
    trial = trial.take(np.arange(min(len(trial.queries), max(_MOST_PAIRS_MEASURED // whole.graph.size, 100))))
    held_out = {"queries": len(trial.queries), **summarise(rank_trial(ranker, trial, False, progress))}
    sharpness = 1.0 if isinstance(ranker, PlusRanker) else fit_sharpness(ranker, trial)
    return Model(recipe, ranker, held_out, sharpness, _widths(whole))


def load_model(
    path: str | Path | None = None,
    *,
    emb: str | Path | None = None,
    encoder: str | None = None,
    device: str = "auto",
) -> Model:
    """The model in a file, or the shipped ranker. `emb` and `encoder` may say where a file's own are."""
    given = Recipe("pretrained", emb=None if emb is None else Path(emb), encoder=encoder, device=device)
    if device != "auto":
        resolve_device(device)
    if path is None:
        return Model(given, restore(shipped_weights(given.embedders, emb is not None), given))
    path = Path(path)
    weights, about = archive.unpack(path)
    try:
        recipe = _stored_recipe(about["recipe"], path.resolve().parent, device)
        widths = None if about.get("widths") is None else tuple(about["widths"])
        held_out, sharpness = dict(about.get("held_out", {})), float(about.get("sharpness", 1))
        ranker = method(recipe.model).restore(weights, recipe)
    except (KeyError, TypeError, ValueError, RuntimeError, UsageError, ModelError):
        raise archive.damaged(path, "its description does not fit its weights") from None
    return Model(_relocated(recipe, given, path), ranker, held_out, sharpness, widths)


def _widths(seed: Hierarchy) -> tuple[int, ...]:
    return tuple(table.shape[2] for table in seed.texts.tables)


def _relative(path: Path, folder: Path) -> str:
    """Always starts with a dot or a root, so that it cannot be taken for an encoder's name."""
    try:
        relative = Path(os.path.relpath(path.resolve(), folder)).as_posix()
    except ValueError:  # On another drive.
        return str(path.resolve())
    return relative if relative.startswith("../") else f"./{relative}"


def _stored_recipe(stored: Mapping[str, Any], folder: Path, device: str) -> Recipe:
    emb, encoder = stored.get("emb"), stored.get("encoder")
    found = {
        "without": tuple(stored.get("without", ())),
        "emb": emb and Path(os.path.normpath(folder / emb)),
        "encoder": os.path.normpath(folder / str(encoder)) if str(encoder).startswith(".") else encoder,
    }
    return Recipe(**{**stored, **found, "device": device})


def _relocated(recipe: Recipe, given: Recipe, path: Path) -> Recipe:
    """Flags may point at a model's vectors or encoder in a new place, but not swap them for others."""
    if recipe.emb is not None and given.encoder is None:
        if given.emb is None and not recipe.emb.exists():
            raise ModelError(
                f"its word vectors are no longer at {recipe.emb}",
                remedy="Say where they are with --emb, or run `taxocomp train` again.",
                path=path,
            )
        return replace(recipe, emb=given.emb or recipe.emb)
    own = recipe.encoder or DEFAULT_ENCODER
    if recipe.emb is None and given.emb is None:
        if given.encoder in (None, own):
            return recipe
        if own != NO_ENCODER and Path(str(given.encoder)).is_dir():
            return replace(recipe, encoder=given.encoder)
    raise UsageError(
        f"the model was trained with {f'--emb {recipe.emb}' if recipe.emb else f'--encoder {own}'}",
        remedy="Drop the flag, add --pretrained to use the shipped ranker, or run `taxocomp train` again.",
        path=path,
    )
