"""Holding each term out, to ask whether its parents are believable and whether it lacks one."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from taxocomp.arrays import Ints
from taxocomp.curation.results import Finding
from taxocomp.curation.rules import Scope
from taxocomp.engine.folds import apart_from_parents
from taxocomp.engine.holdout import Hierarchy
from taxocomp.models.appraisal import Appraisal, Appraiser, Question
from taxocomp.progress import Progress
from taxocomp.taxonomy import Term

DOUBTED = 0.9
"""The doubt from which an edge is a finding."""
DOUBTED_IF_NEW = 0.7
"""Lower, as a change is far likelier to hold a slip than what has stood for years."""
MISSING = 0.8
_MOST_PARENTS = 24
_MOST_SUGGESTED = 3
_WORTH_SUGGESTING = 0.1


@dataclass(frozen=True)
class Hearing:
    """What the model says of a term when it is held out."""

    term: Term
    parents: Sequence[tuple[Term, float]]
    """Its parents, each with the model's confidence."""
    others: Sequence[tuple[Term, float]]
    """The likeliest other parents."""
    reasons: tuple[str, ...]
    """For the first of the others, if it is likelier than a parent."""


def hearings(
    whole: Hierarchy, asked: Ints, appraiser: Callable[[Hierarchy], Appraiser], progress: Progress
) -> Iterator[Hearing]:
    """A term's descendants move with it, so they are no evidence for where it stands."""
    graph, terms = whole.graph, whole.texts.terms
    with progress.task("Holding terms out", len(asked)) as advance:
        for fold in apart_from_parents(graph, asked, np.random.default_rng(0)):
            held = np.isin(np.arange(graph.size + 1), fold)
            seed, renumbered = whole.without(held[:-1]), np.cumsum(~held) - 1
            parents = [graph.parents_of(node)[:_MOST_PARENTS] for node in fold]
            below = [np.setdiff1d(graph.descendants_of(n), p) for n, p in zip(fold, parents, strict=True)]
            also, unseen = [renumbered[p] for p in parents], [renumbered[b[~held[b]]] for b in below]
            appraisals = appraiser(seed).appraise(
                whole.texts.take(fold), Question(8, True, None, unseen, also)
            )
            for node, own, appraisal in zip(fold, also, appraisals, strict=True):
                yield _hearing(terms[node], own.tolist(), appraisal, seed.texts.terms)
                advance(1)


def _hearing(term: Term, own: list[int], appraisal: Appraisal, terms: Sequence[Term]) -> Hearing:
    chance = appraisal.parents
    others = [n for n in chance if n < len(terms) and terms[n].id not in term.parents][:_MOST_SUGGESTED]
    rival = bool(others) and chance[others[0]] > min(MISSING, *(chance[node] for node in own))
    return Hearing(
        term,
        [(terms[node], chance[node]) for node in own],
        [(terms[node], chance[node]) for node in others],
        appraisal.reasons(others[:1])[0] if rival else (),
    )


def doubt(hearing: Hearing, confidence: float) -> float:
    """From 0 to 1. An unlikely parent is the more doubtful, the surer the model is of another."""
    rival = hearing.others[0][1] if hearing.others else 0.0
    log_odds = -np.log(confidence + 1e-9) + _RIVAL_WEIGHT * np.log((rival + 0.01) / (1.01 - rival))
    return float(1 / (1 + np.exp((_EVEN - log_odds) / _SPREAD)))


_RIVAL_WEIGHT, _EVEN, _SPREAD = 0.5, 3.0, 1.5


def doubtful_parents(scope: Scope, heard: Sequence[Hearing], bar: float, at_least: int) -> list[Finding]:
    """The edges whose doubt reaches the bar, and as notes the next worst, up to `at_least` in all."""
    edges = [
        (doubt(hearing, confidence), hearing, parent, confidence)
        for hearing in heard
        for parent, confidence in hearing.parents
        if scope.has_edge(hearing.term, parent.id) and not is_nameless(parent)
    ]
    findings: list[Finding] = []
    for score, hearing, parent, confidence in sorted(edges, key=lambda edge: -edge[0]):
        if score < bar and len(findings) >= at_least:
            break
        better = [(t, chance) for t, chance in hearing.others if chance > max(confidence, _WORTH_SUGGESTING)]
        message = f'"{parent.label}" is {"an unlikely" if score >= bar else "a less certain"} parent'
        message += f" ({_percent(confidence)})"
        message += f"; {_case_for(*better[0], hearing)}" if better else ", though no other stands out"
        suggested = tuple(term for term, _ in better)
        findings.append(
            scope.finding("doubtful-parent", hearing.term, parent, message, score, suggested, score < bar)
        )
    return findings


def missing_parents(scope: Scope, heard: Sequence[Hearing], bar: float) -> Iterator[Finding]:
    """Terms whose parents are believable, and that very probably belong under another too."""
    for hearing in heard:
        if hearing.others and hearing.others[0][1] >= MISSING:
            other, chance = hearing.others[0]
            believed = all(doubt(hearing, confidence) < bar for _, confidence in hearing.parents)
            if believed and other.id not in scope.taxonomy.ancestors(hearing.term.id):
                message = f"it is not under {_case_for(other, chance, hearing, 'which fits')}"
                yield scope.finding("missing-parent", hearing.term, None, message, chance, (other,))


def is_nameless(term: Term) -> bool:
    """A term that the file only mentions by its ID gives a model nothing to read."""
    return term.external and term.label in ("", term.id)


def _case_for(term: Term, chance: float, hearing: Hearing, verdict: str = "") -> str:
    said = f'"{term.label}"{f", {verdict}" if verdict else " fits better"} ({_percent(chance)})'
    return f"{said}: {'; '.join(hearing.reasons)}" if hearing.reasons else said


def _percent(chance: float) -> str:
    return "under 1%" if chance < 0.01 else "over 99%" if chance > 0.99 else f"{chance:.0%}"
