"""A sample's flag and alarm bits. They are on the wire: add at the end, never renumber."""

from coilrig_core import quantities

MISSING_INPUT = 0x001
OUT_OF_TABLE = 0x002
TEMPERATURE_CROSS = 0x004
ZONE_TOO_LONG = 0x008  # the single-phase zones alone would fill the tube
NON_PHYSICAL_FILM = 0x010  # the annulus and the wall alone exceed the measured resistance
SATURATED_OUTLET = 0x020
OUT_OF_RANGE = 0x040  # the annulus or the tube correlation is used outside its range of Re
STEADY = 0x080
NO_DUTY = 0x100  # no flow, or heat going the wrong way
NO_BUNDLE = 0x200

FLAG_NAMES = (
    "missing-input",
    "out-of-table",
    "temperature-cross",
    "zone-too-long",
    "non-physical-film",
    "saturated-outlet",
    "out-of-range",
    "steady",
    "no-duty",
    "no-bundle",
)

U_LOW = 0x1
U_HIGH = 0x2

_U_ALARMS = ("u-low", "u-high")
ALARM_NAMES = _U_ALARMS + tuple("limit:" + name for name in quantities.NAMES)


def limit_alarm(quantity: str) -> int:
    return 4 << quantities.NAMES.index(quantity)


def alarm_names(bits: int) -> "list[str]":
    """As `names` does with ALARM_NAMES, which a board then need not hold."""
    return names(bits, _U_ALARMS) + ["limit:" + name for name in names(bits >> 2, quantities.NAMES)]


def names(bits: int, table: "tuple[str, ...]") -> "list[str]":
    return [name for index, name in enumerate(table) if bits >> index & 1]
