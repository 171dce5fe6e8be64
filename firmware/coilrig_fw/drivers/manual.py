"""Values that someone reads off a dial, such as a rotameter, and sends from the host."""

from math import isfinite

from coilrig_core import status
from coilrig_fw import ticks
from coilrig_fw.drivers.base import Driver

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from coilrig_fw.drivers.base import Port


def build(settings: "dict[str, Any]", port: "Port") -> "Manual":
    return Manual(settings)


class Manual(Driver):
    """A value lasts until the next one, a restart, or the source's `expires` time."""

    def __init__(self, settings: "dict[str, Any]") -> None:
        super().__init__(settings)
        self._expires_s = settings["expires"]
        self._values: "dict[str, float]" = {}
        self._since: "dict[str, int]" = {}
        self.fail(status.NOT_SET, "")

    def enter(self, quantity: str, value: float) -> bool:
        """False if the quantity is not one of this source's, or the value is not a number."""
        if not (any(each.quantity == quantity for each in self.readings) and isfinite(value)):
            return False
        self._values[quantity] = value
        self._since.pop(quantity, None)
        return True

    def start(self, now: int) -> None:
        for reading in self.readings:
            quantity = reading.quantity
            age_ms = ticks.diff(now, self._since.setdefault(quantity, now))
            if self._expires_s and age_ms > self._expires_s * 1000:
                self._values.pop(quantity, None)
            if quantity in self._values:
                reading.set(self._values[quantity])
            else:
                reading.fail(status.NOT_SET)

    def poll(self, now: int) -> bool:
        return True
