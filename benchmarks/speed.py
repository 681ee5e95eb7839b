"""Every figure of docs/speed.md. Run it on a machine that is doing nothing else.

python -m benchmarks.speed DATA [PART ...]

The part `embedding` needs `pip install sentence-transformers`. Peak memory is read as Linux reports it.
"""

from __future__ import annotations

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import islice
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from unittest.mock import patch

import numpy as np

import taxocomp
from benchmarks.datasets import RELEASES, load_releases, load_set
from benchmarks.generated import generated, write_obo, write_skos
from taxocomp import Recipe, Term
from taxocomp.api.evaluating import rank_trial
from taxocomp.core.progress import SILENT
from taxocomp.formats.cells import tsv_row
from taxocomp.models.plus.ranker import PlusRanker
from taxocomp.models.plus.shipped import shipped_weights
from taxocomp.text.embedders import SentenceEmbedder
from taxocomp.text.encoders import DEFAULT_ENCODER, TORCH_FILES
from taxocomp.text.hub import model_folder
from taxocomp.text.phrases import passage

Row = tuple[str, str, str]
"""What was measured, the figure, and what it is compared with."""
RUNS = 5
EVERYDAY = 20_000
ADDED, _ASKED = 10, 200
EMBEDDED = 1000
BATCHES = (500, 5000)
SIZES = (100_000, 1_000_000)


