"""Writes the binary fixtures with NumPy, SciPy and h5py, so that the readers are tested against other programs' output.

    python3 make.py [DATA]

Each fixture holds Y[c, n, m] = 100c + 10n + m + 1 + j(c - n - m), for 3 captures, 4 elements and 5 snapshots.
With DATA, the folder of the public test files, it also writes formats.tsv: what these libraries read from them.
"""
import os
import pathlib
import sys
import zipfile
import zlib

import h5py
import numpy as np
import scipy.io

data = pathlib.Path(sys.argv[1]).resolve() if len(sys.argv) > 1 else None
os.chdir(pathlib.Path(__file__).parent)
c, n, m = np.indices((3, 4, 5))
Y = 100 * c + 10 * n + m + 1 + 1j * (c - n - m)
IQ = np.stack([Y.real, Y.imag], -1)


def pairs(values, names, kind):
    out = np.empty(values.shape, [(name, kind) for name in names])
    out[names[0]], out[names[1]] = values.real, values.imag
    return out


np.save("fortran.npy", np.asfortranarray(Y))
np.save("iq_int16.npy", IQ.astype(">i2"))
np.save("iq_half_fortran.npy", np.asfortranarray(IQ.astype("f2")))
np.save("fields.npy", pairs(Y, ("re", "im"), "<i4"))
np.save("pickled.npy", np.array([Y[0], Y[1, :2]], dtype=object))
np.savez_compressed("mixed.npz", Y=np.asfortranarray(Y), rate=1e6, label="run 1", settings={"gain": 3})
np.savez("two.npz", first=Y, second=2 * Y, other=Y[:, :3])

matlab = Y.transpose(1, 2, 0)
scipy.io.savemat("v4.mat", {"label": "run 1", "Y": Y[0], "rate": 1e6}, format="4")
scipy.io.savemat("v6.mat", {"label": "run 1", "Y": matlab.astype("c8")})
scipy.io.savemat("v7.mat", {"run": {"notes": np.array(["a", 1.0], dtype=object), "rx": {"Y": matlab}}, "rate": 1e6}, do_compression=True)
with h5py.File("v73.mat", "w", userblock_size=512) as f:
    f.create_dataset("run/Y", data=pairs(matlab.T, ("real", "imag"), "<f8"), chunks=(2, 3, 3), compression="gzip").attrs["MATLAB_class"] = np.bytes_("double")
    f.create_dataset("label", data=np.array([[114], [117]], "u2")).attrs["MATLAB_class"] = np.bytes_("char")
with open("v73.mat", "r+b") as f:
    f.write(b"MATLAB 7.3 MAT-file".ljust(116) + bytes(8) + b"\x00\x02IM")

with h5py.File("plain.h5", "w") as f:
    f["rx/Y"], f["rate"], f["label"] = Y.astype("c8"), 1e6, "run 1"
with h5py.File("big_endian.h5", "w") as f:
    f.create_dataset("Y", data=Y.astype(">c16"), chunks=(2, 3, 2), compression="gzip", shuffle=True, fletcher32=True)
with h5py.File("latest.h5", "w", libver="latest") as f:
    f.create_dataset("Y", data=IQ.astype("i2"), chunks=(1, 4, 5, 2), maxshape=(None, 4, 5, 2), compression="gzip")
    for i in range(10):
        f[f"setting{i}"] = i
with h5py.File("fixed_array.h5", "w", libver="latest") as f:
    f.create_dataset("Y", data=Y, chunks=(2, 2, 2))
with h5py.File("growing.h5", "w", libver="latest", userblock_size=1024) as f:
    f.create_dataset("Y", data=Y, chunks=(1, 2, 1), maxshape=(5, 7, None), compression="lzf", shuffle=True)
