"""Image stacks and archives as tifffile, Pillow, h5py and NumPy write them."""

import struct

import h5py
import numpy as np
import pytest
import tifffile
from PIL import Image
from test_arrays import as_read, empty_case  # noqa: F401

PAGES = np.random.default_rng(3).integers(0, 120, (5, 37, 50))
COLOURS = np.array([[255, 0, 0], [0, 128, 255], [7, 7, 7]], np.uint8)
LABELS = PAGES[0] % 3


def as_seen(pages):
    return np.flip(pages, -2).T


def refusal(xfas, field):
    return xfas.refuses("run", "empty.ini", f"elliptic.guess={field}", "--device=reference")


@pytest.mark.parametrize("kind", ["?", "u1", "i1", "u2", "i2", "u4", "i4", "f2", "f4", "f8"])
@pytest.mark.parametrize("options", [
    {}, {"byteorder": ">", "compression": "zlib", "rowsperstrip": 5}, {"tile": (16, 32), "bigtiff": True}])
def test_tiff_stacks_read_as_tifffile_reads_them(xfas, kind, options):
    pages = PAGES % 2 if kind == "?" else PAGES if kind[0] == "u" else (PAGES - 60) / (4 if kind[0] == "f" else 1)
    tifffile.imwrite("a.tif", pages.astype(kind), **{**options, **({"compression": None} if kind == "?" else {})})
    np.testing.assert_array_equal(as_read(xfas, "a.tif"), as_seen(tifffile.imread("a.tif")))


@pytest.mark.parametrize("mode, compression", [("L", "tiff_lzw"), ("L", "packbits"), ("1", "group4"), ("LA", None)])
def test_tiffs_from_pillow(xfas, mode, compression):
    pages = [Image.fromarray(page.astype(np.uint8)).convert(mode) for page in PAGES]
    pages[0].save("a.tiff", save_all=True, append_images=pages[1:], compression=compression)
    np.testing.assert_array_equal(as_read(xfas, "a.tiff"), as_seen([np.array(page.getchannel(0)) for page in pages]))


@pytest.mark.parametrize("options", [{"imagej": True}, {"imagej": True, "truncate": True}, {"truncate": True}])
def test_stacks_with_a_description(xfas, options):
    tifffile.imwrite("a.tif", PAGES.astype(">u2"), byteorder=">", **options)
    np.testing.assert_array_equal(as_read(xfas, "a.tif"), as_seen(PAGES))
    (xfas.folder / "a.tif").write_bytes((xfas.folder / "a.tif").read_bytes()[:-9000])
    assert "truncated" in refusal(xfas, "a.tif")


def test_previews_are_passed_over_and_stated_spacings_are_mentioned(xfas):
    with tifffile.TiffWriter("a.tif") as file:
        file.write(PAGES[0].astype("u1"), metadata=None)
        file.write(PAGES[0, ::2, ::2].astype("u1"), subfiletype=1, metadata=None)
    np.testing.assert_array_equal(as_read(xfas, "a.tif"), as_seen(PAGES[0]))
    tifffile.imwrite("a.tif", PAGES.astype("u1"), imagej=True, resolution=(2, 2),
                     metadata={"spacing": 3, "axes": "ZYX"})
    assert "0.5 along x and 3 along z" in xfas("properties", "a.tif", "sample.pore=0", "--dry-run").stderr
    assert "along z" not in xfas("properties", "a.tif", "sample.pore=0", "grid.spacing=1 1 6", "--dry-run").stderr


@pytest.mark.parametrize("shape, options, words", [
    ((5, 2, 8, 8), {"imagej": True}, "more than one of depth"), ((5, 2, 8, 8), {}, "more than one of depth"),
    ((5, 2, 8, 8), {"ome": True}, "more than one of depth"), ((8, 8, 3), {}, "is in colour"),
    ((8, 8, 2), {"planarconfig": "contig", "extrasamples": [0], "photometric": "minisblack"}, "2 channels")])
