import gzip
import io
import shutil
import sys

import pytest

from taxocomp import read
from tests.cli.processes import commit_all, git

BETWEEN = ["Smart Phone", "--def", "It runs apps.", "--parent", "mobile phone", "--child", "feature phone"]
LEAF = ["Smart Phone", "--parent", "mobile phone"]


def changed_lines(diff):
    return [line for line in diff.splitlines()[3:] if line[0] in "+-"]


def parents_of(path, name):
    taxonomy = read(path)
    return [taxonomy.terms[key].label for key in taxonomy.resolve(name).parents]


def test_by_default_it_prints_a_diff_and_changes_nothing(cli, onto):
    before = onto.read_bytes()
    done = cli("add", "onto.obo", *BETWEEN)
    assert (done.code, onto.read_bytes()) == (0, before)
    assert changed_lines(done.out) == [
        "-is_a: ELEC:0000028 ! mobile phone",
        "+is_a: ELEC:0000191 ! Smart Phone",
        "+",
        "+[Term]",
        "+id: ELEC:0000191",
        "+name: Smart Phone",
        '+def: "It runs apps." []',
        "+is_a: ELEC:0000028 ! mobile phone",
    ]
    assert 'Would add "Smart Phone" (ELEC:0000191) under "mobile phone", above "feature phone".' in done.err


@pytest.mark.parametrize(
    "saved",
    [
        lambda data: data.replace(b"\n", b"\r\n"),
        lambda data: b"\xef\xbb\xbf" + data.rstrip(),
        lambda data: data.decode().encode("utf-16"),
        gzip.compress,
    ],
    ids=["crlf", "mark and no final newline", "utf-16", "gzip"],
)
def test_the_applied_diff_equals_the_written_file(cli, onto, tmp_path, saved):
    onto.write_bytes(saved(onto.read_bytes()))
    twin = shutil.copyfile(onto, tmp_path / "twin.obo")
    git("apply", input=cli("add", onto, *BETWEEN).data)
    assert cli("add", twin, *BETWEEN, "--in-place").code == 0
    assert onto.read_bytes() == twin.read_bytes()
    assert parents_of(onto, "feature phone") == ["Smart Phone"]


@pytest.mark.parametrize(
    ("run_in", "given", "apply_in"),
    [
        ("repo", "src/my onto.obo", "repo"),
        ("repo/src", "my onto.obo", "repo/src"),
        ("repo/src", "../src/my onto.obo", "repo"),
        ("elsewhere", "../repo/src/my onto.obo", "repo"),
    ],
)
def test_the_diff_applies_wherever_the_command_ran(cli, onto, tmp_path, monkeypatch, run_in, given, apply_in):
    (tmp_path / "repo/src").mkdir(parents=True)
    (tmp_path / "elsewhere").mkdir()
    target = onto.rename(tmp_path / "repo/src/my onto.obo")
    commit_all(tmp_path / "repo")
    monkeypatch.chdir(tmp_path / run_in)
    done = cli("add", given, *LEAF)
    git("apply", input=done.data, cwd=tmp_path / apply_in)
    assert parents_of(target, "Smart Phone") == ["mobile phone"]
    assert ("git -C" in done.err) == (run_in == "elsewhere")


def test_a_second_run_changes_nothing(cli, onto):
    assert cli("add", onto, *BETWEEN, "--in-place").code == 0
    once = onto.read_bytes()
    again = cli("add", onto, *BETWEEN, "--in-place")
    assert (again.code, again.data, onto.read_bytes()) == (1, b"", once)
    assert 'left out: "Smart Phone": it is already the label of ELEC:0000191' in again.err


def test_output_goes_to_another_file_and_never_over_an_input(cli, onto, tmp_path):
    before = onto.read_bytes()
    assert cli("add", onto, *LEAF, "-o", "new.obo").code == 0
    assert parents_of("new.obo", "Smart Phone") == ["mobile phone"]
    assert cli("add", onto, *LEAF, "-o", "-").data == (tmp_path / "new.obo").read_bytes()
    (tmp_path / "link.obo").symlink_to(onto)
    for name in ("onto.obo", "link.obo"):
        refused = cli("add", onto, *LEAF, "--format", "robot", "-o", name)
        assert (refused.code, "--in-place" in refused.err) == (2, True)
    assert onto.read_bytes() == before


