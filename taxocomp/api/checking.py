"""Finding what a person should look at in a taxonomy, or in a change to one."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING

from taxocomp.curation.results import Finding
from taxocomp.curation.rules import PLAIN_RULES, RULES, Scope
from taxocomp.progress import SILENT, Progress
from taxocomp.recipe import check_choice
from taxocomp.taxonomy import Taxonomy

if TYPE_CHECKING:
    from taxocomp.api.training import Model


def check(
    taxonomy: Taxonomy,
    model: Model | None = None,
    *,
    since: Taxonomy | None = None,
    rules: Iterable[str] | None = None,
    at_least: int = 0,
    progress: Progress = SILENT,
) -> list[Finding]:
    """The findings of each rule, worst first. With `since`, only for terms added or moved after it.

    If fewer than `at_least` parents are doubtful, the next most doubted follow as notes.
    """
    wanted = list(RULES if rules is None else rules)
    for rule in wanted:
        check_choice("rule", rule, tuple(RULES))
    scope = Scope(taxonomy, since)
    found = [finding for rule, run in PLAIN_RULES.items() if rule in wanted for finding in run(scope)]
    if not PLAIN_RULES.keys() >= set(wanted):
        found += _by_model(scope, model, since is not None, at_least, progress)
    order = list(RULES)
    found = [finding for finding in found if finding.rule in wanted]
    return sorted(found, key=lambda finding: (order.index(finding.rule), -finding.score, finding.line or 0))


def _by_model(
    scope: Scope, model: Model | None, are_new: bool, at_least: int, progress: Progress
) -> list[Finding]:
    import numpy as np

    from taxocomp.api import trials
    from taxocomp.api.training import appraiser, load_model
    from taxocomp.curation.doubts import Doubts
    from taxocomp.curation.hearings import hearings
    from taxocomp.models.inputs import embedders_for

    taxonomy = scope.taxonomy
    asked = [
        node
        for node, term in enumerate(taxonomy.live.values())
        if not term.external and any(scope.has_edge(term, parent) for parent in taxonomy.parents(term.id))
    ]
    if not asked:
        return []
    model = model or load_model()
    whole = trials.hierarchy(taxonomy, embedders_for(model.recipe), progress)
    heard = list(hearings(whole, np.array(asked), partial(appraiser, model), progress))
    doubts = Doubts(scope, heard, are_new)
    return [*doubts.doubtful_parents(at_least), *doubts.missing_parents()]
