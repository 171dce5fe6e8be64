#!/usr/bin/env python3
"""Set up .venv and run a project task. Needs only the standard library.

demo      the whole loop on the emulated rig
test      the tests that need nothing but Python
extended  the tests that need Mosquitto, Chromium or a clean install
board     the tests on the emulated Raspberry Pi Pico
bench     the benchmarks, each beside its baseline
lint      ruff, mypy, the import rules and mpy-cross
setup     only make .venv

Further arguments go to the task: `run.py demo --web`, `run.py test -k wilson`.
"""

import hashlib
import os
import subprocess
import sys
import tempfile
import venv
from collections.abc import Callable
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
PIP_INSTALL = ("-m", "pip", "install", "--quiet", "--disable-pip-version-check")


def python(*arguments: str | Path, cwd: Path | None = ROOT) -> None:
    """Run the environment's Python, and stop with its exit code if it fails."""
    code = subprocess.call([PYTHON, *arguments], cwd=cwd)
    if code:
        sys.exit(code)


def install(*, dev: bool) -> None:
    """Make .venv and install the project, unless that is done for this pyproject.toml."""
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    stamp = VENV / "installed"
    if stamp.exists() and stamp.read_text() in (f"{wanted} True", f"{wanted} {dev}"):
        return
    print("Installing into .venv (about a minute, once) ...", file=sys.stderr, flush=True)
    if not stamp.exists():
        try:
            venv.create(VENV, with_pip=True, symlinks=os.name != "nt")
        except (subprocess.CalledProcessError, SystemExit):
            sys.exit("This Python cannot make a virtual environment. Install python3-venv.")
    command = [str(PYTHON), *PIP_INSTALL, "--editable", ".[dev]" if dev else "."]
    # Standard output stays clean for `demo --json`.
    if subprocess.call(command, cwd=ROOT, stdout=sys.stderr):
        sys.exit("pip could not install the project; see its message above, then run this again.")
    stamp.write_text(f"{wanted} {dev}")


def lint(_: list[str]) -> None:
    if not (VENV / "typings").exists():
        python(*PIP_INSTALL, "--target", VENV / "typings", "micropython-rp2-pico_w-stubs")
    python("-m", "ruff", "check", ".")
    python("-m", "ruff", "format", "--check", ".")
    python("-m", "mypy")
    python("-m", "mypy", "--config-file", "tools/mypy-device.ini")
    python("-c", "from importlinter.cli import lint_imports_command as run; run()")
    modules = [path for tree in ("firmware", "shared") for path in (ROOT / tree).rglob("*.py")]
    with tempfile.TemporaryDirectory() as scratch:
        for module in modules:
            python("-m", "mpy_cross", "-o", Path(scratch, "module.mpy"), module)
    print(f"mpy-cross compiled {len(modules)} device modules")


def board(rest: list[str]) -> None:
    python("-m", "tools.pico")  # builds the image once, before two workers both want it
    python("-m", "pytest", "-q", "-m", "board", "-n", "2", "--dist", "loadfile", *rest)


TASKS: dict[str, Callable[[list[str]], None]] = {
    "demo": lambda rest: python("-m", "coilrig", "demo", *rest, cwd=None),
    "test": lambda rest: python("-m", "pytest", "-q", "-n", "auto", *rest),
    "extended": lambda rest: python("-m", "pytest", "-q", "-n", "2", "-m", "extended", *rest),
    "board": board,
    "bench": lambda rest: python("-m", "tools.benchmarks", *rest),
    "lint": lint,
    "setup": lambda _: None,
}


def main() -> None:
    if sys.version_info < (3, 11):  # noqa: UP036 - this script may be started by any Python
        sys.exit("coilrig needs Python 3.11 or later; this is " + sys.version.split()[0])
    task = sys.argv[1] if len(sys.argv) > 1 else ""
    if task not in TASKS:
        print(__doc__)
        sys.exit(0 if task in ("-h", "--help") else 2)
    try:
        install(dev=task != "demo")
        # pip compiles all but an editable project, and some machines forbid it on import.
        python("-m", "compileall", "-q", "host", "shared", "firmware")
        TASKS[task](sys.argv[2:])
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()
