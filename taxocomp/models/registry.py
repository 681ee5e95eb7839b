"""The module of each model, imported only when it is asked for."""

from __future__ import annotations

from importlib import import_module

from taxocomp.models.interface import Method

MODULES = {
    "tmn-plus": "plus.method",
    "pretrained": "pretrained",
    "tmn": "paper.tmn",
    "closest": "paper.closest",
    "single-layer": "paper.single_layer",
    "mlp": "paper.mlp",
    "bilinear": "paper.bilinear",
    "ntn": "paper.ntn",
    "taxoexpan": "paper.taxoexpan",
    "arborist": "paper.arborist",
}


def method(name: str) -> Method:
    """The method that `--model` names."""
    found: Method = import_module(f"taxocomp.models.{MODULES[name]}").METHOD
    return found
