"""The tools through the SDK's client: once over stdio, and otherwise in this process, which is quicker."""

import json
import os
import shlex
import shutil
import sys
from contextlib import contextmanager
from dataclasses import fields, replace
from pathlib import Path

import anyio
import pytest
from anyio.from_thread import start_blocking_portal
from mcp import Client, StdioServerParameters

from taxocomp.api import suggesting
from taxocomp.api.project import Project
from taxocomp.cli.main import run
from taxocomp.core.errors import InputError
from taxocomp.core.progress import SILENT
from taxocomp.core.taxonomy import Request
from taxocomp.files.access import confined
from taxocomp.files.storage import write_atomic
from taxocomp.models.model import load_model
from taxocomp.server.mcp.arguments import NewTerm
from taxocomp.server.mcp.tools import mcp_server
from tests.cli.processes import commit_all

SETTINGS = 'encoder = "none"\n'
READING = ["list_ontologies", "find_terms", "show_term", "suggest", "check", "preview_edit"]
PHONE = {"name": "folding phone", "definition": "A mobile phone whose screen bends."}
ADD = {"action": "add", "terms": [PHONE | {"parents": ["mobile phone"]}]}
TEMPLATE = "ID\tLabel\tParent\nID\tLABEL\tSC %\nELEC:0009000\t{}\ttelephone\n"
SECRET = "format-version: 1.2\n\n[Term]\nid: OUT:1\nname: hidden treasure\n"


class Agent:
    def __init__(self, portal, client):
        self.portal, self.client = portal, client

    def call(self, tool, **arguments):
        given = arguments if tool == "list_ontologies" else {"ontology": "onto.obo", **arguments}
        return self.portal.call(self.client.call_tool, tool, given)

    def __call__(self, tool, **arguments):
        result = self.call(tool, **arguments)
        assert not result.is_error, result.content[0].text
        assert json.loads(result.content[0].text) == result.structured_content
        return result.structured_content

    def error(self, tool, **arguments):
        result = self.call(tool, **arguments)
        assert result.is_error, result.content[0].text
        cause, *remedy = result.content[0].text.splitlines()
        assert remedy and "unexpected" not in cause
        return result.content[0].text

    def labels(self, query, **arguments):
        return [term["label"] for term in self("find_terms", query=query, **arguments).get("terms", [])]


@contextmanager
def connected(server):
    with start_blocking_portal() as portal, portal.wrap_async_context_manager(Client(server)) as client:
        yield Agent(portal, client)


@pytest.fixture
def folder(fixtures, tmp_path, monkeypatch):
    """Beside it lies `outside`, which no tool may read."""
    (folder := tmp_path / "repository").mkdir()
    shutil.copyfile(fixtures / "electronics.obo", folder / "onto.obo")
    (folder / "taxocomp.toml").write_text(SETTINGS)
    (tmp_path / "outside").mkdir()
    (tmp_path / "outside/secret.obo").write_text(SECRET)
    monkeypatch.chdir(folder)
    return folder


@pytest.fixture
def agent(folder):
    with connected(mcp_server(True, SILENT)) as agent:
        yield agent


@pytest.fixture
def command(capsys):
    def printed(line):
        capsys.readouterr()
        run(shlex.split(line))
        return capsys.readouterr().out

    return printed


def append(path, text):
    with Path(path).open("a") as file:
        file.write(text)


def importing(iri):
    onto = Path("onto.obo")
    onto.write_text(onto.read_text().replace("ontology: elec\n", f"import: {iri}\nontology: elec\n"))


def test_over_stdio_it_only_reads(folder, tmp_path, command):
    commit_all(folder)
    before = (folder / "onto.obo").read_bytes()
    started = StdioServerParameters(
        command=sys.executable,
        args=["-m", "taxocomp", "mcp", "repository"],
        cwd=tmp_path,
        env={**os.environ, "PYTHONPATH": str(Path(__file__).parents[2])},
    )
    with connected(started) as agent:
        tools = agent.portal.call(agent.client.list_tools).tools
        assert [tool.name for tool in tools] == READING
        assert all(tool.annotations.read_only_hint and tool.description for tool in tools)
        assert agent("list_ontologies")["files"] == [{"path": "onto.obo", "role": "ontology"}]
        assert (
            agent("suggest", terms=[PHONE])["queries"][0]["proposal"]["parents"][0]["label"] == "mobile phone"
        )
        assert agent("check", since="HEAD") == {"passes": True, "summary": "No findings."}
        assert agent("preview_edit", edit=ADD)["diff"] == command(
            f"add onto.obo 'folding phone' --def '{PHONE['definition']}' --parent 'mobile phone'"
        )
        assert agent.call("apply_edit", edit=ADD).is_error
        assert "outside the folder" in agent.error(
            "show_term", ontology="../outside/secret.obo", term="OUT:1"
        )
    assert (folder / "onto.obo").read_bytes() == before