def process(*arguments: object, cache: Path | None = None) -> tuple[float, float]:
    """The seconds and the peak gigabytes of one Python process."""
    environment = os.environ | ({"TAXOCOMP_CACHE": str(cache)} if cache else {})
    start = time.perf_counter()
    child = subprocess.Popen(
        [sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL, env=environment
    )
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode not in (0, 1):
        raise subprocess.CalledProcessError(child.returncode, child.args)
    return time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e9


def command(*arguments: object, cache: Path | None = None) -> tuple[float, float]:
    """The same for one taxocomp command."""
    return process("-m", "taxocomp", *arguments, cache=cache)


def cost(took: float, peak: float) -> str:
    """A process's time and peak memory, as a cell of the table."""
    return f"{took:.1f} s, {peak:.1f} GB"


def seconds(work: Callable[[], object]) -> float:
    """How long one call takes."""
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def medians(*works: Callable[[], object], runs: int = RUNS) -> list[float]:
    """The median time of each, taking turns, after one run of each that does not count."""
    rounds = [[seconds(work) for work in works] for _ in range(runs + 1)]
    return [median(times) for times in zip(*rounds[1:], strict=True)]


def start_up(data: Path, folder: Path) -> Iterator[Row]:
    """`--help` and `--version`."""
    base, *own = medians(
        lambda: process("-c", "import typer, rich.console"),
        lambda: command("--help"),
        lambda: command("--version"),
    )
    for flag, took in zip(("--help", "--version"), own, strict=True):
        yield f"`{flag}`", f"{took:.2f} s", f"{took / base:.1f} × importing typer and rich.console"


def everyday(data: Path) -> tuple[list[Term], list[Term]]:
    """The upper 20,000 terms of WordNet's nouns, and those that come next below them."""
    noun = load_set(data, "noun")
    keys = dict.fromkeys(noun.roots())
    waiting = list(keys)
    for key in waiting:
        waiting += [child for child in noun.children(key) if child not in keys]
        keys |= dict.fromkeys(noun.children(key))
    ids = {key: f"N:{number}" for number, key in enumerate(dict.fromkeys(waiting))}
    upper = set(waiting[:EVERYDAY])
    terms = [
        replace(noun.terms[key], id=own, parents=tuple(ids[p] for p in noun.parents(key) if p in upper))
        for key, own in ids.items()
    ]
    return terms[: len(upper)], terms[len(upper) :]


def answers(data: Path, folder: Path) -> Iterator[Row]:
    """On the upper 20,000 terms of WordNet's nouns."""
    terms, later = everyday(data)
    yield from _answers(terms, later[:: len(later) // _ASKED], folder, RUNS)


def answers_tenfold(data: Path, folder: Path) -> Iterator[Row]:
    """On a generated ontology, as no real one of that size is at hand."""
    terms = list(generated(11 * EVERYDAY))
    yield from _answers(terms[: 10 * EVERYDAY], terms[10 * EVERYDAY :: EVERYDAY // _ASKED], folder, 1)


def _answers(terms: Sequence[Term], later: Sequence[Term], folder: Path, runs: int) -> Iterator[Row]:
    """Each request is another term from `later`, so the encoder has new terms to read for it."""
    known = {term.id for term in terms}
    asked = (replace(t, parents=tuple(p for p in t.parents if p in known)) for t in later)
    path, skos = write_obo(terms, folder / "onto.obo"), write_skos(terms, folder / "onto.ttl")
    added = list(islice((term for term in asked if term.parents), ADDED))
    changed, edited = (
        write_obo([*terms, *added], folder / "changed.obo"),
        write_obo(terms, folder / "edited.obo"),
    )

    def ask(file: Path, cache: Path = folder / "cache") -> object:
        term = next(asked)
        return command("suggest", file, term.label, "--def", term.definition, "--quiet", cache=cache)

    def edit_and_ask() -> object:
        term = next(asked)
        with edited.open("a", encoding="utf-8") as file:
            file.write(f"\n[Term]\nid: {term.id}\nname: {term.label}\nis_a: {terms[0].id}\n")
        return ask(edited)

    def empty() -> Path:
        return Path(tempfile.mkdtemp(dir=folder))

    cases = {
        "First `suggest`, empty cache": lambda: ask(path, empty()),
        f"`check --since` of {ADDED} new terms, empty cache": lambda: command(
            "check", changed, "--since", path, "--quiet", cache=empty()
        ),
        "Warm `suggest`": lambda: ask(path),
        "Warm `suggest`, as Turtle": lambda: ask(skos),
        "`suggest` just after an edit": edit_and_ask,
    }
    base, *own = medians(lambda: process("-c", "import torch"), *cases.values(), runs=runs)
    for case, took in zip(cases, own, strict=True):
        yield f"{case}, {len(terms):,} terms", f"{took:.2f} s", f"{took / base:.2f} × `import torch`"


def batch_files(data: Path, folder: Path) -> tuple[Path, dict[int, Path]]:
    """An ontology of 20,000 terms, and a list of requests with definitions for each size of batch."""
    terms, later = everyday(data)
    lists = {size: folder / f"requests-{size}.tsv" for size in BATCHES}
    for size, path in lists.items():
        rows = [("name", "definition"), *((term.label, term.definition) for term in later[:size])]
        path.write_text("".join(map(tsv_row, rows)), "utf-8")
    return write_obo(terms, folder / "everyday.obo"), lists


def batches(data: Path, folder: Path) -> Iterator[Row]:
    """Whole processes, each with an empty cache."""
    path, lists = batch_files(data, folder)
    times = []
    for size, requests in lists.items():
        took, peak = command(
            "suggest", path, "--terms", requests, "--format", "json", "--quiet", cache=folder / str(size)
        )
        times.append(took)
        growth = f"{took / times[0]:.1f} × the time for {BATCHES[0]}" if len(times) > 1 else ""
        yield f"`suggest` of {size:,} requests, {EVERYDAY:,} terms", cost(took, peak), growth


def reading(data: Path, folder: Path) -> Iterator[Row]:
    """psi-ms, within one process."""
    import pronto

    path = data / "real" / "psi-ms" / "psi-ms.obo"
    ours, theirs = medians(lambda: taxocomp.read(path), lambda: pronto.Ontology(str(path), import_depth=0))
    yield "Reading psi-ms.obo", f"{ours:.3f} s", f"{theirs / ours:.1f} × as fast as pronto"


def embedding(data: Path, folder: Path) -> Iterator[Row]:
    """Each term's whole text and its name, with an empty cache. Both models are loaded beforehand."""
    from sentence_transformers import SentenceTransformer

    terms = list(load_releases(data, "psi-ms")[0].live.values())[::3][:EMBEDDED]
    passages = [passage(term) for term in terms]
    texts = list(dict.fromkeys([*(p.text for p in passages), *(p.text[: p.name_end] for p in passages)]))
    reference = SentenceTransformer(DEFAULT_ENCODER, device="cpu")
    with patch.dict(os.environ, TAXOCOMP_CACHE=str(folder / "empty")):
        embedder = SentenceEmbedder(DEFAULT_ENCODER)
        embedder.embed([taxocomp.Term("first", "first")], SILENT)
        reference.encode(["first"])
        vectors = []
        ours = seconds(lambda: vectors.append(embedder.embed(terms, SILENT)[:, 0]))
    theirs = seconds(lambda: vectors.append(reference.encode(texts)))
    cosine = np.vecdot(vectors[0], vectors[1][[texts.index(p.text) for p in passages]]).mean()
    compared = (
        f"{theirs / ours:.2f} × as fast as sentence-transformers; mean cosine to its vectors {cosine:.3f}"
    )
    yield f"Embedding {len(texts):,} texts of psi-ms", f"{ours:.1f} s", compared


def quantising(data: Path, folder: Path) -> Iterator[Row]:
    """The shipped ranker on the terms that the newer releases add, with the int8 and the float32 encoder."""
    exact = model_folder(DEFAULT_ENCODER, TORCH_FILES, SILENT)
    for name in RELEASES:
        old, new = load_releases(data, name)
        found = []
        for encoder in (None, str(exact)):
            recipe = Recipe("pretrained", encoder=encoder, static=True)
            figures = taxocomp.evaluate(old, recipe, against=new).metrics()
            found.append(", ".join(f"{figures[key]:.3f}" for key in ("parent_hit@1", "parent_hit@5", "mrr")))
        yield f"Parent Hit@1, @5 and MRR on {name}", f"{found[0]} in int8", f"{found[1]} in float32"


def first_run(data: Path, folder: Path) -> Iterator[Row]:
    """`train` and `check` on psi-ms, each with an empty cache."""
    releases = data / "releases" / "psi-ms"
    for name, arguments in {
        "train": (releases / "old.obo", "-o", folder / "psi-ms.taxocomp"),
        "check": (releases / "new.obo",),
    }.items():
        took, peak = command(name, *arguments, "--quiet", cache=folder / name)
        yield f"`{name}` on psi-ms, empty cache", cost(took, peak), ""


def scoring(data: Path, folder: Path) -> Iterator[Row]:
    """Factored `tmn` and a batch of `suggest`, against the paper's equations run once per candidate."""
    from benchmarks.scoring import compare, held_out_trial

    for name in ("verb", "noun"):
        found = compare(held_out_trial(data, name))
        yield (
            f"Factored `tmn` on {name}",
            f"{found.factored:.3f} s a query",
            f"{found.ratio:.0f} × direct TMN",
        )
    ranker, trial = PlusRanker(shipped_weights(Recipe())), held_out_trial(data, "noun", "tmn-plus")
    each = seconds(lambda: rank_trial(ranker, trial, False, SILENT)) / len(trial.queries)
    what = f"`tmn-plus` ranking every candidate for {len(trial.queries):,} queries on noun"
    yield what, f"{each:.3f} s a query", f"{found.direct / each:.0f} × direct TMN"


def scale(data: Path, folder: Path, sizes: Sequence[int] = SIZES) -> Iterator[Row]:
    """Generated ontologies, each run with an empty cache."""
    before: dict[str, float] = {}
    for size in sizes:
        path, request = write_obo(generated(size), folder / f"{size}.obo"), ("bada kimo", "--def", "A kimo.")
        for name, arguments in {
            "suggest": request,
            "suggest --encoder none": request,
            "train --encoder none": ("-o", folder / "trained.taxocomp"),
        }.items():
            took, peak = command(*name.split(), path, *arguments, "--quiet", cache=folder / f"{name}-{size}")
            growth = (
                f"{took / before[name]:.1f} × the time for a tenth of the terms" if name in before else ""
            )
            yield f"`{name}`, {size:,} terms", cost(took, peak), growth
            before[name] = took


def shapes(data: Path, folder: Path) -> Iterator[Row]:
    """Hierarchies whose (ancestor, descendant) pairs would number in the billions."""
    for shape, what in {"chain": "one chain", "dense": "1,000 densely joined layers"}.items():
        path = write_obo(generated(SIZES[0], shape), folder / f"{shape}.obo")
        took, peak = command(
            "suggest", path, "bada kimo", "--encoder", "none", "--quiet", cache=folder / shape
        )
        yield f"`suggest`, {SIZES[0]:,} terms in {what}", cost(took, peak), ""


PARTS = {
    part.__name__: part
    for part in (
        start_up,
        answers,
        answers_tenfold,
        batches,
        reading,
        embedding,
        quantising,
        first_run,
        scoring,
        scale,
        shapes,
    )
}


def measure(part: str, data: Path) -> None:
    """Print the rows of one part."""
    with tempfile.TemporaryDirectory() as folder:
        for row in PARTS[part](data, Path(folder)):
            print(f"| {' | '.join(row)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("parts", nargs="*", default=list(PARTS), help=f"any of {', '.join(PARTS)}")
    given = parser.parse_args()
    print("| What | Measured | Compared |\n|---|--:|---|", flush=True)
    for name in given.parts:
        # A command's peak memory is never reported below that of the process that started it.
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
            fresh.submit(measure, name, given.data).result()


if __name__ == "__main__":
    main()
