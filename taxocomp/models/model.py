"""A ranker with all that it takes to use it again: its recipe and its calibration."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from taxocomp.compute.devices import resolve_device
from taxocomp.core.errors import ModelError, UsageError
from taxocomp.core.recipe import DEFAULT_ENCODER, NO_ENCODER, Recipe
from taxocomp.engine.holdout import Hierarchy
from taxocomp.files.storage import write_atomic
from taxocomp.models import archive
from taxocomp.models.calibration import Calibration
from taxocomp.models.inputs import is_static, prefix_of
from taxocomp.models.interface import Ranker, relaid
from taxocomp.models.joint.stored import JointModel, is_joint
from taxocomp.models.plus.features.schema import FeatureSchema
from taxocomp.models.plus.predictor import PlusPredictor
from taxocomp.models.plus.ranker import PlusRanker, restore
from taxocomp.models.plus.shipped import shipped_calibration, shipped_joint, shipped_weights
from taxocomp.models.plus.weights import feature_rows
from taxocomp.models.prediction import Predictor
from taxocomp.models.registry import method
from taxocomp.models.softmax import SoftmaxPredictor


@dataclass(frozen=True)
class Model:
    """A ranker, and how it embeds text. It holds nothing per term, so it outlives edits of the taxonomy."""

    recipe: Recipe
    _ranker: Ranker = field(repr=False)
    held_out: Mapping[str, float] = field(default_factory=dict)
    """`queries`, and the figures of `evaluate`, for the terms that told training when to stop."""
    _calibration: Calibration = field(default_factory=Calibration, repr=False)
    _widths: tuple[int, ...] | None = field(default=None, repr=False)
    _joint: JointModel | None = field(default=None, repr=False)

    @property
    def is_joint(self) -> bool:
        """Whether it has its own weights for joint placement. The paper's models and format 1 do not."""
        return self._joint is not None

    @property
    def name(self) -> str:
        """As `--model` has it."""
        return self.recipe.model

    def save(self, path: str | Path) -> None:
        """Write one file, whole or not at all. It finds its word vectors by their path from itself."""
        recipe, folder = self.recipe, Path(path).resolve().parent
        encoder = None if recipe.emb else recipe.encoder or DEFAULT_ENCODER
        local = recipe.encoder is not None and Path(recipe.encoder).is_dir()
        is_plus = isinstance(self._ranker, PlusRanker)
        about = {
            "recipe": {
                "model": recipe.model,
                "without": recipe.without,
                "emb": recipe.emb and _relative(recipe.emb, folder),
                "encoder": _relative(Path(str(recipe.encoder)), folder) if local else encoder,
                "prefix": prefix_of(recipe),
                "static": is_static(recipe),
                "thorough": recipe.thorough,
                "seed": recipe.seed,
                "epochs": recipe.epochs,
            },
            "held_out": dict(self.held_out),
            "calibration": asdict(self._calibration),
            "features": feature_rows(FeatureSchema.of(recipe)) if is_plus else {},
            "widths": self._widths,
            "joint": self._joint and self._joint.described(),
        }
        weights = self._ranker.weights() | (self._joint.weights if self._joint else {})
        write_atomic(path, archive.pack(weights, about))


def predictor(model: Model, hierarchy: Hierarchy, lasting: bool = False) -> Predictor:
    """The model, ready for queries on one hierarchy. A `lasting` one is worth keeping work on disk for."""
    if model._widths not in (None, widths := widths_of(hierarchy)):
        raise ModelError(
            f"the model was trained on vectors of width {list(model._widths or ())}, not {list(widths)}",
            remedy="Use the vectors or the encoder that it was trained with, or run `taxocomp train` again.",
            path=model.recipe.emb,
        )
    if isinstance(model._ranker, PlusRanker):
        return PlusPredictor(model._ranker, hierarchy, model._calibration, lasting)
    return SoftmaxPredictor(model._ranker, hierarchy, model._calibration.inverse_temperature)


def joint_model(model: Model) -> JointModel:
    """Its own weights for joint placement, or else the shipped ones."""
    return model._joint or shipped_joint(model.recipe, trained=model.name != "pretrained")


def shipped_model(recipe: Recipe) -> Model:
    """The weights in the package that suit the way in which a recipe reads text."""
    recipe = replace(recipe, model="pretrained")
    ranker = restore(shipped_weights(recipe), recipe)
    return Model(recipe, ranker, {}, shipped_calibration(recipe), None, shipped_joint(recipe))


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
        return shipped_model(given)
    path = Path(path)
    weights, about = archive.unpack(path)
    try:
        recipe = _stored_recipe(about["recipe"], path.resolve().parent, device)
        widths = None if about.get("widths") is None else tuple(about["widths"])
        held_out = dict(about.get("held_out", {}))
        calibration = Calibration(**{name: float(value) for name, value in about["calibration"].items()})
        joint = JointModel.restored(weights, about["joint"]) if about.get("joint") else None
        weights = {name: values for name, values in weights.items() if not is_joint(name)}
        if about["features"]:
            weights = relaid(weights, about["features"], feature_rows(FeatureSchema.of(recipe)))
        ranker = method(recipe.model).restore(weights, recipe)
    except (AttributeError, KeyError, TypeError, ValueError, RuntimeError, UsageError, ModelError):
        raise archive.damaged(path, "its description does not fit its weights") from None
    return Model(_relocated(recipe, given, path), ranker, held_out, calibration, widths, joint)


def widths_of(hierarchy: Hierarchy) -> tuple[int, ...]:
    return tuple(table.shape[2] for table in hierarchy.texts.tables)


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
        "static": bool(stored.get("static")),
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
