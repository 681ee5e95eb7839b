"""`taxocomp check`."""

from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, cast

from taxocomp import reports
from taxocomp.cli.flags import ReportFile, choice, flag, report_format
from taxocomp.cli.main import DONE, NEEDS_A_PERSON
from taxocomp.cli.model_flags import ModelChoice
from taxocomp.cli.ontology_flags import Ontology
from taxocomp.cli.output import Output
from taxocomp.cli.settings import FAIL_ON
from taxocomp.curation.results import Finding, Level
from taxocomp.errors import InputError, UsageError
from taxocomp.recipe import check_choice

if TYPE_CHECKING:
    from taxocomp.taxonomy import Taxonomy

EXAMPLES = """
taxocomp check onto.obo --top 20
taxocomp check onto.obo --since origin/main --format github
taxocomp check onto.obo --rule duplicate --accept
"""
_FORMATS = reports.FORMATS["findings"]
_FAILING = {"error": {"error"}, "warning": {"error", "warning"}, "never": set()}


def check(
    ontology: Ontology,
    model: ModelChoice,
    since: Annotated[
        str | None,
        flag("--since GITREF|FILE", "Check only terms added or moved since this commit or older file."),
    ] = None,
    rules: Annotated[list[str] | None, flag("--rule RULE", "Run only this rule. Repeatable.")] = None,
    top: Annotated[
        int | None,
        flag(
            "--top N",
            "Show the N worst findings of each rule. If fewer parents are doubtful, the next most doubted "
            "follow as notes.",
            min=1,
        ),
    ] = None,
    fail_on: Annotated[
        str | None,
        choice("--fail-on LEVEL", FAIL_ON, "The lowest level that gives exit code 1. Default: warning."),
    ] = None,
    accept: Annotated[
        bool, flag("--accept", "Record the findings shown as reviewed, so that they are not raised again.")
    ] = False,
    accepted: Annotated[
        Path | None, flag("--accepted FILE", "The file of reviewed findings. Default: ONTO.accepted.tsv.")
    ] = None,
    format: Annotated[str | None, report_format(_FORMATS)] = None,
    output: ReportFile = None,
) -> int:
    """It holds each term out and asks whether its parents are believable. The rules are doubtful-parent,
    missing-parent, duplicate, cycle, obsolete-parent and redundant-edge. Each finding has a level, the
    file's line and a reason.
    """
    from taxocomp.curation.accepted import Accepted, accepted_path
    from taxocomp.curation.rules import RULES

    settings = ontology.settings
    for rule in rules or ():
        check_choice("rule", rule, tuple(RULES))
    wanted = rules or [rule for rule in RULES if settings.levels.get(rule) != "off"]
    record = accepted or settings.accepted or accepted_path(ontology.home)
    out = Output(output, [*ontology.files, since, record, *model.files(ontology)])
    if accepted and not accept and not accepted.exists():
        raise InputError("no such file", remedy="Check the path, or create it with --accept.", path=accepted)
    reviewed = Accepted.read(record)
    taxonomy = ontology.read()
    earlier = None if since is None else _earlier(ontology, taxonomy, since)

    from taxocomp.api import checking
    from taxocomp.reports import wording

    needs_model = {"doubtful-parent", "missing-parent"}.intersection(wanted)
    found = checking.check(
        taxonomy,
        model.load(ontology) if needs_model else None,
        since=earlier,
        rules=wanted,
        at_least=top + len(reviewed.notes) if top and not accept else 0,
        progress=ontology.terminal,
    )
    # What a rule itself plays down to a note stays one, whatever level the settings give the rule.
    levels = {rule: cast(Level, level) for rule, level in settings.levels.items() if level != "off"}
    unreviewed = reviewed.unreviewed(found)
    findings = [
        replace(f, level=levels.get(f.rule, f.level)) if f.level == RULES[f.rule] else f for f in unreviewed
    ]
    shown = _worst(findings, top)
    chosen, hidden = out.format(format, _FORMATS), len(found) - len(findings)
    out.write(reports.render_findings(chosen, shown, taxonomy, out.screen, accepted=hidden))
    if out.path is not None:
        ontology.terminal.say(f"Wrote {out.path}. {wording.findings_summary(shown, hidden)}")
    real = [f for f in unreviewed if f.rule != "doubtful-parent" or f.level == RULES[f.rule]]
    if more := len(real) - len(_worst(real, top)):
        ontology.terminal.say(f"--top leaves out {more:,} more.")
    if accept:
        if shown:
            reviewed.including(shown).write(record)
            ontology.terminal.say(f"Recorded {len(shown):,} as accepted in {record}.")
        return DONE
    failing = _FAILING[fail_on or settings.fail_on or "warning"]
    return NEEDS_A_PERSON if any(finding.level in failing for finding in findings) else DONE


def _earlier(ontology: Ontology, taxonomy: "Taxonomy", since: str) -> "Taxonomy | None":
    """The version to compare with. None if the file is new, and so all of it is to be checked."""
    from taxocomp.formats import load_taxonomy, source_from_bytes
    from taxocomp.repository import committed_bytes

    if Path(since).exists() and not Path(since).is_dir():
        return load_taxonomy(since, ontology.options)
    if ontology.is_wordnet or taxonomy.format == "tmn":
        raise UsageError(
            f'"{since}" is no file, and only a taxonomy in one file can be read from git',
            remedy="Give --since the older file.",
        )
    data = committed_bytes(ontology.home, since)
    if data is None:
        ontology.terminal.say(f"{ontology.source} does not exist in {since}, so every term is checked.")
        return None
    try:
        source = source_from_bytes(data, ontology.home, ontology.options.encoding)
        return load_taxonomy(source, ontology.options)
    except InputError as error:
        cause = f"as of {since}, {error.cause}"
        raise InputError(
            cause, remedy="Give --since another version.", path=error.path, line=error.line
        ) from None


def _worst(findings: list[Finding], top: int | None) -> list[Finding]:
    seen: Counter[str] = Counter()
    kept = []
    for finding in findings:
        seen[finding.rule] += 1
        if top is None or seen[finding.rule] <= top:
            kept.append(finding)
    return kept
