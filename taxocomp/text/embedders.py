"""From terms to their four vectors, by a sentence encoder or by word vectors."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from taxocomp.arrays import Floats, unit
from taxocomp.errors import InputError
from taxocomp.progress import SILENT, Progress
from taxocomp.taxonomy import Term
from taxocomp.text.cache import VectorCache, text_key
from taxocomp.text.encoders import Encoder, open_encoder
from taxocomp.text.phrases import Passage, passage
from taxocomp.text.shelf import shelf_for
from taxocomp.text.texts import Texts, View

LEAST_COVERAGE = 0.2
_TEXTS_PER_SAVE = 512
_WORD = re.compile(r"[^\W_]+")


class Embedder(Protocol):
    """A source of vectors."""

    def embed(self, terms: Sequence[Term], progress: Progress, queries: bool = False) -> Floats:
        """float16 [term, view, width], each of length one or zero. A taxonomy comes before its `queries`."""


def embed(
    terms: Sequence[Term],
    embedders: Sequence[Embedder],
    progress: Progress = SILENT,
    *,
    queries: bool = False,
) -> Texts:
    """Terms with their vectors from each embedder."""
    return Texts.of(terms, *(embedder.embed(terms, progress, queries) for embedder in embedders))


class SentenceEmbedder:
    """A sentence encoder behind the cache. The encoder is loaded only if some text is new."""

    def __init__(self, name: str, device: str = "auto") -> None:
        self.name = name
        self._device = device
        self._cache = VectorCache(_identity(name))
        self._encoder: Encoder | None = None

    def embed(self, terms: Sequence[Term], progress: Progress, queries: bool = False) -> Floats:
        return shelf_for(terms, _identity(self.name))("vectors", lambda: [self._table(terms, progress)])[0]

    def _table(self, terms: Sequence[Term], progress: Progress) -> Floats:
        whole = [passage(term) for term in terms]
        names = [Passage(p.text[: p.name_end], p.name_end, 0, p.name_end) for p in whole]
        whole_keys, name_keys = ([text_key("%s\0%d %d %d" % p) for p in some] for some in (whole, names))  # noqa: UP031
        passages = dict(zip(whole_keys + name_keys, whole + names, strict=True))
        found = self._cache.get(list(passages))
        missing = {key: p for key, p in passages.items() if key not in found}
        if missing:
            found |= self._encode(missing, progress)
        pooled = np.frombuffer(b"".join(found[key] for key in whole_keys), np.float16).reshape(
            len(terms), 3, -1
        )
        width = pooled.shape[2]
        table = np.empty((len(terms), len(View), width), np.float16)
        table[:, View.TEXT], table[:, View.SENSE :] = pooled[:, 0], pooled[:, 1:]
        alone = b"".join(found[key][: 2 * width] for key in name_keys)
        table[:, View.NAME] = np.frombuffer(alone, np.float16).reshape(-1, width)
        bare = np.array([a == b for a, b in zip(whole_keys, name_keys, strict=True)])
        table[bare] = table[bare, View.NAME][:, None]  # As `Texts.names_only` has it.
        return table

    def _encode(self, passages: dict[bytes, Passage], progress: Progress) -> dict[bytes, bytes]:
        encoder = self._encoder = self._encoder or open_encoder(self.name, self._device, progress)
        keys = sorted(passages, key=lambda key: len(passages[key].text))
        encoded: dict[bytes, bytes] = {}
        with (progress if len(keys) > 50 else SILENT).task("Embedding texts", len(keys)) as advance:
            for at in range(0, len(keys), _TEXTS_PER_SAVE):
                some = keys[at : at + _TEXTS_PER_SAVE]
                texts = [passages[key].text.encode("utf-8", "replace").decode() for key in some]
                tokens = sorted(
                    zip(some, encoder.tokenizer.encode_batch(texts), strict=True), key=lambda t: len(t[1].ids)
                )
                states = encoder.states([token.ids for _, token in tokens])
                fresh = {
                    key: _pool(passages[key], token.offsets, state).tobytes()
                    for (key, token), state in zip(tokens, states, strict=True)
                }
                self._cache.put(fresh)
                encoded |= fresh
                advance(len(some))
        return encoded


def _identity(name: str) -> str:
    """A folder's vectors must not outlive its weights, nor serve another folder of the same name."""
    if not Path(name).is_dir():
        return name
    files = sorted(f for f in Path(name).resolve().rglob("*") if f.suffix in (".safetensors", ".onnx"))
    return repr([(str(f), f.stat().st_size, f.stat().st_mtime_ns) for f in files])


