"""The first steps of the paper's largest cases, for make check-long-large. They need 12 GiB on the device."""

import numpy as np
import pytest
from conftest import QUIET, history


@pytest.mark.parametrize("case, count", [("grains", 1189), ("grains3d", 123)])
def test_the_papers_most_orientations(xfas, case, count):
    summary = xfas.json("run", case, f"grains.orientations={count}", "time.steps=20", "-o", "o", *QUIET)
    print(summary)
    assert (np.diff(history("o")["energy"]) < 0).all()


def test_the_papers_vesicle(xfas):
    xfas("run", "vesicle-30", "time.steps=10", "-o", "o", *QUIET)
    rows = history("o")
    print(rows["cycles"], np.ptp(rows["mass"]))
    assert rows["cycles"].max() <= 7 and np.ptp(rows["mass"]) < 3e-12 and (np.diff(rows["energy"]) < 0).all()


def test_the_papers_two_bubbles(xfas):
    summary = xfas.json("run", "two-bubbles", "time.steps=3", *QUIET)
    print(summary)
    assert summary["bubbles"] == 2 and summary["device_bytes"] <= 186 * 2**26
