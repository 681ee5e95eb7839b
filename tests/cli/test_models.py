"""The commands that use a model, on the fixture and with no download."""

import shutil

import pytest

from taxocomp import read
from taxocomp.cli.main import run
from tests.cli.processes import commit_all

OFFLINE = ["--encoder", "none"]
LAPTOP = ["gaming laptop", "--def", "A laptop with a fast graphics processor."]


def labels(terms):
    return [term["label"] for term in terms]


@pytest.fixture(scope="module")
def model_file(fixtures, tmp_path_factory):
    path = tmp_path_factory.mktemp("model") / "electronics.taxocomp"
    assert run(["train", str(fixtures / "electronics.obo"), *OFFLINE, "-o", str(path)]) == 0
    return path


@pytest.fixture
def trained(onto, model_file):
    shutil.copyfile(model_file, f"{onto}.taxocomp")
    return onto


@pytest.mark.parametrize("model", ["tmn-plus", "tmn"])
def test_train_with_word_vectors_then_suggest(cli, onto, fixtures, tmp_path, model):
    done = cli("train", "onto.obo", "--model", model, "--emb", fixtures / "electronics.vec")
    assert done.code == 0
    assert "had a true parent as the first suggestion" in done.out
    assert sorted(path.name for path in tmp_path.iterdir()) == ["onto.obo", "onto.obo.taxocomp"]
    done = cli("suggest", "onto.obo", "Smart Phone", "--format", "json")
    assert f"Using the trained model onto.obo.taxocomp ({model})." in done.err
    parents = labels(filter(None, (position["parent"] for position in done.json["queries"][0]["positions"])))
    assert {"mobile phone", "telephone"} & set(parents)


def test_suggest_with_no_training(cli, onto, tmp_path):
    done = cli("suggest", onto, *LAPTOP, *OFFLINE, "--top", "3", "--format", "json")
    (query,) = done.json["queries"]
    assert (done.code, done.json["schema"], query["name"]) == (0, 1, "gaming laptop")
    assert labels(query["proposal"]["parents"]) == ["laptop"]
    assert [position["rank"] for position in query["positions"]] == [1, 2, 3]
    assert "ships with taxocomp" in done.err
    assert list(tmp_path.iterdir()) == [onto]


def test_which_model_is_used(cli, trained, model_file, tmp_path):
    assert f"model {model_file} " in cli("suggest", trained, "x", "--trained", model_file).err
    assert "ships with" in cli("suggest", trained, "x", "--pretrained", *OFFLINE).err
    assert cli("suggest", trained, "x", "--trained", "absent").code == 3
    (tmp_path / "taxocomp.toml").write_text('encoder = "not for trained models"')
    assert cli("suggest", trained, "x").code == 0


@pytest.mark.parametrize("format", ["table", "json", "tsv", "markdown", "html"])
def test_every_report_is_the_same_on_each_run(cli, trained, fixtures, format):
    first, second = (
        cli("suggest", trained, "--terms", fixtures / "requests.tsv", "--format", format) for _ in "12"
    )
    assert (first.code, first.data) == (0, second.data)
    assert "gaming laptop" in first.out
    assert "\x1b" not in first.out + first.err


def test_leaf_and_under(cli, trained):
    taxonomy = read(trained)
    done = cli("suggest", trained, *LAPTOP, "--leaf", "--under", "telephone", "--format", "json")
    for position in done.json["queries"][0]["positions"]:
        parent = position["parent"]["id"]
        assert position["child"] is None
        assert "ELEC:0000023" in {parent, *taxonomy.ancestors(parent)}


def test_add_applies_the_proposal_and_the_model_outlives_the_edit(cli, trained):
    assert cli("add", trained, *LAPTOP, "--in-place").code == 0
    taxonomy = read(trained)
    assert taxonomy.resolve("gaming laptop").parents == (taxonomy.resolve("laptop").id,)
    later = cli("suggest", trained, "thin gaming laptop", "--format", "json")
    assert labels(later.json["queries"][0]["proposal"]["parents"]) == ["gaming laptop"]


