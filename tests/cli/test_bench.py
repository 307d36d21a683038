"""xfas bench: its tables, its saved files, and their comparison."""

import json
from pathlib import Path
from xml.etree import ElementTree

import pytest

SAVED = {"format": 1, "devices": [
    {"device": "<b>A & \"B\"\x1b[2J", "driver": "7", "precision": "single", "later_key": 1,
     "cycle": [{"cells": [1024.0, 1024], "cycle_seconds": 0.002}, {"cells": [9, 9, 9], "skipped": "does not fit"}]}]}


def test_ratios_follow_from_the_timings_and_are_saved(xfas):
    found = xfas.json("bench", "cycle", "precisions", "solve", "sizes", "--cells=100x70", "--device=cpu")
    device = found["devices"][0]
    row = device["cycle"][0]
    assert row["triads"] == pytest.approx(row["cycle_seconds"] / row["triad_seconds"])
    assert row["speedup"] == pytest.approx(row["reference_seconds"] / row["cycle_seconds"])
    assert row["bandwidth_share"] == pytest.approx(3 / row["triads"])
    assert device["precision"] == "double" and device["precisions"][0]["ratio"] > 0
    assert device["sizes"][0]["power_cells"] == [128, 64]
    assert [row["error_ratio"] for row in device["solve"]] == pytest.approx([1, 1, 1], abs=0.1)
    assert json.loads(Path(found["saved"]).read_text())["devices"] == found["devices"] and device["driver"]


def test_the_profile_counts_every_launch_of_a_cycle(xfas):
    device = xfas.json("bench", "cycle", "profile", "--cells=400x400", "--device=cpu")["devices"][0]
    rows = [row for row in device["profile"] if row["work"] == "cycle"]
    assert sum(row["launches"] for row in rows) == device["cycle"][0]["launches"]
    assert {row["level"] for row in rows} == {0, 1, 2} and all(row["seconds"] > 0 for row in rows)
    assert any(row["kernel"] == "flow_momentum" and row["launches"] == 2 for row in device["profile"])


def test_every_model_is_timed(xfas):
    device = xfas.json("bench", "flow", "models", "grains", "--cells=24x24", "--device=cpu")["devices"][0]
    assert [row["cycles"] >= 1 for row in device["models"]] == [True, False, True, True, True, True]
    grains = device["grains"][0]
    assert grains["ratio"] == pytest.approx(grains["dense_seconds"] / grains["sparse_seconds"])
    assert device["flow"][2]["bytes_per_cell"] < device["flow"][3]["bytes_per_cell"]


def test_a_grid_that_does_not_fit_is_skipped(xfas):
    assert "skipped: does not fit" in xfas("bench", "cycle", "models", "--cells=9000x9000x9000", "--device=cpu").stdout


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_saved_files_merge_into_a_table_and_a_chart(xfas, encoding):
    Path("theirs.json").write_bytes(json.dumps(SAVED).encode(encoding))
    mine = xfas.json("bench", "cycle", "--cells=32x32", "--device=reference")["saved"]
    text = xfas("bench", "--merge", "theirs.json", mine, "--paper", "-o", "both").stdout
    rows = [line.split() for line in text.splitlines() if "1024 x 1024" in line]
    assert [(row[0], row[4]) for row in rows] == [("1.", "2.00"), ("3.", "58.20"), ("4.", "123.50"), ("5.", "37.00"),
                                                  ("6.", "35.10")]
    assert "6.  The paper's RTX 4090" in text and "skipped: does not fit" in text and "\x1b" not in text
    labels = [entry.text for entry in ElementTree.parse("both/comparison.svg").findall("{*}text")]
    assert labels[1:4] == ["1024 x 1024", '1. <b>A & "B"?[2J, single', "524.3"]


@pytest.mark.parametrize("content, words", [
    ("", "empty"), ("[1, 2]", "does not hold"), (json.dumps(SAVED)[:-9], "not JSON"),
    (json.dumps({**SAVED, "format": 2}), "later xfas"),
    ('{"format": 1, "devices": [{"device": "a", "cycle": [3]}]}', "does not hold")])
def test_other_files_are_refused_by_name(xfas, content, words):
    Path("a.json").write_text(content)
    message = xfas.refuses("bench", "--merge", "a.json")
    assert "a.json" in message and words in message
