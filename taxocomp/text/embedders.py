"""From terms to their four vectors: what any source offers, and the sentence encoder as one."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from taxocomp.compute.arrays import Floats, Ints, unit
from taxocomp.core.errors import ModelError
from taxocomp.core.progress import SILENT, Progress
from taxocomp.core.recipe import DEFAULT_ENCODER
from taxocomp.core.taxonomy import Term
from taxocomp.text.array_cache import array_cache_for, term_by_term
from taxocomp.text.encoders import Encoder, encoder_identity, open_encoder
from taxocomp.text.phrases import Passage, passage
from taxocomp.text.static import TABLE_FILE, WordPieces, shipped_table, static_vectors
from taxocomp.text.texts import Texts, View
from taxocomp.text.vector_cache import VectorCache, text_key

_TEXTS_PER_SAVE = 512
_FEWEST_SHOWN = 200
_MOST_HELD = 100_000
"""Encoded terms in memory, at 3 KB each."""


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
    tables = tuple(embedder.embed(terms, progress, queries) for embedder in embedders)
    static = next((embedder for embedder in embedders if isinstance(embedder, StaticEmbedder)), None)
    return Texts.of(terms, *tables, encoder=static)


class SentenceEmbedder:
    """A sentence encoder behind the cache. The encoder is loaded only if some text is new."""

    def __init__(self, name: str, device: str = "auto", prefix: str = "") -> None:
        self.name = name
        self._device = device
        self._prefix = prefix
        self._identity: str | None = None
        self._encoder: Encoder | None = None

    def identity(self, progress: Progress) -> str:
        """Changes whenever the vectors would."""
        self._identity = self._identity or self._prefix + encoder_identity(self.name, progress)
        return self._identity

    def encoder(self, progress: Progress) -> Encoder:
        """Loaded when it is first asked for."""
        self._encoder = self._encoder or open_encoder(self.name, self._device, progress)
        return self._encoder

    def embed(self, terms: Sequence[Term], progress: Progress, queries: bool = False) -> Floats:
        identity = self.identity(progress)
        cached = array_cache_for(terms, identity)
        return cached("vectors", lambda: [self._table(terms, VectorCache(identity), progress)])[0]

    def _table(self, terms: Sequence[Term], cache: VectorCache, progress: Progress) -> Floats:
        whole = [passage(term) for term in terms]
        names = [Passage(p.text[: p.name_end], p.name_end, 0, p.name_end) for p in whole]
        whole_keys, name_keys = ([text_key("%s\0%d %d %d" % p) for p in some] for some in (whole, names))  # noqa: UP031
        passages = dict(zip(whole_keys + name_keys, whole + names, strict=True))
        found = cache.get(list(passages))
        missing = {key: p for key, p in passages.items() if key not in found}
        if missing:
            found |= self._encode(missing, cache, progress)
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

    def _encode(
        self, passages: dict[bytes, Passage], cache: VectorCache, progress: Progress
    ) -> dict[bytes, bytes]:
        encoder = self.encoder(progress)
        keys = sorted(passages, key=lambda key: len(passages[key].text))
        encoded: dict[bytes, bytes] = {}
        with (progress if len(keys) > _FEWEST_SHOWN else SILENT).task(
            "Embedding texts", len(keys)
        ) as advance:
            for at in range(0, len(keys), _TEXTS_PER_SAVE):
                some = keys[at : at + _TEXTS_PER_SAVE]
                texts = [
                    self._prefix + passages[key].text.encode("utf-8", "replace").decode() for key in some
                ]
                tokens = sorted(
                    zip(some, encoder.tokenizer.encode_batch(texts), strict=True), key=lambda t: len(t[1].ids)
                )
                states = encoder.states([token.ids for _, token in tokens])
                fresh = {
                    key: _pool(passages[key], np.array(token.offsets) - len(self._prefix), state).tobytes()
                    for (key, token), state in zip(tokens, states, strict=True)
                }
                cache.put(fresh)
                encoded |= fresh
                advance(len(some))
        return encoded


class StaticEmbedder:
    """Static vectors for every term, and the encoder's own `OnDemand`."""

    def __init__(self, sentences: SentenceEmbedder) -> None:
        self._sentences, self._progress, self.basis = sentences, SILENT, shipped_table().basis
        self._encoded: dict[tuple[object, ...], Floats] = {}

    def embed(self, terms: Sequence[Term], progress: Progress, queries: bool = False) -> Floats:
        self._progress, tokenizer = progress, self._sentences.encoder(progress).tokenizer
        if tokenizer.get_vocab_size() != len(shipped_table().codes):
            raise self._another_encoder()
        name = f"{TABLE_FILE.stem}-{text_key(self._sentences.identity(progress)).hex()[:8]}"
        pieces = WordPieces(tokenizer)
        return term_by_term(terms, name, lambda some: [static_vectors(some, pieces)], progress)[0]

    def encode(self, terms: Sequence[Term]) -> Floats:
        if len(self._encoded) > _MOST_HELD:
            self._encoded = {}
        known, width = self._encoded, self.basis.shape[1]
        keys = [(term.label or term.id, term.definition, term.synonyms) for term in terms]
        if fresh := {key: term for key, term in zip(keys, terms, strict=True) if key not in known}:
            table = self._sentences.embed(list(fresh.values()), self._progress)
            if table.shape[2] != width:
                raise self._another_encoder()
            known.update(zip(fresh, table, strict=True))
        return np.array([known[key] for key in keys], np.float16).reshape(-1, len(View), width)

    def _another_encoder(self) -> ModelError:
        return ModelError(
            f"the model was trained with {DEFAULT_ENCODER}, and this is another encoder",
            remedy="Drop --encoder, add --pretrained to use the shipped ranker, or train again.",
            path=self._sentences.name,
        )


def _pool(text: Passage, offsets: Ints, states: Floats) -> Floats:
    """The means over all tokens, the name's and the genus's. A prefix's tokens have offsets below zero."""
    start, end = offsets.T
    name, genus = (0, text.name_end), (text.genus_start, text.genus_end)
    spans = np.stack([np.ones(len(offsets), bool), *((end > a) & (start < b) for a, b in (name, genus))])
    spans[1:] &= end > start
    spans[~spans.any(axis=1)] = True
    return unit(spans.astype(np.float32) @ states).astype(np.float16)
