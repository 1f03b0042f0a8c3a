"""Reads each format with programs that other people wrote, and compares what they see with the bake.

It needs noisebake on the PATH, OpenImageIO's oiiotool, pngcheck, NumPy and Pillow.
"""

import os
import subprocess
import tempfile
from xml.etree import ElementTree

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageSequence

Array = NDArray[np.float64]


def run(*words: str) -> str:
    return subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True).stdout


def bake(flags: str, name: str) -> str:
    run("noisebake", "bake", "--quiet", "--device", "cpu", *flags.split(), "-o", name)
    return name


def values(flags: str) -> Array:
    """The bake as NumPy loads it."""
    return np.asarray(np.load(bake(flags, "expected.npy")))


def stored(flags: str) -> Array:
    """The bake as an integer format holds it, from 0 to 1."""
    return np.clip(values(flags) if "--ramp" in flags else (values(flags) + 1) / 2, 0, 1)


def with_oiio(name: str) -> Array:
    dump = run("oiiotool", "--no-autopremult", "--dumpdata", name)
    texels = [line.split(":")[1] for line in dump.splitlines() if line.strip().startswith("Pixel")]
    # An integer is followed by its value from 0 to 1, in brackets.
    return np.array([texel.split("(")[-1].strip(" )").split() for texel in texels], dtype=np.float64)


def expect(what: str, found: Array, expected: Array, step: float) -> None:
    error = np.abs(found.reshape(expected.shape) - expected).max()
    if not error <= step / 2 + 1e-6:
        raise SystemExit(f"{what}: off by {error}, where a step is {step}")
    print(f"ok  {what}")


def images() -> None:
    steps = {"8": 1 / 255, "16": 1 / 65535, "half": 2**-11, "32": 0.0}
    formats = {"png": "8 16", "tiff": "8 16 32", "exr": "half 32", "webp": "8", "tga": "8"}
    for flags in ["--size 1x1", "--size 3x2 --map normal", "--size 301x70", "--size 65x33 --ramp terrain"]:
        for extension, depths in formats.items():
            for bits in depths.split():
                for compression in ["fast", "small"] if extension in ("png", "exr") else ["fast"]:
                    name = bake(f"{flags} --bits {bits} --compression {compression}", f"a.{extension}")
                    expected = values(flags) if bits in ("half", "32") else stored(flags)
                    # WebP has no grey, so its readers give three equal channels.
                    found = with_oiio(name)[:, : 1 if expected.ndim == 2 else 3]
                    expect(f"OpenImageIO: {name} {flags} {bits} {compression}", found, expected, steps[bits])
                    if extension == "png":
                        run("pngcheck", "-q", name)
    # Only wide rows are compressed partly without a search for matches.
    flags = "--size 4096x17 --scale 256"
    expect("OpenImageIO: a wide a.exr", with_oiio(bake(f"{flags} --compression small", "a.exr")), values(flags), 0)
    # JPEG is lossy.
    expect("OpenImageIO: a.jpg", with_oiio(bake("--size 301x70", "a.jpg")), stored("--size 301x70"), 16 / 255)


def packed() -> None:
    flags = "--preset cloud-volume --size 16x8x4 --atlas"
    expect("OpenImageIO: four channels in a.exr", with_oiio(bake(flags, "a.exr")), values(flags), 0)
    expect("OpenImageIO: four channels in a.tiff", with_oiio(bake(flags, "a.tiff")), stored(flags), 1 / 65535)
    for extension in ["png", "webp", "tga", "dds"]:
        found = np.asarray(Image.open(bake(flags, f"a.{extension}"))) / 255
        expect(f"Pillow: four channels in a.{extension}", found, stored(flags), 1 / 255)


