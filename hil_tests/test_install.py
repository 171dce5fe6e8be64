"""A stranger's install: the wheel, and a git URL, each in a clean environment."""

import json
import os
import subprocess
import sys
import venv
import zipfile
from pathlib import Path

import pytest

pytestmark = [pytest.mark.extended, pytest.mark.timeout(1500)]

ROOT = Path(__file__).parent.parent
# What Windows lacks. It is taken away from every Python that the installed commands start.
NO_UNIX = """\
import os, sys
for name in ("fork", "forkpty", "openpty", "mkfifo"):
    delattr(os, name)
sys.modules["pty"] = None
"""


def run(*command, cwd):
    environment = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHON", "VIRTUAL"))}
    done = subprocess.run(
        list(map(str, command)), cwd=cwd, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return done.stdout


def wheel(folder):
    run(sys.executable, "-m", "build", "--outdir", folder, ROOT, cwd=folder)  # through the sdist
    (built,) = folder.glob("*.whl")
    names = zipfile.ZipFile(built).namelist()
    tracked = run("git", "ls-files", "host", "shared", "firmware/coilrig_fw", cwd=ROOT).split()
    assert {path.split("/", 1)[1] for path in tracked} <= set(names)
    assert not [name for name in names if "__pycache__" in name or name.startswith("tests")]
    return built


def git_url(folder):
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("package", [wheel, git_url])
def test_a_clean_install_does_the_main_jobs(package, tmp_path):
    venv.create(tmp_path / "env", with_pip=True, symlinks=True)
    python, coilrig = tmp_path / "env/bin/python", tmp_path / "env/bin/coilrig"
    run(python, "-m", "pip", "install", "--quiet", package(tmp_path), cwd=tmp_path)
    (site,) = tmp_path.glob("env/lib/*/site-packages")
    (site / "no_unix.py").write_text(NO_UNIX)
    (site / "no_unix.pth").write_text("import no_unix\n")

    demo = json.loads(run(coilrig, "demo", "--json", cwd=tmp_path))
    assert (demo["runtime"], demo["points"]) == ("micropython", 30)

    run(coilrig, "examples", cwd=tmp_path)
    table = "examples/evaporator-2020-measured.csv"
    options = "--rig", "helical-evaporator", "--method", "published", "--out", "out", "--json"
    assert len(json.loads(run(coilrig, "analyze", table, *options, cwd=tmp_path))["points"]) == 33
    assert (tmp_path / "out/report.html").is_file()

    run(coilrig, "init", "--preset", "air-heater", cwd=tmp_path)  # which needs CoolProp
    assert json.loads(run(coilrig, "plan", "--rig", "rig.toml", "--json", cwd=tmp_path))["workable"]

    run(coilrig, "flash", "--to-dir", "tree", "--rig", "helical-condenser", cwd=tmp_path)
    assert {"main.py", "config.json", "bundle.bin"} <= {p.name for p in tmp_path.glob("tree/*")}