def test_decisions_need_no_model(cli, onto, tmp_path):
    (tmp_path / "decisions.tsv").write_text(
        "name\tparents\tchildren\tdecision\n"
        "foldable\tnew:Smart Phone\t\taccept\n"
        "Smart Phone\tELEC:0000028\tELEC:0000029\taccept\n"
        "sourdough\t\t\tskip\n"
        "appliance part\t\t\taccept\n"
    )
    done = cli("add", onto, "--terms", "decisions.tsv", "--in-place", "--trained", "absent.taxocomp")
    assert done.code == 0
    placed = {name: parents_of(onto, name) for name in ("foldable", "feature phone", "appliance part")}
    assert placed == {"foldable": ["Smart Phone"], "feature phone": ["Smart Phone"], "appliance part": []}
    assert not read(onto).named("sourdough")


def test_names_from_standard_input(cli, onto, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"desk handset\nbar phone\n")))
    assert cli("add", onto, "--terms", "-", "--parent", "mobile phone", "--in-place").code == 0
    assert parents_of(onto, "bar phone") == parents_of(onto, "desk handset") == ["mobile phone"]


@pytest.mark.parametrize("name", ['Men\'s "XL" <b>&', "=SUM(A1)", "[red]x[/]", "tap!cold {a}", "two\nlines"])
@pytest.mark.parametrize("file", ["onto.obo", "onto.tsv"])
def test_awkward_names_read_back_as_typed(cli, onto, name, file):
    cli("export", onto, "-o", "onto.tsv")
    done = cli("add", file, name, "--parent", "telephone", "--in-place")
    typed = name.replace("\n", " ")
    assert (done.code, read(file).terms["ELEC:0000191"].label) == (0, typed)
    assert f'Added "{typed}"' in done.err


def test_a_near_duplicate_is_added_with_a_note(cli, onto):
    done = cli("add", onto, "feature phones", "--parent", "telephone")
    assert done.code == 0
    assert 'note: "feature phones" may be ELEC:0000029' in done.err


def test_id_credit_and_synonyms(cli, onto):
    flags = ["--id", "ELEC:0000500", "--synonym", "smartphone", "--contributor", "me", "--date", "2031-05-17"]
    added = changed_lines(cli("add", onto, *LEAF, *flags).out)
    assert {"+id: ELEC:0000500", '+synonym: "smartphone" EXACT []', "+created_by: me"} <= set(added)
    assert any("2031-05-17" in line for line in added)


def test_an_editors_range_is_asked_for_before_any_model_loads(cli, onto, tmp_path):
    (tmp_path / "elec-idranges.owl").write_text(
        'Annotations: idprefix: "http://purl.obolibrary.org/obo/ELEC_", iddigits: 7\n'
        'Datatype: idrange:1 Annotations: allocatedto: "Phones" EquivalentTo: xsd:integer[> 5000, <= 6000]\n'
    )
    asked = cli("add", onto, "Smart Phone")
    assert (asked.code, "--editor with one of: Phones" in asked.err, "Using" in asked.err) == (3, True, False)
    assert "+id: ELEC:0005001" in cli("add", onto, *LEAF, "--editor", "phones").out
    assert "+id: ELEC:9900001" in cli("add", onto, *LEAF, "--temporary").out


def test_change_files(cli, onto, tmp_path):
    done = cli("add", onto, *BETWEEN, "--format", "robot", "-o", "template.tsv")
    assert (tmp_path / "template.tsv").read_text().splitlines()[2].startswith("ELEC:0000191\tSmart Phone\t")
    assert "A template only adds" in done.err
    assert cli("add", onto, *LEAF, "--format", "kgcl").out.startswith(
        "create node ELEC:0000191 'Smart Phone'"
    )
    both = cli("add", onto, *LEAF, "--format", "kgcl-java", "--in-place")
    assert both.out.startswith("create class ELEC:0000191 'Smart Phone'")
    assert parents_of(onto, "Smart Phone") == ["mobile phone"]


