"""Pairs of terms in one taxonomy that may be one concept."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from taxocomp.core.fields import Scope
from taxocomp.core.taxonomy import Taxonomy, Term
from taxocomp.duplicates.blocking import Index, Profile
from taxocomp.duplicates.matches import Match, NameMatch, all_text, defined_alike, name_matches
from taxocomp.duplicates.similarity import Variant, branded, defining, slip
from taxocomp.duplicates.spelling import SHORTEST_TYPO, words


@dataclass(frozen=True, slots=True)
class DuplicatePair:
    """Two live terms that may be one concept. `term` can be edited, and is otherwise the later one."""

    term: Term
    other: Term
    reason: str
    score: float
    """From 0 to 1; 1 is the same label."""
    scope: Scope = "EXACT"
    """Any other: one's name is only such a synonym of the other."""


def duplicate_pairs(
    taxonomy: Taxonomy, wanted: Callable[[Term], bool] = lambda term: True
) -> list[DuplicatePair]:
    """The pairs of live terms that may be one concept and have a `wanted` one, the likeliest first."""
    pairs: dict[frozenset[str], DuplicatePair] = {}
    for match, term, other in sorted(_PairFinder(taxonomy).matches(wanted), key=lambda one: -one[0].score):
        pairs.setdefault(
            frozenset((term.id, other.id)), DuplicatePair(term, other, match.reason, match.score, match.scope)
        )
    return list(pairs.values())


class _PairFinder:
    def __init__(self, taxonomy: Taxonomy) -> None:
        self._taxonomy = taxonomy
        self._profiles = [Profile(term) for term in taxonomy.terms.values()]

    def matches(self, wanted: Callable[[Term], bool]) -> Iterator[tuple[Match, Term, Term]]:
        chosen = {number for number, profile in enumerate(self._profiles) if wanted(profile.term)}
        if not chosen:
            return
        index = Index(self._profiles)
        is_few = 2 * len(chosen) < len(self._profiles)
        near = chosen.union(*map(index.sharing_keys, self._at(chosen))) if is_few else None
        for number in range(len(self._profiles)) if near is None else sorted(near):
            profile = self._profiles[number]
            term = profile.term
            if term.obsolete or term.external:
                continue
            named, defined = index.by_name(profile), index.by_definition(profile) - {number}
            partners = {n for n in named | defined if n < number or self._profiles[n].term.external}
            if number not in chosen:
                partners &= chosen
            for other in self._at(named & partners):
                for match in () if other.term.obsolete else name_matches(profile, other):
                    if self._telling(match, term, other.term):
                        yield self._weighed(match.explained(), term, other.term), term, other.term
            for found, alike in defined_alike(profile, self._at(defined)) if defined & partners else ():
                if alike in self._at(partners) and self._copied(profile, alike):
                    yield found, term, alike.term

    def _telling(self, match: NameMatch, term: Term, other: Term) -> bool:
        """Both terms are in the file, so someone may have seen both: ask more than of a request."""
        if match.kind is Variant.SWAP or (match.our_synonym and match.their_synonym):
            return False
        if match.our_synonym or match.their_synonym:
            # A synonym that several terms carry is a cross-reference.
            alone = len(self._taxonomy.named((match.ours if match.our_synonym else match.theirs).text)) <= 2
            close = match.kind.value >= Variant.PLURAL.value
            return alone and close and not self._related(term, other) and _may_agree(term, other)
        if typo := slip(match.ours, match.theirs):
            # Among curated names, one letter in place of another is a contrast: dilated, diluted.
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

    def _weighed(self, match: Match, a: Term, b: Term) -> Match:
        """One name may have two senses, as "alignment" is an operation and a kind of data."""
        both = a.definition and b.definition and a.definition != b.definition
        apart = both and not self._taxonomy.ancestors(a.id) & self._taxonomy.ancestors(b.id)
        if _may_agree(a, b) and not apart:
            return match
        return match._replace(
            score=round(match.score * 0.65, 3), reason=f"{match.reason}, though the definitions differ"
        )

    def _copied(self, a: Profile, b: Profile) -> bool:
        """Whether a shared definition is more than what products, or siblings, have in common."""
        if branded(a.names[0], b.names[0]) or branded(b.names[0], a.names[0]):
            return False
        siblings = bool(set(a.term.parents) & set(b.term.parents))
        return (a.defining == b.defining or not siblings) and not self._related(a.term, b.term)

    def _related(self, term: Term, other: Term) -> bool:
        return other.id in self._taxonomy.ancestors(term.id) or term.id in self._taxonomy.ancestors(other.id)

    def _at(self, numbers: Iterable[int]) -> list[Profile]:
        return [self._profiles[number] for number in sorted(numbers)]

    @cached_property
    def _vocabulary(self) -> Counter[str]:
        """The number of terms that use each word."""
        return Counter(word for profile in self._profiles for word in set(words(all_text(profile.term))))


def _may_agree(a: Term, b: Term) -> bool:
    """False when both terms have definitions, and these have little in common."""
    ours, theirs = set(defining(a)), set(defining(b))
    return len(ours & theirs) >= 0.5 * min(len(ours), len(theirs))
