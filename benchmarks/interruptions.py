"""Does a file survive? Kills `add --in-place` and `train`, takes their disk away, and runs two at once.

    python -m benchmarks.interruptions --rounds 200

After each round the ontology must be the old or the new one, whole, and a model file must load. The
exit code is 1 if any round broke that. It needs a POSIX system.
"""

from __future__ import annotations

import argparse
import multiprocessing
import os
import random
import resource
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from functools import cached_property
from pathlib import Path

import taxocomp
from taxocomp.cli.main import run

FIXTURE = Path(__file__).parent.parent / "fixtures" / "electronics.obo"
BROKEN = "BROKEN"


def _run_quietly(arguments: list[str], cache: Path) -> None:
    os.environ["TAXOCOMP_CACHE"] = str(cache)
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    sys.exit(run([*arguments, "--quiet"]))


class Forked:
    """A run whose libraries are loaded already, so that kills hit its work and not the import of torch."""

    def __init__(self, arguments: list[str], cache: Path) -> None:
        context = multiprocessing.get_context("forkserver")
        context.set_forkserver_preload(["taxocomp.api.suggesting", "taxocomp.models.plus", "torch._dynamo"])
        self._process = context.Process(target=_run_quietly, args=(arguments, cache))
        self._process.start()
        self.kill = self._process.kill

    def poll(self) -> int | None:
        return self._process.exitcode

    def wait(self) -> int | None:
        self._process.join()
        return self.poll()


