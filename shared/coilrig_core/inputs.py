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
        self._channels: "dict[str, list[Any]]" = settings["channels"]
        self._constants = list(settings["constants"].items())
        self._gauges: "list[str]" = settings["gauges"]
        self._flows = [
            (name, name + VOLUME, by_volume, inlet, bundle.axes[side][0], bundle.columns[side])
            for name, by_volume, inlet, side in settings["flows"]
        ]
        self.values: "dict[str, float | None]" = {}
        self.out_of_table = False

    def update(self, readings: "Sequence[Any]") -> None:
        values = self.values
        for key, constant in self._constants:
            values[key] = constant
        for reading in readings:
            key, _, coefficients = self._channels[reading.quantity]
            values[key] = None if reading.status else evaluate(coefficients, reading.value)
        for name in self._gauges:
            gauge, ambient = values[name], values["p_ambient"]
            values[name] = None if gauge is None or ambient is None else gauge + ambient
        self.out_of_table = False
        for name, volume, by_volume, inlet, axis, columns in self._flows:
            flow, temperature = values[volume if by_volume else name], values[inlet]
            other = None
            if flow is not None and temperature is not None:
                try:
                    axis.find(temperature)
                    density = axis.read(columns["density"])
                    other = flow * density if by_volume else flow / density
                except OutOfTable:
                    self.out_of_table = True
            values[name if by_volume else volume] = other
