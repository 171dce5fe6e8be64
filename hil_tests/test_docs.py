"""Every `sh` and `python` block of the manual runs, and every link and option in it exists."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import typer

from coilrig.cli.app import build_app

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "examples/README.md", *sorted(ROOT.glob("docs/*.md"))]
COMMANDS = typer.main.get_command(build_app()).commands
# .ci/run and test_install.py run these themselves.
RUN_ELSEWHERE = re.compile(r"^(python3 tools/run\.py|python3 -m pip install|pip install) .*", re.M)


def blocks(page, *languages):
    found = re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)
    return [(language, code) for language, code in found if language in languages]


def name_of(page):
    return page.relative_to(ROOT).as_posix()


@pytest.mark.extended
@pytest.mark.timeout(900)
@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "sh", "python")], ids=name_of)
def test_the_examples_run(page, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    shell = "\n".join(RUN_ELSEWHERE.sub("", code) for _, code in blocks(page, "sh"))
    python = "\n".join(code for _, code in blocks(page, "python"))
    for command in (["bash", "-euo", "pipefail", "-c", shell], [sys.executable, "-c", python]):
        done = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=False
        )
        assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]+))?\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.+)", path.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_commands_that_need_hardware_use_real_options_too():
    texts = [code for page in PAGES for _, code in blocks(page, "sh", "text")]
    texts += [command.help for command in COMMANDS.values()]
    lines = re.findall(r"^\s*coilrig ([a-z]+)(.*)", "\n".join(texts).replace("\\\n", " "), re.M)
    assert len(lines) > len(COMMANDS)
    for name, rest in lines:
        known = {flag for p in COMMANDS[name].params for flag in p.opts + p.secondary_opts}
        assert set(re.findall(r"(?<=\s)--[\w-]+", rest)) <= known | {"--help"}, name + rest


@pytest.mark.parametrize("name", COMMANDS)
def test_help_has_an_example(name):
    assert re.search(rf"Examples?:\n(.*\n)*?\s+coilrig {name}\b", COMMANDS[name].help)


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_the_files_that_a_page_names_exist(page):
    named = re.findall(r"\b(?:hil_tests|tests|tools|examples)/[\w/.-]*\w", page.read_text("utf-8"))
    assert [path for path in named if not (ROOT / path).exists()] == []
