"""What holds for the program as a whole: help, exit codes, start-up, signals and the terminal."""

import io
import os
import queue
import re
import shlex
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import taxocomp
from taxocomp.cli import manual
from taxocomp.cli.app import COMMANDS, build
from taxocomp.cli.help import examples
from taxocomp.cli.terminal import Terminal
from tests.cli.processes import TAXOCOMP

HEAVY = {"torch", "transformers", "onnxruntime", "nltk", "owlready2", "jinja2", "mcp"}
ON_AN_ONTOLOGY = [name for name in COMMANDS if name != "mcp"]
NEEDED = {
    "suggest": "x",
    "review": "x",
    "add": "x",
    "move": "x --parent y",
    "obsolete": "x",
    "merge": "x --into y",
}


def test_version_and_help(cli):
    assert cli("--version").out == f"taxocomp {taxocomp.__version__}\n"
    assert all(f"\n  {name} " in cli("--help").out for name in COMMANDS)
    assert all(cli(name, "-h").out.startswith(f"Usage: taxocomp {name} ONTO") for name in ON_AN_ONTOLOGY)
    assert cli("mcp", "-h").out.startswith("Usage: taxocomp mcp [FOLDER")
    assert [cli().code, cli("sugest").code, cli("info").code, cli("info", "x", "--nope").code] == [2] * 4


def test_every_example_in_the_help_parses():
    commands = build().commands
    for name, command in commands.items():
        for example in examples(command):
            program, named, *arguments = shlex.split(example)
            assert (program, named) == ("taxocomp", name)
            source = arguments[0] if name in ON_AN_ONTOLOGY else None
            assert command.make_context(name, arguments).params.get("source") == source


def test_the_man_pages_are_current():
    folder = Path(__file__).parents[2] / "man"
    assert {page.name: page.read_text() for page in folder.iterdir()} == manual.pages(), "run `make man`"


@pytest.mark.parametrize(
    ("words", "expected"),
    [("taxocomp su", ["suggest"]), ("taxocomp add x --format k", ["kgcl", "kgcl-java"])],
)
def test_shell_completion(cli, monkeypatch, words, expected):
    monkeypatch.setenv("_TAXOCOMP_COMPLETE", "complete_bash")
    monkeypatch.setenv("COMP_WORDS", words)
    monkeypatch.setenv("COMP_CWORD", str(words.count(" ")))
    assert cli().out.split() == expected


@pytest.mark.parametrize(
    ("commands", "unwanted"),
    [
        (
            [["--help"], ["--version"], ["add", "--help"], ["mcp", "--help"]],
            HEAVY | {"numpy", "pronto", "rich", "taxocomp.formats"},
        ),
        (
            [["info", "onto.obo"], ["export", "onto.obo"], ["add", "onto.obo", "x", "--parent", "telephone"]],
            HEAVY,
        ),
        (
            [
                ["suggest", "onto.obo", "Smart Phone", "smart watch"],
                ["check", "onto.obo", "--fail-on", "never"],
            ],
            {"torch", "transformers", "nltk"},
        ),
    ],
)
def test_light_commands_load_no_heavy_library(onto, commands, unwanted):
    script = (
        "import sys; from taxocomp.cli.main import run\n"
        f"assert not any(run(command) for command in {commands})\n"
        "print(*sys.modules)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=onto.parent, capture_output=True, text=True, check=True
    )
    loaded = set(done.stdout.splitlines()[-1].split())
    assert "typer" in loaded
    assert not loaded & unwanted


@pytest.mark.parametrize("command", ON_AN_ONTOLOGY)
@pytest.mark.parametrize(
    ("content", "said"),
    [
        (None, "onto.obo"),
        (b"", "empty"),
        (b"version https://git-lfs.github.com/spec/v1\noid sha256:0\n", "LFS"),
    ],
)
def test_a_bad_file_gets_one_message(cli, tmp_path, command, content, said):
    if content is not None:
        (tmp_path / "onto.obo").write_bytes(content)
    done = cli(command, "onto.obo", *NEEDED.get(command, "").split())
    cause, remedy = done.err.splitlines()
    assert (done.code, done.data) == (3, b"")
    assert cause.startswith("error: onto.obo") and said in cause and remedy
    assert len(list(tmp_path.iterdir())) == (content is not None)


