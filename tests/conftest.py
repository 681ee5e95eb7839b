import os
from pathlib import Path

import pytest

# Tiny tensors gain nothing from threads, which spin for minutes on a busy machine.
os.environ.setdefault("OMP_NUM_THREADS", "1")

ROOT = Path(__file__).parent.parent


@pytest.fixture(scope="session")
def fixtures():
    return ROOT / "fixtures"


@pytest.fixture(scope="session")
def data():
    """The folder of public ontologies and benchmarks that docs/data.md describes."""
    folder = Path(os.environ.get("TAXOCOMP_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("the public data is absent: see docs/data.md and set TAXOCOMP_DATA")
    return folder


@pytest.fixture(scope="session", autouse=True)
def _own_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TAXOCOMP_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield
