"""Mangled tables, term lists and vectors either work or get one of our errors."""

import contextlib
import random

import pytest

from taxocomp.errors import TaxocompError
from taxocomp.formats.requests import read_requests
from taxocomp.taxonomy import Edge, Edit, Term
from taxocomp.text.word_vectors import read_vectors
from tests.formats.tables import document
from tests.formats.test_table_patching import INSERTIONS, sides
from tests.formats.test_table_reading import LAYOUTS

SAMPLES = [*LAYOUTS.values(), *(sides(diff)[0] for diff in INSERTIONS.values())]
NOISE = [*",;\t\"\n\r|>\\ '#=-1²A", " > ", "1.0", "1E+99", "id", "parent", "level 1", "sep=", "path", "nan"]


def mangled(rng, text):
    for _ in range(rng.randint(1, 4)):
        start = rng.randrange(len(text) + 1)
        end = start + rng.choice([0, 0, 1, 1, 2, 5, 20])
        text = text[:start] + rng.choice([rng.choice(NOISE), "", text[start:end] * 2]) + text[end:]
    return text


def read_and_patch(rng):
    doc = document(mangled(rng, rng.choice(SAMPLES)))
    terms = doc.taxonomy.terms
    child = rng.choice(list(terms))
    parents = terms[child].parents[:1]
    key = doc.derive_id("New", parents) if doc.derive_id else "99"
    moved = (Edge(child, key),), tuple(Edge(child, parent) for parent in parents)
    patched = doc.patch(Edit((Term(key, "New", parents=parents),), *moved))
    assert len(patched.taxonomy.terms) == len(terms) + 1


@pytest.mark.parametrize("seed", range(2))
def test_mangled_tables(seed):
    rng = random.Random(seed)
    for _ in range(300):
        with contextlib.suppress(TaxocompError):
            read_and_patch(rng)


def test_mangled_term_lists_and_vectors(tmp_path):
    rng = random.Random(0)
    path = tmp_path / "input"
    for _ in range(300):
        path.write_bytes(mangled(rng, rng.choice(SAMPLES)).encode())
        with contextlib.suppress(TaxocompError):
            assert all(request.name for request in read_requests(path))
        path.write_bytes(mangled(rng, rng.choice(["", "2 3\n"]) + "a 1.5 2 3\nb 4 5 6\n").encode())
        with contextlib.suppress(TaxocompError):
            vectors = read_vectors(path)
            assert len(vectors.matrix) == len(vectors.index)
