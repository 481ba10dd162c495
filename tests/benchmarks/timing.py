"""What the benchmarks share."""

import resource
import sys
import time


def timed(label, work):
    started = time.perf_counter()
    result = work()
    print(f"{label:32}{time.perf_counter() - started:8.2f} s", flush=True)
    return result


def megabytes():
    """This process's peak memory."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
