import random
from dataclasses import replace

import pytest

from taxocomp.core.taxonomy import Request, Taxonomy, Term
from taxocomp.duplicates import matches, similarity
from taxocomp.duplicates.finder import DuplicateFinder
from taxocomp.duplicates.pairs import duplicate_pairs
from taxocomp.formats import load
from tests.reports.samples import electronics

DEFINITION = "A portable telephone that makes calls and sends short text messages over a cellular network."


def find(asked, *terms, near=()):
    return DuplicateFinder(Taxonomy.of(terms) if terms else electronics()).find(asked, near)


@pytest.mark.parametrize(
    ("name", "label", "reason"),
    [
        ("noise-canceling headphone", "noise-cancelling headphones", "plural, and in spelling"),
        ("smart-watch", "smartwatch", "spacing"),
        ("Schrodinger equation", "Schrödinger equation", "accents"),
        ("Alzheimers disease", "Alzheimer’s disease", "punctuation"),
        ("audio & video", "audio and video", "punctuation"),
        ("USB 3 port", "USB3 port", "spacing"),
        ("colour centre analyser", "color center analyzer", "British"),
        ("haemoglobin", "hemoglobin", "British"),
        ("oesophagus", "esophagus", "British"),
        ("grey sulphur", "gray sulfur", "British"),
        ("labelled organisation", "labeled organization", "British"),
        ("batteries", "battery", "plural"),
        ("movies", "movie", "plural"),
        ("switches", "switch", "plural"),
        ("caches", "cache", "plural"),
        ("viruses", "virus", "plural"),
        ("lenses", "lens", "plural"),
        ("TVs", "TV", "plural"),
        ("Mobile Phones", "MOBILE PHONE", "plural"),
        ("computer mice", "computer mouse", "plural"),
        ("stellar spectra", "stellar spectrum", "plural"),
        ("smart phones", "smartphone", "plural"),
        ("phone, mobile", "mobile phone", "word order"),
        ("phone mobile", "mobile phone", "word order"),
        ("rate of the flow", "flow rate", "word order"),
        ("wireless portable speaker", "portable wireless speaker", "word order"),
        ("video and audio cable", "audio and video cable", "word order"),
        ("osciloscope", "oscilloscope", "one letter"),
        ("moblie phone", "mobile phone", "one letter"),
        ("mobil phone", "mobile phone", "one letter"),
        ("oven thermomiter", "oven thermometer", "one letter"),
    ],
)
def test_variants_of_a_name(name, label, reason):
    for asked, existing in ((name, label), (label, name)):
        (found,) = find(Request(asked), Term("T:1", existing))
        assert reason in found.reason
        assert not found.exact


@pytest.mark.parametrize(
    ("name", "label"),
    [
        ("model 120", "model 240"),
        ("version 1.5", "version 15"),
        ("1-2 shift", "12 shift"),
        ("vitamin A", "vitamin B"),
        ("type II collagen", "type III collagen"),
        ("5' end", "5 end"),
        ("C++", "C"),
        ("Cl- channel", "Cl channel"),
        ("A+B switch", "A-B switch"),
        ("charge -1", "charge 1"),
        ("α helix", "π helix"),
        ("methylation", "ethylation"),
        ("sodium sulfite", "sodium sulfate"),
        ("propene", "propane"),
        ("symmetric", "asymmetric"),
        ("afferent nerve", "efferent nerve"),
        ("laser printer", "laser pointer"),
        ("positive pole", "negative pole"),
        ("analog to digital converter", "digital to analog converter"),
        ("history of philosophy", "philosophy of history"),
        ("red door blue roof house", "blue door red roof house"),
        ("left right motif", "right left motif"),
        ("HOS cell", "HOSE cell"),
        ("कमल", "कमाल"),
        ("???", "!!!"),
    ],
)
def test_names_that_only_look_alike(name, label):
    assert find(Request(name), Term("T:1", label)) == ()
    assert duplicate_pairs(Taxonomy.of([Term("T:1", label), Term("T:2", name)])) == []


@pytest.mark.parametrize(
    ("asked", "label", "reason", "exact"),
    [
        (Request("Mobile_Phone"), "mobile phone", "it has the same name", True),
        (Request("Cell Phone"), "mobile phone", 'it has the synonym "cell phone"', True),
        (Request("bleeper", synonyms=("pager",)), "pager", 'its label is the synonym "pager"', False),
        (
            Request("portable gadget"),
            "obsolete portable gadget",
            "it is obsolete, and it has the same name",
            False,
        ),
    ],
)
def test_labels_synonyms_and_obsolete_terms(asked, label, reason, exact):
    assert [(d.term.label, d.reason, d.exact) for d in find(asked)] == [(label, reason, exact)]


def test_a_word_that_the_taxonomy_uses_is_no_typo():
    dilated = Term("T:1", "dilated")
    assert find(Request("diluted"), dilated)
    assert not find(Request("diluted"), dilated, Term("T:2", "weak", "Made diluted with water."))


@pytest.mark.parametrize(
    ("name", "definition", "reason"),
    [
        ("handy", DEFINITION, "it has the same definition"),
        ("handy", f"A handy is {DEFINITION.lower().replace('that', 'which')}", "it has the same definition"),
        ("handy", DEFINITION.replace("makes", "usually makes"), "its definition is nearly the same"),
        ("handy", DEFINITION.replace("cellular", "satellite"), None),
        ("handy", DEFINITION.replace("makes", "never makes"), None),
        ("rugged handset", DEFINITION.replace("portable", "rugged portable"), None),
        ("mobile phone 2", DEFINITION, None),
        ("immobile phone", DEFINITION, None),
    ],
)
def test_definitions(name, definition, reason):
    found = find(Request(name, definition), Term("T:1", "mobile phone", DEFINITION))
    assert [duplicate.reason for duplicate in found] == ([reason] if reason else [])


