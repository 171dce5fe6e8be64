"""Why a reading has no number. The codes are on the wire: add at the end, never renumber."""

OK = 0
OPEN = 1  # a broken thermocouple, RTD or thermistor
OVERLOAD = 2  # beyond the converter's range
ABSENT = 3  # no chip or meter answers
SILENT = 4  # the instrument did not reply in time
RESET = 5  # the chip or instrument lost its set-up and is being set up again
GARBLED = 6  # a reply came but could not be read
REFUSED = 7  # the instrument reported an error
UNDER_RANGE = 8  # below what a working sensor gives, as from a broken current loop
OVER_RANGE = 9
COLD_JUNCTION = 10
VOLTAGE_FAULT = 11  # a thermocouple input is outside the supply rails
NOT_SET = 12  # a hand-read value that nobody has entered
STARTING = 13
BUS_ERROR = 14
SUSPECT = 15  # a number from a sensor that keeps failing
SHORTED = 16  # a temperature sensor's leads touch each other, or ground
SUPPLY = 17  # the supply that the signal follows is not near its nominal voltage

NAMES = (
    "ok",
    "open",
    "overload",
    "absent",
    "silent",
    "reset",
    "garbled",
    "refused",
    "under-range",
    "over-range",
    "cold-junction",
    "voltage-fault",
    "not-set",
    "starting",
    "bus-error",
    "suspect",
    "shorted",
    "supply",
)


def name(code: int) -> str:
    return NAMES[code] if code < len(NAMES) else "status-%d" % code
