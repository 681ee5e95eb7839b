"""The kinds of word and phrase that can be taken from terms."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from taxocomp.core.taxonomy import Term, as_words
from taxocomp.text.array_cache import Arrays, term_by_term
from taxocomp.text.phrases import defining_words, genus
from taxocomp.text.tokens import Bag, Tokens, joined, letter_codes, word_codes

MOST_SYNONYMS = 8
LONGEST_PHRASE = 10
OPENING_WORDS = 6
_SYNONYM_WEIGHT = 0.8


class _Symbols(NamedTuple):
    name: Tokens
    definition: Tokens
    genus: Tokens
    letters: Tokens
    aliases: Tokens
    """The names, and then the synonyms."""


class Wording:
    """Each public method gives one kind of feature for all the terms."""

    def __init__(self, terms: Sequence[Term], lasting: bool = False) -> None:
        """The words of `lasting` terms are kept on disk."""
        self.terms, self._lasting = terms, lasting

    @cached_property
    def _of(self) -> _Symbols:
        streams = term_by_term(self.terms, "words", _streams) if self._lasting else _streams(self.terms)
        names, synonyms, definitions, genera, letters, counts = streams
        rows = np.arange(len(self), dtype=np.int32)
        aliases = Tokens(np.append(names, synonyms), np.append(rows, np.repeat(rows, counts)))
        return _Symbols(Tokens(names), Tokens(definitions), Tokens(genera), Tokens(letters), aliases)

    def __len__(self) -> int:
        return len(self.terms)

    def letters(self) -> Bag:
        """Runs of four characters in the name."""
        return self._of.letters.spans(4)

    def name(self) -> Bag:
        """The words of the name."""
        return self._of.name.spans(1)

    def names(self) -> Bag:
        """The words of the name and the synonyms."""
        return self._of.aliases.spans(1)

    def text(self) -> Bag:
        """All words."""
        return joined(self.names(), self._of.definition.spans(1))

    def pairs(self) -> Bag:
        """All pairs of neighbouring words."""
        return joined(self._of.aliases.spans(2), self._of.definition.spans(2, first=40))

    def opening(self) -> Bag:
        """The words and pairs that open the definition."""
        return joined(*(self._of.definition.spans(size, OPENING_WORDS) for size in (1, 2)))

    def genus(self) -> Bag:
        """The words of the genus."""
        return self._of.genus.spans(1)

    def ending(self) -> Bag:
        """The name's last words and letters."""
        return self._affixes(last=True)

    def beginning(self) -> Bag:
        """The name's first words and letters."""
        return self._affixes(last=False)

    def whole_names(self) -> Bag:
        """The name and each synonym as one phrase."""
        text = np.flatnonzero(self._of.aliases.length)
        weight = np.where(text < len(self), 1.0, _SYNONYM_WEIGHT)
        return self._of.aliases.bag(text, 0, self._of.aliases.length[text], weight)

    def name_phrases(self) -> Bag:
        """Every phrase of the name, weighted by its share of the name."""
        bags = []
        for size in range(1, LONGEST_PHRASE + 1):
            text, offset = self._of.name.places(size, first=2 * LONGEST_PHRASE)
            bags.append(self._of.name.bag(text, offset, size, 0.3 + 0.7 * size / self._of.name.length[text]))
        return joined(*bags)

    def name_heads(self) -> Bag:
        """The phrases that end the name."""
        return _edges(self._of.name, last=True)

    def definition_phrases(self, first: int = 60) -> Bag:
        """The phrases of the definition, weighted by how early they come."""
        bags = []
        for size in range(1, min(first, LONGEST_PHRASE) + 1):
            text, offset = self._of.definition.places(size, first)
            bags.append(self._of.definition.bag(text, offset, size, 0.3 + 0.7 / (1 + offset / 3)))
        return joined(*bags)

    def opening_phrases(self) -> Bag:
        """The phrases among the definition's first words."""
        return self.definition_phrases(OPENING_WORDS)

    def definition_starts(self) -> Bag:
        """The phrases that begin the definition."""
        return _edges(self._of.definition, last=False)

    def genus_heads(self) -> Bag:
        """The phrases that end the genus."""
        return _edges(self._of.genus, last=True)

    def _affixes(self, last: bool) -> Bag:
        words = [self._of.name.ends(size, last) for size in (1, 2, 3, 4)]
        return joined(*words, *(self._of.letters.ends(size, last) for size in (4, 5, 7)))


def _streams(terms: Sequence[Term]) -> Arrays:
    """The symbols of each kind of text, and each term's number of synonyms."""
    labels, defining = [as_words(term.label) for term in terms], [defining_words(term) for term in terms]
    synonyms = [as_words(text) for term in terms for text in term.synonyms[:MOST_SYNONYMS]]
    counts = np.array([len(term.synonyms) for term in terms], np.int32).clip(max=MOST_SYNONYMS)
    return *word_codes(labels, synonyms, defining, list(map(genus, defining))), letter_codes(labels), counts


def _edges(tokens: Tokens, last: bool) -> Bag:
    """The phrases at one end of each text; the longer, the heavier."""
    bags = [(size, tokens.ends(size, last)) for size in range(1, LONGEST_PHRASE + 1)]
    return joined(*(bag._replace(weight=bag.weight * (1 - 0.5 / size)) for size, bag in bags))
