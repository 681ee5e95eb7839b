"""How long jobs tell their caller what they are doing."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager


class Progress:
    """A listener that ignores everything. The command line subclasses it to draw on standard error."""

    def say(self, message: str) -> None:
        """Pass on one line of plain text."""

    def warn(self, message: str) -> None:
        """Pass on a line that casts doubt on the result."""
        self.say(message)

    @contextmanager
    def task(self, description: str, total: int) -> Iterator[Callable[[int], None]]:
        """Open a job of `total` steps; the yielded function advances it. A job may end early."""
        yield lambda steps: None

    @contextmanager
    def stage(self, description: str) -> Iterator[None]:
        """Open a job that has no steps to count, and that is long only on a large file."""
        yield


SILENT = Progress()
