"""The public benchmark sets and release pairs, from a folder laid out as docs/data.md describes."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from taxocomp.errors import InputError
from taxocomp.formats import load
from taxocomp.taxonomy import Taxonomy

SETS = ("food", "mesh", "verb", "noun", "mag-cs", "mag-psy")
RELEASES = {"eco": "obo", "psi-ms": "obo", "physh": "ttl"}


def load_set(data: Path, name: str) -> Taxonomy:
    """One of `SETS` with its split. noun comes with names only, and gets its glosses from WordNet."""
    taxonomy = _read(Path(data, "bench", name, f"{name}.terms"))
    if name != "noun":
        return taxonomy
    glosses = {key: term.definition for key, term in load("wordnet:noun").taxonomy.terms.items()}
    terms = {key: replace(term, definition=glosses.get(key, "")) for key, term in taxonomy.terms.items()}
    return replace(taxonomy, terms=terms)


def load_releases(data: Path, name: str) -> tuple[Taxonomy, Taxonomy]:
    """The old and the new release of one of `RELEASES`."""
    old, new = (_read(Path(data, "releases", name, f"{age}.{RELEASES[name]}")) for age in ("old", "new"))
    return old, new


def _read(path: Path) -> Taxonomy:
    if not path.is_file():
        raise InputError("no such file", remedy="docs/data.md says where to get it.", path=path)
    return load(path).taxonomy
