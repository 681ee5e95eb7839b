"""Man pages, made from the commands themselves: `python -m taxocomp.cli.manual FOLDER`."""

import inspect
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from taxocomp.cli.app import COMMANDS, build
from taxocomp.cli.help import examples, sections, usage
from taxocomp.version import __version__

_EXIT_CODES = [
    ("0", "Done."),
    ("1", "Done, and something needs a person: check has findings, or add left terms out."),
    ("2", "Wrong usage."),
    ("3", "It could not be done. One message gives the cause and the remedy, and nothing is written."),
    ("130, 141", "Ended by Ctrl-C, or by a closed pipe."),
]
_FILES = [
    ("ONTO.taxocomp", "The model that train writes, and suggest, add and check use."),
    ("ONTO.accepted.tsv", "Reviewed findings, which check does not raise again."),
    ("taxocomp.toml", "Defaults for flags: beside the ontology, or above it in its repository."),
    ("X-idranges.owl", "The editors' ID ranges in an ODK repository, which add obeys."),
]
_ENVIRONMENT = [
    ("NO_COLOR", "Show no colour and no progress bars."),
    ("OMP_NUM_THREADS", "The most cores to rank and train on."),
    ("TAXOCOMP_CACHE", "The folder of the cache, which may be deleted at any time."),
    ("TAXOCOMP_DEBUG", "Show a traceback with each error."),
]


def pages() -> dict[str, str]:
    """Each page by its file name."""
    root = build()
    overview = {"Commands": list(COMMANDS.items()), "Files": _FILES, "Environment": _ENVIRONMENT}
    made = {"taxocomp.1": _page("taxocomp", root, overview, [f"taxocomp-{name}" for name in COMMANDS])}
    for name, command in root.commands.items():
        made[f"taxocomp-{name}.1"] = _page(f"taxocomp {name}", command, {}, ["taxocomp"])
    return made


def _page(name: str, command: Any, extra: dict[str, list[tuple[str, str]]], see_also: Iterable[str]) -> str:
    summary, *paragraphs = (" ".join(part.split()) for part in inspect.cleandoc(command.help).split("\n\n"))
    title = name.replace(" ", "-")
    lines = [f'.TH {title.upper()} 1 "" "taxocomp {__version__}" "User Commands"']
    lines += [".nh", ".ad l"]  # A flag or a file name must not be hyphenated.
    lines += [".SH NAME", _roff(f"{title} - {summary[0].lower()}{summary[1:-1]}")]
    lines += [".SH SYNOPSIS", f".B {name}", _roff(usage(command))]
    lines += [".SH DESCRIPTION", "\n.PP\n".join(map(_roff, (summary, *paragraphs)))]
    for heading, rows in {**sections(command), **extra, "Exit status": _EXIT_CODES}.items():
        lines.append(f".SH {heading.upper()}")
        lines += (f".TP\n\\fB{_roff(term)}\\fR\n{_roff(meaning)}" for term, meaning in rows)
    lines += [".SH EXAMPLES", ".nf", *map(_roff, examples(command)), ".fi"]
    lines += [".SH SEE ALSO", ",\n".join(f".BR {_roff(page)} (1)" for page in see_also)]
    return "\n".join(lines) + "\n"


def _roff(text: str) -> str:
    text = text.replace("\\", r"\e").replace("-", r"\-").replace("'", r"\(aq")
    return rf"\&{text}" if text.startswith(".") else text


if __name__ == "__main__":
    for file_name, text in pages().items():
        Path(sys.argv[1], file_name).write_text(text, encoding="utf-8", newline="\n")
