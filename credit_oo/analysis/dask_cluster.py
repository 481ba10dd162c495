"""Workers on a Dask cluster, for blocks of netting sets.

A worker is sent the market and the seed, and builds the paths itself. It is also sent the user's own classes and
rules, which it may not be able to import. Dask is an optional dependency, so it is imported only when it is used.
"""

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
from functools import partial
from types import ModuleType
from typing import TYPE_CHECKING, Any

from credit_oo._version import __version__
from credit_oo.analysis.workers import WorkerError, Workers, attempt
from credit_oo.core import Node, Visitor
from credit_oo.models import Model

if TYPE_CHECKING:
    from distributed import Client, LocalCluster

_LOOPBACK = "127.0.0.1"
#: So many blocks for each worker are submitted ahead. It keeps them busy, and bounds the memory of waiting results.
_BLOCKS_AHEAD = 4
_CONNECT_SECONDS = 10
_FIRST_WORKER_SECONDS = 60
#: On a worker: what the latest job shares, with its paths. A thread has its own, as paths are built on first use.
_latest = threading.local()


class Cluster(Workers):
    """The workers of a Dask cluster. If one is lost, Dask gives its blocks to another.

    Parameters
    ----------
    client : distributed.Client
        An open connection to the cluster. `cluster` makes one for you.
    """

    def __init__(self, client: "Client") -> None:
        self.client = client
        self.count = max(sum(client.nthreads().values()), 1)

    def _outcomes(self, work: Callable[[Any, Any], Any], shared: Any, items: Sequence[Any]) -> Iterator[Any]:
        """Submit each item as a task, and yield the outcomes in the items' order."""
        from distributed import KilledWorker

        job = uuid.uuid4().hex
        # As a task, and not scattered, so that it can be made again if the worker that holds it is lost.
        common = self.client.submit(bytes, _pickled((_user_rules(), work, shared)), key=f"market-{job}")
        pending: deque[Any] = deque()
        try:
            for index, item in enumerate(items):
                key = f"block-{job}-{index}"
                pending.append(self.client.submit(_on_worker, __version__, job, common, _pickled(item), key=key))
                if len(pending) > _BLOCKS_AHEAD * self.count:
                    yield pickle.loads(pending.popleft().result())
            while pending:
                yield pickle.loads(pending.popleft().result())
        except (KilledWorker, ImportError) as error:
            raise WorkerError(f"the cluster could not finish a block: {error}") from None


@contextmanager
def cluster(*, scheduler: str | None = None, workers: int | None = None) -> Iterator[Cluster]:
    """A context manager that joins a Dask cluster, or starts one on this machine.

    Parameters
    ----------
    scheduler : str, optional
        The address of the scheduler to join. If absent, a cluster is started here, which listens on loopback only.
    workers : int, optional
        How many worker processes to start here. If absent, Dask chooses.

    Yields
    ------
    Cluster
        The workers, to pass as ``workers=`` to `run_book` or `sensitivities`.

    Raises
    ------
    RuntimeError
        If Dask is not installed, or no worker can be reached.
    """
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
            client = stack.enter_context(Client(address, timeout=_CONNECT_SECONDS, set_as_default=False))
            client.wait_for_workers(1, timeout=_FIRST_WORKER_SECONDS)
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
    """The task that a worker runs: the pickled outcome of one item. The job's `common` part is unpickled only once."""
    if version != __version__:
        raise WorkerError(f"a worker has credit-oo {__version__}, and this is {version}")
    if getattr(_latest, "job", None) != job:
        rules, _latest.work, _latest.shared = pickle.loads(common)
        for visitor, kind, handler in rules:
            visitor.register(kind)(handler)
        _latest.job = job
    return _pickled(attempt(_latest.work, _latest.shared, pickle.loads(item)))


def _subclasses(root: Any) -> Iterator[Any]:
    """Every class that derives from `root`, at any depth."""
    for child in root.__subclasses__():
        yield child
        yield from _subclasses(child)


def _is_user_defined(definition: Any) -> bool:
    """Whether a class or a function comes from outside this package."""
    return bool(definition.__module__.partition(".")[0] != "credit_oo")


def _functions_in(handler: Any) -> Iterator[Any]:
    """The functions that a rule is made of. `register_model` makes a `partial` of the user's function, for one."""
    if not isinstance(handler, partial):
        yield handler
        return
    for part in filter(callable, (handler.func, *handler.args, *handler.keywords.values())):
        yield from _functions_in(part)


def _user_rules() -> list[tuple[Any, ...]]:
    """Each (visitor, node type, handler) that a user has registered, and that a worker must register too."""
    return [
        (visitor, kind, handler)
        for visitor in _subclasses(Visitor)
        for kind, handler in vars(visitor)["_handlers"].items()
        if _is_user_defined(kind) or any(map(_is_user_defined, _functions_in(handler)))
    ]


def _uninstalled_modules() -> list[ModuleType]:
    """The user's modules whose files lie outside ``site-packages``, so that a worker cannot import them."""
    functions = [function for _, _, handler in _user_rules() for function in _functions_in(handler)]
    definitions = (*_subclasses(Node), *_subclasses(Visitor), *_subclasses(Model), *functions)
    uninstalled = []
    for name in {definition.__module__ for definition in definitions if _is_user_defined(definition)}:
        file = getattr(sys.modules.get(name), "__file__", None)
        is_standard = name.partition(".")[0] in sys.stdlib_module_names
        if file and "-packages" not in file and not is_standard:
            uninstalled.append(sys.modules[name])
    return uninstalled


def _pickled(payload: object) -> bytes:
    """Pickle an object, with the code of the user's uninstalled modules in place of references to them."""
    import cloudpickle

    with ExitStack() as stack:
        for module in _uninstalled_modules():
            if module.__name__ not in cloudpickle.list_registry_pickle_by_value():
                cloudpickle.register_pickle_by_value(module)
                stack.callback(cloudpickle.unregister_pickle_by_value, module)
        return bytes(cloudpickle.dumps(payload))
