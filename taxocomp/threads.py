"""Sharing NumPy's work among the cores."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from threading import Lock
from typing import Any, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

_USUAL_THREADS = 4
"""For a BLAS that cannot be asked, such as Apple's."""
_ONE_AT_A_TIME = Lock()
"""The number of BLAS threads belongs to the whole process, and two callers would restore it wrongly."""


def in_parallel(work: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    """The results in order, on as many threads as BLAS would use. `work` must not call this again.

    Only matrix products use several cores by themselves. Here each item gets one core for all its steps.
    """
    if len(items) < 2:
        return [work(item) for item in items]
    with _ONE_AT_A_TIME:
        threads = max((library["num_threads"] for library in _blas().info()), default=_USUAL_THREADS)
        with _blas().limit(limits=1), ThreadPoolExecutor(threads) as pool:
            return list(pool.map(work, items))


@cache
def _blas() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")