def test_a_definition_that_several_terms_share_is_boilerplate():
    terms = [Term(name, name, DEFINITION) for name in ("handy", "cellular", "portable")]
    assert find(Request("mobile phone", DEFINITION), *terms[:2]) == ()
    assert duplicate_pairs(Taxonomy.of(terms)) == []
    assert len(duplicate_pairs(Taxonomy.of(terms[:2]))) == 1


def test_a_close_vector_counts_for_a_rewording_but_not_for_a_template():
    term = Term("T:1", "mobile phone", DEFINITION)
    reworded = Request(
        "handy", "Portable telephone sending text messages and making calls over cellular networks."
    )
    assert [d.reason for d in find(reworded, term, near=[("T:1", 0.9)])] == [
        "its definition says much the same"
    ]
    assert find(reworded, term, near=[("T:1", 0.7)]) == ()
    templated = Request("handy", DEFINITION.replace("cellular", "satellite"))
    assert find(templated, term, near=[("T:1", 0.99)]) == ()


def test_an_empty_taxonomy_has_no_duplicates():
    assert DuplicateFinder(Taxonomy({})).find(Request("x", DEFINITION)) == ()


def test_pairs_name_the_later_editable_term_and_come_likeliest_first():
    terms = [
        Term("1", "colour"),
        Term("2", "color"),
        Term("3", "pager"),
        Term("4", "Pager", external=True),
        Term("5", "pager", obsolete=True),
        Term("6", "bank", "The sloping land beside a river."),
        Term("7", "bank", "A firm that lends and keeps money."),
    ]
    pairs = duplicate_pairs(Taxonomy.of(terms))
    assert [(pair.term.id, pair.other.id, pair.score) for pair in pairs] == [
        ("3", "4", 1.0),
        ("2", "1", 0.94),
        ("7", "6", 0.65),
    ]


def test_pairs_pass_over_what_curators_do_on_purpose():
    terms = [Term(f"{n}", "Other", parents=(f"p{n}",)) for n in range(3)]
    terms += [Term(f"p{n}", f"branch {n}", synonyms=("shared note",)) for n in range(3)]
    names = (
        "shared note",
        "dilated",
        "diluted",
        "V_DJ_cluster",
        "VDJ_cluster",
        "house boat",
        "boat house",
    )
    terms += [Term(name, name) for name in names]
    terms += [Term(name, name, "A gene that confers resistance to a drug.") for name in ("mupA", "shield")]
    assert duplicate_pairs(Taxonomy.of(terms)) == []
    assert duplicate_pairs(electronics()) == []


def test_comparisons_grow_with_the_terms_and_not_with_their_square(monkeypatch):
    compared = []
    monkeypatch.setattr(matches, "variant", lambda a, b: compared.append(a) or similarity.variant(a, b))
    terms = [Term(str(n), f"instrument model {n}", f"An instrument of the series {n}.") for n in range(1000)]
    assert duplicate_pairs(Taxonomy.of([*terms, replace(terms[5], id="again")]))[0].term.id == "again"
    assert len(compared) < len(terms)


def test_mistyped_real_names_are_found(data):
    taxonomy = load(data / "real/pato/pato-base.obo").taxonomy
    finder, chance = DuplicateFinder(taxonomy), random.Random(0)
    terms = [
        t for t in taxonomy.live.values() if t.label.islower() and t.label[-9:].isalpha() and t.label[9:]
    ]
    for term in chance.sample(terms, 25):
        for name in (term.label[:-4] + term.label[-3:], term.label.replace(" ", "-").upper()):
            assert term in [duplicate.term for duplicate in finder.find(Request(name))], name


@pytest.mark.parametrize(
    "definition",
    [
        DEFINITION,
        "Переносной телефон для звонков, работающий в сотовой сети.",
        "Cats, dogs and pigs as pets.",
    ],
)
def test_a_shared_definition_is_found_among_thousands_that_resemble_it(definition):
    others = [Term(str(n), f"model {n}", f"{definition[:-9]} no {n}.") for n in range(2500)]
    (found,) = find(Request("handset", definition), *others, Term("same", "gadget", definition))
    assert (found.term.id, found.reason) == ("same", "it has the same definition")


def test_the_pairs_of_a_few_terms_are_those_that_the_whole_taxonomy_gives_them():
    rng, terms = random.Random(0), list(electronics().terms.values())
    for number, term in enumerate(rng.sample(terms, 45)):
        label = rng.choice([term.label, f"{term.label}s", term.label[:2] + term.label[3:], f"thing {number}"])
        terms.append(replace(term, id=f"X:{number}", label=label, synonyms=(), external=number % 9 == 0))
    rng.shuffle(terms)
    taxonomy = Taxonomy.of(terms)
    every = duplicate_pairs(taxonomy)
    assert len(every) > 20
    for count in (0, 1, 10, 40, 200):
        ids = {term.id for term in rng.sample(terms, count)}
        expected = [pair for pair in every if ids & {pair.term.id, pair.other.id}]
        assert duplicate_pairs(taxonomy, lambda term, ids=ids: term.id in ids) == expected
