"""The grain-growth study of Meng et al. (2025): fits R^m - R0^m = k t for each number q of orientations, and writes
grain-study.csv and grain-study.svg. Runs that have finished are kept, and those that were stopped go on."""

import argparse
import csv
import json
import subprocess
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

CASES = {2: ("grains", 3000, "512²"), 3: ("grains3d", 2500, "128³")}
COLUMNS = ["dimensions", "q", "seed", "m", "k", "k_at_m_2", "grains", "sparse_from"]


@dataclass(frozen=True)
class Run:
    dimensions: int
    q: int
    seed: int


RUNS = [Run(3, 123, 1), Run(2, 1189, 1), *(Run(2, q, seed) for seed in (1, 2, 3) for q in (4, 36, 50, 100, 200)),
        Run(3, 4, 1), Run(3, 12, 1)]


def finish(run: Run, command: Path, work: Path) -> dict[str, float]:
    case, end, _ = CASES[run.dimensions]
    folder = work / f"{case}-q{run.q}-seed{run.seed}"
    summary_file = folder / "summary.json"
    if not summary_file.exists() or json.loads(summary_file.read_text())["status"] != "finished":
        subprocess.run([command, "run", case, f"grains.orientations={run.q}", f"case.seed={run.seed}",
                        f"time.end={end}", "output.snapshots=no", "--precision", "single", "-o", folder,
                        "--resume" if (folder / "checkpoint.h5").exists() else "--force"], check=True)
    summary = json.loads(summary_file.read_text())
    history: Any = np.genfromtxt(folder / "history.csv", delimiter=",", names=True)
    if "growth_law" not in summary:  # as when a few grains fill the box early
        return dict(zip(COLUMNS, [run.dimensions, run.q, run.seed, *[np.nan] * 3, summary["grains"],
                                  summary.get("sparse_from", np.nan)]))
    law = summary["growth_law"]
    late = history[history["time"] >= law["from"]]
    slope = np.polyfit(late["time"], late["mean_radius"] ** 2, 1)[0]
    return dict(zip(COLUMNS, [run.dimensions, run.q, run.seed, round(law["m"], 3), float(f"{law['k']:.3g}"),
                              round(slope, 3), summary["grains"], summary.get("sparse_from", np.nan)]))


def draw(rows: list[dict[str, float]], path: Path) -> None:
    figure = Figure(figsize=(9.6, 3.2), layout="constrained")
    labels = {"m": "m", "k": "k", "k_at_m_2": "k, with m held at 2"}
    for panel, (column, label) in zip(np.ravel(np.array(figure.subplots(1, 3))), labels.items()):
        for dimensions, (_, _, grid) in CASES.items():
            counts = sorted({row["q"] for row in rows if row["dimensions"] == dimensions})
            seeds = [[row[column] for row in rows if (row["dimensions"], row["q"]) == (dimensions, q)] for q in counts]
            means, least, greatest = np.transpose([(np.mean(values), min(values), max(values)) for values in seeds])
            panel.errorbar(counts, means, np.abs([means - least, greatest - means]), marker="o", capsize=3, label=grid)
        panel.set(xscale="log", xlabel="orientations q", ylabel=label, yscale="log" if column == "k" else "linear")
        panel.grid(color="0.9")
    figure.axes[0].legend()
    figure.savefig(path, metadata={"Date": None})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("command", type=Path, help="the xfas command")
    parser.add_argument("work", type=Path, help="the folder for the runs")
    parser.add_argument("results", type=Path, help="the folder for the table and the plot")
    parser.add_argument("--jobs", type=int, default=1, help="runs at a time")
    arguments = parser.parse_args()
    with ThreadPoolExecutor(arguments.jobs) as pool:
        rows = list(pool.map(lambda run: finish(run, arguments.command.resolve(), arguments.work), RUNS))
    rows.sort(key=lambda row: list(row.values())[:3])
    with open(arguments.results / "grain-study.csv", "w", newline="") as file:
        table = csv.DictWriter(file, COLUMNS, lineterminator="\n")
        table.writeheader()
        table.writerows(rows)
    draw(rows, arguments.results / "grain-study.svg")


if __name__ == "__main__":
    main()
