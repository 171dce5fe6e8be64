"""A service by its name, and by the side on which the phase changes."""

from coilrig.physics.exchanger import Service
from coilrig.physics.services.condenser import Condenser, PublishedCondenser
from coilrig.physics.services.evaporator import Evaporator
from coilrig.physics.services.outside import OutsideCondenser, OutsideEvaporator
from coilrig.physics.services.single_phase import SinglePhase
from coilrig.physics.services.thesis import PublishedEvaporator
from coilrig.physics.streams import SideName

SERVICES = (SinglePhase(), Condenser(), Evaporator(), OutsideCondenser(), OutsideEvaporator())
_PUBLISHED = (PublishedCondenser(), PublishedEvaporator())


def service_of(name: str, changing: SideName = "tube") -> Service:
    return next(one for one in SERVICES if one.name == name and one.changing in (changing, None))


def published(service: Service) -> Service | None:
    """The same by a publication's printed conventions, if there are any."""
    return next((one for one in _PUBLISHED if isinstance(one, type(service))), None)
