"""What the device's alarms mean."""

from coilrig.rig.model import Rig
from coilrig.rig.quantities import MEASURED
from coilrig_core import flags


def alarm_texts(rig: Rig | None, bits: int) -> list[str]:
    texts = {
        "u-low": "U is below its prediction; look for air in the tube or fouling",
        "u-high": "U is above its prediction; check the sensors, or push a better correlation",
    }
    for name, quantity in MEASURED.items():
        limit = rig.alarms.limits.get(name) if rig else None
        ends = {"low": limit.low, "high": limit.high} if limit else {}
        stated = ", ".join(f"{end} {amount}" for end, amount in ends.items() if amount)
        texts[f"limit:{name}"] = f"{quantity.label} is past its limit" + f" ({stated})" * bool(ends)
    return [texts.get(name, name) for name in flags.names(bits, flags.ALARM_NAMES)]