with h5py.File("wrong_chunks.h5", "w") as f:
    chunks = {"gzip": zlib.compress(bytes(1 << 24), 9), "short": zlib.compress(bytes(100)), "lzf": b"\x00a" + b"\xe0\xff\x00" * 50}
    for name, chunk in chunks.items():
        dataset = f.create_dataset(name, Y.shape, "c8", chunks=Y.shape, compression="lzf" if name == "lzf" else "gzip")
        dataset.id.write_direct_chunk((0, 0, 0), chunk)
with h5py.File("links.h5", "w") as f:
    f["Y"], f["alias"], f["old_loop"] = Y, h5py.SoftLink("/Y"), h5py.SoftLink("/new/loop")
    group = f.create_group("new", track_order=True)
    group["loop"], group["parent"], group["outside"] = h5py.SoftLink("loop"), f, h5py.ExternalLink("plain.h5", "/rx/Y")
twelve_bits = h5py.h5t.STD_I16LE.copy()
twelve_bits.set_precision(12)
with h5py.File("unreadable.h5", "w") as f:
    f.create_dataset("terabytes", (10**9, 32, 40), "c8", chunks=(1, 32, 40))
    f.create_dataset("scaled", data=IQ.astype("i2"), scaleoffset=0)
    h5py.h5d.create(f.id, b"twelve_bits", twelve_bits, h5py.h5s.create_simple(IQ.shape))
    f.create_dataset("external", (3, 4, 5), "c8", external=[("fields.npy", 0, 480)])

frames = {f"frame_{i}": Y[0] + (100 + 1j) * i for i in range(12)}
frames |= {f"channel{i}": Y[0, i] for i in range(4)} | {"part1": Y[0, :, :3], "part2": Y[0, :, 3:]}
np.savez("frames.npz", **frames)
scipy.io.savemat("frames.mat", frames, do_compression=True)
with h5py.File("frames.h5", "w") as f:
    f.update(frames)
with h5py.File("many_frames.h5", "w") as f:
    f.update({f"frame_{i}": np.full((2, 3), i + 1j, "c8") for i in range(1500)})
with zipfile.ZipFile("many_frames.zip", "w", zipfile.ZIP_DEFLATED) as archive:
    archive.write("many_frames.h5")
os.remove("many_frames.h5")


def matlab_arrays(name, value):
    if getattr(value, "dtype", None) is None:
        return
    if value.dtype.names:
        for i, item in enumerate(value.ravel("F")):
            for field in value.dtype.names:
                yield from matlab_arrays(f"{name}.{field}" if value.size == 1 else f"{name}({i + 1}).{field}", item[field])
    elif value.dtype.kind == "O":
        for i, item in enumerate(value.ravel("F")):
            yield from matlab_arrays(f"{name}{{{i + 1}}}", item)
    elif value.dtype.kind in "biufc":
        yield name, value


def arrays(path):
    if path.suffix == ".npy":
        return [("", np.load(path))]
    if path.suffix == ".npz":
        return list(np.load(path).items())
    if not h5py.is_hdf5(path):
        return [found for name, value in scipy.io.loadmat(path).items() for found in matlab_arrays(name, value)]
    found = []

    def visit(name, item):
        if isinstance(item, h5py.Dataset) and name[0] != "#" and item.dtype.kind != "O" and item.attrs.get("MATLAB_class") != b"char":
            value = np.zeros(item[()]) if "MATLAB_empty" in item.attrs else item[()].T
            found.append((name.replace("/", "."), value["real"] + 1j * value["imag"] if value.dtype.names else value))

    h5py.File(path).visititems(visit)
    return found


if data:
    with open("formats.tsv", "w") as table:
        print("file\tvariable\tshape\treal and imaginary part of the sum of value i times sqrt(i + 1), in row-major order", file=table)
        for path in sorted(p for p in data.glob("formats/*/*") if p.suffix in (".npy", ".npz", ".mat")):
            for name, value in arrays(path):
                total = complex((value.ravel().astype(complex) * np.sqrt(np.arange(value.size) + 1)).sum())
                print(path.relative_to(data / "formats"), name, "x".join(map(str, value.shape)), f"{total.real!r} {total.imag!r}", sep="\t", file=table)