def test_tiffs_with_more_than_one_value_in_a_voxel_are_refused(xfas, shape, options, words):
    tifffile.imwrite("a.tif", np.arange(np.prod(shape)).reshape(shape).astype("u1"), **options)
    assert words in refusal(xfas, "a.tif")


@pytest.mark.parametrize("compression, words", [(None, "promises"), ("zlib", "of memory")])
def test_a_header_that_promises_too_much_is_refused_at_once(xfas, compression, words):
    tifffile.imwrite("a.tif", np.ones((16, 16), "u1"), compression=compression, metadata=None)
    with tifffile.TiffFile("a.tif", mode="r+b") as file:
        for name in ("ImageWidth", "ImageLength", "RowsPerStrip"):
            file.pages[0].tags[name].overwrite(2_000_000)
    assert words in refusal(xfas, "a.tif")
    with h5py.File("a.h5", "w") as file:
        file.create_dataset("huge", (10**5,) * 3, "u1", chunks=(8, 8, 8))
    assert "of memory" in refusal(xfas, "a.h5")
    np.savez("a.npz", np.ones(3))
    content = bytearray((xfas.folder / "a.npz").read_bytes())
    struct.pack_into("<I", content, content.index(b"PK\1\2") + 24, 2**31)
    (xfas.folder / "a.npz").write_bytes(content)
    assert "promises" in refusal(xfas, "a.npz")


@pytest.mark.parametrize("ending", ["tif", "png"])
def test_slices_count_in_natural_order(xfas, ending):
    folder = xfas.folder / "my scan"
    folder.mkdir()
    (folder / "notes.txt").write_text("not a slice")
    for number, page in zip(range(8, 13), PAGES):
        Image.fromarray(page.astype(np.uint8)).save(folder / f"run2_{number}.{ending}")
    np.testing.assert_allclose(as_read(xfas, "my scan"), as_seen(PAGES) / (255 if ending == "png" else 1))
    np.testing.assert_array_equal(as_read(xfas, "my scan/ map ..59:1 60..:2"), 1 + as_seen(PAGES >= 60))
    (folder / f"run2_10.{ending}").rename(folder / f"run2_20.{ending}")
    assert "may be missing" in xfas("solve", "my scan/", "--dry-run").stderr
    Image.new("L", (3, 3)).save(folder / f"run2_21.{ending}")
    assert "has 3 x 3 pixels" in refusal(xfas, "my scan")
    Image.new("L", (50, 37)).save(folder / f"preview.{ending}")
    assert "not of one series" in refusal(xfas, "my scan")


def test_raw_volumes(xfas):
    (xfas.folder / "a.raw").write_bytes(b"head" + PAGES.astype(">i2").tobytes())
    np.testing.assert_array_equal(as_read(xfas, "a.raw raw 50x37x5 int16 big-endian skip 4"), PAGES.T)
    PAGES.astype("<f4").tofile("a.bin")
    np.testing.assert_array_equal(as_read(xfas, "a.bin raw 50x185 float32 map 0:7 1..:8"),
                                  8 - (PAGES == 0).reshape(-1, 50).T)
    for text, words in [("a.raw", "needs its shape"), ("a.raw raw 50x37x5 int16", "need 18500 bytes, but it has 18504"),
                        ("a.raw raw 50x37x5", "uint8 to"), ("a.raw raw 50 37 5 int16", "uint8 to")]:
        assert words in refusal(xfas, text)


@pytest.mark.parametrize("kind", ["?", ">i2", "u1", "f2", ">f8"])
def test_arrays_within_archives(xfas, kind):
    array = PAGES.astype(kind)
    np.savez_compressed("a.npz", first=np.ones((2, 2)), second=array)
    np.savez("one.npz", np.asfortranarray(array))
    with h5py.File("a.h5", "w", userblock_size=512) as file:
        file.create_dataset("scan/volume", data=array, compression="gzip")
        file["title"] = "text"
    for name in ("a.npz:second", "one.npz", "a.h5:/scan/volume"):
        np.testing.assert_array_equal(as_read(xfas, name), array)


