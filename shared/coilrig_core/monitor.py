"""Everything the device works out from one sample's readings, by one bundle."""

from coilrig_core import flags
from coilrig_core.alarms import Alarms
from coilrig_core.bundle_parts import BundleError
from coilrig_core.inputs import Inputs
from coilrig_core.online.zones import UA, U
from coilrig_core.steady import Steadiness

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from coilrig_core.bundle import Bundle
    from coilrig_core.online.zones import Exchanger

_INCOMPLETE = (LookupError, TypeError, ValueError, ArithmeticError, AttributeError, ImportError)


class Monitor:
    """Raises BundleError unless the bundle is complete and suits the wired `signals`."""

    def __init__(self, bundle: "Bundle", signals: "dict[str, str]") -> None:
        meta = bundle.meta
        try:
            calibrated = {name: entry[1] for name, entry in meta["inputs"]["channels"].items()}
            self._inputs = Inputs(bundle)
            self._exchanger = _service(meta["service"])(bundle)
            self._steadiness = Steadiness(meta["steady"])
            self._alarms = Alarms(meta["alarms"])
            self.about: "dict[str, Any]" = meta["about"]
        except _INCOMPLETE as error:
            raise BundleError("the bundle is incomplete: %r" % error)
        for name in list(signals) + list(calibrated):
            if signals.get(name) != calibrated.get(name):
                raise BundleError("the bundle is for other wiring: %s differs" % name)
        self.bundle_id = bundle.id
        self.values = self._inputs.values  # of the latest sample, in default units
        self.online = self._exchanger.online
        self._watched = UA if len(self.online) > UA else U  # its prediction comes next
        self.flags = self.alarms = 0

    def update(self, step_s: float, readings: "Sequence[Any]") -> None:
        """Take a sample that came `step_s` after the last one."""
        inputs, online, at = self._inputs, self.online, self._watched
        inputs.update(readings)
        bits = self._exchanger.update(self.values)
        if inputs.out_of_table:
            bits |= flags.OUT_OF_TABLE
        if self._steadiness.update(step_s, self.values):
            bits |= flags.STEADY
        self.flags = bits
        self.alarms = self._alarms.update(step_s, self.values, online[at], online[at + 1])


def _service(name: str) -> "type[Exchanger]":
    """Only the service in use takes RAM."""
    module = __import__("coilrig_core.online." + name, None, None, ["Service"])
    service: "type[Exchanger]" = module.Service
    return service
