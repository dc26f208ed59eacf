"""Fixtures that every area's tests share."""

import gc
import os
import uuid
from dataclasses import dataclass
from pathlib import Path

# The matrices are small and the tests run side by side, so BLAS threads only get in the way.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("MPLBACKEND", "Agg")

import pytest
from hypothesis import settings
from hypothesis.internal.conjecture import providers

from sixport.cli.main import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")
# Hypothesis also draws the literals of whichever of our modules are loaded, so a test's examples
# would depend on the tests before it. It has no setting for that, so its pool is left empty.
providers._get_local_constants = lambda: providers._local_constants

gc.set_threshold(50_000)  # the default of 700 objects searches for cycles far too often


def pytest_collection_finish():
    """The modules and the tests live to the end, so no search for cycles need visit them."""
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def _no_real_data_folder(tmp_path_factory):
    """Nothing that a test or a wider fixture does reaches the user's own calibrations."""
    os.environ["SIXPORT_DATA"] = str(tmp_path_factory.mktemp("data"))


@pytest.fixture(autouse=True)
def data_folder(tmp_path_factory, monkeypatch):
    """Each test's own data folder, which is made only if something is remembered."""
    folder = tmp_path_factory.getbasetemp() / "data" / uuid.uuid4().hex
    monkeypatch.setenv("SIXPORT_DATA", str(folder))
    return folder


@pytest.fixture(scope="session")
def shared():
    """The folder of reference data beside the checkout. Without it, the test is skipped."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("the reference data in ../shared is absent")
    return folder


@dataclass
class Run:
    status: int
    out: str
    err: str

    def succeeded(self):
        assert self.status == 0, self.err
        return self

    def refused(self, *words):
        """Bad input: exit 2 and one line that holds each of `words`."""
        assert self.status == 2, self.out + self.err
        assert len(self.err.splitlines()) == 1, self.err
        for word in words:
            assert word in self.err


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs `sixport` in this process, in an empty folder: `cli("measure", "--cal", path)`."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        capsys.readouterr()
        status = main([str(word) for word in words])
        return Run(status, *capsys.readouterr())

    return run
