"""The ontology that every command takes, with the flags that say how to read it."""

import re
from dataclasses import dataclass, fields
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from taxocomp.cli.flags import flag
from taxocomp.cli.settings import Settings, find_settings, read_settings
from taxocomp.cli.terminal import Terminal

if TYPE_CHECKING:
    from taxocomp.formats import Document, ReadOptions
    from taxocomp.taxonomy import Taxonomy

_READING = "Reading the ontology"
_ONTO = (
    "An OBO, OWL, SKOS or table file, gzipped or not; the .terms file of a TMN data set; "
    "or wordnet:noun, wordnet:verb, wordnet:food.n.01 (that synset and all below it)."
)


@dataclass(frozen=True)
class Ontology:
    source: Annotated[str, typer.Argument(metavar="ONTO", help=_ONTO)]
    lang: Annotated[
        str | None, flag("--lang TAG", "Prefer labels in this language. Default: en.", _READING)
    ] = None
    encoding: Annotated[
        str | None, flag("--encoding NAME", "The text encoding, such as cp1252.", _READING)
    ] = None
    delimiter: Annotated[str | None, flag("--delimiter CHAR", "A table's separator, or tab.", _READING)] = (
        None
    )
    sheet: Annotated[str | None, flag("--sheet NAME", "A workbook's sheet.", _READING)] = None
    id_column: Annotated[
        str | None, flag("--id-column COL", "The column of IDs: its header, or its number from 1.", _READING)
    ] = None
    label_column: Annotated[str | None, flag("--label-column COL", "The column of names.", _READING)] = None
    parent_column: Annotated[str | None, flag("--parent-column COL", "The column of parents.", _READING)] = (
        None
    )
    definition_column: Annotated[
        str | None, flag("--definition-column COL", "The column of definitions.", _READING)
    ] = None
    synonyms_column: Annotated[
        str | None, flag("--synonyms-column COL", "The column of synonyms.", _READING)
    ] = None
    config: Annotated[
        Path | None,
        flag(
            "--config FILE",
            "Take defaults from this file. Default: the nearest taxocomp.toml, from the ontology's folder up "
            "to the top of its repository.",
            "General",
        ),
    ] = None
    quiet: Annotated[
        bool, flag("-q --quiet", "Show no progress, and no warnings about the file.", "General")
    ] = False

    @cached_property
    def terminal(self) -> Terminal:
        return Terminal(self.quiet)

    @cached_property
    def settings(self) -> Settings:
        path = self.config or find_settings(self.home)
        return read_settings(path) if path else Settings()

    @property
    def is_wordnet(self) -> bool:
        return self.source.startswith("wordnet:")

    @property
    def home(self) -> Path:
        """What files that belong to the ontology are named after. WordNet's lie in the current folder."""
        return Path(re.sub(r"[^\w.]+", "-", self.source) if self.is_wordnet else self.source)

    @property
    def model_path(self) -> Path:
        return self.settings.trained or Path(f"{self.home}.taxocomp")

    @property
    def files(self) -> list[Path]:
        """What `-o` must not overwrite: the ontology, and the other files of a TMN data set."""
        parts = (".taxo", ".desc", ".terms.embed") if self.home.suffix == ".terms" else ()
        return [self.home, *(self.home.with_name(self.home.stem + part) for part in parts)]

    @cached_property
    def options(self) -> "ReadOptions":
        from taxocomp.formats import ReadOptions

        given = {
            f.name: getattr(self, f.name) or self.settings.reading.get(f.name) for f in fields(ReadOptions)
        }
        return ReadOptions(**{name: value for name, value in given.items() if value})

    def read(self, *, warn: bool = True) -> "Taxonomy":
        from taxocomp.api.reading import read

        taxonomy = read(self.source, self.options)
        if warn:
            self._warn(taxonomy)
        return taxonomy

    def load(self) -> "Document":
        """The taxonomy with its file, to be patched."""
        from taxocomp.formats import load

        document = load(self.source, self.options)
        self._warn(document.taxonomy)
        return document

    def _warn(self, taxonomy: "Taxonomy") -> None:
        self.terminal.warn_briefly(taxonomy.warnings, "`taxocomp info` lists them.")
