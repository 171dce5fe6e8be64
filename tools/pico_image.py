#!/usr/bin/env python3
"""Find or build the MicroPython image that the emulated Pico boots, and print its path.

COILRIG_PICO_UF2 names an image to use as it is, such as the official one. Without it the image
is built once from Debian's source packages and kept in the user's cache folder. Apt works on
private lists there, so the machine's own sources and packages stay as they are.
"""

import os
import platform
import re
import shutil
import struct
import subprocess
import sys
import tempfile
from pathlib import Path

import platformdirs

from coilrig.errors import CoilrigError
from coilrig.files import replacing

VARIABLE = "COILRIG_PICO_UF2"
SUITE = "trixie"  # the first Debian release that has the Pico SDK as well as MicroPython
CACHED = platformdirs.user_cache_path("coilrig") / f"micropython-pico-{SUITE}.uf2"
APT_PACKAGES = (
    "build-essential cmake debian-archive-keyring dpkg-dev gcc-arm-none-eabi "
    "libnewlib-arm-none-eabi libstdc++-arm-none-eabi-newlib"
)
_PROGRAMS = ("apt-get", "dpkg-source", "make", "gcc", "cmake", "arm-none-eabi-g++")
_KEYRING = Path("/usr/share/keyrings/debian-archive-keyring.gpg")
_OTHERWISE = f"or download the Raspberry Pi Pico image of MicroPython and set {VARIABLE} to it"

# Debian ships neither mbedTLS's sources nor micropython-lib, so what needs them is left out.
_EDITS = (
    ("CMakeLists.txt", r"set\(MICROPY_SSL_MBEDTLS ON\)", "set(MICROPY_SSL_MBEDTLS OFF)"),
    ("CMakeLists.txt", r"(?m)^.*(mbedtls_port\.c|micropy_lib_mbedtls).*\n", ""),
    ("mpconfigport.h", r"(MICROPY_(SSL_MBEDTLS|PY_CRYPTOLIB|PY_HASHLIB_SHA1) +)\(1\)", r"\1(0)"),
    ("boards/manifest.py", r"(?m)^require\(.*\n", ""),
)

_UF2_HEADER = struct.Struct("<8I")
_UF2_MAGIC = (0x0A324655, 0x9E5D5157)
_UF2_END = struct.pack("<I", 0x0AB16F30)
_UF2_HAS_FAMILY = 0x2000
_UF2_PAYLOAD = 256
_RP2040_FAMILY = 0xE48BFF56
_FLASH_START = 0x10000000


def find() -> Path:
    """The image to boot, built now if need be."""
    if chosen := os.environ.get(VARIABLE):
        return _checked(Path(chosen))
    if not CACHED.exists():
        print("Building MicroPython for the Pico (a few minutes, once) ...", file=sys.stderr)
        with tempfile.TemporaryDirectory() as scratch:
            image = to_uf2(_build(Path(scratch)))
        with replacing(CACHED) as part:
            part.write_bytes(image)
    return CACHED


def to_uf2(binary: bytes) -> bytes:
    """Wrap a flash image in the UF2 blocks that the RP2040's boot ROM takes."""
    offsets = range(0, len(binary), _UF2_PAYLOAD)
    blocks = []
    for number, offset in enumerate(offsets):
        place = (_FLASH_START + offset, _UF2_PAYLOAD, number, len(offsets))
        header = _UF2_HEADER.pack(*_UF2_MAGIC, _UF2_HAS_FAMILY, *place, _RP2040_FAMILY)
        blocks.append(header + binary[offset : offset + _UF2_PAYLOAD].ljust(476, b"\0") + _UF2_END)
    return b"".join(blocks)


