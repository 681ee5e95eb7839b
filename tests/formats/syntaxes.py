"""Terms written in each syntax that can be patched, by code that shares nothing with the product."""

import csv
import io
import json
import re
from functools import partial
from xml.sax.saxutils import escape

OBO = "http://purl.obolibrary.org/obo/"
PREFIXES = {
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "owl": "http://www.w3.org/2002/07/owl#",
    "skos": "http://www.w3.org/2004/02/skos/core#",
    "oio": "http://www.geneontology.org/formats/oboInOwl#",
    "obo": OBO,
}
CLASS = ("owl:Class", "rdfs:subClassOf", "rdfs:label", "obo:IAO_0000115", "oio:hasExactSynonym")
CONCEPT = ("skos:Concept", "skos:broader", "skos:prefLabel", "skos:definition", "skos:altLabel")


def short(key):
    return "obo:" + key.replace(":", "_")


def full(name):
    prefix, _, local = name.partition(":")
    return PREFIXES[prefix] + local


def quoted(text):
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def texts(term, words=CLASS):
    pairs = [(words[2], term.label), (words[3], term.definition), *((words[4], s) for s in term.synonyms)]
    return [(predicate, text) for predicate, text in pairs if text]


def obo_tags(term, comment=""):
    yield "name: " + re.sub(r'([\\!{}"])', r"\\\1", term.label)
    yield from [f"def: {quoted(term.definition)} []"] * bool(term.definition)
    yield from (f"synonym: {quoted(name)} EXACT []" for name in term.synonyms)
    yield from (f"is_a: {parent}{comment}" for parent in term.parents)


def obo(terms, chance):
    stanzas = (line for term in terms for line in ("", "[Term]", f"id: {term.id}", *obo_tags(term)))
    return "\n".join(["format-version: 1.2", "ontology: k", "! a remark", *stanzas])


def untidy_obo(terms, chance):
    """Tags in any order, any indentation and gaps, no header, and lines that strict parsers refuse."""
    comment, indent = chance.choice(["", " ! label"]), chance.choice(["", "", "  "])
    noise = ["! note", 'comment: a "b', "xref: odd [x", "relationship: part_of K:1 ! x"]
    stanzas = []
    for term in terms:
        lines = [*obo_tags(term, comment), *chance.sample(noise, chance.randint(0, 3))]
        chance.shuffle(lines)
        stanzas.append("\n".join(["[Term]", *(indent + line for line in (f"id: {term.id}", *lines))]))
    stanzas.insert(chance.randint(0, len(stanzas)), chance.choice(["[Typedef]\nid: part_of", "! part"]))
    return ("\n" * chance.randint(1, 3)).join(stanzas)


def obographs(terms, chance):
    def node(term):
        synonyms = [{"pred": "hasExactSynonym", "val": name} for name in term.synonyms]
        meta = {"definition": {"val": term.definition}, "synonyms": synonyms}
        return {"id": full(short(term.id)), "lbl": term.label, "type": "CLASS", "meta": meta}

    edges = [
        {"sub": full(short(t.id)), "pred": "is_a", "obj": full(short(p))} for t in terms for p in t.parents
    ]
    graph = {"id": OBO + "k.owl", "nodes": list(map(node, terms)), "edges": edges}
    return json.dumps(
        {"graphs": [graph, {"edges": edges[:1]}][: chance.randint(1, 2)]},
        indent=chance.choice([None, 0, 1, 2]),
        ensure_ascii=chance.random() < 0.5,
        sort_keys=chance.random() < 0.5,
    )


def functional(terms, chance):
    name, tag = chance.choice([short, lambda key: f"<{full(short(key))}>"]), chance.choice(["", "@en"])
    declared = [[f"Declaration(Class({name(t.id)}))"] for t in terms]
    noted = [[f"AnnotationAssertion({p} {name(t.id)} {quoted(x)}{tag})" for p, x in texts(t)] for t in terms]
    edges = [[f"SubClassOf({name(t.id)} {name(p)})" for p in t.parents] for t in terms]
    banners = [["", f"# Class: {name(t.id)} ({t.label})", ""] for t in terms]
    parts = chance.choice(
        [[[declared], [banners, noted, edges]], [[declared, edges, noted]], [[declared], [edges], [noted]]]
    )
    body = [line for part in parts for run in zip(*part, strict=True) for lines in run for line in lines]
    head = [f"Prefix({prefix}:=<{iri}>)" for prefix, iri in PREFIXES.items()]
    properties = [f"Declaration(AnnotationProperty({name}))" for name in CLASS[3:]]
    return "\n".join([*head, f"Ontology(<{OBO}k.owl> # a remark", *properties, *body, ")"])


def manchester(terms, chance):
    gap, tag = chance.choice([" ", "\n        "]), chance.choice(["", "@en"])

    def frame(term):
        yield from ("", f"Class: {short(term.id)}")
        yield f"    Annotations:{gap}" + f",{gap}".join(f"{p} {quoted(x)}{tag}" for p, x in texts(term))
        yield from [f"    SubClassOf:{gap}" + f",{gap}".join(map(short, term.parents))] * bool(term.parents)

    head = [f"Prefix: {prefix}: <{iri}>" for prefix, iri in PREFIXES.items()]
    head += [f"Ontology: <{OBO}k.owl> # a remark", *(f"AnnotationProperty: {name}" for name in CLASS[3:])]
    return "\n".join([*head, *(line for term in terms for line in frame(term))])


