"""The rules that need no model."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

from taxocomp.checks import fixes
from taxocomp.checks.scope import Scope, Violation
from taxocomp.core.taxonomy import Edge
from taxocomp.duplicates.pairs import duplicate_pairs
from taxocomp.formats.cycles import find_cycles

_SURE_DUPLICATE = 0.7
_LONGEST_CYCLE_SHOWN = 8


def cycles(scope: Scope) -> Iterator[Violation]:
    """One finding for each tangle, at a new edge of it."""
    terms = scope.taxonomy.terms
    for cycle in find_cycles(scope.taxonomy):
        for at, key in enumerate(cycle):
            around = [*cycle[at + 1 :], *cycle[: at + 1]]
            if scope.is_new_edge(terms[key], around[0]) and not terms[key].external:
                names = [f'"{terms[step].label}"' for step in (key, *around)]
                names[_LONGEST_CYCLE_SHOWN:-1] = ["..."] * (len(names) > _LONGEST_CYCLE_SHOWN + 1)
                message = f"it is its own ancestor: {' under '.join(names)}"
                edges = [Edge(*pair) for pair in pairwise((key, *around))]
                new = [edge for edge in edges if scope.is_new_edge(terms[edge.child], edge.parent)]
                yield Violation(
                    terms[key], terms[around[0]], message, fix=fixes.breaking_cycle(scope.taxonomy, new)
                )
                break


def obsolete_parents(scope: Scope) -> Iterator[Violation]:
    """Live terms under an obsolete one, whichever of the two changed."""
    for term in scope.terms():
        for parent in (scope.taxonomy.terms[key] for key in term.parents):
            if parent.obsolete and (scope.is_new_edge(term, parent.id) or scope.was_live(parent)):
                fix = fixes.leaving_obsolete_parent(scope.taxonomy, term, parent)
                yield Violation(term, parent, f'its parent "{parent.label}" is obsolete', fix=fix)


def redundant_edges(scope: Scope) -> Iterator[Violation]:
    """Edges that another parent implies. One that carries annotations says more than that, and stays."""
    taxonomy = scope.taxonomy
    for term in scope.terms():
        parents = taxonomy.parents(term.id)
        above = {key: taxonomy.ancestors(key) for key in parents} if len(parents) > 1 else {}
        for key in above:
            through = [other for other in parents if key in above[other] and other not in above[key]]
            through = [other for other in through if term.id not in above[other]]
            changed = through and any(scope.is_new_edge(term, parent) for parent in (key, *through))
            if changed and Edge(term.id, key) not in taxonomy.pinned:
                parent, other = taxonomy.terms[key], taxonomy.terms[through[0]]
                message = f'it is already under "{parent.label}" through its parent "{other.label}"'
                yield Violation(term, parent, message, fix=fixes.moving(taxonomy, term, [other.id], [key]))


def duplicates(scope: Scope) -> Iterator[Violation]:
    """Pairs that may be one concept, at the one that changed."""
    for pair in duplicate_pairs(scope.taxonomy, scope.is_new_or_reworded):
        if scope.is_new_or_reworded(pair.term):
            term, other, reason = pair.term, pair.other, pair.reason
        elif scope.is_new_or_reworded(pair.other) and not pair.other.external:
            term, other, reason = pair.other, pair.term, "their names or definitions are alike"
            if pair.scope != "EXACT":
                reason = f"the name of one is a {pair.scope.lower()} synonym of the other"
        else:
            continue
        message = f'it may be the same as "{other.label}": {reason}'
        fix = fixes.merging(scope.taxonomy, term, other) if pair.scope == "EXACT" else None
        yield Violation(term, None, message, pair.score, (other,), pair.score < _SURE_DUPLICATE, fix)
