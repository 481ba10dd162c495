"""What is sent to a cluster's workers: the user's own code by value, and nothing else."""

import functools
import importlib
import subprocess
import sys

from credit_oo.analysis import dask_cluster

_MODULE = """
from credit_oo.models import RateModel

class Still(RateModel):
    def initial_state(self):
        return [0.25]

    def step(self, state, start, end, normals): ...

    def bond(self, time, maturity, state): ...
"""


def test_a_model_in_a_file_that_a_worker_cannot_import_goes_with_the_work(tmp_path, monkeypatch):
    (tmp_path / "desk_model.py").write_text(_MODULE)
    monkeypatch.syspath_prepend(tmp_path)
    try:
        payload = dask_cluster._pickled(importlib.import_module("desk_model").Still())
    finally:
        del sys.modules["desk_model"]
    script = "import pickle, sys; print(pickle.load(sys.stdin.buffer).initial_state())"
    process = subprocess.run([sys.executable, "-c", script], input=payload, capture_output=True)
    assert process.stdout.strip() == b"[0.25]", process.stderr.decode()


def test_a_rule_that_is_a_partial_does_not_send_the_standard_library():
    assert functools not in dask_cluster._uninstalled_modules()
