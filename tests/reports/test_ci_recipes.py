"""The commands in docs/ci.md and .pre-commit-hooks.yaml, run as written on a scratch repository."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from tests.conftest import ROOT
from tests.reports.samples import ONTOLOGY

EDIT_FILE = "src/ontology/my-edit.obo"
MISFILED = """\
[Term]
id: ELEC:0000500
name: photo printer
def: "A printer that puts photographs on glossy paper." []
is_a: ELEC:0000028 ! mobile phone

"""


def block(language, holding):
    blocks = re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs/ci.md").read_text(), re.DOTALL)
    (found,) = [text for text in blocks if holding in text]
    return found


class Repository:
    def __init__(self, folder):
        self.folder = folder
        self.ontology = folder / EDIT_FILE
        self.ontology.parent.mkdir(parents=True)
        shutil.copy(ONTOLOGY, self.ontology)
        (folder / "taxocomp.toml").write_text('encoder = "none"\n')
        self.run("git init -q -b main && git config user.name test && git config user.email test@example.org")
        self.commit()
        self.run("git update-ref refs/remotes/origin/main HEAD")
        with self.ontology.open("a") as file:
            file.write(MISFILED)

    def commit(self):
        assert self.run("git add -A && git commit -qm change").returncode == 0

    def run(self, script, **variables):
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        environment = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")}
        environment |= {"PATH": path, "GIT_CONFIG_GLOBAL": os.devnull, **variables}
        return subprocess.run(
            ["bash", "-ec", script], cwd=self.folder, env=environment, capture_output=True, text=True
        )


@pytest.fixture
def repository(tmp_path):
    return Repository(tmp_path)


def test_the_hook_stops_a_commit_until_its_finding_is_accepted(repository):
    hooks = {hook["id"]: hook for hook in yaml.safe_load((ROOT / ".pre-commit-hooks.yaml").read_text())}
    (configured,) = yaml.safe_load(block("yaml", "repos:"))["repos"][0]["hooks"]
    assert all(re.search(hook["files"], EDIT_FILE) for hook in (configured, *hooks.values()))
    (entry,) = {hook["entry"] for hook in hooks.values()}
    assert configured["id"] in hooks
    command = f"{entry} {shlex.join([*configured['args'], EDIT_FILE])}"

    stopped = repository.run(command)
    assert (stopped.returncode, "photo printer" in stopped.stdout) == (1, True), stopped.stderr
    assert repository.run(block("sh", "--accept")).returncode == 0
    accepted = Path(f"{repository.ontology}.accepted.tsv").read_text()
    assert accepted.splitlines()[:2] == block("text", "accepted findings").splitlines()[:2]
    assert repository.run(command).returncode == 0


def test_the_workflow_reports_and_annotates_the_change(repository):
    workflow = yaml.safe_load(block("yaml", "jobs:"))
    steps = workflow["jobs"]["check"]["steps"]
    repository.commit()
    summary = repository.folder / "summary.md"
    variables = {**workflow["env"], "GITHUB_STEP_SUMMARY": str(summary)}
    scripts = [step["run"] for step in steps if "taxocomp check" in step.get("run", "")]
    written, annotated = [repository.run(script, **variables) for script in scripts]

    assert (written.returncode, annotated.returncode) == (0, 1), written.stderr + annotated.stderr
    assert "photo printer" in summary.read_text()
    (upload,) = [step for step in steps if "upload-artifact" in step.get("uses", "")]
    assert "photo printer" in (repository.folder / upload["with"]["path"]).read_text()
    line = re.search(rf"^::warning file={EDIT_FILE},line=(\d+),.*doubtful-parent", annotated.stdout, re.M)[1]
    assert repository.ontology.read_text().splitlines()[int(line) - 1] == MISFILED.splitlines()[4]


def test_the_odk_target_fails_and_leaves_a_page(repository):
    folder = repository.ontology.parent
    (folder / "my.Makefile").write_text(block("make", "taxocomp_check"))
    (folder / "Makefile").write_text("SRC = my-edit.obo\nREPORTDIR = reports\ninclude my.Makefile\n")
    made = repository.run("make -C src/ontology taxocomp_check")
    assert "Error 1" in made.stderr
    assert "photo printer" in made.stdout
    assert "photo printer" in (folder / "reports/taxocomp.html").read_text()