def test_change_files_for_skos_state_no_subclasses(cli, tmp_path):
    (tmp_path / "pots.ttl").write_text(
        "@prefix : <http://x.org/> . @prefix skos: <http://www.w3.org/2004/02/skos/core#> .\n"
        ":Ware a skos:Concept . :Pot a skos:Concept ; skos:broader :Ware .\n"
    )
    kgcl, robot = (
        cli("add", "pots.ttl", "Wok", "--parent", "Pot", "--format", f).out for f in ("kgcl", "robot")
    )
    assert kgcl.splitlines()[1] == "create edge <http://x.org/Wok> skos:broader <http://x.org/Pot>"
    assert "\tAI skos:broader SPLIT=|\t" in robot
    assert "\nhttp://x.org/Wok\tskos:Concept\tWok\t\thttp://x.org/Pot\t" in robot


def test_a_table_with_no_ids(cli, tmp_path):
    table = tmp_path / "shop.csv"
    table.write_bytes(b"parent,child\r\nKitchen,Pots\r\nPots,Tea pots\r\n")
    assert cli("add", table, "Woks", "--parent", "Pots", "--in-place").code == 0
    assert parents_of(table, "Woks") == ["Pots"]
    assert (
        table.read_bytes().replace(b"Pots,Woks\r\n", b"")
        == b"parent,child\r\nKitchen,Pots\r\nPots,Tea pots\r\n"
    )


@pytest.mark.parametrize(
    ("flags", "code", "said"),
    [
        (["x", "--parent", "mobil phone"], 3, "Nearest matches: ELEC:0000028"),
        (["x", "--parent", "ELEC:0000098"], 3, "obsolete"),
        (["x", "--parent", "feature phone", "--child", "telephone"], 3, "cycle"),
        (["x", "--parent", "telephone", "--id", "ELEC:0000098"], 3, "already in use"),
        (["x\x1b[2J", "--parent", "telephone"], 3, "control code"),
        (["--terms", "absent.txt"], 3, "absent.txt"),
        ([], 2, "no new term"),
        ([" ", "--parent", "telephone"], 2, "empty"),
        (["x", "--parent", ""], 2, "empty"),
        (["x\udcff", "--parent", "telephone"], 2, "not valid text"),
        (["Smart", "Phone", "--def", "y"], 2, "in quotes"),
        (["x", "y", "--id", "ELEC:1"], 2, "exactly one NAME"),
        (["x", "--child", "telephone"], 2, "needs --parent"),
        (["x", "--pick", "1", "--parent", "telephone"], 2, "one of them"),
        (["x", "--min-confidence", "80"], 2, "0 to 1"),
        (["x", "--date", "17/5"], 2, "not a date"),
        (["x", "-o", "new.obo"], 2, "one of them"),
        (["x", "--format", "owl"], 2, "choose from diff"),
    ],
)
def test_a_refusal_names_its_cause_and_writes_nothing(cli, onto, tmp_path, flags, code, said):
    before = onto.read_bytes()
    done = cli("add", onto, "--in-place", *flags)
    assert (done.code, done.data, onto.read_bytes(), list(tmp_path.iterdir())) == (code, b"", before, [onto])
    assert said in done.err
    assert "\x1b" not in done.err


def test_an_inner_term_in_a_real_release(cli, data, tmp_path):
    import pronto

    old = shutil.copyfile(data / "releases/psi-ms/old.obo", tmp_path / "ms.obo")
    flags = ["trapping analyzer", "--parent", "MS:1000443", "--child", "MS:1000264"]
    changed = changed_lines(cli("add", old, *flags).out)
    assert [line for line in changed if line[0] == "-"] == ["-is_a: MS:1000443 ! mass analyzer type"]
    assert len(changed) == 7
    assert cli("add", old, *flags, "--in-place").code == 0
    ion_trap = pronto.Ontology(str(old), import_depth=0, encoding="utf-8")["MS:1000264"]
    assert [term.name for term in ion_trap.superclasses(distance=1, with_self=False)] == ["trapping analyzer"]
