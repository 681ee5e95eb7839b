"""The weights in the package. `python -m benchmarks.pretrain` and `benchmarks.joint` make them."""

from __future__ import annotations

from pathlib import Path

from taxocomp.core.recipe import Recipe
from taxocomp.models.archive import unpack
from taxocomp.models.calibration import Calibration
from taxocomp.models.inputs import is_static
from taxocomp.models.interface import Weights, relaid
from taxocomp.models.joint.stored import JointModel
from taxocomp.models.plus.features.schema import FeatureSchema
from taxocomp.models.plus.weights import feature_rows
from taxocomp.text.languages import MULTILINGUAL_ENCODER

FOLDER = Path(__file__).parent.parent / "weights"
FILES = ("lexical.taxocomp", "encoder.taxocomp", "static.taxocomp")
"""For no embedder, for any whose vectors every term gets, and for the default one's static vectors."""


def shipped_file(recipe: Recipe) -> Path:
    """The file that suits the way in which a recipe reads text."""
    return FOLDER / FILES[min(recipe.embedders, 1) + is_static(recipe)]


def shipped_weights(recipe: Recipe) -> Weights:
    """The weights, laid out for the recipe's embedders."""
    weights = _read(shipped_file(recipe), recipe)
    if recipe.emb is not None:
        # How near a word vector must be to count as the same field differs from file to file.
        lexical = _read(FOLDER / FILES[0], recipe)
        weights |= {name: values for name, values in lexical.items() if name.startswith("out_of_domain")}
    return weights


def shipped_calibration(recipe: Recipe) -> Calibration:
    """The calibration that goes with `shipped_weights`."""
    return Calibration(**unpack(shipped_file(recipe))[1]["calibration"])


def joint_file(recipe: Recipe) -> Path:
    """Word vectors differ from file to file, so joint placement hears of them only through the ranker."""
    if Path(recipe.encoder or "").name == Path(MULTILINGUAL_ENCODER).name and not recipe.thorough:
        return FOLDER / "joint-multilingual.taxocomp"
    return FOLDER / f"joint-{FILES[0] if recipe.emb else shipped_file(recipe).name}"


def shipped_joint(recipe: Recipe, trained: bool = False) -> JointModel:
    """For the shipped ranker, or calibrated for a `trained` one."""
    weights, about = unpack(joint_file(recipe))
    return JointModel.restored(weights, about["joint"] | (about["after_training"] if trained else {}))


def _read(path: Path, recipe: Recipe) -> Weights:
    weights, about = unpack(path)
    return relaid(weights, about["features"], feature_rows(FeatureSchema.of(recipe)))
