"""RDF/XML: OWL, RDFS or SKOS."""

from __future__ import annotations

import re

from taxocomp.formats.adapter import Adapter, Reading, ReadOptions, Source
from taxocomp.formats.xml_spans import root_tag

# rdf:RDF may be left out around a single description.
_ROOT = re.compile(r"<(?:[\w.-]+:)?RDF[\s>/]|<(?!html\b)[^>]*\srdf:(?:about|ID)\s*=")


def _detect(source: Source) -> bool:
    return _ROOT.match(root_tag(source.text)) is not None or source.text.startswith("<rdf:RDF")


def _read(source: Source, options: ReadOptions) -> Reading:
    from taxocomp.formats.rdfxml.reader import read

    return read(source, options, ADAPTER.name)


ADAPTER = Adapter("rdfxml", _detect, _read)
