"""The adapters, in the order in which they are offered a file."""

from __future__ import annotations

from collections.abc import Iterator
from importlib import import_module
from importlib.util import find_spec

from taxocomp.damage import refuse_foreign_markup
from taxocomp.formats.adapter import Adapter, Source

MODULES = (
    "tmn",
    "obo",
    "obographs",
    "jsonld",
    "functional",
    "manchester",
    "owlxml",
    "rdfxml",
    "ntriples",
    "turtle",
    "workbook",
)
FALLBACK = "table"


def adapter_for(source: Source) -> Adapter:
    """The first adapter that recognises the content. Any other text is taken for a table."""
    for adapter in _adapters():
        if adapter.detect(source):
            return adapter
    refuse_foreign_markup(source.text, source.path)
    return _adapter(FALLBACK)


def _adapters() -> Iterator[Adapter]:
    for name in MODULES:
        if find_spec(f"taxocomp.formats.{name}") and hasattr(
            import_module(f"taxocomp.formats.{name}"), "ADAPTER"
        ):
            yield _adapter(name)


def _adapter(name: str) -> Adapter:
    adapter: Adapter = import_module(f"taxocomp.formats.{name}").ADAPTER
    return adapter
