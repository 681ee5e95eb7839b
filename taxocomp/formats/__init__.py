"""Reading and patching taxonomy files. One adapter per syntax; nothing here knows of models."""

from taxocomp.formats.adapter import ReadOptions, Source
from taxocomp.formats.document import Document, Patched, load
from taxocomp.formats.source import read_source, source_from_bytes

__all__ = ["Document", "Patched", "ReadOptions", "Source", "load", "read_source", "source_from_bytes"]
