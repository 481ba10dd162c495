"""Workers, which share out blocks of netting sets: this process alone, or a forked process for each core."""

import gc
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

from credit_oo.core import Fault, InputError

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Result = TypeVar("Result")

#: What a forked process finds in its copy of memory, so that nothing need be pickled on the way there.
_inherited: list[Any] = []
#: How often, in seconds, a forked process looks whether it is still wanted.
_WATCH_INTERVAL = 0.1


class WorkerError(RuntimeError):
    """The error when workers cannot be reached, or are lost. The input is not at fault."""


class Workers:
    """The base class of workers, which does all the work in this process.

    The figures are the same with any kind of workers, and any number of them.
    """

    #: How many items can be worked on at once.
    count = 1

    def map(self, work: Callable[[Shared, Item], Result], shared: Shared, items: Sequence[Item]) -> Iterator[Result]:
        """Apply a function to each of some items.

        Parameters
        ----------
        work : callable
            It is called as ``work(shared, item)``.
        shared
            What all the items need, such as the simulation. It is sent to each worker once.
        items : sequence
            The pieces of work, such as blocks of netting sets.

        Yields
        ------
        object
            The result of each item, in the items' order.

        Raises
        ------
        InputError
            At the end, with the faults of all the items together.
        """
        faults: list[Fault] = []
        for outcome in self._outcomes(work, shared, items):
            if isinstance(outcome, InputError):
                faults += outcome.faults
            else:
                yield outcome
        if faults:
            raise InputError(faults)

    def _outcomes(self, work: Callable[[Any, Any], Any], shared: Any, items: Sequence[Any]) -> Iterator[Any]:
        """Each item's result, or the `InputError` that it raised, in order. A subclass overrides this."""
        return (attempt(work, shared, item) for item in items)


def attempt(work: Callable[[Shared, Item], Result], shared: Shared, item: Item) -> Result | InputError:
    """The result of one item, or the `InputError` that it raised, so that the other items can go on."""
    try:
        return work(shared, item)
    except InputError as error:
        return error


class Cores(Workers):
    """Workers on this machine: a forked process for each core.

    Only Linux forks safely, so on other systems the work is done in this process.
    """

    def __init__(self) -> None:
        self.count = len(os.sched_getaffinity(0)) if sys.platform == "linux" else 1

    def _outcomes(self, work: Callable[[Any, Any], Any], shared: Any, items: Sequence[Any]) -> Iterator[Any]:
        """Fork a pool for these items, and end it when they are done or abandoned."""
        if min(self.count, len(items)) < 2:
            yield from super()._outcomes(work, shared, items)
            return
        from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor

        context = multiprocessing.get_context("fork")
        abandoned = context.RawValue("b", False)
        job = (work, shared, items)
        pool = ProcessPoolExecutor(
            max_workers=min(self.count, len(items)),
            mp_context=context,
            initializer=_start_worker,
            initargs=(job, os.getpid(), abandoned),
        )
        gc.freeze()  # or the collector would touch, and so copy, every page
        try:
            with _interrupts_blocked():
                outcomes = pool.map(_inherited_item, range(len(items)))  # this forks the workers
            yield from outcomes
        except BrokenProcessPool:
            raise WorkerError("a worker process was killed, perhaps for lack of memory: use fewer paths") from None
        finally:
            abandoned.value = True
            pool.shutdown(cancel_futures=True)
            gc.unfreeze()


@contextmanager
def _interrupts_blocked() -> Iterator[None]:
    """Block SIGINT in this thread during the block, and for good in the threads and processes that it starts.

    Ctrl-C goes to every process of a terminal's job. Only the run should hear it, and end its workers itself.
    """
    if sys.platform == "win32":
        yield
        return
    previous_mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, previous_mask)


def _start_worker(job: tuple[Any, ...], parent_pid: int, abandoned: Any) -> None:
    """Set up a forked process, with a thread that ends it when it is no longer wanted."""
    between_items = threading.Lock()
    between_items.acquire()
    _inherited[:] = (*job, between_items)
    threading.Thread(target=_watch, args=(parent_pid, abandoned, between_items), daemon=True).start()


def _watch(parent_pid: int, abandoned: Any, between_items: threading.Lock) -> None:
    """End this worker once the run's process has gone, or has `abandoned` the item that is being worked on.

    Between items a worker may be sending a result. The pool would wait for ever for the rest of it, so then it is
    left to the pool to end the worker.
    """
    while os.getppid() == parent_pid:
        if abandoned.value and between_items.acquire(blocking=False):
            break
        time.sleep(_WATCH_INTERVAL)
    os._exit(1)


def _inherited_item(index: int) -> Any:
    """In a forked process, the outcome of one of the inherited items."""
    work, shared, items, between_items = _inherited
    between_items.release()
    try:
        return attempt(work, shared, items[index])
    finally:
        between_items.acquire()
