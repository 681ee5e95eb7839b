from dataclasses import replace

import numpy as np
import pytest

from benchmarks.generated import generated
from taxocomp import Term
from taxocomp.files import cache
from taxocomp.text import array_cache
from taxocomp.text.array_cache import array_cache_for, term_by_term

TERMS = list(generated(array_cache.FEWEST_TERMS))
ARRAYS = [np.arange(50, dtype=np.float16), np.eye(3, dtype=np.uint64)]


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("TAXOCOMP_CACHE", str(tmp_path))


def is_worked_out(terms=TERMS, identity="model"):
    calls = []
    found = array_cache_for(terms, identity)("name", lambda: calls.append(1) or ARRAYS)
    assert [(a.dtype, a.tolist()) for a in found] == [(a.dtype, a.tolist()) for a in ARRAYS]
    return bool(calls)


def test_arrays_are_kept_until_anything_changes():
    assert (is_worked_out(), is_worked_out(), is_worked_out(identity="other")) == (True, False, True)
    for change in ({"label": "x"}, {"definition": "x"}, {"synonyms": ("x",)}):
        assert is_worked_out([replace(TERMS[0], **change), *TERMS[1:]])


def test_no_damage_gives_other_arrays(tmp_path):
    is_worked_out()
    (path,) = tmp_path.glob("*/*")
    whole = path.read_bytes()
    for at in range(0, len(whole), 7):
        for damaged in (whole[:at], whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :]):
            path.write_bytes(damaged)
            is_worked_out()
    assert not is_worked_out()


def test_what_was_used_longest_ago_makes_room(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "MOST_BYTES", 1000)
    for identity in range(9):
        is_worked_out(identity=identity)
    assert 1 < len(list(tmp_path.glob("*/*"))) < 5
    assert (is_worked_out(identity=8), is_worked_out(identity=0)) == (False, True)


def test_a_cache_that_cannot_be_written_fails_nothing(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("TAXOCOMP_CACHE", str(tmp_path / "file"))
    assert is_worked_out() and is_worked_out()


@pytest.mark.parametrize(
    "edit",
    [
        lambda terms: [*terms, Term("G:new", "new thing")],
        lambda terms: [Term("G:new", "new thing"), *terms],
        lambda terms: [*terms[:1500], *terms[1501:]],
        lambda terms: [*terms[:1500], replace(terms[1500], definition="Something else."), *terms[1501:]],
    ],
    ids=["appended", "put first", "removed", "reworded"],
)
def test_an_edit_leaves_most_runs_of_terms_as_they_were(edit):
    terms, read = list(generated(6000)), []

    def lengths(some):
        return [np.array([len(term.label + term.definition) for term in some])]

    term_by_term(terms, "lengths", lengths)
    (found,) = term_by_term(edit(terms), "lengths", lambda some: read.extend(some) or lengths(some))
    assert np.array_equal(found, *lengths(edit(terms)))
    assert 0 < len(read) < len(terms) / 3