def _pool(text: Passage, offsets: Any, states: Floats) -> Floats:
    """The means over all tokens, the name's and the genus's."""
    start, end = np.array(offsets).T
    spans = np.stack([start >= 0, start < text.name_end, (end > text.genus_start) & (start < text.genus_end)])
    spans[1:] &= end > start
    spans[~spans.any(axis=1)] = True
    return unit(spans.astype(np.float32) @ states).astype(np.float16)


class WordEmbedder:
    """A term's own vector where the file is keyed by ID, and otherwise the mean of its words'."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._by_id = False
        """Whether the file is keyed by the taxonomy's IDs."""

    def embed(self, terms: Sequence[Term], progress: Progress, queries: bool = False) -> Floats:
        from taxocomp.text.word_vectors import read_vectors

        parts = [
            (p.text, p.text[: p.name_end], p.text[p.genus_start : p.genus_end]) for p in map(passage, terms)
        ]
        words = [[_WORD.findall(text) for text in texts] for texts in parts]
        wanted = {word for text, _, _ in words for word in text} | {term.id for term in terms}
        wanted |= {name.replace(" ", joint) for _, name, _ in parts for joint in " _"}
        vectors = read_vectors(self.path, wanted | {word.casefold() for word in wanted})
        index = {key.casefold(): row for key, row in reversed(vectors.index.items())} | vectors.index

        def rows(keys: Sequence[str]) -> list[int]:
            return [row for key in keys if (row := index.get(key, index.get(key.casefold()))) is not None]

        # IDs such as 7 are also words of a word-vector file, so they count only when most terms have one.
        if not queries:
            self._by_id = 2 * sum(term.id in vectors.index for term in terms) > len(terms)
        table = np.zeros((len(terms), len(View), vectors.matrix.shape[1]), np.float16)
        covered = 0
        for at, (term, (_, name, _), (text, in_name, genus)) in enumerate(
            zip(terms, parts, words, strict=True)
        ):
            own = [vectors.index[term.id]] if self._by_id and term.id in vectors.index else []
            named = own or rows(in_name) or rows([name, name.replace(" ", "_")])[:1]
            covered += bool(named)
            sums = np.stack(
                [vectors.matrix[r].sum(axis=0) for r in (rows(text) or named, named, rows(genus) or named)]
            )
            whole, alone, opening = unit(sums)
            table[at] = unit(np.stack([whole + alone, alone, whole + 2 * alone, opening]))
        if not queries:
            if vectors.not_utf8 and covered < len(terms):
                progress.say(
                    f"{vectors.not_utf8:,} of the words in {self.path.name} are not UTF-8, and are read as "
                    "Windows-1252. If the file has another encoding, convert it to UTF-8."
                )
            self._report(covered, len(terms), progress)
        elif covered < len(terms):
            missed = (
                f'"{terms[0].label}"' if len(terms) == 1 else f"{len(terms) - covered:,} of the new names"
            )
            progress.say(f"The vectors in {self.path.name} have no word of {missed}.")
        return table

    def _report(self, covered: int, total: int, progress: Progress) -> None:
        share = f"{covered:,} of {total:,} names ({covered / max(total, 1):.0%})"
        if covered < LEAST_COVERAGE * total:
            raise InputError(
                f"the vectors cover only {share}",
                remedy="Use vectors for this language and field, or drop --emb to use the sentence encoder.",
                path=self.path,
            )
        progress.say(f"The vectors in {self.path.name} cover {share}.")