def test_the_command_says_what_it_lacks(folder, monkeypatch, capsys):
    assert run(["mcp", "absent"]) == 3
    assert "absent: no such folder" in capsys.readouterr().err
    monkeypatch.setitem(sys.modules, "mcp.server.mcpserver", None)
    assert run(["mcp"]) == 3
    out, err = capsys.readouterr()
    assert not out and err.splitlines()[1].endswith("pip install 'taxocomp[mcp]'")


def test_files_are_listed_with_their_roles(agent, folder):
    roles = {
        "src/onto-edit.owl": "edit file",
        "src/templates/new.tsv": "template",
        "onto.obo": "release",
        "src/imports/go_import.owl": "import",
        "shop.csv": "table",
    }
    for name in (*roles, "src/onto-idranges.owl", ".hidden/x.obo", "package.json"):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(TEMPLATE if "templates" in name else "a,b\n")
    (folder / "link.obo").symlink_to("../outside/secret.obo")
    (folder / "linked").symlink_to("../outside")
    assert [(file["path"], file["role"]) for file in agent("list_ontologies")["files"]] == list(roles.items())


def test_terms_are_found_and_shown(agent):
    append(
        "onto.obo",
        '\n[Term]\nid: ELEC:0009001\nname: dial\nsynonym: "wheel" BROAD []\nxref: WD:Q1\n'
        "relationship: part_of ELEC:0000004\n",
    )
    for query in (
        "ELEC:0000004",
        "elec_0000004",
        "Desktop",
        "desktop computers",
        "desktp compter",
        "mains desk",
    ):
        assert agent.labels(query)[0] == "desktop computer", query
    assert agent.labels("wd:q1") == ["dial"]
    assert agent("find_terms", query="wheel")["terms"][0]["match"] == "broad synonym"
    assert agent("find_terms", query="portable gadget")["terms"][0]["obsolete"]
    found = agent("find_terms", query="camera", limit=2)
    assert len(found["terms"]) == 2 < found["total"]
    assert agent("find_terms", query="giraffe")["total"] == 0

    shown = agent("show_term", term="desktop", limit=1)
    assert (shown["at"], shown["path"]) == (
        "onto.obo:27",
        ["electronic device", "computer", "personal computer"],
    )
    assert (shown["children"], shown["more_children"]) == (
        [{"id": "ELEC:0000005", "label": "all-in-one computer"}],
        2,
    )
    assert shown["target_of"] == [{"id": "ELEC:0009001", "label": "dial"}]
    assert agent("show_term", term="dial")["relations"][0]["target"]["label"] == "desktop computer"


def test_suggestions_equal_the_commands(agent, command):
    terms = [
        {"name": "drone", "definition": "A flying machine with no pilot.", "parents": ["electronic device"]},
        {"name": "racing drone", "definition": "A drone that is built for speed."},
        PHONE | {"hint": "telephone"},
        {"name": "laptop"},
    ]
    rows = [(t["name"], t.get("definition", ""), t.get("hint", ""), *t.get("parents", [""])) for t in terms]
    Path("new.tsv").write_text("\n".join(map("\t".join, [("name", "definition", "hint", "parents"), *rows])))
    expected = json.loads(command("suggest onto.obo --terms new.tsv --format json"))["queries"]
    found = agent("suggest", terms=terms, top=3)["queries"]
    for ours, theirs in zip(found, expected, strict=True):
        assert ours["proposal"] == {key: value for key, value in theirs["proposal"].items() if value != []}
        assert [(o["parent"], o["confidence"]) for o in ours.get("options", [])] == [
            (o["parent"], o["confidence"]) for o in theirs["options"][:3] if not theirs["proposal"]["decided"]
        ]
    assert found[0]["proposal"]["decided"] and found[1]["proposal"]["parents"][0]["id"] == "new:drone"
    assert found[2]["hint"] == expected[2]["hint"] and found[3]["duplicates"][0]["exact"]

    append("taxocomp.toml", 'contributor = "Kim"\nmin-confidence = 0.3\nkeep-edges = true\n')
    preview = agent("preview_edit", edit={"action": "add", "terms": terms})
    assert "Kim" in preview["diff"] and preview["diff"] == command("add onto.obo --terms new.tsv")
    assert preview["left_out"][-1]["why"] == "exists"


