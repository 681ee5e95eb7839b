"""`check` with the rules that need no model."""

import pytest

from tests.cli.processes import commit_all

FAULTY = """\
[Term]
id: T:1
name: ware

[Term]
id: T:2
name: cauldron
is_obsolete: true

[Term]
id: T:3
name: witch pot
is_a: T:2

[Term]
id: T:4
name: soup pot
is_a: T:2
"""
CHECK = ["check", "pots.obo", "--rule", "obsolete-parent", "--format", "json"]


@pytest.fixture(autouse=True)
def pots(tmp_path):
    (tmp_path / "pots.obo").write_text(FAULTY)


def test_findings_fail_the_check(cli):
    done = cli(*CHECK)
    assert (done.code, [finding["line"] for finding in done.json["findings"]]) == (1, [13, 18])
    assert "Using" not in done.err
    assert cli(*CHECK, "--fail-on", "never").code == 0
    assert len(cli(*CHECK, "--top", "1").json["findings"]) == 1
    assert cli(*CHECK, "-o", "found.json").err == "Wrote found.json. 2 findings: 2 errors.\n"


@pytest.mark.parametrize(
    ("level", "fail_on", "code", "count"),
    [
        ("error", "error", 1, 2),
        ("warning", "error", 0, 2),
        ("note", "warning", 0, 2),
        ("off", "warning", 0, 0),
    ],
)
def test_levels_come_from_the_settings(cli, tmp_path, level, fail_on, code, count):
    (tmp_path / "taxocomp.toml").write_text(
        f'fail-on = "{fail_on}"\n[levels]\nobsolete-parent = "{level}"\n'
        'doubtful-parent = "off"\nmissing-parent = "off"\n'
    )
    done = cli("check", "pots.obo", "--format", "json")
    assert (done.code, [finding["level"] for finding in done.json["findings"]]) == (code, [level] * count)


def test_accepted_findings_are_not_raised_again(cli, tmp_path):
    assert cli(*CHECK, "--top", "1", "--accept").code == 0
    assert [finding["term"]["id"] for finding in cli(*CHECK).json["findings"]] == ["T:4"]
    cli(*CHECK, "--accept")
    assert cli(*CHECK).code == 0
    assert len((tmp_path / "pots.obo.accepted.tsv").read_text().splitlines()) == 4
    assert cli(*CHECK, "--accepted", "absent.tsv").code == 3


def test_since_a_commit(cli, tmp_path):
    assert "not a git repository" in cli(*CHECK, "--since", "HEAD").err
    (tmp_path / "pots.obo").write_text(FAULTY[: FAULTY.rindex("[Term]")])
    commit_all(tmp_path)
    for name in ("pots.obo", "new.obo"):
        (tmp_path / name).write_text(FAULTY)
    assert [finding["term"]["id"] for finding in cli(*CHECK, "--since", "HEAD").json["findings"]] == ["T:4"]
    new_file = cli("check", "new.obo", *CHECK[2:], "--since", "HEAD")
    assert (len(new_file.json["findings"]), "does not exist in HEAD" in new_file.err) == (2, True)
    for wrong in ("no-such-branch", "--output=x"):
        done = cli(*CHECK, f"--since={wrong}")
        assert (done.code, "neither a file nor a commit" in done.err) == (3, True)


def test_an_unknown_rule(cli):
    assert cli("check", "pots.obo", "--rule", "cycles").code == 2