def _checked(path: Path) -> Path:
    if not path.is_file():
        raise CoilrigError(f"{VARIABLE} names {path}, which is not a file; mend or unset it")
    fields = _UF2_HEADER.unpack_from(path.read_bytes().ljust(_UF2_HEADER.size))
    if fields[:2] != _UF2_MAGIC or fields[-1] != _RP2040_FAMILY:
        raise CoilrigError(f"{path} is not a UF2 image for the RP2040; use the RPI_PICO download")
    return path


def _run(*command: str | Path, cwd: Path) -> str:
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, check=False)
    if done.returncode:
        tail = "\n".join((done.stdout + done.stderr).splitlines()[-25:])
        raise CoilrigError(f"{command[0]} failed:\n{tail}\nMend that, {_OTHERWISE}")
    return done.stdout


def _mirror(folder: Path) -> str:
    """The address from which this machine gets its own Debian release."""
    system = platform.freedesktop_os_release()
    if system["ID"] == "debian":
        mirrors = _run(
            *("apt-get", "indextargets", "--no-release-info", "--format", "$(REPO_URI)"),
            f"Release: {system.get('VERSION_CODENAME')}",
            "Component: main",
            cwd=folder,
        )
        if mirrors.split():
            return mirrors.split()[0]
    raise CoilrigError(f"apt names no Debian mirror here; run this on Debian, {_OTHERWISE}")


def _fetch(folder: Path) -> Path:
    """Unpack MicroPython's source tree with the Pico SDK and TinyUSB linked into it."""
    entry = f"[signed-by={_KEYRING}] {_mirror(folder)} {SUITE} main\n"
    (folder / "sources.list").write_text(f"deb {entry}deb-src {entry}")
    (folder / "status").touch()
    for name in ("lists/partial", "cache/archives/partial", "parts"):
        (folder / name).mkdir(parents=True)
    private = {
        "Dir::Etc::SourceList": "sources.list",
        "Dir::Etc::SourceParts": "parts",
        "Dir::State::Lists": "lists",
        "Dir::State::Status": "status",
        "Dir::Cache": "cache",
    }
    apt = ["apt-get", *(f"-o{key}={folder / name}" for key, name in private.items())]
    _run(*apt, "-oAcquire::Languages=none", "update", cwd=folder)
    _run(*apt, "source", "micropython", cwd=folder)
    _run(*apt, "download", "pico-sdk-source", "tinyusb-source", cwd=folder)
    for package in folder.glob("*.deb"):
        _run("dpkg-deb", "--extract", package, "unpacked", cwd=folder)
    (tree,) = folder.glob("micropython-*/")
    for name in ("pico-sdk", "tinyusb"):
        shutil.rmtree(tree / "lib" / name, ignore_errors=True)
        (folder / "unpacked/usr/src" / name).rename(tree / "lib" / name)
    return tree


def _build(folder: Path) -> bytes:
    if missing := [name for name in _PROGRAMS if not shutil.which(name)]:
        raise CoilrigError(
            f"building the Pico image needs {', '.join(missing)}. "
            f"On Debian run `apt-get install {APT_PACKAGES}`, {_OTHERWISE}"
        )
    tree = _fetch(folder)
    port = tree / "ports/rp2"
    for name, old, new in _EDITS:
        (port / name).write_text(re.sub(old, new, (port / name).read_text()))
    (tree / "lib/micropython-lib").mkdir(exist_ok=True)
    (tree / "lib/micropython-lib/README.md").touch()
    jobs = f"-j{os.cpu_count() or 1}"
    _run("nice", "make", jobs, cwd=tree / "mpy-cross")
    _run("cmake", "-B", "build", "-DMICROPY_BOARD=RPI_PICO", "-DPICO_NO_PICOTOOL=1", cwd=port)
    _run("nice", "cmake", "--build", "build", jobs, cwd=port)
    _run("arm-none-eabi-objcopy", "-Obinary", "firmware.elf", "image.bin", cwd=port / "build")
    return (port / "build/image.bin").read_bytes()


if __name__ == "__main__":
    try:
        print(find())
    except CoilrigError as error:
        sys.exit(f"error: {error}")
