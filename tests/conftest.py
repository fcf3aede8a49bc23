import os
import sys
from pathlib import Path

# Tests run side by side, so each keeps to one thread. This must precede numpy's import.
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ["no_proxy"] = "127.0.0.1"
os.environ.pop("FRED_API_KEY", None)
os.environ["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])

import numpy as np
import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.fixture
def rng():
    return np.random.default_rng(20260101)


@pytest.fixture(scope="session")
def reference():
    """Real files that others published. They are never part of the project."""
    folder = os.environ.get("OUTSAMPLE_REFERENCE_DATA")
    if not folder:
        pytest.skip("OUTSAMPLE_REFERENCE_DATA is not set")
    return Path(folder).resolve()
