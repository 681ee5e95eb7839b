"""A second opinion on the stanzas that we write, from a parser far stricter than ours."""

from __future__ import annotations

import io
import warnings
from collections.abc import Sequence

from taxocomp.errors import EditError
from taxocomp.formats.obo.syntax import write_id
from taxocomp.taxonomy import Term


def check_stanzas(terms: Sequence[Term], stanzas: Sequence[Sequence[str]]) -> None:
    """Raise unless pronto reads each stanza as its term. It never sees the user's own stanzas or imports."""
    if not terms:
        return
    import pronto

    others = {parent for term in terms for parent in term.parents} - {term.id for term in terms}
    declared = [*stanzas, *([f"id: {write_id(key)}"] for key in sorted(others))]
    text = "format-version: 1.4\n" + "".join("\n".join(("\n[Term]", *lines, "")) for lines in declared)
    remedy = "Check the new term's ID, contributor and date."
    try:
        with warnings.catch_warnings(action="ignore"):
            ontology = pronto.Ontology(io.BytesIO(text.encode()), import_depth=0, threads=1, encoding="utf-8")
        for term in terms:
            read = ontology.get_term(term.id)
            synonyms = {synonym.description for synonym in read.synonyms}
            if (read.name, str(read.definition or ""), synonyms) != (
                term.label,
                term.definition,
                {*term.synonyms},
            ):
                raise EditError(f'other OBO tools would misread the stanza of "{term.label}"', remedy=remedy)
    except (SyntaxError, ValueError, KeyError) as error:
        detail = (error.text or "").strip() if isinstance(error, SyntaxError) else str(error)
        raise EditError(f"the new stanza would not be valid OBO: {detail}", remedy=remedy) from error
