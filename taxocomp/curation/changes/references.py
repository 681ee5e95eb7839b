"""Terms as OWL tools refer to them."""

from __future__ import annotations

import re

from taxocomp.errors import EditError
from taxocomp.taxonomy import Taxonomy


def reference(term_id: str, taxonomy: Taxonomy) -> str:
    """The term's CURIE or IRI. A table's `17` or `Phones` means nothing to such a tool."""
    if not re.fullmatch(r'[A-Za-z_][\w.+-]*:[^\s<>"|]+', term_id):
        raise EditError(
            f'ROBOT and KGCL know terms by IRI or CURIE, and the ID "{term_id}" is neither',
            remedy="Use --format diff, -o or --in-place.",
            path=taxonomy.source or None,
        )
    return term_id
