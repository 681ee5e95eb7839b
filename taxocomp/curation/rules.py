"""The rules of `check`, and those of them that need no model."""

from __future__ import annotations

from collections.abc import Iterator

from taxocomp.curation.duplicate_pairs import duplicate_pairs
from taxocomp.curation.results import Finding, Level
from taxocomp.formats.cycles import find_cycles
from taxocomp.taxonomy import Edge, Taxonomy, Term

RULES: dict[str, Level] = {
    "cycle": "error",
    "obsolete-parent": "error",
    "doubtful-parent": "warning",
    "duplicate": "warning",
    "missing-parent": "note",
    "redundant-edge": "note",
}
_SURE_DUPLICATE = 0.7
_LONGEST_CYCLE_SHOWN = 8


class Scope:
    """What to check: everything that the file itself declares, or only what changed since a version."""

    def __init__(self, taxonomy: Taxonomy, since: Taxonomy | None) -> None:
        self.taxonomy, self._old = taxonomy, {} if since is None else since.live

    def terms(self) -> list[Term]:
        """The live terms that can be edited."""
        return [term for term in self.taxonomy.live.values() if not term.external]

    def has_edge(self, child: Term, parent: str) -> bool:
        """Whether the edge is new."""
        return child.id not in self._old or parent not in self._old[child.id].parents

    def was_live(self, term: Term) -> bool:
        """Whether the earlier version had the term."""
        return term.id in self._old

    def has_text(self, term: Term) -> bool:
        """Whether the term is new or reworded."""
        old = self._old.get(term.id)
        return old is None or any(
            getattr(old, f) != getattr(term, f) for f in ("label", "synonyms", "definition")
        )

    def finding(
        self,
        rule: str,
        term: Term,
        parent: Term | None,
        message: str,
        score: float = 1.0,
        suggested: tuple[Term, ...] = (),
        minor: bool = False,
    ) -> Finding:
        """At the rule's level, or as a note if it is minor."""
        line = self.taxonomy.line_of(term.id, parent.id if parent else None)
        return Finding(rule, "note" if minor else RULES[rule], term, parent, suggested, score, line, message)


def cycles(scope: Scope) -> Iterator[Finding]:
    """One finding for each tangle, at a new edge of it."""
    terms = scope.taxonomy.terms
    for cycle in find_cycles(scope.taxonomy):
        for at, key in enumerate(cycle):
            around = [*cycle[at + 1 :], *cycle[: at + 1]]
            if scope.has_edge(terms[key], around[0]) and not terms[key].external:
                names = [f'"{terms[step].label}"' for step in (key, *around)]
                names[_LONGEST_CYCLE_SHOWN:-1] = ["..."] * (len(names) > _LONGEST_CYCLE_SHOWN + 1)
                message = f"it is its own ancestor: {' under '.join(names)}"
                yield scope.finding("cycle", terms[key], terms[around[0]], message)
                break


def obsolete_parents(scope: Scope) -> Iterator[Finding]:
    """Live terms under an obsolete one, whichever of the two changed."""
    for term in scope.terms():
        for parent in (scope.taxonomy.terms[key] for key in term.parents):
            if parent.obsolete and (scope.has_edge(term, parent.id) or scope.was_live(parent)):
                yield scope.finding(
                    "obsolete-parent", term, parent, f'its parent "{parent.label}" is obsolete'
                )


def redundant_edges(scope: Scope) -> Iterator[Finding]:
    """Edges that another parent implies. One that carries annotations says more than that, and stays."""
    taxonomy = scope.taxonomy
    for term in scope.terms():
        parents = taxonomy.parents(term.id)
        above = {key: taxonomy.ancestors(key) for key in parents} if len(parents) > 1 else {}
        for key in above:
            through = [other for other in parents if key in above[other] and other not in above[key]]
            through = [other for other in through if term.id not in above[other]]
            changed = through and any(scope.has_edge(term, parent) for parent in (key, *through))
            if changed and Edge(term.id, key) not in taxonomy.pinned:
                parent, other = taxonomy.terms[key], taxonomy.terms[through[0]]
                message = f'it is already under "{parent.label}" through its parent "{other.label}"'
                yield scope.finding("redundant-edge", term, parent, message)


def duplicates(scope: Scope) -> Iterator[Finding]:
    """Pairs that may be one concept, at the one that changed."""
    for pair in duplicate_pairs(scope.taxonomy):
        if scope.has_text(pair.term):
            term, other, reason = pair.term, pair.other, pair.reason
        elif scope.has_text(pair.other) and not pair.other.external:
            term, other, reason = pair.other, pair.term, "their names or definitions are alike"
        else:
            continue
        message = f'it may be the same as "{other.label}": {reason}'
        yield scope.finding(
            "duplicate", term, None, message, pair.score, (other,), pair.score < _SURE_DUPLICATE
        )


PLAIN_RULES = {
    "cycle": cycles,
    "obsolete-parent": obsolete_parents,
    "duplicate": duplicates,
    "redundant-edge": redundant_edges,
}
