"""Everything that goes to standard error: messages, warnings and progress bars."""

import re
import sys
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from taxocomp.core.errors import Notice, TaxocompError
from taxocomp.core.progress import Progress
from taxocomp.reports.screen import Screen, printable

if TYPE_CHECKING:
    import rich.progress

FIRST_REPORT_ON_A_SCREEN, FIRST_REPORT, NEXT_REPORT = 2.0, 10.0, 20.0
"""In seconds."""
_MOST_WARNINGS = 8
_MOST_OF_A_KIND = 3
_PARTICULARS = re.compile(r'"[^"]*"|\([^)]*\)|\S*[\d:/_]\S*')
_YELLOW, _RED = "33", "1;31"


class Terminal(Progress):
    """Text is never read as markup, and no control character of it reaches the terminal."""

    def __init__(self, quiet: bool = False) -> None:
        self._quiet = quiet
        self._colour = sys.stderr is not None and Screen.of(sys.stderr).colour
        self._bars: rich.progress.Progress | None = None

    def say(self, message: str) -> None:
        if not self._quiet:
            self._write(message)

    def warn(self, message: str | Notice, label: str = "warning") -> None:
        """Shown under --quiet too."""
        self._write(str(message), f"{label}:", _YELLOW)

    def warn_briefly(self, warnings: Sequence[Notice], more: str = "") -> None:
        """A few of each kind, then a count, so that a flood does not bury the answer."""
        kinds: Counter[str] = Counter()
        shown = 0
        for warning in [] if self._quiet else warnings:
            kind = " ".join(_PARTICULARS.sub("", warning.message[:500]).split()[:4])
            kinds[kind] += 1
            if kinds[kind] <= _MOST_OF_A_KIND and shown < _MOST_WARNINGS:
                self.warn(warning)
                shown += 1
        if hidden := kinds.total() - shown:
            self.warn(f"and {hidden:,} more. {more}".strip())

    def fail(self, error: TaxocompError) -> None:
        self._write(str(Notice(error.cause, error.path, error.line)), "error:", _RED)
        for line in error.remedy.splitlines():
            self._write(line)

    @contextmanager
    def task(self, description: str, total: int) -> Iterator[Callable[[int], None]]:
        if self._quiet or not self._colour or total <= 1:
            done = [0]
            with self._reported(lambda: f"{description}: {sum(done):,} of {total:,}"):
                yield done.append
            return
        with self._shown_bars() as bars:
            task = bars.add_task(printable(description), total=total)
            try:
                yield lambda steps: bars.advance(task, steps)
            finally:
                bars.remove_task(task)

    @contextmanager
    def stage(self, description: str) -> Iterator[None]:
        with self._reported(lambda: description):
            yield

    @contextmanager
    def _reported(self, line: Callable[[], str]) -> Iterator[None]:
        """A line now and then while a job lasts, where no bar can be drawn. A short job gets none."""
        ended, began = threading.Event(), time.monotonic()

        def report() -> None:
            wait = FIRST_REPORT_ON_A_SCREEN if self._colour else FIRST_REPORT
            while not ended.wait(wait):
                with suppress(OSError):
                    self.say(f"{line()} ({time.monotonic() - began:.0f} s so far)")
                wait = NEXT_REPORT

        reporter = threading.Thread(target=report, daemon=True)
        reporter.start()
        try:
            yield
        finally:
            ended.set()
            reporter.join()

    @contextmanager
    def _shown_bars(self) -> Iterator["rich.progress.Progress"]:
        if self._bars is not None:
            yield self._bars
            return
        from rich import progress
        from rich.console import Console

        self._bars = progress.Progress(
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.MofNCompleteColumn(),
            progress.TimeElapsedColumn(),
            console=Console(file=sys.stderr),
            transient=True,
            redirect_stdout=False,
            refresh_per_second=4,
        )
        try:
            with self._bars:
                yield self._bars
        finally:
            self._bars = None

    def _write(self, message: str, label: str = "", colour: str = "") -> None:
        if label and self._colour:
            label = f"\x1b[{colour}m{label}\x1b[0m"
        # While bars are drawn, rich stands in for standard error and keeps lines above them.
        if sys.stderr is not None:
            print(f"{label} {printable(message)}".lstrip(), file=sys.stderr, flush=True)