def test_relations_are_drafted_as_the_commands_do(agent, command):
    stanzas = [
        "[Term]\nid: P:0000001\nname: key",
        "[Term]\nid: P:0000002\nname: piano",
        "[Typedef]\nid: part_of",
    ]
    stanzas += [
        f"[Term]\nid: P:{number:07}\nname: {colour} piano key\n"
        'def: "A key that is part of a piano." [PMID:1]\n'
        "is_a: P:0000001\nrelationship: part_of P:0000002"
        for number, colour in enumerate(
            ["red", "blue", "green", "grey", "pink", "brown", "white", "black", "gold", "teal"], 10
        )
    ]
    Path("onto.obo").write_text("format-version: 1.2\n\n" + "\n\n".join(stanzas) + "\n")
    term = {"name": "tan piano key", "definition": "A key that is part of a piano.", "parents": ["key"]}
    (found,) = agent("suggest", terms=[term])["queries"]
    assert (found["relations"][0]["target"]["label"], found["relations"][0]["proposed"]) == ("piano", True)
    assert "source" in found["notes"][0]
    diff = agent("preview_edit", edit={"action": "add", "terms": [term], "draft_relations": True})["diff"]
    assert "+relationship: part_of P:0000002" in diff
    assert diff == command(
        f"add onto.obo 'tan piano key' --def '{term['definition']}' --parent key --draft-relations"
    )


def test_a_new_term_has_every_field_of_a_request():
    assert set(NewTerm.model_fields) == {field.name for field in fields(Request)} - {"line"}


WHOLE = {
    "name": "keypad",
    "definition": "A set of keys.",
    "parents": ["input device"],
    "children": ["computer keyboard"],
    "id": "ELEC:0007000",
    "synonyms": ["key pad"],
    "broad_synonyms": ["pad"],
    "narrow_synonyms": ["numpad"],
    "related_synonyms": ["keys"],
    "def_sources": ["PMID:1"],
    "xrefs": ["WD:Q2"],
    "comment": "Small.",
    "subsets": ["slim"],
    "annotations": [{"property": "seeAlso", "value": "a manual"}],
    "relations": [{"relation": "part of", "target": "telephone"}],
    "differentia": [{"relation": "part_of", "target": "calculator"}],
}


@pytest.mark.parametrize(
    ("edit", "line"),
    [
        (
            {"action": "add", "terms": [WHOLE], "date": "2031-05-17", "contributor": "Kim"},
            "add onto.obo keypad --def 'A set of keys.' --parent 'input device' --child 'computer keyboard' "
            "--id ELEC:0007000 --synonym 'key pad' --broad-synonym pad --narrow-synonym numpad "
            "--related-synonym keys --def-source PMID:1 --xref WD:Q2 --comment Small. --subset slim "
            "--annotation 'seeAlso=a manual' --relation 'part of=telephone' --differentia part_of=calculator "
            "--date 2031-05-17 --contributor Kim",
        ),
        (
            {"action": "move", "term": "pager", "parents": ["telephone"]},
            "move onto.obo pager --parent telephone",
        ),
        (
            {"action": "obsolete", "term": "pager", "consider": ["intercom"], "reason": "Gone."},
            "obsolete onto.obo pager --consider intercom --reason Gone.",
        ),
        ({"action": "merge", "term": "netbook", "into": "laptop"}, "merge onto.obo netbook --into laptop"),
    ],
    ids=["add", "move", "obsolete", "merge"],
)
def test_edits_equal_the_commands(agent, command, edit, line):
    onto = Path("onto.obo")
    before = onto.read_text().replace("ontology: elec\n", 'subsetdef: slim "Slim"\nontology: elec\n')
    before += "\n[Typedef]\nid: part_of\nname: part of\n\n[Typedef]\nid: seeAlso\nis_metadata_tag: true\n"
    onto.write_text(before)
    preview = agent("preview_edit", edit=edit)
    assert preview["diff"] == command(line) and not preview["written"] and onto.read_text() == before
    command(f"{line} -o expected.obo")
    assert agent("apply_edit", edit=edit) == preview | {"written": True}
    assert onto.read_text() == Path("expected.obo").read_text() != before


