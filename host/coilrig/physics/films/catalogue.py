"""Every film law of this folder, by name. It serves the known side and the comparisons alike."""

from functools import cache
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules

from coilrig.errors import CoilrigError, suggest
from coilrig.physics.films.laws import FilmLaw, PhaseChangeLaw, Setting, SinglePhaseLaw


@cache
def laws() -> dict[str, FilmLaw]:
    names = (module.name for module in iter_modules([str(Path(__file__).parent)]))
    modules = (import_module(f"{__package__}.{name}") for name in names)
    return {law.name: law for module in modules for law in getattr(module, "LAWS", ())}


def named(name: str) -> FilmLaw:
    if name.lower() not in laws():
        raise CoilrigError(f"there is no film law {name!r}; {suggest(name, laws())}")
    return laws()[name.lower()]


def single_phase() -> list[SinglePhaseLaw]:
    return [law for law in laws().values() if isinstance(law, SinglePhaseLaw)]


def phase_change(setting: Setting) -> list[PhaseChangeLaw]:
    """The first is the usual one."""
    found = (law for law in laws().values() if isinstance(law, PhaseChangeLaw))
    return [law for law in found if setting in law.settings]
