import json
import os
import subprocess
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parent.parent
QUIET = ["output.snapshots=no", "output.checkpoints=no", "output.every=1e9"]


def launcher(ranks):
    """Open MPI or MPICH, on this machine alone. A hang ends as a failure."""
    if ranks and os.environ.get("XFAS_HAS_MPI") == "mpich":
        return ["env", "MPIEXEC_TIMEOUT=600", "UCX_TLS=self,posix", "mpiexec.mpich", "-launcher", "fork",
                "-n", str(ranks)]
    return [] if not ranks else ["mpirun", "--allow-run-as-root", "--oversubscribe", "--bind-to", "none", "--quiet",
                                 "--timeout", "600", "--mca", "pml", "ob1", "--mca", "btl", "self,vader",
                                 "--mca", "btl_vader_single_copy_mechanism", "none", "-n", str(ranks),
                                 "--mca", "mpi_yield_when_idle", "1", "--mca", "odls_base_sigkill_timeout", "0"]


class Xfas:
    """The command under test, run in a scratch folder."""

    def __init__(self, folder):
        self.folder = folder
        self.program = os.path.abspath(os.environ["XFAS"])

    def __call__(self, *words, status=0, env=None, ranks=None, **options):
        done = subprocess.run([*launcher(ranks), self.program, *map(str, words)], cwd=self.folder, capture_output=True,
                              text=True, errors="replace", env={**os.environ, **(env or {})}, check=False, **options)
        assert done.returncode == status, done.stderr
        return done

    def json(self, *words, **options):
        return json.loads(self(*words, "--json", **options).stdout)

    def refuses(self, *words, status=2, **options):
        return self(*words, status=status, **options).stderr


@pytest.fixture
def xfas(tmp_path, monkeypatch):
    command = Xfas(tmp_path)
    monkeypatch.chdir(tmp_path)
    return command


def pytest_collection_modifyitems(items):
    """XFAS_TEST_EVERY=N keeps every Nth case of each test, and all those of the readers of files and cases."""
    every, seen = int(os.environ.get("XFAS_TEST_EVERY", "1")), Counter()
    for item in items[:]:
        if seen[item.originalname] % every and item.path.parent.name not in ("io", "case"):
            items.remove(item)
        seen[item.originalname] += 1


def pytest_configure(config):
    config.addinivalue_line("markers", "figure: a longer run that checks a figure, and reaches no further host code")


def history(folder):
    return np.genfromtxt(f"{folder}/history.csv", delimiter=",", names=True)


def refine(component, own_axis):
    """A face field on a grid twice as fine, by linear interpolation."""
    for axis, count in enumerate(component.shape):
        at = np.arange(2 * count - 1) / 2 if axis == own_axis else np.arange(2 * count) / 2 - 0.25
        component = np.apply_along_axis(lambda line: np.interp(at, np.arange(count), line), axis, component)
    return component


def built_library(name, ending):
    return Path(os.environ["XFAS"]).parent / f".libs/lib{name}.{ending}"


def library_symbols(name):
    """What the shared library exports, or in a static build what the archive defines."""
    shared = built_library(name, "so")
    words = ["-D", shared] if shared.exists() else ["-g", built_library(name, "a")]
    lines = subprocess.check_output(["nm", "--defined-only", *words], text=True).splitlines()
    return {line.split()[-1] for line in lines if " T " in line}
