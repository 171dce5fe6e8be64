"""The newest sample as one flat JSON object, for programs that know nothing of frames."""

import json

from coilrig_core import flags, sample


def values_json(rig_id: str, record: bytes, quantities: "dict[str, float | None]") -> bytes:
    """`quantities` are the sample's calibrated readings, in default units."""
    taken = sample.Sample(record)
    seconds = taken.uptime_ms // 1000
    names = flags.names(taken.flags, flags.FLAG_NAMES)
    about = {
        "rig": rig_id,
        "boot": taken.boot,
        "seq": taken.seq,
        "uptime_s": seconds,
        "time": taken.boot_time and taken.boot_time + seconds,
        "steady": "steady" in names,
        "alarm": bool(taken.alarms),
        "flags": names,
        "alarms": flags.names(taken.alarms, flags.ALARM_NAMES),
    }
    fields = [_field(name, quantities.get(name)) for name in taken.raw]
    fields += [_field(name, taken.online[name]) for name in sample.ONLINE]
    return ("{%s, %s" % (", ".join(fields), json.dumps(about)[1:])).encode()


def _field(name: str, value: "float | None") -> str:
    """No more digits than a 32-bit float has, and no NaN, which is not JSON."""
    if value is None or not -1e37 < value < 1e37:
        return '"%s": null' % name
    return '"%s": %.6g' % (name, value)