def test_pick_counts_the_parents_of_the_table(cli, trained):
    import taxocomp

    model = taxocomp.load_model(trained.with_name("onto.obo.taxocomp"))
    (suggestion,) = taxocomp.suggest(read(trained), [taxocomp.Request(LAPTOP[0], LAPTOP[2])], model)
    assert cli("add", trained, *LAPTOP, "--pick", "9999").code == 2
    assert cli("add", trained, *LAPTOP, "--pick", "2", "--in-place").code == 0
    assert read(trained).resolve("gaming laptop").parents == (suggestion.options[1].parent.id,)


def test_doubtful_requests_are_left_out(cli, trained):
    bread = ["sourdough bread", "--def", "A loaf leavened by wild yeast."]
    for flags, said in [(bread, "no good place"), ([*LAPTOP, "--min-confidence", "1"], "below 1")]:
        done = cli("add", trained, *flags)
        assert (done.code, done.data) == (1, b"")
        assert said in done.err


def test_evaluate(cli, onto, fixtures, tmp_path):
    model = ["--model", "tmn", "--emb", fixtures / "electronics.vec", "--without", "gating,s1"]
    flags = ["--epochs", "1", "--runs", "2", "--ranks", "ranks.tsv", "--format", "json"]
    report = cli("evaluate", onto, *model, *flags).json
    assert {"mr", "mrr", "recall@1", "precision@5", "hit@10", "parent_hit@1"} <= report["metrics"].keys()
    assert report["sd"].keys() == report["metrics"].keys()
    assert len((tmp_path / "ranks.tsv").read_text().splitlines()) == 1 + 2 * report["gold"]


def test_evaluate_against_a_newer_release(cli, onto):
    cli("add", onto, *LAPTOP, "--parent", "laptop", "-o", "new.obo")
    flags = ["--model", "pretrained", "--against", "new.obo", "--names-only", "--leaf", "--format", "json"]
    report = cli("evaluate", onto, *OFFLINE, *flags).json
    assert (report["queries"], report["metrics"]["parent_hit@1"]) == (1, 1)


@pytest.mark.parametrize(
    "flags",
    [["--model", "gpt"], ["--without", "gating"], ["--emb", "a", *OFFLINE], ["--device", "tpu"], ["-o", "-"]],
)
def test_wrong_training_flags(cli, onto, flags):
    assert cli("train", onto, *flags).code == 2


@pytest.mark.parametrize("since", ["HEAD", "old.obo"])
def test_check_since_flags_the_misplaced_term_alone(cli, trained, tmp_path, since):
    shutil.copyfile(trained, "old.obo")
    commit_all(tmp_path)
    assert cli("check", trained, "--since", since).code == 0
    cli("add", trained, *LAPTOP, "--parent", "mobile phone", "--in-place")
    done = cli("check", trained, "--since", since, "--format", "json")
    finding = next(f for f in done.json["findings"] if f["rule"] == "doubtful-parent")
    assert (done.code, {f["term"]["label"] for f in done.json["findings"]}) == (1, {"gaming laptop"})
    assert (finding["parent"]["label"], finding["suggested"][0]["label"]) == ("mobile phone", "laptop")


def test_check_top_fills_up_with_notes_that_never_fail(cli, trained, tmp_path):
    shutil.copyfile(trained, "old.obo")
    cli("add", trained, *LAPTOP, "--parent", "laptop", "--in-place")
    (tmp_path / "taxocomp.toml").write_text('[levels]\ndoubtful-parent = "error"')
    check = ["check", trained, "--since", "old.obo", "--top", "3", "--format", "json"]
    done = cli(*check)
    assert (done.code, [(f["rule"], f["level"]) for f in done.json["findings"]]) == (
        0,
        [("doubtful-parent", "note")],
    )
    assert cli(*check, "--accept").json["findings"] == []
