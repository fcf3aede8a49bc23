import hashlib
import os
import shutil
import sys
from pathlib import Path

from outsample.pipeline.process import prepare

# Tests run side by side, as jobs do. This must precede numpy's import.
prepare()
os.environ["no_proxy"] = "127.0.0.1"
os.environ.pop("FRED_API_KEY", None)
os.environ["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])

import numpy as np
import pytest
from hypothesis import settings
from outsample.reuse import key_of

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)  # xdist reads the groups in this same hook.
def pytest_collection_modifyitems(items):
    """The files that start Snakemake go first, so that neither worker ends on one alone."""
    slowest = ("test_whole", "test_workflow", "test_promises")
    items.sort(key=lambda item: item.path.stem not in slowest)
    for item in items:
        if "report" in item.fixturenames:
            # Two runs in the checkout at once would write the same files.
            item.add_marker(pytest.mark.xdist_group("checkout"))


@pytest.fixture(scope="session")
def drawings():
    return {}


@pytest.fixture(autouse=True)
def drawn_once(request, drawings, monkeypatch):
    """Many tests make the same page. Each distinct figure is really drawn, but only once."""
    from outsample.report import figures

    def files(drawing):
        if (key := key_of(figures._inputs(drawing))) not in drawings:
            drawings[key] = real(drawing)
        return drawings[key]

    real = figures._files
    if not request.node.get_closest_marker("drawn_afresh"):
        monkeypatch.setattr(figures, "_files", files)


@pytest.fixture
def rng():
    return np.random.default_rng(20260101)


@pytest.fixture
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture(scope="session")
def reference():
    """Real files that others published. They are never part of the project."""
    folder = os.environ.get("OUTSAMPLE_REFERENCE_DATA")
    if not folder:
        pytest.skip("OUTSAMPLE_REFERENCE_DATA is not set")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def rebuilds(tmp_path_factory):
    return tmp_path_factory.mktemp("rebuilds")


@pytest.fixture
def one_rebuild(rebuilds, monkeypatch):
    """Archives with the same config and data share a rebuild, which is the slow part."""
    from outsample.archive import verify

    real = verify.rebuild

    def rebuild(inspection, *arguments):
        inputs = [
            s
            for n, s in sorted(inspection.manifest["files"].items())
            if n.startswith(("config", "data/"))
        ]
        kept = rebuilds / hashlib.sha256("".join(inputs).encode()).hexdigest()
        if kept.exists():
            shutil.copytree(kept, inspection.rebuilt)
        else:
            real(inspection, *arguments)
            shutil.copytree(inspection.rebuilt, kept)

    monkeypatch.setattr(verify, "rebuild", rebuild)


@pytest.fixture(scope="session")
def report():
    """The default report, as `make` leaves it."""
    from projects import ROOT, snakemake

    snakemake(ROOT, cores=8)
    return ROOT / "reports/snapshot"
