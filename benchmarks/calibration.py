"""Fit the calibration of the shipped ranker's own confidences, which `check` and joint placement read.

    python -m benchmarks.calibration DATA [--encoder none | --every-term] [--write]

The examples are the listed parents of real additions, in the `train` histories that the ranker has not seen.
Each taxonomy counts alike. `--write` stores the result with the weights; fit joint placement again after it.
"""

from __future__ import annotations

import argparse
from dataclasses import asdict
from pathlib import Path

import numpy as np

from benchmarks.batches import Untested, lesson, placeable
from benchmarks.curriculum import SOURCES
from benchmarks.history import pairs
from benchmarks.joint import platt
from taxocomp import Recipe
from taxocomp.engine.history import additions
from taxocomp.files.storage import write_atomic
from taxocomp.models.archive import pack, unpack
from taxocomp.models.model import shipped_model
from taxocomp.models.plus.shipped import shipped_calibration, shipped_file


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--encoder", choices=["none"])
    parser.add_argument("--every-term", action="store_true")
    parser.add_argument("--write", action="store_true")
    given = parser.parse_args()
    recipe = Recipe(encoder=given.encoder, static=False if given.every_term else None)
    model, untested, rows = shipped_model(recipe), Untested(given.data), []
    for pair in pairs(given.data, "train"):
        if pair.is_newest and pair.taxonomy not in SOURCES:
            old, new = map(untested, pair.read())
            added = placeable(additions(old, new, pair.own_ids))
            asked = lesson(pair.taxonomy, pair.name, True, old, added, model)
            for prior, true in zip(asked.priors, asked.parents, strict=True):
                if min(true) < len(old.live):
                    rows += [(pair.taxonomy, sure, node in true) for node, sure in prior.parents.items()]
    taxonomy, confidence, is_true = map(np.array, zip(*rows, strict=True))
    in_use, confidence = shipped_calibration(recipe), confidence.clip(1e-9, 1 - 1e-7)
    logits = (np.log(confidence / (1 - confidence)) - in_use.intercept) / in_use.slope
    fitted = platt(logits, is_true, taxonomy)
    print("| | Slope | Intercept | Log loss |\n|---|--:|--:|--:|")
    for name, one in {"In use": in_use, "Fitted": fitted}.items():
        losses = -np.log(np.where(is_true, one.calibrate(logits), 1 - one.calibrate(logits)))
        mean = np.mean([losses[taxonomy == own].mean() for own in set(taxonomy)])
        print(f"| {name} | {one.slope} | {one.intercept} | {mean:.4f} |")
    if given.write:
        weights, about = unpack(shipped_file(recipe))
        kept = {key: about[key] for key in ("recipe", "features", "sources")}
        write_atomic(shipped_file(recipe), pack(weights, kept | {"calibration": asdict(fitted)}))


if __name__ == "__main__":
    main()
