"""The choices that define a training run."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from taxocomp.core.errors import UsageError

MODEL_NAMES = (
    "tmn-plus",
    "pretrained",
    "tmn",
    "closest",
    "single-layer",
    "mlp",
    "bilinear",
    "ntn",
    "taxoexpan",
    "arborist",
)
ABLATIONS = ("gating", "s1", "s2", "s3")
NO_ENCODER = "none"
DEFAULT_ENCODER = "sentence-transformers/all-MiniLM-L6-v2"
_NAMES_OF_THE_DEFAULT = (DEFAULT_ENCODER.lower(), "xenova/all-minilm-l6-v2", "all-minilm-l6-v2")
DEVICES = ("auto", "cpu", "cuda", "mps")


@dataclass(frozen=True, slots=True)
class Recipe:
    """Each field but the last two is the flag of the same name."""

    model: str = "tmn-plus"
    without: tuple[str, ...] = ()
    emb: Path | None = None
    encoder: str | None = None
    thorough: bool = False
    seed: int = 0
    epochs: int | None = None
    """The most passes over the training terms; None leaves it to the model."""
    device: str = "auto"
    prefix: str | None = None
    """What the encoder reads before each text; None leaves it to the encoder's name."""
    static: bool | None = None
    """Whether few terms are encoded, and the rest get static vectors; None leaves it to the encoder."""

    def __post_init__(self) -> None:
        if str(self.encoder).lower() in _NAMES_OF_THE_DEFAULT and not Path(str(self.encoder)).is_dir():
            object.__setattr__(self, "encoder", DEFAULT_ENCODER)
        check_choice("model", self.model, MODEL_NAMES)
        check_choice("device", self.device, DEVICES)
        for part in self.without:
            check_choice("part to leave out", part, ABLATIONS)
        if self.without and self.model != "tmn":
            raise UsageError(f"{self.model} has no parts to leave out", remedy="Add --model tmn.")
        if self.emb is not None and self.encoder is not None:
            raise UsageError("--emb and --encoder both say how to embed text", remedy="Give one of them.")
        if self.thorough and self.model != "tmn-plus":
            raise UsageError(f"{self.model} has no thorough form", remedy="Drop --thorough or --model.")
        if self.epochs is not None and self.epochs < 1:
            raise UsageError(f"cannot train for {self.epochs} epochs", remedy="Give --epochs 1 or more.")
        if self.seed < 0:
            raise UsageError(f"the seed {self.seed} is negative", remedy="Give --seed 0 or more.")

    @property
    def embedders(self) -> int:
        """How many sets of vectors each term gets."""
        return 1 if self.emb else 0 if self.encoder == NO_ENCODER else 1 + self.thorough


def check_choice(what: str, value: str, known: tuple[str, ...]) -> None:
    """Refuse a value that is not among the known ones."""
    if value not in known:
        raise UsageError(f'unknown {what} "{value}"', remedy=f"Choose from: {', '.join(known)}.")