def test_an_edit_says_where_children_go(agent):
    answer = agent("preview_edit", edit={"action": "obsolete", "term": "electronic device"})
    assert answer["obsoleted"] == [{"id": "ELEC:0000001", "label": "electronic device"}]
    assert (answer["moved"][0]["label"], answer["moved"][0]["parents"][0]["id"]) == ("computer", "owl:Thing")


def test_a_diff_that_cannot_be_applied_says_so(agent, monkeypatch):
    Path("shop.csv").write_bytes("name,parent\nHome,\nCafé,Home\n".encode("cp1252"))
    edit = {"action": "add", "terms": [{"name": "Mugs", "parents": ["Café"]}]}
    assert "not UTF-8" in agent("preview_edit", ontology="shop.csv", edit=edit)["notes"][-1]
    monkeypatch.setattr("taxocomp.server.mcp.answers.LONGEST_DIFF", 100)
    answer = agent("preview_edit", edit=ADD)
    assert len(answer["diff"]) <= 100 and "do not apply" in answer["notes"][-1]


def test_a_warning_about_the_file_is_given_once(agent):
    append("onto.obo", "\n[Term]\nid: ELEC:0009001\nname: loop\nis_a: ELEC:0009001\n")
    assert ["warnings" in agent("show_term", term="loop") for _ in range(2)] == [True, False]


def test_the_example_in_the_docs_works(agent):
    text = (Path(__file__).parents[2] / "docs/agents.md").read_text()
    example = json.loads(text.split("```json")[2].split("```")[0])
    Path("onto.obo").rename(example["ontology"])
    assert "[PMID:123]" in agent("preview_edit", **example)["diff"]


def test_a_template_takes_the_edit(agent, command):
    Path("new.tsv").write_text(TEMPLATE.format("video phone"))
    before, edit = (
        Path("onto.obo").read_bytes(),
        {"action": "add", "terms": [{"name": "a", "parents": ["video phone"]}]},
    )
    expected = command("add onto.obo a --parent 'video phone' --template new.tsv")
    assert agent("apply_edit", edit=edit, template=["new.tsv"])["diff"] == expected
    assert Path("onto.obo").read_bytes() == before
    assert agent("show_term", term="a", template=["new.tsv"])["at"] == "new.tsv:4"
    assert "no argument templates" in agent.error("apply_edit", edit=edit, templates=["new.tsv"])


def test_findings_equal_the_commands_and_their_edits_mend_them(agent, command, folder):
    commit_all(folder)
    append("onto.obo", "\n[Term]\nid: ELEC:0009001\nname: dial\nis_a: ELEC:0000001\nis_a: ELEC:0000002\n")
    append("onto.obo", "\n[Term]\nid: ELEC:0009002\nname: laptop\nis_a: ELEC:0000003\n")
    append(
        "taxocomp.toml",
        '[levels]\nredundant-edge = "error"\ndoubtful-parent = "off"\nmissing-parent = "off"\n',
    )
    expected = json.loads(command("check onto.obo --since HEAD --format json"))["findings"]
    found = agent("check", since="HEAD")
    assert not found["passes"] and [f["rule"] for f in found["findings"]] == ["redundant-edge", "duplicate"]
    keys = "level", "term", "line", "message", "fix"
    assert {f["rule"]: [f[k] for k in keys] for f in found["findings"]} == {
        f["rule"]: [f[k] for k in keys] for f in expected
    }
    for finding in found["findings"]:
        line = finding["fix"].removeprefix("taxocomp").replace("--in-place", "")
        assert agent("preview_edit", edit=finding["edit"])["diff"] == command(line)
    agent("apply_edit", edit=found["findings"][0]["edit"])
    command("check onto.obo --rule duplicate --accept")
    assert agent("check", since="HEAD") == {
        "passes": True,
        "summary": "No findings. 1 accepted finding left out.",
    }


