"""Usage: record.py TREE FOLDER

Records what a release offers, for test_promises.py. TREE is a checkout of the release, built in TREE/build."""

import json
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

# Each is stopped after three steps, and resumed up to six.
STORED_RUNS = {
    "heat": ["heat", "grid.cells=8 6", "time.dt=0.01", "boundary.xmin=dirichlet sin(t)"],
    "flow": ["cavity-re100", "grid.cells=8 8", "time.dt=0.05"],
    "flow-3d": ["taylor-green", "grid.cells=6 5 4", "flow.storage=classical", "time.dt=0.05"],
    "flow-single": ["channel", "grid.cells=12 4", "flow.order=1", "time.dt=0.05", "--precision=single"],
    "grains": ["grains-quick", "grid.cells=8 8", "grid.size=16 16", "grains.orientations=3",
               "grains.initial=noise 0.3"],
    "cahn-hilliard": ["pfhub-1a", "grid.cells=8 6", "grid.size=8 6", "time.dt=0.1"],
    "vesicle": ["vesicle-30-quick", "grid.cells=6 6 6", "vesicle.membrane_width=0.3", "vesicle.interface_width=0.3"],
    "two-phase": ["rising-bubble", "grid.cells=8 16", "time.dt=0.01"]}
SOLVES = {"elliptic": ["poisson", "grid.cells=8 8", "elliptic.a=0", "boundary.all=periodic"]}


def names_in(summary, lead=""):
    return [name for key, value in summary.items()
            for name in [lead + key, *(names_in(value, f"{lead}{key}.") if isinstance(value, dict) else [])]]


def outputs_of(folder):
    """The names that scripts may rely on."""
    return {"summary": names_in(json.loads((folder / "summary.json").read_text())),
            "history": (folder / "history.csv").read_text().split("\n")[0].split(","),
            "files": sorted(path.name for path in folder.iterdir())}


def interface_of(tree):
    text = re.sub(r"/\*.*?\*/", "", "".join(path.read_text() for path in sorted(tree.glob("include/xfas/*.h"))),
                  flags=re.DOTALL)
    declarations = re.findall(r"^(?:XFAS_API |(?=typedef [^{;]*\(\*))([^;]*;)", text, re.MULTILINE)
    return {"declarations": [" ".join(declaration.split()) for declaration in declarations],
            "constants": {name: int(value) for name, value in re.findall(r"\b(XFAS_\w+) = (-?\d+)", text)}}


def main(tree, folder, scratch):
    def xfas(*words):
        return subprocess.check_output([tree / "build/xfas", *words], text=True)

    commands = re.findall(r"^  xfas (\w+)", xfas("--help"), re.MULTILINE)
    record = {**interface_of(tree),
              "options": {name: re.findall(r"^  (--\S+)", xfas(name, "--help"), re.MULTILINE) for name in commands},
              "keys": {model: {key["key"]: key["choices"] for key in keys}
                       for model, keys in json.loads(xfas("keys", "--json")).items()},
              "cases": {path.stem: path.read_text() for path in sorted(tree.glob("data/cases/*.ini"))},
              "runs": {}}
    for name, words in {**SOLVES, **STORED_RUNS}.items():
        made = scratch / name
        xfas("run", *words, *["time.steps=3"] * (name in STORED_RUNS), "-o", made)
        record["runs"][name] = outputs_of(made)
        (folder / name).mkdir(parents=True)
        for file in ["case.ini", *["checkpoint.h5", "history.csv"] * (name in STORED_RUNS)]:
            shutil.copy(made / file, folder / name)
        if name in STORED_RUNS:
            xfas("run", *words, "time.steps=6", "-o", made, "--resume")
        np.savez_compressed(folder / name / "final.npz", **{path.stem: np.load(path) for path in made.glob("*.npy")})
    (folder / "record.json").write_text(json.dumps(record, indent=1) + "\n")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(sys.argv[1]).resolve(), Path(sys.argv[2]), Path(temporary))
