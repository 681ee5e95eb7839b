"""Short ways to declare a flag."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer


def flag(names: str, help: str, section: str | None = None, **options: Any) -> Any:
    """A flag as help shows it: `flag("-o --output FILE", ...)`."""
    words = names.split()
    metavar = None if words[-1].startswith("-") else words.pop()
    return typer.Option(*words, metavar=metavar, help=help, rich_help_panel=section, **options)


def choice(names: str, known: Sequence[str], help: str, section: str | None = None) -> Any:
    """A flag that takes one of a few words, which the shell completes."""

    def check(value: str | None) -> str | None:
        if value is not None and value not in known:
            raise typer.BadParameter(f"choose from {', '.join(known)}.")
        return value

    text = f"{help} One of: {', '.join(known)}."
    return flag(names, text, section, callback=check, autocompletion=lambda: list(known))


def report_format(known: Sequence[str]) -> Any:
    return choice("--format FORMAT", known, "Default: what the ending of -o implies, or else table.")


ReportFile = Annotated[Path | None, flag("-o --output FILE", "Write to this file, not to standard output.")]
Leaf = Annotated[bool, flag("--leaf", "Only as a leaf: adopt no existing terms.")]
Under = Annotated[
    str | None, flag("--under TERM", "Only at or below this term: an ID, an IRI or an unambiguous label.")
]
