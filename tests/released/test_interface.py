"""The commands, options and importable names of commit 2eb873f, which interface.json lists."""

import inspect
import json
from importlib import import_module
from pathlib import Path

import pytest
import typer

from coilrig.cli.app import build_app

RELEASED = json.loads(Path(__file__).with_name("interface.json").read_text())


def test_every_command_keeps_its_options():
    commands = typer.main.get_command(build_app()).commands
    for name, options in RELEASED["commands"].items():
        present = {flag for one in commands[name].params for flag in one.opts + one.secondary_opts}
        assert set(options) <= present, name


@pytest.mark.parametrize("module", RELEASED["names"])
def test_every_name_is_there_and_takes_the_same_arguments(module):
    for name, arguments in RELEASED["names"][module].items():
        found = getattr(import_module(module), name)
        if arguments is None:
            continue
        now = inspect.signature(found).parameters
        by_place = [key for key, one in now.items() if one.kind != one.KEYWORD_ONLY]
        assert set(arguments) <= set(now), name
        assert by_place[: len(arguments)] == arguments[: len(by_place)], name
        assert all(now[key].default is not now[key].empty for key in now.keys() - set(arguments))
