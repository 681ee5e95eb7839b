"""Static vectors, beside those of the real encoder."""

import shutil
from dataclasses import replace

import numpy as np
import pytest

import taxocomp
from taxocomp import ModelError, Recipe, Term
from taxocomp.compute.arrays import unit
from taxocomp.core.progress import SILENT
from taxocomp.models.inputs import embedders_for, is_static
from taxocomp.text import encoders
from taxocomp.text.embedders import embed
from taxocomp.text.encoders import DEFAULT_ENCODER
from taxocomp.text.texts import View


@pytest.fixture(scope="module")
def embedders():
    return embedders_for(Recipe())


@pytest.fixture(scope="module")
def terms(fixtures):
    return list(taxocomp.read(fixtures / "electronics.obo").live.values())


@pytest.fixture
def copy(tmp_path):
    return shutil.copytree(encoders._folder(DEFAULT_ENCODER, SILENT), tmp_path / "copy")


def test_each_estimate_is_nearest_to_the_vector_that_it_estimates(terms, embedders):
    texts, rows = embed(terms, embedders), np.arange(len(terms))
    ours, theirs = (
        unit(table[:, View.TEXT] - table[:, View.TEXT].mean(axis=0))
        for table in (texts.estimated(rows), texts.encoded(rows).astype(np.float32))
    )
    assert np.mean((ours @ theirs.T).argmax(axis=1) == rows) > 0.9


def test_a_term_has_the_same_vectors_in_any_company(terms, embedders):
    together = embed(terms, embedders).tables[0]
    assert np.array_equal(together[::-1], embed(terms[::-1], embedders).tables[0])
    assert np.array_equal(together, [embed([term], embedders).tables[0][0] for term in terms])


def test_hiding_definitions_equals_never_having_them(terms, embedders):
    hidden = embed(terms, embedders).names_only()
    assert np.array_equal(hidden.tables[0], embed(hidden.terms, embedders).tables[0])


def test_awkward_text_gets_finite_vectors(embedders):
    terms = [Term("1", ""), Term("2", "a\ud800b", "..."), Term("3", "茶", "x " * 5000), Term("4", "a\0b")]
    table = embed([*terms, Term("5", "?", synonyms=("!",)), Term("6", "x" * 9000)], embedders).tables[0]
    assert np.isfinite(table).all() and table.any(axis=2).all()


@pytest.mark.parametrize(
    "recipe",
    [Recipe("tmn"), Recipe(encoder="none"), Recipe(encoder="other/encoder"), Recipe(thorough=True)],
    ids=["the paper's model", "no encoder", "another encoder", "thorough"],
)
def test_static_vectors_are_for_the_default_encoder_and_a_reranker(recipe):
    assert is_static(Recipe()) and not is_static(recipe)


def test_a_copy_of_the_default_encoder_answers_as_it_does(fixtures, copy):
    taxonomy = taxocomp.read(fixtures / "electronics.obo")
    usual, copied = (
        taxocomp.suggest(taxonomy, "Smart Phone", taxocomp.load_model(encoder=name))
        for name in (None, str(copy))
    )
    assert list(usual) == list(copied)


def test_an_encoder_with_other_tokens_is_refused(terms, copy):
    tokenizer = encoders._tokenizer(copy)
    tokenizer.add_tokens(["taxocomp"])
    tokenizer.save(str(copy / "tokenizer.json"))
    with pytest.raises(ModelError, match="this is another encoder"):
        embed(terms, embedders_for(replace(Recipe(static=True), encoder=str(copy))))
