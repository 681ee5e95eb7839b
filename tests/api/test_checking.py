from dataclasses import replace

import pytest

from taxocomp import Edge, Taxonomy, Term, check


def sketch(text, **changes):
    """`b<a c<a,b`: b is under a, and c under both."""
    pairs = [part.partition("<")[::2] for part in text.split()]
    terms = [Term(key, key, parents=tuple(filter(None, above.split(",")))) for key, above in pairs]
    return Taxonomy.of(replace(term, **changes.get(term.id, {})) for term in terms)


def found(taxonomy, rule, since=None, model=None, **options):
    findings = check(taxonomy, model, since=since, rules=[rule], **options)
    return [(finding.term.label, finding.parent and finding.parent.label) for finding in findings]


def moved(taxonomy, name, *parents):
    term = replace(taxonomy.resolve(name), parents=tuple(taxonomy.resolve(p).id for p in parents))
    return replace(taxonomy, terms={**taxonomy.terms, term.id: term})


def test_a_cycle_is_one_finding_at_its_new_edge():
    old, new = sketch("a b<a c<b d<c"), sketch("a b<a,d c<b d<c")
    assert (found(old, "cycle"), found(new, "cycle", old), found(new, "cycle", new)) == ([], [("b", "d")], [])
    assert found(sketch("a<a"), "cycle") == [("a", "a")]
    assert not found(new, "redundant-edge")


def test_making_a_parent_obsolete_is_a_change_to_its_children():
    old, new = sketch("a b<a"), sketch("a b<a", a={"obsolete": True})
    assert found(new, "obsolete-parent", old) == found(new, "obsolete-parent") == [("b", "a")]
    assert not found(new, "obsolete-parent", new)


def test_redundant_edges():
    old, new = sketch("a b<a c<b d<a"), sketch("a b<a c<b d<a,c")
    assert found(new, "redundant-edge") == found(new, "redundant-edge", old) == [("d", "a")]
    assert not found(new, "redundant-edge", new)
    assert not found(replace(new, pinned={Edge("d", "a"): "carries annotations"}), "redundant-edge")


def test_a_duplicate_is_reported_at_the_term_that_changed():
    old = sketch("a b<a c<a", b={"label": "kettle"}, c={"label": "soup pot"})
    new = sketch("a b<a c<a", b={"label": "soup pots"}, c={"label": "soup pot"})
    assert (found(new, "duplicate", old), found(new, "duplicate", new)) == ([("soup pots", None)], [])


@pytest.mark.parametrize(("name", "home"), [("flip phone", "mobile phone"), ("mobile phone", "telephone")])
def test_a_moved_term_is_doubted_most_even_with_its_children(electronics, lexical, name, home):
    wrong = moved(electronics, name, "television")
    first = check(wrong, lexical, rules=["doubtful-parent"])[0]
    assert (first.term.label, first.parent.label, first.suggested[0].label) == (name, "television", home)
    assert (first.level, first.line) == ("warning", wrong.line_of(first.term.id, first.parent.id))
    assert found(wrong, "doubtful-parent", electronics, lexical) == [(name, "television")]


def test_the_next_worst_edges_are_notes(electronics, lexical):
    findings = check(electronics, lexical, rules=["doubtful-parent"], at_least=30)
    assert [finding.score for finding in findings] == sorted((f.score for f in findings), reverse=True)
    assert (len(findings), findings[-1].level) == (30, "note")
    assert sum(finding.level == "warning" for finding in findings) < 5


def test_a_closer_parent_is_missing_or_better(electronics, lexical):
    findings = check(moved(electronics, "flip phone", "telephone"), lexical, since=electronics)
    assert [(f.term.label, f.suggested[0].label) for f in findings] == [("flip phone", "mobile phone")]


@pytest.mark.parametrize("text", ["a", "a b<a", "a<b b<a", "a b<a c<a,b d<d e<f f<g g<e h<g"])
def test_tiny_and_tangled_taxonomies(lexical, text):
    taxonomy = sketch(text)
    assert all(f.term.id in taxonomy.terms for f in check(taxonomy, lexical, at_least=9))
    assert check(taxonomy, lexical, since=taxonomy) == []


def test_a_parent_with_no_name_is_not_judged(electronics, lexical):
    imported = Term("X:1", "X:1", external=True)
    taxonomy = moved(replace(electronics, terms={**electronics.terms, "X:1": imported}), "flip phone", "X:1")
    assert not found(taxonomy, "doubtful-parent", electronics, lexical, at_least=5)


def test_a_handful_of_terms_gives_no_warning(lexical):
    findings = check(sketch("food fruit<food apple<fruit"), lexical, at_least=2)
    assert [finding.level for finding in findings] == ["note", "note"]
