"""No answer depends on what the cache holds, nor on who else uses it."""

import json
import os
import subprocess
import sys
import time
from dataclasses import replace

import pytest

import taxocomp
from benchmarks.generated import generated, write_obo
from taxocomp import Request, Taxonomy, Term
from taxocomp.models.plus.retriever import ENCODED_TERMS
from taxocomp.text.encoders import OnnxEncoder

TERMS = list(generated(1500))
NAME, DEFINITION = f"big {TERMS[900].label}", f"A {TERMS[900].label} that is big."
EDITED = [
    *TERMS[:900],
    replace(TERMS[900], definition="A reworded thing.", parents=(TERMS[1].id,)),
    Term("G:new", f"small {TERMS[900].label}", parents=(TERMS[900].id,)),
    *TERMS[901:],
]


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("TAXOCOMP_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def encoded(monkeypatch):
    """The texts that the encoder has read."""
    read, states = [], OnnxEncoder.states
    monkeypatch.setattr(OnnxEncoder, "states", lambda self, texts: read.extend(texts) or states(self, texts))
    return read


def suggested(terms, encoder=None, name=NAME):
    model = taxocomp.load_model(encoder=encoder)
    return list(taxocomp.suggest(Taxonomy.of(terms), Request(name, DEFINITION), model))


def checked(terms):
    return taxocomp.check(Taxonomy.of(terms), since=Taxonomy.of(TERMS[:-3]), at_least=5)


@pytest.mark.parametrize("encoder", [None, "none"])
def test_suggestions_are_the_same_cold_warm_and_after_an_edit(encoder, cache, tmp_path, monkeypatch):
    cold = suggested(TERMS, encoder)
    assert list(cache.glob("*/*.arrays"))
    suggested(TERMS, encoder, name=f"tiny {TERMS[901].label}")
    warm, after = suggested(TERMS, encoder), suggested(EDITED, encoder)
    assert cold == warm == suggested(TERMS, encoder) != after
    monkeypatch.setenv("TAXOCOMP_CACHE", str(tmp_path / "empty"))
    assert after == suggested(EDITED, encoder)


def test_a_cache_that_holds_every_term_changes_nothing():
    few = TERMS[:150]
    cold = suggested(few)
    taxocomp.check(Taxonomy.of(few))
    assert suggested(few) == cold


def test_findings_are_the_same_cold_warm_and_after_an_edit(tmp_path, monkeypatch):
    cold, warm, after = checked(TERMS), checked(TERMS), checked(EDITED)
    monkeypatch.setenv("TAXOCOMP_CACHE", str(tmp_path / "empty"))
    assert cold == warm != after == checked(EDITED)


def test_the_encoder_reads_a_few_terms_for_each_request_and_each_once(encoded):
    suggested(TERMS)
    assert ENCODED_TERMS < len(encoded) <= 2 * (ENCODED_TERMS + 1)
    encoded.clear()
    suggested([*TERMS, Term("G:new", "unrelated", parents=(TERMS[0].id,))])
    assert len(encoded) < 8


def test_check_since_encodes_only_near_the_new_terms(encoded):
    assert checked(TERMS)
    assert ENCODED_TERMS < len(encoded) <= 3 * 2 * (ENCODED_TERMS + 1)


def start(path, cache):
    command = [
        sys.executable,
        "-m",
        "taxocomp",
        "suggest",
        path,
        NAME,
        "--def",
        DEFINITION,
        "--format",
        "json",
    ]
    environment = os.environ | {"TAXOCOMP_CACHE": str(cache)}
    return subprocess.Popen([*command, "--quiet"], stdout=subprocess.PIPE, env=environment)


def answer(process):
    return json.loads(process.communicate()[0])


def test_processes_share_a_cache_and_a_kill_leaves_it_sound(tmp_path, cache):
    path = write_obo(TERMS, tmp_path / "onto.obo")
    expected = answer(start(path, tmp_path / "alone"))
    assert [answer(one) for one in [start(path, cache), start(path, cache)]] == [expected] * 2
    for number, written in enumerate(["*/*", "*/*postings*", "*.sqlite*"]):
        folder = tmp_path / f"killed-{number}"
        with start(path, folder) as process:
            while process.poll() is None and not any(folder.glob(written)):
                time.sleep(0.001)
            process.kill()
        assert any(folder.glob(written))
        assert answer(start(path, folder)) == expected
