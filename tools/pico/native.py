"""rp2040py, compiled for this Python.

Its wheel is built for Python's stable ABI, where each emulated instruction costs several
attribute look-ups. The same C files, which it ships, run about four times as fast when built
against this interpreter's own headers. Without a compiler the wheel is used as it is.
"""

import functools
import importlib.metadata
import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import platformdirs

_PACKAGE = "rp2040py"


@functools.cache
def prefer() -> None:
    """Build it if need be, and put it first on the path. Call before importing rp2040py."""
    wheel = importlib.metadata.distribution(_PACKAGE)
    name = f"{_PACKAGE}-{wheel.version}-{sysconfig.get_config_var('SOABI')}"
    folder = platformdirs.user_cache_path("coilrig", ensure_exists=True) / name
    if not folder.exists():
        print("Compiling the emulator (about a minute, once) ...", file=sys.stderr)
        try:
            _build(Path(str(wheel.locate_file(_PACKAGE))), folder)
        except (OSError, subprocess.CalledProcessError) as error:
            print(f"It will run slowly, since compiling failed: {error}", file=sys.stderr)
    sys.path.insert(0, str(folder))


def _build(installed: Path, folder: Path) -> None:
    with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
        copy = Path(scratch, "built", _PACKAGE)
        shutil.copytree(installed, copy, ignore=shutil.ignore_patterns("*.so", "__pycache__"))
        sources = list(copy.glob("native/*.c"))
        if not sources:
            raise OSError("this rp2040py has no C files")
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            list(pool.map(_compile, sources))
        copy.parent.rename(folder)


def _compile(source: Path) -> None:
    flags = ("-O2", "-shared", "-fPIC", "-fwrapv", "-DNDEBUG", "-I", sysconfig.get_path("include"))
    command = ("cc", *flags, source, "-o", source.with_suffix(".so"))
    subprocess.run(command, check=True, capture_output=True)
