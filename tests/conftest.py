import shutil
from importlib.resources import files

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture
def example(tmp_path):
    """A copy of the example book, free to edit."""
    return shutil.copytree(files("credit_oo") / "example", tmp_path / "book")
