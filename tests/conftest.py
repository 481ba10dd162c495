import os
import shutil
from importlib.resources import files

import pytest
from hypothesis import settings

# The tests run in a process for each core, and numpy's threads would only compete with them.
os.environ.setdefault("OMP_NUM_THREADS", "1")
settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture
def example(tmp_path):
    """A copy of the example book, free to edit."""
    return shutil.copytree(files("credit_oo") / "example", tmp_path / "book")
