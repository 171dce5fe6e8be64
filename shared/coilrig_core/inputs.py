"""From raw readings to quantities in default units: degC, kPa absolute and kg/s."""

from coilrig_core.calibration import evaluate
from coilrig_core.tables import OutOfTable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from coilrig_core.bundle import Bundle

VOLUME = ":volume"  # after a flow's name, the key of that flow in m3/s


class Inputs:
    """The bundle gives a polynomial for each channel, and the rig's constants."""

    def __init__(self, bundle: "Bundle") -> None:
        settings = bundle.meta["inputs"]
        # Most calibrations change nothing or are straight lines, which are worth a short cut.
        self._channels: "dict[str, tuple[str, int, list[float]]]" = {
            name: (key, 0 if coefficients == [0, 1] else len(coefficients), coefficients)
            for name, (key, _, coefficients) in settings["channels"].items()
        }
        self.values: "dict[str, float | None]" = dict(settings["constants"])
        self._gauges = [(name, self.values.get(name)) for name in settings["gauges"]]
        self._flows = []
        for name, by_volume, inlet, side in settings["flows"]:
            read, derived = (name + VOLUME, name) if by_volume else (name, name + VOLUME)
            self._flows.append((read, derived, by_volume, inlet, bundle.curves(side, "density")))
        self.out_of_table = False

    def update(self, readings: "Sequence[Any]") -> None:
        values, channels = self.values, self._channels
        for reading in readings:
            key, terms, curve = channels[reading.quantity]
            if reading.status:
                values[key] = None
            elif not terms:
                values[key] = reading.value
            elif terms == 2:
                values[key] = curve[0] + curve[1] * reading.value
            else:
                values[key] = evaluate(curve, reading.value)
        for name, constant in self._gauges:
            gauge, ambient = values[name] if constant is None else constant, values["p_ambient"]
            values[name] = None if gauge is None or ambient is None else gauge + ambient
        self.out_of_table = False
        for read, derived, by_volume, inlet, table in self._flows:
            flow, temperature = values[read], values[inlet]
            values[derived] = None
            if flow is not None and temperature is not None:
                try:
                    density = table.at(temperature)[0]
                    values[derived] = flow * density if by_volume else flow / density
                except OutOfTable:
                    self.out_of_table = True