class Bench:
    """A scratch folder with a copy of one single-file ontology. Each scenario yields a round's outcome."""

    def __init__(self, ontology: Path, scratch: Path, encoder: str = "none", seed: int = 0) -> None:
        self.folder, self.cache = scratch / "work", scratch / "cache"
        self.folder.mkdir()
        self.path = self.folder / ontology.name
        self.model = Path(f"{self.path}.taxocomp")
        self.old = ontology.read_bytes()
        self.parent = taxocomp.read(ontology).roots()[0]
        self.encoder = encoder
        self.random = random.Random(seed)

    def killed_add(self, rounds: int) -> Iterator[str]:
        seconds, new = self._whole_add
        for number in range(rounds):
            self._reset()
            moment = self._kill(self._start(self._add()), seconds, while_writing=number % 2 == 1)
            state = {self.old: "old file", new: "new file"}.get(self.path.read_bytes())
            # A dead run's lock or draft must not stand in the way of the next.
            self._start(self._add()).communicate()
            recovered = self.path.read_bytes() == new and not self._drafts()
            yield f"{moment}: {state}" if state and recovered else BROKEN

    def killed_train(self, rounds: int) -> Iterator[str]:
        train = ["train", str(self.path), "--encoder", self.encoder, "--epochs", "1"]
        self._reset()
        Forked([*train, "--seed", "1"], self.cache).wait()
        old, old_answer = self.model.read_bytes(), self._answer()
        self._reset()
        start = time.monotonic()
        Forked(train, self.cache).wait()
        seconds = time.monotonic() - start
        states = {(old, old_answer): "old model", (self.model.read_bytes(), self._answer()): "new model"}
        for number in range(rounds):
            self._reset()
            self.model.write_bytes(old)
            moment = self._kill(Forked(train, self.cache), seconds, while_writing=number % 2 == 1)
            # The answer rests on the model and on whatever the dead run left in the cache.
            state = states.get((self.model.read_bytes(), self._answer()))
            yield f"{moment}: {state}" if state and self.path.read_bytes() == self.old else BROKEN

    def full_disk(self, rounds: int) -> Iterator[str]:
        """A limit on file size makes the write fail part-way, as a full disk does, and needs no mount."""
        for _ in range(rounds):
            self._reset()
            room = (self.random.randrange(len(self.old) // 2),) * 2
            process = self._start(
                self._add(), lambda room=room: resource.setrlimit(resource.RLIMIT_FSIZE, room)
            )
            yield self._refusal(process)

    def read_only_folder(self, rounds: int) -> Iterator[str]:
        # Root writes anywhere, unless it gives that power up.
        prefix = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
        if prefix and not (shutil.which("setpriv") and subprocess.run([*prefix, "true"]).returncode == 0):
            yield "not run: this is root"
            return
        self._reset()
        self.folder.chmod(0o555)
        try:
            for arguments in (self._add(), ["train", str(self.path), "--encoder", self.encoder])[:rounds]:
                yield self._refusal(self._start(arguments, prefix=prefix))
        finally:
            self.folder.chmod(0o755)

    def two_at_once(self, rounds: int) -> Iterator[str]:
        """A run that reports success has its term in the file. The other says that it wrote nothing."""
        names = ("first arrival", "second arrival")
        for _ in range(rounds):
            self._reset()
            processes = [self._start(self._add(name)) for name in names]
            errors = [process.communicate()[1] for process in processes]
            taxonomy = taxocomp.read(self.path)
            ends = sorted(
                (process.returncode, len(taxonomy.named(name)), b"changed after it was read" in error)
                for process, name, error in zip(processes, names, errors, strict=True)
            )
            outcomes = {
                ((0, 1, False), (0, 1, False)): "both added",
                ((0, 1, False), (3, 0, True)): "one refused",
            }
            yield outcomes.get(tuple(ends), BROKEN)

    @cached_property
    def _whole_add(self) -> tuple[float, bytes]:
        self._reset()
        return self._timed(self._add()), self.path.read_bytes()

    def _answer(self) -> bytes:
        report = self.folder.with_name("answer.json")
        if Forked(["suggest", str(self.path), "a new thing", "-o", str(report)], self.cache).wait():
            raise RuntimeError("suggest fails")
        return report.read_bytes()

    def _add(self, name: str = "a new arrival") -> list[str]:
        return ["add", str(self.path), name, "--parent", self.parent, "--in-place"]

    def _reset(self) -> None:
        shutil.rmtree(self.cache, ignore_errors=True)
        for path in self.folder.iterdir():
            path.unlink()
        self.path.write_bytes(self.old)

    def _drafts(self) -> set[Path]:
        return set(self.folder.iterdir()) - {self.path, self.model}

    def _start(
        self, arguments: list[str], limit: Callable[[], None] | None = None, prefix: list[str] | None = None
    ) -> subprocess.Popen[bytes]:
        return subprocess.Popen(
            [*(prefix or ()), sys.executable, "-B", "-m", "taxocomp", *arguments],
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env={**os.environ, "TAXOCOMP_CACHE": str(self.cache)},
            preexec_fn=limit,
        )

    def _timed(self, arguments: list[str]) -> float:
        start = time.monotonic()
        process = self._start(arguments)
        error = process.communicate()[1]
        if process.returncode:
            raise RuntimeError(f"it fails even when nothing is interrupted: {error.decode()}")
        return time.monotonic() - start

    def _kill(self, process: subprocess.Popen[bytes] | Forked, seconds: float, *, while_writing: bool) -> str:
        """Writing takes so small a share of a run that chance alone would hardly ever hit it."""
        if while_writing:
            while process.poll() is None and not self._drafts():
                time.sleep(0.0002)
            time.sleep(self.random.uniform(0, 0.001))
        else:
            time.sleep(self.random.uniform(0, seconds))
        process.kill()
        if process.wait() != -signal.SIGKILL:
            return "ended first"
        return "killed while writing" if self._drafts() else "killed"

    def _refusal(self, process: subprocess.Popen[bytes]) -> str:
        said = process.communicate()[1]
        untouched = self.path.read_bytes() == self.old and list(self.folder.iterdir()) == [self.path]
        clear = process.returncode == 3 and b"cannot write the file" in said
        return "refused, file untouched" if untouched and clear else BROKEN


SCENARIOS = ("killed_add", "killed_train", "full_disk", "read_only_folder", "two_at_once")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--rounds", type=int, default=200, help="rounds of each scenario")
    parser.add_argument("--ontology", type=Path, default=FIXTURE)
    parser.add_argument("--encoder", default="none", help="a real encoder puts the cache to the test too")
    parser.add_argument("--only", choices=SCENARIOS, action="append")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    broken = 0
    print("| Scenario | Outcome | Rounds |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(options.ontology, Path(scratch), options.encoder, options.seed)
        for scenario in options.only or SCENARIOS:
            outcomes = Counter(getattr(bench, scenario)(options.rounds))
            broken += outcomes[BROKEN]
            for outcome, count in sorted(outcomes.items()):
                print(f"| {scenario.replace('_', ' ')} | {outcome} | {count} |", flush=True)
    return 1 if broken else 0


if __name__ == "__main__":
    sys.exit(main())
