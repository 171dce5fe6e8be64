"""The emulated Pico's file system, made on the PC. Copying through the REPL takes a minute."""

from collections.abc import Mapping
from pathlib import PurePosixPath

from littlefs import LittleFS

START = 0xA0000  # in flash, on MicroPython's RPI_PICO board
_BLOCK, _BLOCKS = 4096, 352


def image(files: Mapping[str, bytes]) -> bytes:
    disk = LittleFS(
        block_size=_BLOCK, block_count=_BLOCKS, prog_size=256, read_size=32, disk_version=0x20000
    )
    for name, data in files.items():
        if "/" in name:
            disk.makedirs(str(PurePosixPath(name).parent), exist_ok=True)
        with disk.open(name, "wb") as file:
            file.write(data)
    return bytes(disk.context.buffer)


def files(flash: bytes) -> dict[str, bytes]:
    disk = LittleFS(block_size=_BLOCK, block_count=_BLOCKS, prog_size=256, mount=False)
    disk.context.buffer = bytearray(flash[START : START + _BLOCK * _BLOCKS])
    disk.mount()
    found = {}
    for folder, _, names in disk.walk("/"):
        for name in names:
            path = PurePosixPath(folder, name)
            with disk.open(str(path), "rb") as file:
                found[str(path).lstrip("/")] = file.read()
    return found
