"""The ways in which a query is compared with a term, and the names of the features made from them.

A model file names the feature of each row of its weights. So features may be added or reordered, but one
whose meaning changes needs a new name, and the old one must stay.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from taxocomp.core.recipe import Recipe
from taxocomp.models.inputs import is_static
from taxocomp.text.lexicon import Match, alike
from taxocomp.text.texts import View

SIMILAR_WORDS = {
    "letters": alike("letters"),
    "name_words": alike("names"),
    "ending": alike("ending"),
    "beginning": alike("beginning"),
    "words": alike("text"),
    "pairs": alike("pairs"),
    "opening": alike("opening"),
    "genus_words": Match("genus", "cosine", "names", "cosine"),
    "name_covers": Match("names", "given", "name", "share"),
    "name_covered": Match("name", "share", "names", "given"),
    "text_covers": Match("text", "given", "name", "share"),
    "text_covered": Match("name", "share", "text", "given"),
}
MENTIONS = {
    "in_name": Match("name_phrases", "given", "whole_names", "given"),
    "name_head": Match("name_heads", "given", "whole_names", "given"),
    "in_definition": Match("definition_phrases", "given", "whole_names", "given"),
    "starts_definition": Match("definition_starts", "given", "whole_names", "given"),
    "genus_head": Match("genus_heads", "given", "whole_names", "given"),
    "in_its_name": Match("whole_names", "given", "name_phrases", "given"),
    "its_name_head": Match("whole_names", "given", "name_heads", "given"),
    "in_its_opening": Match("whole_names", "given", "opening_phrases", "given"),
    "its_genus_head": Match("whole_names", "given", "genus_heads", "given"),
}
LEXICAL = SIMILAR_WORDS | MENTIONS
COSINES = {
    "text": (View.TEXT, View.TEXT),
    "name": (View.NAME, View.NAME),
    "genus": (View.GENUS, View.GENUS),
    "genus_sense": (View.GENUS, View.SENSE),
    "genus_name": (View.GENUS, View.NAME),
    "genus_text": (View.GENUS, View.TEXT),
    "text_name": (View.TEXT, View.NAME),
    "name_genus": (View.NAME, View.GENUS),
}
"""The query's view, then the term's."""
PROJECTED = ("as_parent", "as_child", "as_sibling")
DENSE = (*COSINES, *PROJECTED)

LEXICAL_TIES = ("name_covers", "name_words", "name_head", "starts_definition", "genus_head", "text_covers")
DENSE_TIES = ("text", "genus_name", "as_parent")
"""Channels that are also measured along existing edges, with the child as the query."""
LEXICAL_SPREAD = ("words", "name_words")
DENSE_SPREAD = ("text", "as_sibling")
"""Channels that the retriever also sees at a term's children and parents."""

ENCODED = (
    *(f"{how}{c}" for how in ("", "behind:", "gain:") for c in DENSE),
    *(f"contrast:{c}" for c in COSINES),
    *("ridge:text", "ridge:name", "ridge:genus_name", "ridge:genus_sense", "mass", "present"),
)
"""Of the few terms that the encoder reads for a query: see `encoded.py`."""
ENCODED_NEARBY = (
    *(f"behind:{c}" for c in DENSE),
    *("contrast:text", "contrast:genus", "contrast:name", "ridge:text", "mass", "present"),
)
"""What a term also gets from its encoded children and parents."""

SHAPE = ("children", "is_leaf", "parents", "descendants", "depth", "is_top", "is_root", "leaf_share")
WORDINESS = ("defined", "name_length", "definition_length")
ODDS = ("as_parent", "as_child", "parent_share", "child_share")


@dataclass(frozen=True)
class FeatureSchema:
    """The features for a number of embedders. A name is `where/channel`, and `text@0` is embedder 0's."""

    embedders: int
    static: bool = False
    """Whether embedder 0 gives static vectors, which the encoder corrects for a few terms."""

    @classmethod
    def of(cls, recipe: Recipe) -> FeatureSchema:
        """The features of a model."""
        return cls(recipe.embedders, is_static(recipe))

    def _per_embedder(self, names: tuple[str, ...]) -> list[str]:
        return [f"{name}@{i}" for i in range(self.embedders) for name in names]

    def _with_encoded_query(self, names: tuple[str, ...]) -> list[str]:
        """`text@query` has the encoder's own vectors for the query, and static ones for the term."""
        return [*self._per_embedder(names), *(f"{name}@query" for name in names if self.static)]

    @cached_property
    def channels(self) -> list[str]:
        """Every comparison of a query with a term."""
        return [*LEXICAL, *self._with_encoded_query(DENSE)]

    @cached_property
    def spread(self) -> list[str]:
        """The channels that the retriever follows through the graph."""
        return [*LEXICAL_SPREAD, *self._with_encoded_query(DENSE_SPREAD)]

    @cached_property
    def ties(self) -> list[str]:
        """The channels that are measured along edges."""
        return [*LEXICAL_TIES, *self._per_embedder(DENSE_TIES)]

    @cached_property
    def compared(self) -> list[str]:
        """What is worked out for every query and every term."""
        spread = [f"{where}/{c}" for c in self.spread for where in ("mass", "children_mass", "parents_mass")]
        return [*(f"self/{c}" for c in self.channels), *spread]

    @cached_property
    def of_term(self) -> list[str]:
        """What holds for a term whatever the query."""
        ties = [f"{where}/{c}" for where in ("tie_down", "tie_up") for c in self.ties]
        return [*(f"shape/{name}" for name in (*SHAPE, *WORDINESS)), *ties]

    @cached_property
    def of_query(self) -> list[str]:
        """What holds for a query whatever the term, the taxonomy's habits included."""
        own = [*WORDINESS, "known_name", "known_text", "terms", "terms_defined"]
        own += self._per_embedder(("centrality", "tightness"))
        best = [f"best/{c}" for c in self.channels]
        return [*(f"query/{name}" for name in own), *best, *(f"habit/{c}" for c in self.ties)]

    @cached_property
    def of_listed(self) -> list[str]:
        """All that is known of a shortlisted term."""
        odds = [f"retriever/{name}" for name in ODDS]
        seen = [*self.compared, *odds]
        return [
            *self.compared,
            *self.of_term,
            *odds,
            *(f"behind/{c}" for c in self.channels),
            *(f"best_child/{name}" for name in (*self.channels, "retriever_share", "retriever_child")),
            *(f"mean_child/{c}" for c in self.channels),
            *(f"best_parent/{name.replace('/', ':')}" for name in seen),
            "retriever/below",
            "retriever/above",
            *self.of_encoded,
        ]

    @cached_property
    def of_encoded(self) -> list[str]:
        """The end of `of_listed`, which comes from the encoder's own vectors."""
        nearby = [f"{where}/{c}" for where in ("encoded_child", "encoded_parent") for c in ENCODED_NEARBY]
        return [*(f"encoded/{c}" for c in ENCODED), *nearby] if self.static else []