def test_work_is_kept_until_a_file_changes(agent, monkeypatch):
    made = []
    for owner, name in ((Project, "read"), (suggesting, "Placer")):
        real = getattr(owner, name)
        monkeypatch.setattr(
            owner, name, lambda *given, real=real, name=name: made.append(name) or real(*given)
        )

    def work():
        made.clear()
        answer = agent("suggest", terms=[PHONE])
        return made.copy(), answer.get("messages", [""])[0]

    assert work() == (["read", "Placer"], "Using the ranker that ships with taxocomp.")
    agent("preview_edit", edit={"action": "add", "terms": [{"name": "wall phone"}]})
    Path("notes.txt").write_text("Nothing to do with it.")
    assert made == ["read", "Placer"] and work() == ([], "")
    load_model(encoder="none").save("onto.obo.taxocomp")
    assert work()[1].startswith("Using the trained model")
    Path("onto.obo.taxocomp").write_text("Damaged.")
    assert "not a usable taxocomp model" in agent.error("suggest", terms=[PHONE])


def test_answers_follow_the_file_its_imports_and_its_settings(agent):
    importing("part.obo")
    assert "part.obo was not found" in agent("find_terms", query="treasure")["warnings"][0]
    Path("part.obo").write_text(SECRET)
    assert agent.labels("treasure") == ["hidden treasure"]
    Path("part.obo").write_text(SECRET.replace("hidden", "sunken"))
    assert agent.labels("treasure") == ["sunken treasure"]
    Path("templates").mkdir()
    Path("templates/one.tsv").write_text(TEMPLATE.format("phone treasure"))
    append("taxocomp.toml", 'template = "templates"\n')
    assert sorted(agent.labels("treasure")) == ["phone treasure", "sunken treasure"]
    Path("onto.obo").unlink()
    assert "no such file" in agent.error("find_terms", query="treasure")


def test_calls_at_once_lose_no_edit(agent):
    async def add(name):
        edit = {"action": "add", "terms": [{"name": name, "parents": ["telephone"]}]}
        await agent.client.call_tool("apply_edit", {"ontology": "onto.obo", "edit": edit})

    async def together():
        async with anyio.create_task_group() as group:
            for colour in ("red", "green", "blue"):
                group.start_soon(add, f"{colour} gizmo")

    agent.portal.call(together)
    assert len(agent.labels("gizmo")) == 3


def test_errors_have_a_cause_and_a_remedy(agent):
    assert "Nearest matches: ELEC:0000008 (laptop)" in agent.error("show_term", term="laptpo")
    assert "cycle" in agent.error(
        "apply_edit", edit={"action": "move", "term": "computer", "parents": ["laptop"]}
    )
    assert "terms.0.label" in agent.error("suggest", terms=[{"name": "a", "label": "b"}])
    assert "terms.0.name" in agent.error("suggest", terms=[{"name": " "}])
    assert "redundant-edge" in agent.error("check", rules=["redundant"])
    for name in ("", "a\0b", "a" * 5000, "wordnet:noun"):
        agent.error("find_terms", ontology=name, query="a")


def test_no_argument_leads_out_of_the_folder(agent, folder, tmp_path):
    secret = tmp_path / "outside/secret.obo"
    (folder / "link.obo").symlink_to(secret)
    (folder / "linked").symlink_to(secret.parent)
    (folder / "loop").symlink_to("loop")
    (folder.parent / "repository-too").mkdir()
    shutil.copy(secret, folder.parent / "repository-too")
    ways = "../outside/secret.obo", str(secret), "link.obo", "linked/secret.obo", "loop/../link.obo"
    for path in (*ways, "linked/../outside/secret.obo", "../repository-too/secret.obo", "../absent.obo"):
        for said in (
            agent.error("find_terms", ontology=path, query="treasure"),
            agent.error("apply_edit", ontology=path, edit={"action": "obsolete", "term": "OUT:1"}),
            agent.error("check", since=path, rules=["cycle"]),
            agent.error("apply_edit", edit=ADD, template=[path]),
        ):
            assert "outside the folder" in said and "hidden" not in said
    assert secret.read_text() == SECRET
    with confined(folder), pytest.raises(InputError, match="outside the folder"):
        write_atomic("link.obo", b"")

    (folder / "alias.obo").symlink_to("onto.obo")
    assert agent.labels("pager", ontology="alias.obo") == agent.labels(
        "pager", ontology=str(folder / "onto.obo")
    )
    (folder / "onto.obo").unlink()
    (folder / "onto.obo").symlink_to(secret)
    assert "outside the folder" in agent.error("find_terms", ontology="alias.obo", query="treasure")


