"""Where blocks of netting sets are worked on: in this process, or on this machine's cores."""

import gc
import multiprocessing
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from credit_oo.core.errors import Fault, InputError

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Found = TypeVar("Found")

#: What a forked process finds in its copy of memory, so that nothing need be pickled on the way there.
_inherited: list[Any] = []


class WorkerError(RuntimeError):
    """Workers could not be reached, or were lost. The input is not at fault."""


class Workers:
    """This process alone. The figures are the same with any kind, and any number."""

    #: How many items can be worked on at once.
    count = 1

    def map(self, work: Callable[[Shared, Item], Found], shared: Shared, items: Sequence[Item]) -> Iterator[Found]:
        """`work` on each item, in order. The faults of all items are raised together, at the end."""
        faults: list[Fault] = []
        for outcome in self._outcomes(work, shared, items):
            if isinstance(outcome, InputError):
                faults += outcome.faults
            else:
                yield outcome
        if faults:
            raise InputError(faults)

    def _outcomes(self, work: Callable[[Any, Any], Any], shared: Any, items: Sequence[Any]) -> Iterator[Any]:
        return (attempt(work, shared, item) for item in items)


def attempt(work: Callable[[Shared, Item], Found], shared: Shared, item: Item) -> Found | InputError:
    try:
        return work(shared, item)
    except InputError as error:
        return error


class Cores(Workers):
    """A forked process for each core. Only Linux forks safely, so elsewhere it is this process alone."""

    def __init__(self) -> None:
        self.count = len(os.sched_getaffinity(0)) if sys.platform == "linux" else 1

    def _outcomes(self, work: Callable[[Any, Any], Any], shared: Any, items: Sequence[Any]) -> Iterator[Any]:
        if min(self.count, len(items)) < 2:
            yield from super()._outcomes(work, shared, items)
            return
        from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor

        gc.freeze()  # or the collector would touch, and so copy, every page
        context, job = multiprocessing.get_context("fork"), (work, shared, items)
        pool = ProcessPoolExecutor(min(self.count, len(items)), context, _inherited.extend, (job,))
        try:
            yield from pool.map(_inherited_item, range(len(items)))
        except BrokenProcessPool:
            raise WorkerError("a worker process was killed, perhaps for lack of memory: use fewer paths") from None
        finally:
            pool.shutdown(cancel_futures=True)
            gc.unfreeze()


def _inherited_item(place: int) -> Any:
    work, shared, items = _inherited
    return attempt(work, shared, items[place])
