"""Running kernels on several cores."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from indexer.system import host

Item = TypeVar("Item")
Result = TypeVar("Result")

_MOST_THREADS = 4  # beyond this the Python between the kernels is the limit


def in_parallel(work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """`map` on several cores, for work that spends its time in kernels."""
    with ThreadPoolExecutor(min(host.usable_cores(), _MOST_THREADS)) as pool:
        return list(pool.map(work, items))