def test_gits_files_and_pipes_are_refused(agent, folder):
    (folder / ".git").mkdir()
    (folder / ".git/x.obo").write_text(SECRET)
    os.mkfifo("pipe.obo")
    assert "git's own" in agent.error("find_terms", ontology=".git/x.obo", query="treasure")
    assert "a pipe" in agent.error("find_terms", ontology="pipe.obo", query="treasure")


@pytest.mark.parametrize("iri", ["../outside/secret.obo", "http://x.org/link.obo", "http://x.org/listed"])
def test_no_import_leads_out_of_the_folder(agent, command, iri):
    Path("link.obo").symlink_to("../outside/secret.obo")
    Path("catalog-v001.xml").write_text(
        '<catalog><uri name="http://x.org/listed" uri="../outside/secret.obo"/></catalog>'
    )
    importing(iri)
    assert "hidden treasure" in command("export onto.obo")
    found = agent("find_terms", query="treasure")
    assert found["total"] == 0 and "outside the folder" in found["warnings"][0]


@pytest.mark.parametrize(
    ("setting", "tool"),
    [
        *((setting, "suggest") for setting in ("trained", "emb", "encoder", "template")),
        ("accepted", "check"),
        ("id-ranges", "preview_edit"),
    ],
)
def test_no_setting_leads_out_of_the_folder(agent, setting, tool):
    path = "../outside" if setting == "encoder" else "../outside/secret.obo"
    Path("taxocomp.toml").write_text(f'{setting} = "{path}"\n')
    arguments = {"suggest": {"terms": [PHONE]}, "check": {"rules": ["cycle"]}, "preview_edit": {"edit": ADD}}
    assert "outside the folder" in agent.error(tool, **arguments[tool])


def test_no_model_leads_out_of_the_folder(agent, fixtures, tmp_path):
    Path("encoder").mkdir()
    Path("encoder/tokenizer.json").symlink_to("../../outside/secret.obo")
    Path("taxocomp.toml").write_text('encoder = "encoder"\n')
    assert "tokenizer.json: it leads outside" in agent.error("suggest", terms=[PHONE])
    vectors = shutil.copyfile(fixtures / "electronics.vec", tmp_path / "outside/words.vec")
    load_model(emb=vectors).save("onto.obo.taxocomp")
    assert "words.vec: it leads outside" in agent.error("suggest", terms=[PHONE])
    model = load_model()
    replace(model, recipe=replace(model.recipe, encoder=str(vectors.parent), static=True)).save(
        "onto.obo.taxocomp"
    )
    assert "outside: it leads outside" in agent.error("suggest", terms=[PHONE])


def test_files_that_are_found_by_their_place_stay_inside_too(agent, folder, tmp_path):
    (tmp_path / "templates").mkdir()
    (tmp_path / "templates/private.tsv").write_text(TEMPLATE.format("hidden"))
    (warning,) = agent("preview_edit", edit=ADD)["warnings"]
    assert "outside the folder: 1 file" in warning and "private" not in warning
    Path("onto-idranges.owl").symlink_to("../outside/secret.obo")
    assert "outside the folder" in agent.error("preview_edit", edit=ADD)
    (tmp_path / ".git").mkdir()
    (folder / "taxocomp.toml").rename(tmp_path / "taxocomp.toml")
    assert "taxocomp.toml: it leads outside" in agent.error("find_terms", query="pager")


def test_since_follows_no_renaming_from_outside(agent, folder, tmp_path):
    (folder / "onto.obo").rename(tmp_path / "outside/onto.obo")
    commit_all(tmp_path)
    (tmp_path / "outside/onto.obo").rename(folder / "onto.obo")
    assert "does not exist in HEAD" in agent("check", since="HEAD", rules=["cycle"])["messages"][0]
