"""The growth law of grains, for make check-long-grains."""

import pytest
from conftest import QUIET


def test_the_growth_exponent(xfas):
    law = xfas.json("run", "grains", "--precision=single", *QUIET)["growth_law"]
    print(law)
    assert law["m"] == pytest.approx(2, abs=0.05)
