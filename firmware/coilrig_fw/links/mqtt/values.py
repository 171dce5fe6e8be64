"""The newest sample as one flat JSON object, for programs that know nothing of frames."""

import json
import struct

from coilrig_core import flags, sample


def values_json(rig_id: str, record: bytes, quantities: "dict[str, float | None]") -> bytes:
    """`quantities` are the sample's calibrated readings, in default units."""
    head = struct.unpack_from(
        sample.HEAD + "f" * struct.unpack_from(sample.HEAD, record)[8], record
    )
    boot, seq, seconds, _, boot_time, _, bits, alarms = head[:8]
    about = {
        "rig": rig_id,
        "boot": boot,
        "seq": seq,
        "uptime_s": seconds,
        "time": boot_time + seconds if boot_time else None,
        "steady": bool(bits & flags.STEADY),
        "alarm": bool(alarms),
        "flags": flags.names(bits, flags.FLAG_NAMES),
        "alarms": flags.alarm_names(alarms),
    }
    fields = [_field(name, quantities.get(name)) for name in sample.channels(record)]
    fields += [_field(name, value) for name, value in zip(sample.ONLINE, head[10:])]
    return ("{%s, %s" % (", ".join(fields), json.dumps(about)[1:])).encode()


def _field(name: str, value: "float | None") -> str:
    """No more digits than a 32-bit float has, and no NaN, which is not JSON."""
    if value is None or not -1e37 < value < 1e37:
        return '"%s": null' % name
    return '"%s": %.6g' % (name, value)
