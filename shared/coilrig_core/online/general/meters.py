"""From what is read of a flow to kg/s, and from that to the unit of a limit."""

from coilrig_core import flags
from coilrig_core.online.general.sheets import Sheet
from coilrig_core.tables import OutOfTable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from coilrig_core.bundle import Bundle
    from coilrig_core.online.zones import Values


class Meter:
    """result = factor reading^power density^density_power

    `settings["density_at"]` names the quantities along the density's table, if it has one.
    """

    def __init__(self, bundle: "Bundle", settings: "dict[str, Any]") -> None:
        self._reading, self._result = settings["reading"], settings["result"]
        self._factor, self._power, self._density_power = settings["law"]
        self._density_at = settings["density_at"]
        self._density = Sheet(bundle, settings["table"], "density") if self._density_at else None

    def update(self, values: "Values") -> int:
        """Returns its flags."""
        values[self._result] = None
        reading, power = values[self._reading], self._power
        state: "list[Any]" = [values[name] for name in self._density_at]
        if reading is None or None in state:
            return 0
        if power != 1 and (reading < 0 or (power < 0 and not reading)):
            return flags.NO_DUTY  # an orifice's drop or a stopwatch's time
        try:
            density = self._density.at(*state)[0] if self._density else 1.0
            values[self._result] = self._factor * reading**power * density**self._density_power
        except (OutOfTable, ArithmeticError):
            return flags.OUT_OF_TABLE
        return 0
