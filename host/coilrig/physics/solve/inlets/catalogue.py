"""The class of inlets for an exchanger's service."""

from coilrig.physics.exchanger import Exchanger
from coilrig.physics.solve.inlets.base import Inlets
from coilrig.physics.solve.inlets.condenser import CondenserInlets
from coilrig.physics.solve.inlets.evaporator import EvaporatorInlets
from coilrig.physics.solve.inlets.outside import OutsideInlets
from coilrig.physics.solve.inlets.single_phase import SinglePhaseInlets

KINDS: tuple[type[Inlets], ...] = (
    SinglePhaseInlets,
    CondenserInlets,
    EvaporatorInlets,
    OutsideInlets,
)


def inlets_for(model: Exchanger) -> type[Inlets]:
    return next(kind for kind in KINDS if isinstance(model.service, kind.service))
