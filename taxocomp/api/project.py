"""An ontology with the files that lie around it: its settings, its trained model and its accepted findings.

The commands and the servers go through this, and so give the same answers. The public functions look for
none of these files. `--help` imports this module, so it loads what is heavy only when asked.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, cast

from taxocomp.api.settings import Settings, find_settings, read_settings
from taxocomp.core.errors import InputError, UsageError
from taxocomp.core.progress import SILENT, Progress
from taxocomp.core.recipe import check_choice
from taxocomp.files.access import admit, watched

if TYPE_CHECKING:
    from taxocomp.checks.accepted import Accepted
    from taxocomp.core.results import Finding, Level
    from taxocomp.core.taxonomy import Taxonomy
    from taxocomp.formats import Document, ReadOptions
    from taxocomp.formats.adapter import Source
    from taxocomp.models.model import Model


@dataclass(frozen=True)
class CheckResult:
    """Findings at the levels that the settings give them, less the accepted ones."""

    taxonomy: Taxonomy
    findings: list[Finding]
    raised: list[Finding]
    """The same, without the parents that are listed only to fill `top`."""
    accepted: int
    """How many were left out as accepted."""
    reviewed: Accepted


@dataclass(frozen=True)
class Project:
    """An argument that is given overrules the setting of the same name."""

    source: str
    config: Path | None = None
    reading: Mapping[str, str | None] = field(default_factory=dict)
    """Fields of `ReadOptions`."""
    progress: Progress = SILENT
    template: Sequence[str | Path] | None = None
    """ROBOT templates, or folders of them. An empty list turns the setting off."""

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
    def accepted_path(self) -> Path:
        from taxocomp.checks.accepted import accepted_path

        return self.settings.accepted or accepted_path(self.home)

    @property
    def files(self) -> list[Path]:
        """What no output may overwrite: the ontology, its templates, and the rest of a TMN data set."""
        parts = (".taxo", ".desc", ".terms.embed") if self.home.suffix == ".terms" else ()
        return [self.home, *(self.home.with_name(self.home.stem + part) for part in parts), *self.templates]

    @cached_property
    def templates(self) -> list[Path]:
        """Edits go to the first. A template that is itself given as the ontology is read alone."""
        if not (given := self.settings.template if self.template is None else self.template):
            return []
        from taxocomp.formats.robot_template.sheet import template_paths

        paths = template_paths(map(str, given))
        others = [path for path in paths if path.resolve() != self.home.resolve()]
        return others if self.template or others == paths else []

    @cached_property
    def options(self) -> ReadOptions:
        from taxocomp.formats import ReadOptions

        names = [entry.name for entry in fields(ReadOptions) if entry.name != "template"]
        given = {name: self.reading.get(name) or self.settings.reading.get(name) for name in names}
        chosen = {name: value for name, value in given.items() if value}
        return ReadOptions(**chosen, template=tuple(map(str, self.templates)))

    def read(self) -> Taxonomy:
        from taxocomp.formats import load_taxonomy

        with self.progress.stage(f"Reading {self.source}"):
            return load_taxonomy(self.source, self.options)

    def load(self) -> Document:
        """The taxonomy with the file to be patched: the first template, or else the ontology's."""
        from taxocomp.formats import load

        with self.progress.stage(f"Reading {self.source}"):
            return load(self.source, self.options)

    def embedding(self, emb: Path | None, encoder: str | None) -> tuple[Path | None, str | None]:
        """The word vectors and the encoder. Either argument overrules both settings."""
        return (emb, encoder) if emb or encoder else (self.settings.emb, self.settings.encoder)

    def model(
        self,
        *,
        trained: Path | None = None,
        pretrained: bool = False,
        emb: Path | None = None,
        encoder: str | None = None,
        device: str | None = None,
    ) -> Model:
        """The trained model if there is one, or else the shipped ranker. `progress` hears which."""
        from taxocomp.models.model import load_model

        path, device = trained or self.model_path, device or self.settings.device or "auto"
        if pretrained or not (trained or self.settings.trained or watched(path).exists()):
            emb, encoder = self.embedding(emb, encoder)
            self.progress.say("Using the ranker that ships with taxocomp.")
            return _admitted(load_model(None, emb=emb, encoder=encoder, device=device))
        # A trained model knows how it embeds text, so only an argument overrules it, and no setting.
        model = _admitted(load_model(admit(path), emb=emb, encoder=encoder, device=device))
        self.progress.say(f"Using the trained model {path} ({model.name}).")
        return model

    def rules(self, names: Sequence[str] | None = None) -> list[str]:
        """The named rules, or else all that the settings do not turn off."""
        from taxocomp.checks.rules import RULES

        for name in names or ():
            check_choice("rule", name, tuple(RULES))
        return list(names or (name for name in RULES if self.settings.levels.get(name) != "off"))

    def check(
        self,
        taxonomy: Taxonomy,
        model: Callable[[], Model] | None = None,
        *,
        since: str | None = None,
        rules: Sequence[str] | None = None,
        top: int | None = None,
        accepted: Path | None = None,
    ) -> CheckResult:
        """`model` is called only if a rule needs one. With `top`, at least so many parents are reported."""
        from taxocomp.api.checking import check
        from taxocomp.checks.accepted import Accepted
        from taxocomp.checks.rules import RULES

        wanted, reviewed = self.rules(rules), Accepted.read(admit(accepted or self.accepted_path))
        earlier = None if since is None else self.earlier(taxonomy, since)
        found = check(
            taxonomy,
            (model or self.model)() if any(RULES[name].needs_model for name in wanted) else None,
            since=earlier,
            rules=wanted,
            at_least=top + len(reviewed.notes) if top else 0,
            options=self.options,
            progress=self.progress,
        )
        levels = {
            rule: cast("Level", level) for rule, level in self.settings.levels.items() if level != "off"
        }
        findings, raised = [], []
        for finding in reviewed.unreviewed(found):
            # What a rule itself plays down to a note stays one, whatever level the settings give the rule.
            is_minor = finding.level != RULES[finding.rule].level
            level = finding.level if is_minor else levels.get(finding.rule, finding.level)
            findings.append(_placed(replace(finding, level=level), taxonomy))
            if not (is_minor and finding.rule == "doubtful-parent"):
                raised.append(findings[-1])
        return CheckResult(taxonomy, findings, raised, len(found) - len(findings), reviewed)

    def earlier(self, taxonomy: Taxonomy, since: str) -> Taxonomy | None:
        """The version in a file or a commit. None if the file is new, and so all of it is to be checked."""
        from taxocomp.files.repository import Baseline
        from taxocomp.formats import source_from_bytes
        from taxocomp.formats.robot_template.columns import delimiter_of
        from taxocomp.formats.robot_template.merging import load_with_templates
        from taxocomp.formats.source import read_source

        def read(ontology: str | Source, templates: list[Source]) -> Taxonomy:
            return load_with_templates(ontology, self.options, to_patch=False, templates=templates).taxonomy

        if admit(Path(since)).exists() and not Path(since).is_dir():
            if self.templates and delimiter_of(older := read_source(since, self.options.encoding)):
                return read(self.source, [older, *map(read_source, self.templates[1:])])
            return read(since, [])
        if self.is_wordnet or taxonomy.format == "tmn":
            raise UsageError(
                f'"{since}" is no file, and only a taxonomy in one file can be read from git',
                remedy="Give --since the older file.",
            )
        baseline = Baseline(self.home, since)
        if not baseline.is_merge_base:
            self.progress.say(f"This clone has no merge base with {since}, so its tip is compared.")
        if (data := baseline.content(self.home)) is None:
            self.progress.say(f"{self.source} does not exist in {since}, so every term is checked.")
            return None
        templates = [(old, path) for path in self.templates if (old := baseline.content(path))]
        try:
            ontology = source_from_bytes(data, self.home, self.options.encoding)
            return read(ontology, [source_from_bytes(*template) for template in templates])
        except InputError as error:
            cause = f"as of {since}, {error.cause}"
            raise InputError(
                cause, remedy="Give --since another version.", path=error.path, line=error.line
            ) from None


def _admitted(model: Model) -> Model:
    """Its vectors and its encoder are opened later, and partly by compiled libraries."""
    if model.recipe.emb:
        admit(model.recipe.emb)
    elif model.recipe.encoder and (folder := admit(Path(model.recipe.encoder))).is_dir():
        for path in folder.rglob("*"):
            if ".git" not in path.relative_to(folder).parts:
                admit(path)
    return model


def _placed(finding: Finding, taxonomy: Taxonomy) -> Finding:
    """A finding's line is one of the ontology's file, so a template's row is named in its message."""
    place = getattr(taxonomy, "places", {}).get(finding.term.id)
    return replace(finding, message=f"{finding.message} ({place})") if place else finding
