import os
import sys

from regesta.launch.threads import limit_threads

limit_threads()
os.environ["REGESTA_PYTHON"] = sys.executable

import pytest  # noqa: E402
from hypothesis import HealthCheck, settings  # noqa: E402

import frozen_release  # noqa: E402
from helpers import SMALL_MODEL, TINY, draw_register, licences, made_once, recipe  # noqa: E402

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def tiny_run(tmp_path_factory):
    """The main recipe, all stages. Not to be changed."""
    return made_once(tmp_path_factory, "tiny run é", lambda work: recipe("esposalles", work, *TINY))


@pytest.fixture(scope="session")
def register(tmp_path_factory):
    """Eight tagged pages in `corpus`, and the custom recipe's run on them in `work`."""

    def make(folder):
        records = licences(8, 5)
        for page in range(8):
            draw_register(folder / "corpus", f"folio {page}", records[5 * page : 5 * page + 5])
        flags = ("--lms", "word auto", "--records", "region", "--augment", "none", *SMALL_MODEL)
        recipe("custom", folder / "work", "--corpus", folder / "corpus", *flags, "--gaussians", 4)

    return made_once(tmp_path_factory, "register", make)


@pytest.fixture
def release1(tmp_path):
    """A fresh copy of what release 1 stored; frozen_release.py lists its folders."""
    return frozen_release.unpack(tmp_path / "release1")


@pytest.fixture(scope="session")
def ruled(tmp_path_factory):
    """Four generated pages of a ruled register. Not to be changed."""
    from sample_register import write_register

    return made_once(tmp_path_factory, "ruled", write_register)
