"""What the accuracy tables hold: one job to a row."""

from __future__ import annotations

from dataclasses import dataclass

from benchmarks.datasets import RELEASES, SETS


@dataclass(frozen=True, slots=True)
class Job:
    """One `taxocomp evaluate`, with its flags. A release pair is evaluated old against new."""

    data: str
    model: str
    runs: int = 1
    without: tuple[str, ...] = ()
    leaf: bool = False
    names_only: bool = False
    thorough: bool = False

    @property
    def flags(self) -> list[str]:
        """The flags after `--model`, less their dashes."""
        switches = {"leaf": self.leaf, "names-only": self.names_only, "thorough": self.thorough}
        without = [f"without {','.join(self.without)}"] if self.without else []
        return without + [name for name, given in switches.items() if given]

    @property
    def name(self) -> str:
        """Such as `verb/tmn` or `verb/tmn+without-s1-s2`."""
        return "+".join([f"{self.data}/{self.model}", *self.flags]).replace(" ", "-").replace(",", "-")


BASELINES = ("closest", "single-layer", "mlp", "bilinear", "ntn", "taxoexpan", "arborist")
ABLATIONS = (("gating",), ("s1", "s2"), ("s1",), ("s2",), ("s3",))
COMPARED_ON = {"verb": 1, "food": 5}
"""The sets on which every model of the paper runs, with the number of runs."""
PLUS_RUNS = {"food": 3, "mesh": 3, "verb": 3}

JOBS = (
    *(Job(data, model, runs) for data, runs in COMPARED_ON.items() for model in BASELINES),
    *(Job(data, "tmn", runs, without) for data, runs in COMPARED_ON.items() for without in ABLATIONS),
    *(Job(data, "tmn", COMPARED_ON.get(data, 1)) for data in SETS),
    *(Job("verb", model, leaf=True) for model in ("taxoexpan", "arborist", "tmn")),
    *(Job(data, "tmn-plus", PLUS_RUNS.get(data, 1)) for data in SETS),
    Job("mesh", "tmn-plus", 3, names_only=True),
    *(Job(data, "tmn-plus", thorough=True) for data in PLUS_RUNS),
    *(Job(data, model) for data in RELEASES for model in ("pretrained", "tmn-plus")),
)
