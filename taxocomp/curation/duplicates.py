"""Existing terms that may be a requested concept, and pairs of terms that may be one concept."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from taxocomp.curation.likeness import (
    ROOT,
    Name,
    Variant,
    branded,
    contrast,
    defining,
    nearly_same,
    reworded,
    slip,
    variant,
)
from taxocomp.curation.lookalikes import Index, Profile, Scan
from taxocomp.curation.results import Duplicate
from taxocomp.curation.spelling import SHORTEST_TYPO, american, words
from taxocomp.taxonomy import Request, Taxonomy, Term

MOST_DUPLICATES = 5
CLOSE_IN_MEANING = 0.85
"""The cosine from which a reworded definition counts."""

_SCANS_BEFORE_INDEXING = 30
_DIFFERENCES = {
    Variant.PUNCTUATION: "only in spacing, punctuation or accents",
    Variant.SPELLING: "only in British and American spelling",
    Variant.PLURAL: "only in singular and plural",
    Variant.ORDER: "only in word order",
    Variant.SWAP: "only in word order",
    Variant.TYPO: "by one letter",
}


@dataclass(frozen=True, slots=True)
class DuplicatePair:
    """Two live terms that may be one concept. `term` can be edited, and is otherwise the later one."""

    term: Term
    other: Term
    reason: str
    score: float
    """From 0 to 1; 1 is the same label."""


class _Match(NamedTuple):
    score: float
    reason: str
    exact: bool = False


class DuplicateFinder:
    """Finds the terms, obsolete ones too, that a request may repeat. Keep one for a whole batch."""

    def __init__(self, taxonomy: Taxonomy) -> None:
        self._taxonomy = taxonomy
        self._terms = list(taxonomy.terms.values())
        self._profiles: dict[str, Profile] = {}
        self._asked = 0

    def find(self, request: Request, near: Sequence[tuple[str, float]] = ()) -> tuple[Duplicate, ...]:
        """The likeliest first. `near` has the terms closest by sentence vector, with their cosines."""
        self._asked += 1
        search = self._scan if self._asked <= _SCANS_BEFORE_INDEXING else self._index
        asked = Profile(request.as_term())
        found = [
            (match, other.term)
            for other in self._at(search.by_name(asked))
            for match in _name_matches(asked, other)
            if self._credible(match)
        ]
        matches = [(match.explained(), term) for match, term in found]
        matches += _defined_alike(asked, self._at(search.by_definition(asked)))
        for key, cosine in near:
            if cosine >= CLOSE_IN_MEANING and key in self._taxonomy.terms:
                other = self._profile(self._taxonomy.terms[key])
                if _paraphrased(asked, other):
                    matches.append((_Match(0.4, "its definition says much the same"), other.term))
        best: dict[str, Duplicate] = {}
        for match, term in sorted(matches, key=lambda m: (not m[0].exact, m[1].obsolete, -m[0].score)):
            reason = f"it is obsolete, and {match.reason}" if term.obsolete else match.reason
            best.setdefault(term.id, Duplicate(term, reason, match.exact))
        return tuple(best.values())[:MOST_DUPLICATES]

    def pairs(self) -> list[DuplicatePair]:
        """See `duplicate_pairs`."""
        pairs: dict[frozenset[str], DuplicatePair] = {}
        for match, term, other in sorted(self._pair_matches(), key=lambda found: -found[0].score):
            pairs.setdefault(
                frozenset((term.id, other.id)), DuplicatePair(term, other, match.reason, match.score)
            )
        return list(pairs.values())

    def _pair_matches(self) -> Iterator[tuple[_Match, Term, Term]]:
        for number, term in enumerate(self._terms):
            if term.obsolete or term.external:
                continue
            profile = self._profile(term)
            named, defined = self._index.by_name(profile), self._index.by_definition(profile) - {number}
            partners = {n for n in named | defined if n < number or self._terms[n].external}
            for other in self._at(named & partners):
                for match in () if other.term.obsolete else _name_matches(profile, other):
                    if self._telling(match, term, other.term):
                        yield self._weighed(match.explained(), term, other.term), term, other.term
            for found, alike in _defined_alike(profile, self._at(defined)):
                if self._profile(alike) in self._at(partners) and self._copied(profile, self._profile(alike)):
                    yield found, term, alike

    def _credible(self, match: _NameMatch) -> bool:
        """A word that the taxonomy uses elsewhere is no typo."""
        if match.kind is not Variant.TYPO:
            return True
        typed, _ = slip(match.ours, match.theirs) or ("", "")
        if self._asked > _SCANS_BEFORE_INDEXING:
            return not self._vocabulary[typed]
        return not any(typed in words(text) for text in map(_text, self._terms) if typed in text.lower())

    def _telling(self, match: _NameMatch, term: Term, other: Term) -> bool:
        """Both terms are in the file, so someone may have seen both: ask more than of a request."""
        if match.kind is Variant.SWAP or (match.our_synonym and match.their_synonym):
            return False
        if match.our_synonym or match.their_synonym:
            # A synonym that several terms carry, or a short one, is a cross-reference or an acronym.
            alone = len(self._taxonomy.named((match.ours if match.our_synonym else match.theirs).text)) <= 2
            close = match.kind.value >= Variant.PLURAL.value and len(match.ours.text) > 3
            return alone and close and not self._related(term, other) and _may_agree(term, other)
        if typo := slip(match.ours, match.theirs):
            # Among curated names, one letter in place of another is a contrast: photonics, phononics.
            replaced = len(typo[0]) == len(typo[1]) and sorted(typo[0]) != sorted(typo[1])
            rare = min(self._vocabulary[word] for word in typo) < 2
            return rare and not replaced and len(term.label) > SHORTEST_TYPO and _may_agree(term, other)
        if match.kind is Variant.SAME:
            # "Other" and "Accessories" recur under many parents, and mean something else under each.
            namesakes = [
                t for t in self._taxonomy.named(term.label) if t.label == term.label and not t.obsolete
            ]
            return len(namesakes) <= 2 or bool(set(term.parents) & set(other.parents))
        # Between capital codes the spacing counts: "V DJ cluster" is not "VDJ cluster".
        respaced = set(match.ours.words) ^ set(match.theirs.words)
        return not respaced or not all(
            len(w) <= 3 and w.upper() in term.label + other.label for w in respaced
        )

    def _weighed(self, match: _Match, a: Term, b: Term) -> _Match:
        """One name may have two senses, as "alignment" is an operation and a kind of data."""
        both = a.definition and b.definition and a.definition != b.definition
        apart = both and not self._taxonomy.ancestors(a.id) & self._taxonomy.ancestors(b.id)
        if _may_agree(a, b) and not apart:
            return match
        return _Match(round(match.score * 0.65, 3), f"{match.reason}, though the definitions differ")

    def _copied(self, a: Profile, b: Profile) -> bool:
        """Whether a shared definition is more than what products, or siblings, have in common."""
        if branded(a.names[0], b.names[0]) or branded(b.names[0], a.names[0]):
            return False
        siblings = bool(set(a.term.parents) & set(b.term.parents))
        return (a.defining == b.defining or not siblings) and not self._related(a.term, b.term)

    def _related(self, term: Term, other: Term) -> bool:
        return other.id in self._taxonomy.ancestors(term.id) or term.id in self._taxonomy.ancestors(other.id)

    def _at(self, numbers: Iterable[int]) -> list[Profile]:
        return [self._profile(self._terms[number]) for number in sorted(numbers)]

    def _profile(self, term: Term) -> Profile:
        return self._profiles.get(term.id) or self._profiles.setdefault(term.id, Profile(term))

    @cached_property
    def _scan(self) -> Scan:
        return Scan(self._terms)

    @cached_property
    def _index(self) -> Index:
        return Index(self._at(range(len(self._terms))))

    @cached_property
    def _vocabulary(self) -> Counter[str]:
        """The number of terms that use each word."""
        return Counter(word for term in self._terms for word in set(words(_text(term))))


def duplicate_pairs(taxonomy: Taxonomy) -> list[DuplicatePair]:
    """The pairs of live terms that may be one concept, the likeliest first."""
    return DuplicateFinder(taxonomy).pairs()


class _NameMatch(NamedTuple):
    kind: Variant
    ours: Name
    theirs: Name
    our_synonym: bool
    their_synonym: bool

    def explained(self) -> _Match:
        ours = f'the synonym "{self.ours.text}"' if self.our_synonym else "the name"
        theirs = f'its synonym "{self.theirs.text}"' if self.their_synonym else "its label"
        if self.kind is Variant.SAME or self.ours.words == self.theirs.words != words(self.theirs.text):
            if self.their_synonym:
                reason = f'it has the synonym "{self.theirs.text}"'
            else:
                reason = f"its label is {ours}" if self.our_synonym else "it has the same name"
        else:
            by_synonym = self.our_synonym or self.their_synonym
            reason = f"{theirs} differs from {ours}" if by_synonym else "the names differ"
            reason += f" {_DIFFERENCES[self.kind]}"
            british = {
                any(american(word) != word for word in name.words) for name in (self.ours, self.theirs)
            }
            if self.kind is Variant.PLURAL and len(british) > 1:
                reason += ", and in spelling"
        score = self.kind.value * 0.55 ** (self.our_synonym + self.their_synonym)
        return _Match(round(score, 3), reason, self.kind is Variant.SAME and not self.our_synonym)


def _name_matches(ours: Profile, theirs: Profile) -> Iterator[_NameMatch]:
    for i, a in enumerate(ours.names):
        for j, b in enumerate(theirs.names):
            if (kind := variant(a, b)) and not (i and j and len(a.text) < 3):
                yield _NameMatch(kind, a, b, i > 0, j > 0)


def _defined_alike(profile: Profile, others: Sequence[Profile]) -> list[tuple[_Match, Term]]:
    """A definition that several terms share is boilerplate, and says nothing about any of them."""
    alike = [
        other
        for other in others
        if not other.term.obsolete and nearly_same(profile.defining, other.defining, _named(profile, other))
    ]
    if len(alike) != 1 or contrast(profile.names[0], alike[0].names[0]):
        return []
    if profile.defining == alike[0].defining:
        return [(_Match(0.6, "it has the same definition"), alike[0].term)]
    return [(_Match(0.5, "its definition is nearly the same"), alike[0].term)]


def _may_agree(a: Term, b: Term) -> bool:
    """False when both terms have definitions, and these have little in common."""
    ours, theirs = set(defining(a)), set(defining(b))
    return len(ours & theirs) >= 0.5 * min(len(ours), len(theirs))


def _paraphrased(a: Profile, b: Profile) -> bool:
    return not contrast(a.names[0], b.names[0]) and reworded(a.defining, b.defining, _named(a, b))


def _named(a: Profile, b: Profile) -> set[str]:
    return {word[:ROOT] for word in set(a.names[0].stems) ^ set(b.names[0].stems)}


def _text(term: Term) -> str:
    return " ".join((term.label, *term.synonyms, term.definition))
