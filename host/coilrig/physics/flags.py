"""What can be wrong with an operating point."""

from enum import IntFlag, auto


class Flag(IntFlag):
    MISSING_INPUT = auto()
    PROPERTY_RANGE = auto()
    NO_DUTY = auto()
    NO_BOILING = auto()
    TEMPERATURE_CROSS = auto()
    ZONE_LENGTH = auto()
    FILM_RESISTANCE = auto()
    EXCLUDED = auto()
    NO_SUBCOOLING = auto()
    WET_OUTLET = auto()
    SONIC_INLET = auto()
    HEAT_BALANCE = auto()
    OUT_OF_RANGE = auto()
    VAPOR_TEMPERATURE = auto()
    UNDEFINED_COP = auto()
    UNSTEADY = auto()
    OUTLIER = auto()
    DUTY_MISMATCH = auto()
    UNKNOWN_FLOW = auto()
    SATURATION_DOUBT = auto()
    LOW_CORRECTION = auto()
    VARYING_CP = auto()
    STATED_OUTLET = auto()
    CHOKED = auto()
    NOT_CONVERGED = auto()

    @property
    def code(self) -> str:
        """The name that results use, such as "temperature-cross"."""
        return str(self.name).lower().replace("_", "-")


# A point with one of these has no U that a fit could use.
NO_U = (
    Flag.MISSING_INPUT
    | Flag.PROPERTY_RANGE
    | Flag.NO_DUTY
    | Flag.NO_BOILING
    | Flag.TEMPERATURE_CROSS
    | Flag.ZONE_LENGTH
    | Flag.DUTY_MISMATCH
    | Flag.CHOKED
    | Flag.NOT_CONVERGED
)
# These have a U, but no film by the energy balance.
NO_FILM = Flag.FILM_RESISTANCE | Flag.UNKNOWN_FLOW
MEANINGLESS = NO_U | NO_FILM


def codes(mask: int) -> list[str]:
    return [flag.code for flag in Flag(mask)]
