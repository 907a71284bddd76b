"""Writes HDF5 datasets of many versions, shapes, maximum shapes, chunks and filters, for Hdf5GridTests.

    python3 make_hdf5_grid.py            the small grid in this folder
    python3 make_hdf5_grid.py FOLDER     the whole grid; test it with MIMOVAE_HDF5_GRID=FOLDER

A dataset's name ends with the CRC-32 of what h5py reads from it, as little-endian complex128 in row-major order.
"""
import ctypes
import itertools
import pathlib
import random
import sys
import tempfile
import zipfile
import zlib

import h5py
import numpy as np

WHOLE = len(sys.argv) > 1
FOLDER = pathlib.Path(sys.argv[1]) if WHOLE else pathlib.Path(__file__).parent
VERSIONS = {"earliest": "earliest", "v108": ("v108", "v108"), "latest": "latest"}
SHAPES = [(37,), (4, 25), (3, 4, 10), (2, 3, 5, 2)]
TYPES = ["<c8", ">c16", "<i2", ">f4"]
FILTERS = [
    {},
    {"compression": "gzip"},
    {"compression": "lzf"},
    {"fletcher32": True},
    {"compression": "gzip", "shuffle": True, "fletcher32": True},
    {"compression": "lzf", "shuffle": True},
]
chance = random.Random(1)


def values(shape, kind):
    count = np.arange(np.prod(shape)).reshape(shape) % 30011 + 1
    return (count - 1j * (count % 7) if "c" in kind else count).astype(kind)


def seal(file, label):
    """Gives the dataset that is being written its name."""
    checksum = zlib.crc32(np.ascontiguousarray(file["new"][()], "<c16").tobytes())
    file.move("new", f"{len(file)} {label} {checksum:08x}")


def grid():
    for shape in SHAPES:
        maxima = itertools.product(*[(length, 2 * length + 3, None) for length in shape])
        chunkings = [shape, (1,) * len(shape), tuple(max(1, n // 2) for n in shape), tuple(min(n, 3) for n in shape)]
        yield from itertools.product([shape], maxima, chunkings, FILTERS)


def write_grid(file, cases):
    for shape, maximum, chunks, filters in cases:
        kind = chance.choice(TYPES)
        data = values(shape, kind)
        dataset = file.create_dataset("new", shape, kind, maxshape=maximum, chunks=chunks, **filters)
        written = chance.choice([np.s_[...], np.s_[...], np.s_[..., 1:], np.s_[:1]])
        dataset[written] = data[written]
        seal(file, f"{shape} of {maximum} in {chunks} {kind} {'+'.join(filters)}")


def write_low_level(file, label, set_up, maximum=(9, 40)):
    properties = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    set_up(properties)
    h5py.h5d.create(file.id, b"new", h5py.h5t.STD_I16LE, h5py.h5s.create_simple((4, 25), maximum), properties)
    file["new"][...] = values((4, 25), "<i2")
    seal(file, label)


def leave_edges_unfiltered(properties):
    properties.set_chunk((3, 4))
    properties.set_shuffle()
    properties.set_deflate(4)
    dont_filter_partial_chunks = 2  # h5py has no call for this option.
    assert ctypes.CDLL(h5py.h5p.__file__).H5Pset_chunk_opts(ctypes.c_int64(properties.id), dont_filter_partial_chunks) == 0


def write_special_cases(file):
    if file.libver[0] not in ("earliest", "v108"):
        write_low_level(file, "unfiltered edges", leave_edges_unfiltered)
    write_low_level(file, "allocated early", lambda p: (p.set_chunk((3, 4)), p.set_alloc_time(h5py.h5d.ALLOC_TIME_EARLY)))
    write_low_level(file, "checksum first", lambda p: (p.set_chunk((3, 4)), p.set_fletcher32(), p.set_shuffle(), p.set_deflate(4)))
    write_low_level(file, "compact", lambda p: p.set_layout(h5py.h5d.COMPACT), maximum=(4, 25))
    write_low_level(file, "contiguous", lambda p: None, maximum=(4, 25))
    for maximum in [(4, 25), (4, None), (None, None)]:
        file.create_dataset("new", (4, 25), "<i2", maxshape=maximum, chunks=(2, 5), fillvalue=-7)
        seal(file, f"never written of {maximum}")
        file.create_dataset("new", (4, 25), "<i2", maxshape=maximum, chunks=(2, 5), fillvalue=-7)[2:, 7:12] = 1
        seal(file, f"fill value of {maximum}")

        dataset = file.create_dataset("new", data=values((4, 25), "<i2"), maxshape=maximum, chunks=(2, 5), compression="gzip", shuffle=True)
        plain = values((2, 5), "<i2").tobytes()
        dataset.id.write_direct_chunk((0, 5), zlib.compress(plain), filter_mask=0b01)
        dataset.id.write_direct_chunk((2, 10), plain, filter_mask=0b11)
        file.flush()
        del dataset
        seal(file, f"skipped filters of {maximum}")

    dataset = file.create_dataset("new", data=values((6, 30), "<c8"), maxshape=(8, None), chunks=(2, 4))
    dataset.resize((3, 17))
    dataset.resize((5, 21))
    seal(file, "shrunk and grown")


def write_long_cases(file):
    """Indexes with several levels or pages. The small grid writes only a few stretches of them."""
    for shape, maximum in [((2, 1500), (3, 2000)), ((2, 3000), (None, None)), ((2, 1500), (3, None)), ((2, 150_000), (2, None))]:
        dataset = file.create_dataset("new", shape, "<i2", maxshape=maximum, chunks=(1, 1), compression="gzip")
        data = values(shape, "<i2")
        for start in range(0, shape[1], shape[1] // 15):
            stretch = np.s_[:, start : start + (shape[1] // 15 if WHOLE else 6)]
            dataset[stretch] = data[stretch]
        seal(file, f"{shape} of {maximum} long")


def write_files(folder):
    cases = list(grid())
    for name, version in VERSIONS.items():
        with h5py.File(folder / f"{name}.h5", "w", libver=version) as file:
            write_grid(file, cases if WHOLE else chance.sample(cases, 150 if name == "latest" else 15))
            write_special_cases(file)
        for size in [512, 1024, 8192, 1 << 20]:
            with h5py.File(folder / f"{name}_user_block_{size}.h5", "w", libver=version, userblock_size=size) as file:
                write_grid(file, chance.sample(cases, 3))
                write_low_level(file, "contiguous", lambda p: None, maximum=(4, 25))
        if WHOLE or name == "latest":
            with h5py.File(folder / f"{name}_long.h5", "w", libver=version) as file:
                write_long_cases(file)


if WHOLE:
    FOLDER.mkdir(parents=True, exist_ok=True)
    write_files(FOLDER)
else:
    with tempfile.TemporaryDirectory() as scratch, zipfile.ZipFile(FOLDER / "hdf5_grid.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        write_files(pathlib.Path(scratch))
        for path in sorted(pathlib.Path(scratch).iterdir()):
            archive.write(path, path.name)
