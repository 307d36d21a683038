"""Snapshots through VTK's own reader, for make check-long-vtk. Needs Debian's python3-vtk9, or vtk from PyPI."""

import os

import numpy as np
import pytest
from vtkmodules.util import numpy_support
from vtkmodules.vtkIOXML import vtkXMLImageDataReader


@pytest.mark.parametrize("words", [["taylor-green", "grid.cells=20 16 12", "grid.origin=1 2 3", "--precision=single"],
                                   ["channel", "grid.origin=1 2", "output.probe=2 2.5"]])
def test_vtk_reads_the_fields_back(xfas, words):
    summary = xfas.json("run", *words, "time.steps=3", "-o", "o")
    reader = vtkXMLImageDataReader()
    reader.SetFileName("o/snapshot_0001.vti")
    reader.Update()
    image, u, p = reader.GetOutput(), np.load("o/u.npy"), np.load("o/p.npy")
    assert image.GetNumberOfCells() == p.size and image.GetOrigin()[:2] == (1, 2)
    assert image.GetFieldData().GetArray("TimeValue").GetValue(0) == summary["time"]
    pressure, velocity = (numpy_support.vtk_to_numpy(image.GetCellData().GetArray(name)) for name in ("p", "velocity"))
    np.testing.assert_array_equal(pressure, p.ravel("F"))
    np.testing.assert_allclose(velocity[:, 0], ((u[1:] + u[:-1]) / 2).ravel("F"), atol=1e-7)


def check_large_run(folder, summary):
    assert summary["steps"] == 10 and summary["device_bytes"] <= 80 * 512 ** 3
    assert os.path.getsize(f"{folder}/snapshot_0001.vti") > 2 ** 32
    reader = vtkXMLImageDataReader()
    reader.SetFileName(f"{folder}/snapshot_0001.vti")
    reader.Update()
    pressure = numpy_support.vtk_to_numpy(reader.GetOutput().GetCellData().GetArray("p")).reshape(512, 512, 512)
    np.testing.assert_array_equal(pressure[-1].T, np.load(f"{folder}/p.npy", mmap_mode="r")[:, :, -1])


def test_ten_steps_at_512_cubed_give_a_snapshot_over_4_gib(xfas):
    """Needs 10 GiB on the device and 21 GiB of disk."""
    check_large_run("o", xfas.json("run", "cavity3d-re1000", "grid.cells=512x512x512", "time.steps=10", "-o", "o"))
