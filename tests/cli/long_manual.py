"""Runs the commands of the README and the manual as they are printed, a page at a time."""

import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from conftest import ROOT
from PIL import Image

RUN_ELSEWHERE = ("./quickstart", "make ", "xfas bench", "srun ", "#")  # by CI, by check-long, by hand, on a cluster


@pytest.mark.parametrize("page", ["README.md", *sorted(f"docs/{path.name}" for path in ROOT.glob("docs/*.md"))])
def test_the_commands_of_a_page(xfas, page):
    environment = {**os.environ, "PATH": f"{Path(xfas.program).parent}:/usr/bin:{os.environ['PATH']}",
                   "OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
                   "OMPI_MCA_rmaps_base_oversubscribe": "1"}
    np.save("f.npy", np.ones((40, 30)))
    Image.fromarray(np.eye(40, dtype=np.uint8) * 200).save("scan.tif")
    for block in re.findall(r"^```sh\n(.*?)^```", (ROOT / page).read_text(), re.MULTILINE | re.DOTALL):
        lines = [line for line in block.splitlines() if not line.startswith(RUN_ELSEWHERE)]
        subprocess.run(["bash", "-exc", "\n".join(lines)], env=environment, check=True)
    program = "".join(re.findall(r"^```python\n(.*?)^```", (ROOT / page).read_text(), re.MULTILINE | re.DOTALL))
    folders = f"{ROOT / 'src/python'}:{Path(xfas.program).parent / 'python'}"
    subprocess.run([sys.executable, "-B", "-c", program], env={**environment, "PYTHONPATH": folders}, check=True)
