"""Random OBO and OBO Graphs files, edits and damage. `python -m tests.formats.obo_fuzz N` tries N seeds."""

import json
import random
import sys

from taxocomp.errors import EditError, InputError
from taxocomp.taxonomy import Edge, Edit, Term
from tests.formats.editing import content_of, opened

PIECES = [*"ab \\\"'!{}[]:=,<&|\té茶😀\xa0\u200b", "[Term]", "\\n", " ! ", ' {a="b"}', "is_a: T:1", '" []']
NOISE = ["! note", 'comment: a "b', "xref: odd [x", "relationship: part_of T:0 ! x", 'def: "Two\nlines." []']


def _name(chance):
    return "".join(chance.choices(PIECES, k=chance.randint(1, 8))).strip() or "x"


def _parents(chance):
    keys = [f"T:{number}" for number in chance.sample(range(0, 40, 2), chance.randint(1, 7))]
    parents = {key: chance.sample(keys[:n], min(n, chance.randint(0, 3))) for n, key in enumerate(keys)}
    return dict(sorted(parents.items())) if chance.random() < 0.5 else parents


def obo(chance):
    comment, indent = chance.choice(["", " ! label"]), chance.choice(["", "", "  "])
    stanzas = []
    for key, above in _parents(chance).items():
        lines = [f"name: term {key}", *chance.sample(NOISE, chance.randint(0, 3))]
        lines += [f"is_a: {parent}{comment}" for parent in above]
        chance.shuffle(lines)
        stanzas.append("[Term]\n" + "".join(f"{indent}{line}\n" for line in (f"id: {key}", *lines)))
    stanzas.insert(chance.randint(0, len(stanzas)), chance.choice(["[Typedef]\nid: part_of\n", "! part\n"]))
    text = chance.choice(["", "format-version: 1.4\n"]) + ("\n" * chance.randint(0, 2)).join(stanzas)
    return (text[:-1] + "\n" * chance.randint(0, 2)).replace("\n", chance.choice(["\n", "\r\n", "\r"]))


def obographs(chance):
    parents = _parents(chance)
    nodes = [{"id": key, "lbl": f"term {key}", "type": "CLASS"} for key in parents]
    edges = [{"sub": key, "pred": "is_a", "obj": parent} for key in parents for parent in parents[key]]
    graphs = [{"nodes": nodes, "edges": edges}, {"edges": edges[:1]}][: chance.randint(1, 2)]
    return json.dumps({"graphs": graphs}, indent=chance.choice([None, 0, 2]), sort_keys=chance.random() < 0.5)


def _edit(chance, taxonomy):
    terms, added, removed = [], [], []
    for number in chance.sample(range(1, 41, 2), chance.randint(1, 3)):
        key, label, parent = f"T:{number}", _name(chance), chance.choice([*taxonomy.terms])
        terms.append(Term(key, label, _name(chance), (*{_name(chance)} - {label},), (parent,)))
        for child in taxonomy.children(parent):
            if chance.random() < 0.6:
                added.append(Edge(child, key))
                removed.append(Edge(child, parent))
    return Edit(tuple(terms), tuple(added), tuple(removed))


def check_patch(make, seed):
    """Any edit reads back as intended, and in OBO every old line but a moved edge is still there."""
    chance = random.Random(seed)
    document = opened(make(chance))
    edit = _edit(chance, document.taxonomy)
    result = document.patch(edit)
    assert content_of(opened(result.data).taxonomy) == content_of(document.taxonomy.apply(edit)), seed
    if make is obo:
        new = iter(result.new_text.splitlines())
        lost = tuple(f"is_a: {edge.parent}" for edge in edit.removed)
        assert all(
            line in new for line in result.old_text.splitlines() if not line.strip().startswith(lost)
        ), seed


def check_damage(make, seed):
    """A damaged file reads and patches, or is refused with a message. Nothing else is raised."""
    chance = random.Random(seed)
    content = bytearray(make(chance).encode())
    scraps = [*(piece.encode() for piece in PIECES), b"", b"\n", b"\r", b"\xff", b"\0", b"null", b"[]", b"{}"]
    for _ in range(chance.randint(1, 3)):
        start = chance.randrange(len(content) + 1)
        content[start : start + chance.choice([0, 0, 1, 1, 5, 30, 9999])] = chance.choice(scraps)
    try:
        document = opened(bytes(content))
        if document.taxonomy.format == make.__name__:
            document.patch(_edit(chance, document.taxonomy))
    except (InputError, EditError) as error:
        assert "read back" not in error.cause, (seed, error.cause)


if __name__ == "__main__":
    for seed in range(int(sys.argv[1])):
        for make in (obo, obographs):
            check_patch(make, seed)
            check_damage(make, seed)