def blocks() -> None:
    """Decoders must agree with the bake, to within what the codec loses on smooth noise."""
    for codec, channels, flags in [
        ("bc1", 3, "--ramp fire"),
        ("bc3", 4, "--ramp #f001,#08f"),
        ("bc4", 1, ""),
        ("bc5", 2, "--map normal"),
        ("bc7", 3, "--map normal"),
        ("bc7", 4, "--ramp #f001,#08f"),
    ]:
        flags = f"--size 132x68 --cells 2 --octaves 2 {flags}"
        # Debian's readers know BC1 and BC3 only under the older header, and its OpenImageIO knows no sRGB.
        header = "legacy" if codec in ("bc1", "bc3") else "dx10"
        name = bake(f"{flags} --compression {codec} --mips --dds-header {header} --color-space data", "a.dds")
        expected, decoded = stored(flags).reshape(132 * 68, -1), {"OpenImageIO": with_oiio(name)}
        if codec != "bc4":
            decoded["Pillow"] = np.asarray(Image.open(name)).reshape(132 * 68, -1) / 255
        for reader, found in decoded.items():
            # BC4 and BC5 give each channel a line of its own, and so lose less.
            step = (16 if codec in ("bc4", "bc5") else 32) / 255
            expect(f"{reader}: {codec} {flags}", found[:, :channels], expected[:, :channels], step)


def foreign() -> None:
    """The other way round: noisebake must find the bake in the files that OpenImageIO writes."""
    # OpenImageIO converts floats to integers from 0 to 1, so the values are kept within that.
    for formula in ["0.5+noise/2 --range 0,1", "rgba(x,y,0.5+noise/2,1-x/2) --color-space data"]:
        flags = f"--size 70x37 --formula {formula}"
        for name, options in [
            ("b.tif", "-d uint16 --tile 32 32 --compression lzw"),
            ("b.tif", "-d uint8 --planarconfig separate --compression packbits"),
            ("b.tif", "-d double --compression zip"),
            ("b.exr", "-d half --tile 16 16 --compression piz"),
            ("b.exr", "--origin +5-3 --compression rle"),
        ]:
            run("oiiotool", "--no-autopremult", bake(flags, "a.exr"), *options.split(), "-o", name)
            run("noisebake", "verify", *flags.split(), "--against", name)
            print(f"ok  from OpenImageIO: {name} {options} {flags}")


def cubes() -> None:
    flags = "--projection cube --size 8 --cells 1 --ramp fire"
    found = np.asarray(Image.open(bake(f"{flags} --mips", "a.dds")))[..., :3] / 255
    expect("Pillow: the first face of a.dds", found, stored(flags)[0], 1 / 255)


def animations() -> None:
    flags = "--size 700x400 --frames 3"
    for extension in ["png", "gif"]:
        frames = ImageSequence.Iterator(Image.open(bake(flags, f"a.{extension}")))
        found = np.array([np.asarray(frame.convert("L")) for frame in frames]) / 255
        expect(f"Pillow: frames of a.{extension}", found, stored(flags), 1 / 255)
    run("pngcheck", "-q", "a.png")


def bare() -> None:
    flags = "--size 5x3x7 --frames 2 --map gradient --strength 0.2"
    if values(flags).shape != (2, 7, 3, 5, 3) or values(flags).dtype != np.float32:
        raise SystemExit("the array has the wrong shape or type")
    expect("NumPy: a.f32", np.fromfile(bake(flags, "a.f32"), "<f4"), values(flags), 0)
    expect("NumPy: a.r16", np.fromfile(bake(flags, "a.r16"), "<u2") / 65535, stored(flags), 1 / 65535)
    expect("NumPy: a.r8", np.fromfile(bake(flags, "a.r8"), "u1") / 255, stored(flags), 1 / 255)


def curve() -> None:
    flags = "--size 200x1 --dims 1"
    (line,) = ElementTree.parse(bake(flags, "a.svg")).findall("{http://www.w3.org/2000/svg}polyline")
    heights = np.array([point.split(",")[1] for point in line.attrib["points"].split()], dtype=np.float64)
    expect("ElementTree: a.svg", 1 - heights / 150, values(flags), 1e-5)


with tempfile.TemporaryDirectory() as folder:
    os.chdir(folder)
    for check in (images, packed, blocks, foreign, cubes, animations, bare, curve):
        check()
