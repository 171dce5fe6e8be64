"""Drivers written as a generator, which yields wherever a blocking driver would wait."""

from coilrig_core import status
from coilrig_fw import ticks
from coilrig_fw.drivers.base import Driver

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any

    from coilrig_fw.drivers.base import Reading

    Steps = Generator[None, None, Any]

_PROBLEM_LENGTH = 160


class Fault(Exception):
    """Fault(status code, what went wrong): ends a sample, and fails every channel."""


class SteppedDriver(Driver):
    """Subclasses write `sample`, and may read the time from `self.now`."""

    def __init__(self, settings: "dict[str, Any]") -> None:
        super().__init__(settings)
        self.now = 0
        self.problems: "list[str]" = []  # of the sample under way
        self._steps: "Steps | None" = None

    def sample(self) -> "Steps":
        """Set or fail every reading, or raise Fault."""
        raise NotImplementedError

    def start(self, now: int) -> None:
        self.problems = []
        self._steps = self.sample()

    def poll(self, now: int) -> bool:
        if self._steps is None:
            return True
        self.now = now
        try:
            next(self._steps)
            return False
        except StopIteration:
            self.problem = "; ".join(self.problems)[:_PROBLEM_LENGTH]
        except Fault as fault:
            self.fail(fault.args[0], fault.args[1])
        except OSError as error:
            self.fail(status.BUS_ERROR, str(error))
        self._steps = None
        return True

    def fail_one(self, reading: "Reading", code: int, problem: str) -> None:
        reading.fail(code)
        self.problems.append("%s: %s" % (reading.quantity, problem))

    def after(self, milliseconds: int) -> int:
        return ticks.add(self.now, milliseconds)

    def passed(self, deadline: int) -> bool:
        return ticks.diff(self.now, deadline) > 0

    def wait(self, milliseconds: int) -> "Steps":
        deadline = self.after(milliseconds)
        while not self.passed(deadline):
            yield
