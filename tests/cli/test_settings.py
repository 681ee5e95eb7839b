import pytest

from tests.cli.processes import git

BETWEEN = ["Smart Phone", "--parent", "mobile phone", "--child", "feature phone"]


def test_settings_are_defaults_that_flags_overrule(cli, onto, tmp_path):
    (tmp_path / "taxocomp.toml").write_text(
        '\ufeffversion = 1\r\ncontributor = "the team"\r\nkeep-edges = true\r\n', encoding="utf-8"
    )
    diff = cli("add", onto, *BETWEEN).out
    assert ("+created_by: the team" in diff, "\n-is_a" in diff) == (True, False)
    diff = cli("add", onto, *BETWEEN, "--contributor", "me", "--no-keep-edges").out
    assert ("+created_by: me" in diff, "\n-is_a" in diff) == (True, True)


def test_reading_settings(cli, tmp_path):
    (tmp_path / "odd.txt").write_text("was~wo\nWaren~\nPfannen~Waren\n")
    (tmp_path / "taxocomp.toml").write_text('delimiter = "~"\nlabel-column = "was"\nparent-column = 2\n')
    assert "Pfannen\tPfannen\t\t\tWaren" in cli("export", "odd.txt").out


def test_the_search_stops_at_the_top_of_the_repository(cli, onto, tmp_path):
    folder = tmp_path / "repo/src/ontology"
    folder.mkdir(parents=True)
    onto = onto.rename(folder / "onto.obo")
    (tmp_path / "taxocomp.toml").write_text('contributor = "outside"')
    assert "created_by" not in cli("add", onto, *BETWEEN).out
    git("init", cwd=tmp_path / "repo")
    assert "created_by" not in cli("add", onto, *BETWEEN).out
    assert "created_by: outside" in cli("add", onto, *BETWEEN, "--config", "taxocomp.toml").out
    (tmp_path / "repo/taxocomp.toml").write_text('contributor = "top"')
    assert "created_by: top" in cli("add", onto, *BETWEEN).out
    (folder / "taxocomp.toml").write_text('contributor = "beside"')
    assert "created_by: beside" in cli("add", onto, *BETWEEN).out


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('version = 1\neditr = "x"', 'taxocomp.toml:2: unknown setting "editr"\nDid you mean "editor"?'),
        ('fail_on = "error"', 'Did you mean "fail-on"?'),
        ("version = 2\nnew-thing = 1", "from a newer taxocomp"),
        ('fail-on = "always"', "Choose from: error, warning, never"),
        ('keep-edges = "yes"', "true or false"),
        ("min-confidence = 80", "from 0 to 1"),
        ("editor = 3", "must be text"),
        ('emb = "a"\nencoder = "b"', "Keep one"),
        ("\neditor = me", "taxocomp.toml:2: it is not valid TOML"),
        ('[levels]\ncycles = "error"', 'taxocomp.toml:2: unknown rule "cycles"'),
        ('[levels]\ncycle = "fatal"', "Choose from: error, warning, note, off"),
    ],
)
def test_a_wrong_setting_is_named(cli, onto, tmp_path, text, said):
    (tmp_path / "taxocomp.toml").write_text(text)
    done = cli("export", onto)
    assert (done.code, done.data) == (3, b"")
    assert said in done.err