@pytest.mark.parametrize("command", ["train", "evaluate", "check", "info"])
def test_a_wrong_output_is_refused_before_the_work(cli, onto, command):
    assert cli(command, onto, "-o", onto).code == 2
    done = cli(command, onto, "-o", "absent/file")
    assert (done.code, done.err.splitlines()[0]) == (
        3,
        "error: absent/file: cannot write the file: its folder does not exist",
    )


def test_a_fault_of_ours_has_no_traceback(cli, onto, monkeypatch):
    monkeypatch.setattr("taxocomp.formats.export.to_tsv", lambda taxonomy: 1 / 0)
    done = cli("export", onto)
    assert (done.code, done.err.splitlines()[0]) == (
        3,
        "error: unexpected ZeroDivisionError: division by zero",
    )
    monkeypatch.setenv("TAXOCOMP_DEBUG", "1")
    with pytest.raises(ZeroDivisionError):
        cli("export", onto)


def test_a_closed_pipe_ends_quietly(onto):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*TAXOCOMP, "export", onto], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_standard_output_is_an_error(onto):
    with Path("/dev/full").open("wb") as full:
        done = subprocess.run([*TAXOCOMP, "info", onto], stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, len(done.stderr.splitlines())) == (3, 2)
    assert "No space left" in done.stderr


def test_ctrl_c_ends_quietly(tmp_path):
    (tmp_path / "loop.obo").write_text("[Term]\nid: T:1\nname: loop\nis_a: T:1\n")
    with subprocess.Popen(
        [*TAXOCOMP, "add", tmp_path / "loop.obo", "--terms", "-"],
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert process.stderr.readline().startswith(b"warning")  # It now waits for the list.
        process.send_signal(signal.SIGINT)
        assert (process.wait(), process.stderr.read()) == (130, b"")


class Screen(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(
    ("stream", "no_color", "bars"), [(Screen, "", True), (Screen, "1", False), (io.StringIO, "", False)]
)
def test_bars_are_drawn_only_on_a_colour_terminal(monkeypatch, stream, no_color, bars):
    shown = stream()
    monkeypatch.setattr(sys, "stderr", shown)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("NO_COLOR", no_color)
    terminal = Terminal()
    with terminal.task("Training", 2), terminal.task("[bold]Epoch", 2) as advance:
        advance(1)
        terminal.say("[red]x[/] :smile: \x1b]0;title\x07")
    text = shown.getvalue()
    assert r"[red]x[/] :smile: \x1b]0;title\x07" in text
    assert ("[bold]Epoch" in text, "\x1b" in text, "\x07" in text) == (bars, bars, False)


def test_a_long_job_is_reported_in_lines_where_there_are_no_bars(monkeypatch):
    lines = queue.Queue()
    monkeypatch.setattr(Terminal, "_write", lambda self, message: lines.put(message))
    with Terminal().stage("Short"), Terminal().task("Short", 5):
        pass
    assert lines.empty()
    monkeypatch.setattr("taxocomp.cli.terminal.FIRST_REPORT", 0.001)
    monkeypatch.setattr("taxocomp.cli.terminal.NEXT_REPORT", 0.001)
    with Terminal().stage("Reading onto.obo"):
        assert re.fullmatch(r"Reading onto.obo \(\d+ s so far\)", lines.get(timeout=30))
    with Terminal().task("Placing", 5000) as advance:
        advance(1200)
        assert any(lines.get(timeout=30).startswith("Placing: 1,200 of 5,000 (") for _ in range(10_000))
