"""The growth law of grains, for make check-long-grains."""

import numpy as np
import pytest
from conftest import QUIET


def test_the_growth_exponent(xfas):
    """A run ends with about 130 grains, so its own exponent is only within 0.5 of the law's."""
    laws = [xfas.json("run", "grains", "--precision=single", f"case.seed={seed}", "--force", *QUIET)["growth_law"]
            for seed in (1, 2, 3)]
    print(laws)
    assert np.mean([law["m"] for law in laws]) == pytest.approx(2, abs=0.15)