def owlxml(terms, chance):
    gap = chance.choice(["", "\n  "])

    def axiom(kind, *parts):
        return f"  <{kind}>" + "".join(gap + "  " * bool(gap) + part for part in parts) + f"{gap}</{kind}>"

    def entity(name, kind="Class"):
        return f'<{kind} abbreviatedIRI="{name}"/>'

    lines = [f'<Ontology xmlns="{PREFIXES["owl"]}" ontologyIRI="{OBO}k.owl"> <!-- a remark -->']
    lines += (f'  <Prefix name="{prefix}" IRI="{iri}"/>' for prefix, iri in PREFIXES.items())
    lines += (axiom("Declaration", entity(short(t.id))) for t in terms)
    lines += (axiom("Declaration", entity(name, "AnnotationProperty")) for name in CLASS[3:])
    lines += (axiom("SubClassOf", entity(short(t.id)), entity(short(p))) for t in terms for p in t.parents)
    for term in terms:
        for predicate, text in texts(term):
            about = entity(predicate, "AnnotationProperty"), f"<IRI>{full(short(term.id))}</IRI>"
            lines.append(axiom("AnnotationAssertion", *about, f"<Literal>{escape(text)}</Literal>"))
    return "\n".join([*lines, "</Ontology>"])


def rdfxml(terms, chance, words=CLASS):
    tag = chance.choice(["", ' xml:lang="en"'])
    lines = ["<rdf:RDF " + " ".join(f'xmlns:{prefix}="{iri}"' for prefix, iri in PREFIXES.items()) + ">"]
    lines += ["  <!-- a remark -->", f'  <owl:Ontology rdf:about="{OBO}k.owl"/>']
    lines += (f'  <owl:AnnotationProperty rdf:about="{full(name)}"/>' for name in words[3:])
    for term in terms:
        lines.append(f'  <{words[0]} rdf:about="{full(short(term.id))}">')
        lines += (f'    <{words[1]} rdf:resource="{full(short(parent))}"/>' for parent in term.parents)
        lines += (f"    <{p}{tag}>{escape(text)}</{p}>" for p, text in texts(term, words))
        lines.append(f"  </{words[0]}>")
    return "\n".join([*lines, "</rdf:RDF>"])


def turtle(terms, chance, words=CLASS):
    gap, tag = chance.choice([" ", "\n        "]), chance.choice(["", "@en"])
    lines = [f"@prefix {prefix}: <{iri}> ." for prefix, iri in PREFIXES.items()]
    lines += [
        f"<{OBO}k.owl> a owl:Ontology . # a remark",
        *(f"{p} a owl:AnnotationProperty ." for p in words[3:]),
    ]
    for term in terms:
        pairs = [f"{predicate} {quoted(text)}{tag}" for predicate, text in texts(term, words)]
        pairs += [f"{words[1]} " + f",{gap}".join(map(short, term.parents))] * bool(term.parents)
        lines += ["", " ;\n    ".join([f"{short(term.id)} a {words[0]}", *pairs]) + " ."]
    return "\n".join(lines)


def ntriples(terms, chance):
    lines = [
        f"<{full(name)}> <{full('rdf:type')}> <{full('owl:AnnotationProperty')}> ." for name in CLASS[3:]
    ]
    for term in terms:
        links = [("rdf:type", CLASS[0]), *((CLASS[1], short(parent)) for parent in term.parents)]
        pairs = [(p, f"<{full(name)}>") for p, name in links] + [(p, quoted(x)) for p, x in texts(term)]
        lines += (f"<{full(short(term.id))}> <{full(predicate)}> {value} ." for predicate, value in pairs)
    return "\n".join(lines)


def rows(terms):
    cells = [[t.id, t.label, t.definition, "|".join(t.synonyms), "|".join(t.parents)] for t in terms]
    return [["id", "label", "definition", "synonyms", "parents"], *cells]


def table(terms, chance, delimiters):
    text = io.StringIO()
    csv.writer(text, delimiter=chance.choice(delimiters), lineterminator="\n").writerows(rows(terms))
    return text.getvalue().removesuffix("\n")


def workbook(terms, chance):
    import openpyxl

    book, stored = openpyxl.Workbook(), io.BytesIO()
    for row in rows(terms):
        book.active.append(row)
    book.save(stored)
    return stored.getvalue()


WRITERS = {
    **{
        write.__name__: write
        for write in (obo, obographs, functional, manchester, owlxml, rdfxml, turtle, ntriples)
    },
    "untidy-obo": untidy_obo,
    "skos-rdfxml": partial(rdfxml, words=CONCEPT),
    "skos-turtle": partial(turtle, words=CONCEPT),
    "tsv": partial(table, delimiters="\t"),
    "csv": partial(table, delimiters=",;"),
    "xlsx": workbook,
}


def write(syntax, terms, chance):
    """The file's bytes, with any line end, and with or without a last one and a byte-order mark."""
    text = WRITERS[syntax](terms, chance)
    if isinstance(text, bytes):
        return text
    text = (text + chance.choice(["", "\n"])).replace("\n", chance.choice(["\n", "\r\n"]))
    return text.encode(chance.choice(["utf-8", "utf-8", "utf-8-sig"]))