def test_an_archive_lists_its_arrays_and_a_damaged_one_is_refused(xfas):
    np.savez("a.npz", first=PAGES, second=PAGES)
    with h5py.File("a.h5", "w") as file:
        file["first"], file["title"] = PAGES, "text"
    assert "2 arrays: first, second" in refusal(xfas, "a.npz")
    assert "only first, title" in refusal(xfas, "a.h5:third")
    assert "real numbers" in refusal(xfas, "a.h5:title")
    content = bytearray((xfas.folder / "a.npz").read_bytes())
    content[1000] ^= 1
    (xfas.folder / "a.npz").write_bytes(content)
    assert "checksum" in refusal(xfas, "a.npz:first")
    (xfas.folder / "a.h5").write_bytes((xfas.folder / "a.h5").read_bytes()[:3000])
    assert refusal(xfas, "a.h5:first").count("\n") == 1


def test_data_that_may_be_missing_or_turned_is_named(xfas):
    with h5py.File("a.h5", "w") as file:
        file.create_dataset("half", (8, 8), "f4", chunks=(4, 8), compression="gzip")[:4] = 1
        layout = h5py.VirtualLayout((8, 8), "f4")
        layout[:] = h5py.VirtualSource("absent.h5", "data", (8, 8))
        file.create_virtual_dataset("virtual", layout)
    assert "never written" in xfas("solve", "a.h5:half", "--dry-run").stderr
    assert "a virtual one" in refusal(xfas, "a.h5:virtual")
    tifffile.imwrite("a.tif", np.ones((4, 4), "u1"), extratags=[(274, "H", 1, 6, True)])
    assert "turned" in xfas("solve", "a.tif", "--dry-run").stderr


@pytest.mark.parametrize("name", ["rgb.png", "palette.png", "rgb.tif", "planes.tif", "deep.tif", "palette.tif"])
def test_colour_label_maps(xfas, name):
    if name.startswith("palette"):
        image = Image.fromarray(LABELS.astype(np.uint8), "P")
        image.putpalette(COLOURS.tobytes())
        image.save(name)
    elif name.startswith("rgb"):
        Image.fromarray(COLOURS[LABELS]).convert("RGBA").save(name)
    elif name == "deep.tif":
        tifffile.imwrite(name, COLOURS[LABELS] * np.uint16(257), photometric="rgb")
    else:
        tifffile.imwrite(name, np.moveaxis(COLOURS[LABELS], 2, 0), photometric="rgb", planarconfig="separate")
    np.testing.assert_array_equal(as_read(xfas, f"{name} map #ff0000:0 0x0080FF:1 #070707:2"), as_seen(LABELS))
    xfas("run", "o/case.ini", "-o", "again", "--device=reference", status=1)
    np.testing.assert_array_equal(np.load("again/p.npy"), as_seen(LABELS))
    assert "0x0080ff (" in refusal(xfas, f"{name} map #ff0000:0")


def test_maps_take_stored_values(xfas):
    np.save("heat map.npy", np.float32([[0.1, 0.5], [0.7, -3]]))
    np.testing.assert_array_equal(as_read(xfas, "heat map.npy map 0.1:1/4 0.2..0.5:2 0.5..1:3 ..0:4"),
                                  [[0.25, 2], [3, 4]])
    assert "-3 (25%), 0.1 (25%), 0.5 (25%), 0.7 (25%)" in refusal(xfas, "heat map.npy map 0..1:1")
    assert "another number" in refusal(xfas, "heat map.npy map -5..5:1 0.5:2")
    Image.fromarray(PAGES[0].astype(np.uint8)).save("a.png")
    np.testing.assert_array_equal(as_read(xfas, "a.png map 0..89:1 90..255:0"), as_seen(PAGES[0] < 90))
    assert "from 0 to 119" in refusal(xfas, "a.png map 0..89:1")
