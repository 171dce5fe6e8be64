"""From the `sources` of config.json to drivers, on whatever provides the buses."""

from coilrig_core import status
from coilrig_fw.drivers.base import Driver

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from coilrig_fw.drivers.base import Port


MODULES = {"34970a": "agilent34970a"}  # every other driver's module bears its own name


class Unopened(Driver):
    """Stands in for a source whose bus could not be opened."""

    def __init__(self, settings: "dict[str, Any]", problem: str) -> None:
        super().__init__(settings)
        self.fail(status.BUS_ERROR, problem)

    def start(self, now: int) -> None:
        pass

    def poll(self, now: int) -> bool:
        return True


def build_drivers(sources: "list[dict[str, Any]]", port: "Port") -> "list[Driver]":
    """A driver for each source that has channels. Only the drivers in use take RAM."""
    return [_build(settings, port) for settings in sources if settings["channels"]]


def _build(settings: "dict[str, Any]", port: "Port") -> Driver:
    kind = settings["driver"]
    try:
        module = __import__("coilrig_fw.drivers." + MODULES.get(kind, kind), None, None, ["build"])
        return assemble(settings, lambda own: module.build(own, port))
    except Exception as error:  # ports differ in what they raise for a wrong pin or bus
        return Unopened(settings, "cannot open: %s" % error)


def assemble(settings: "dict[str, Any]", build: "Callable[[dict[str, Any]], Driver]") -> Driver:
    """The driver that `build` makes, behind the arithmetic that its channels may need."""
    if "supplies" not in settings:
        return build(settings)
    from coilrig_fw.drivers.derived import Derived

    return Derived(settings, build)
