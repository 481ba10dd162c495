"""Blocks of netting sets on a Dask cluster. Workers get the market and the seed, and build the paths themselves."""

import logging
import os
import pickle
import signal
import sys
import threading
import uuid
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from types import ModuleType
from typing import TYPE_CHECKING, Any

from credit_oo._version import __version__
from credit_oo.analysis.workers import WorkerError, Workers, attempt
from credit_oo.core import Node, Visitor

if TYPE_CHECKING:
    from distributed import Client, LocalCluster

_LOOPBACK = "127.0.0.1"
#: On a worker: what the latest job shares, with its paths. A thread has its own, as paths are built on first use.
_latest = threading.local()


class Cluster(Workers):
    """The workers of a Dask `client`. If one is lost, Dask gives its blocks to another."""

    def __init__(self, client: "Client") -> None:
        self.client = client
        self.count = max(sum(client.nthreads().values()), 1)

    def _outcomes(self, work: Callable[[Any, Any], Any], shared: Any, items: Sequence[Any]) -> Iterator[Any]:
        from distributed import KilledWorker

        job = uuid.uuid4().hex
        # As a task, and not scattered, so that it can be made again if the worker that holds it is lost.
        common = self.client.submit(bytes, _pickled((_own_rules(), work, shared)), key=f"market-{job}")
        pending: deque[Any] = deque()
        try:
            for place, item in enumerate(items):
                key = f"block-{job}-{place}"
                pending.append(self.client.submit(_on_worker, __version__, job, common, _pickled(item), key=key))
                if len(pending) > 4 * self.count:
                    yield pickle.loads(pending.popleft().result())
            while pending:
                yield pickle.loads(pending.popleft().result())
        except (KilledWorker, ImportError) as error:
            raise WorkerError(f"the cluster could not finish a block: {error}") from None


@contextmanager
def cluster(*, scheduler: str | None = None, workers: int | None = None) -> Iterator[Cluster]:
    """Join the cluster of a `scheduler`'s address, or start so many `workers` here, listening on loopback only."""
    try:
        from distributed import Client, LocalCluster
    except ImportError:
        raise WorkerError('a cluster needs Dask: install the extra, with pip install ".[cluster]"') from None
    with ExitStack() as stack:
        address: Any = scheduler
        if scheduler is None:
            # `silence_logs` is lifted before the last connections have closed, each of which may log a traceback.
            logger = logging.getLogger("distributed")
            stack.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.ERROR)
            local = LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                host=_LOOPBACK,
                dashboard_address=f"{_LOOPBACK}:0",
                worker_dashboard_address=f"{_LOOPBACK}:0",
                scheduler_kwargs={"dashboard": False},
                silence_logs=logging.ERROR,
            )
            address = stack.enter_context(local)
            stack.enter_context(_ending_workers_on_failure(local))
        try:
            client = stack.enter_context(Client(address, timeout=10, set_as_default=False))
            client.wait_for_workers(1, timeout=60)
        except (OSError, ValueError) as error:
            raise WorkerError(f"cannot reach a worker through {address}: {error}") from None
        yield Cluster(client)


@contextmanager
def _ending_workers_on_failure(local: "LocalCluster") -> Iterator[None]:
    """End the workers at once if the block fails or is interrupted. Dask would give their tasks time to finish."""
    try:
        yield
    except BaseException:
        for nanny in list(local.workers.values()):
            nanny.close_gracefully()  # or it would start another worker
            if process_id := nanny.pid:
                with suppress(OSError):
                    os.kill(process_id, signal.SIGTERM)
        raise


def _on_worker(version: str, job: str, common: bytes, item: bytes) -> bytes:
    if version != __version__:
        raise WorkerError(f"a worker has credit-oo {__version__}, and this is {version}")
    if getattr(_latest, "job", None) != job:
        rules, _latest.work, _latest.shared = pickle.loads(common)
        for visitor, kind, handler in rules:
            visitor.register(kind)(handler)
        _latest.job = job
    return _pickled(attempt(_latest.work, _latest.shared, pickle.loads(item)))


def _family(root: Any) -> Iterator[Any]:
    for child in root.__subclasses__():
        yield child
        yield from _family(child)


def _is_users(thing: Any) -> bool:
    return bool(thing.__module__.partition(".")[0] != "credit_oo")


def _own_rules() -> list[tuple[Any, ...]]:
    """What users have registered with the visitors, which a worker has not seen them do."""
    rules = ((visitor, *rule) for visitor in _family(Visitor) for rule in vars(visitor)["_handlers"].items())
    return [(visitor, kind, handler) for visitor, kind, handler in rules if _is_users(kind) or _is_users(handler)]


def _loose_modules() -> list[ModuleType]:
    """Users' modules that are not installed, so that a worker cannot import them."""
    things = (*_family(Node), *_family(Visitor), *(handler for _, _, handler in _own_rules()))
    modules = filter(None, map(sys.modules.get, {thing.__module__ for thing in things if _is_users(thing)}))
    return [each for each in modules if "-packages" not in (getattr(each, "__file__", None) or "-packages")]


def _pickled(thing: object) -> bytes:
    import cloudpickle

    with ExitStack() as stack:
        for module in _loose_modules():
            if module.__name__ not in cloudpickle.list_registry_pickle_by_value():
                cloudpickle.register_pickle_by_value(module)
                stack.callback(cloudpickle.unregister_pickle_by_value, module)
        return bytes(cloudpickle.dumps(thing))
