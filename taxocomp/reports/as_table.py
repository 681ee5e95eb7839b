"""Reports for a terminal. Users' text goes in as `Text`, so rich reads no markup in it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from rich import box
from rich.console import RenderableType
from rich.padding import Padding
from rich.table import Column, Table
from rich.text import Text

from taxocomp.curation.results import Finding, Option, Suggestion
from taxocomp.reports import wording
from taxocomp.reports.as_json import counts
from taxocomp.reports.screen import printable
from taxocomp.taxonomy import Taxonomy, Term

if TYPE_CHECKING:
    from taxocomp.engine.metrics import Evaluation

_LEVEL_STYLES = {"error": "bold red", "warning": "yellow", "note": "cyan"}
_MOST_WARNINGS = 20


def suggestions(results: Sequence[Suggestion], taxonomy: Taxonomy) -> Iterator[RenderableType]:
    """For each request: its duplicates, the proposal, and one row for each parent."""
    for result in results:
        yield _text(result.request.name, "bold underline")
        if result.request.definition:
            yield _text(result.request.definition, "dim")
        yield ""
        yield _verdict(result)
        if result.options:
            yield ""
            yield _options(result.options)
        if len(results) > 1:
            yield ""
    if len(results) != 1:
        yield wording.batch_summary(results)


def findings(results: Sequence[Finding], taxonomy: Taxonomy, accepted: int) -> Iterator[RenderableType]:
    """Findings by rule, each with its line."""
    for rule, group in wording.by_rule(results).items():
        yield Text.assemble(_text(rule, "bold underline"), (f" ({len(group):,})", "dim"))
        table = _table(Column("Line", justify="right"), Column("Level"), _wide("Finding"))
        for finding in group:
            lines = [_term(finding.term, "bold")]
            if finding.parent:
                lines.append(_labelled("under", _term(finding.parent)))
            lines.append(_text(finding.message))
            if finding.suggested:
                lines.append(_labelled(wording.SUGGESTED.get(rule, "see"), _terms(finding.suggested)))
            level = Text(finding.level, _LEVEL_STYLES[finding.level])
            table.add_row(str(finding.line or ""), level, Text("\n").join(lines))
        yield table
        yield ""
    yield _text(f"{taxonomy.source or 'taxonomy'}: {wording.findings_summary(results, accepted)}", "bold")


def evaluation(result: Evaluation) -> Iterator[RenderableType]:
    """Each figure for all, leaf and non-leaf queries."""
    yield _text(wording.evaluation_summary(result), "bold")
    yield ""
    header, *rows = wording.evaluation_rows(result)
    table = _table(
        Column(header[0]), *(Column(name, justify="right", overflow="fold") for name in header[1:])
    )
    table.expand, table.leading = False, 0
    for row in rows:
        table.add_row(*row)
    yield table


def info(taxonomy: Taxonomy, candidates: int) -> Iterator[RenderableType]:
    """What the file holds, and what was odd about it."""
    yield _text(taxonomy.source, "bold")
    grid = _grid()
    grid.add_row("Format", _text(taxonomy.format))
    for name, number in counts(taxonomy, candidates).items():
        cell = Text(f"{number:,}")
        if name == "roots" and number:
            roots = [taxonomy.terms[key].label for key in taxonomy.roots()[:4]]
            cell.append(printable(f" ({', '.join(roots[:3])}{', ...' if roots[3:] else ''})"), "dim")
        grid.add_row(name.capitalize(), cell)
    yield Padding(grid, (0, 0, 0, 2))
    if taxonomy.warnings:
        yield Text(f"\n{wording.counted(len(taxonomy.warnings), 'warning')}", "bold yellow")
        for notice in taxonomy.warnings[:_MOST_WARNINGS]:
            yield Padding(_text(str(notice)), (0, 0, 0, 2))
        if (rest := len(taxonomy.warnings) - _MOST_WARNINGS) > 0:
            yield Text(f"  and {rest:,} more, which --format json lists", "dim")


def _verdict(result: Suggestion) -> Table:
    grid = _grid()
    for duplicate in result.duplicates:
        heading = Text("Exists", "bold red") if duplicate.exact else Text("Duplicate?", "bold yellow")
        grid.add_row(heading, Text.assemble(_term(duplicate.term), ": ", _text(duplicate.reason)))
    proposal = result.proposal
    if wording.exists(result):
        lines = [Text("none: the name is taken, so `add` leaves it out")]
    elif not proposal.fits:
        lines = [Text(f"{wording.NO_PLACE}: nothing here is a likely parent", "yellow")]
    else:
        place = Text.assemble("under ", _terms(proposal.parents, "bold"))
        lines = [
            Text.assemble(
                place if proposal.parents else f"at {wording.TOP}",
                ", confidence ",
                _confidence(proposal.confidence),
            )
        ]
        if proposal.children:
            lines.append(Text.assemble("above ", _terms(proposal.children, "bold")))
    grid.add_row(Text("Proposal", "bold"), Text("\n").join(lines))
    return grid


def _options(options: Sequence[Option]) -> Table:
    table = _table(Column("#", justify="right"), Column("Conf.", justify="right"), _wide("Parent"))
    table.leading = 0
    for number, option in enumerate(options, 1):
        lines = [_term(option.parent, "bold") if option.parent else Text(wording.TOP, "bold")]
        if trail := wording.trail(option):
            lines.append(_labelled("in", _text(trail, "dim")))
        if option.children:
            lines.append(_labelled("adopts", _terms(option.children)))
        if option.reasons:
            lines.append(_labelled("why", _text("; ".join(option.reasons))))
        table.add_row(str(number), _confidence(option.confidence), Text("\n").join(lines))
    return table


def _table(*columns: Column) -> Table:
    return Table(*columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, expand=True, leading=1)


def _grid() -> Table:
    return Table.grid(Column(no_wrap=True, min_width=10), Column(overflow="fold"), padding=(0, 2))


def _wide(header: str) -> Column:
    # Folding, because an IRI that is cut short cannot be pasted into `add --parent`.
    return Column(header, ratio=1, overflow="fold")


def _confidence(probability: float) -> Text:
    style = "bold green" if probability >= 0.8 else "yellow" if probability >= 0.3 else ""
    return Text(wording.percent(probability), style)


def _labelled(label: str, text: Text) -> Text:
    return Text.assemble((f"{label}: ", "dim"), text)


def _terms(terms: Sequence[Term], style: str = "") -> Text:
    return Text(", ").join(_term(term, style) for term in terms)


def _term(term: Term, style: str = "") -> Text:
    tag = wording.tag(term)
    return Text.assemble(_text(term.label, style), _text(tag and f" ({tag})", "cyan"))


def _text(text: str, style: str = "") -> Text:
    return Text(printable(text), style)
