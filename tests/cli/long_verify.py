"""xfas verify launches every kernel of every program that it builds, and between the two shapes all that there are."""

import os
import re
import sys
from pathlib import Path

TOP = Path(__file__).parents[2]
sys.path.insert(0, str(TOP / "tests/portable"))
from recording import record  # noqa: E402


def test_verify_launches_every_kernel_in_both_precisions(tmp_path):
    kernels = {name for path in (TOP / "cl").rglob("*.cl")
               for name in re.findall(r"^KERNEL (\w+)\(", path.read_text(), re.M)}
    in_double_only = {"field_narrow", "evaluate_formula", "flow_narrow_divergence", "flow_take_correction"}
    for precision, expected in (("double", kernels), ("single", kernels - in_double_only)):
        launched = set()
        for shape in ("cpu", "gpu"):
            words = ["verify", "reference", "pieces", "models", "solids", "--precision", precision]
            launches, output = record(Path(os.environ["XFAS"]).parent, words, shape, tmp_path)
            assert " 0 failed, 0 skipped" in output, output
            launched |= {launch.kernel for launch in launches}
        assert expected <= launched, f"never launched in {precision} precision: {expected - launched}"
