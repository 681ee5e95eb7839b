import runpy

import numpy as np
import pronto

from taxocomp.formats import load
from taxocomp.formats.requests import read_requests
from tests.formats.owlapi import running_judge


def test_the_ontology_is_what_its_readme_says(fixtures):
    path = fixtures / "electronics.obo"
    taxonomy = load(path).taxonomy
    assert len(pronto.Ontology(str(path), import_depth=0).terms()) == len(taxonomy.terms) == 190
    assert (len(taxonomy.live), taxonomy.warnings) == (189, [])
    assert all(term.definition for term in taxonomy.terms.values())
    assert "smartphone" not in "".join(filter(str.isalpha, path.read_text().lower()))
    assert len(read_requests(fixtures / "requests.tsv")) == 12


def test_the_owl_api_would_write_the_ontology_unchanged(fixtures, tmp_path):
    path = fixtures / "electronics.obo"
    with running_judge() as judge:
        assert judge.write("obo", path, tmp_path / "again.obo").read_text() == path.read_text()


def test_the_vectors_are_those_that_the_script_makes(fixtures):
    made = runpy.run_path(str(fixtures / "make_vectors.py"))["vectors"]()
    header, *rows = [line.split() for line in (fixtures / "electronics.vec").read_text().splitlines()]
    assert header == [str(len(made)), "48"]
    assert [row[0] for row in rows] == list(made)
    assert np.abs(np.array([row[1:] for row in rows], float) - np.array([*made.values()])).max() < 0.0051
