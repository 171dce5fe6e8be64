"""Two streams that keep their phases."""

from collections.abc import Collection

from coilrig.physics.exchanger import Exchanger
from coilrig.physics.services.single_phase import SinglePhase
from coilrig.physics.solve.inlets.base import Inlets
from coilrig.physics.solve.outlets import Entering


class SinglePhaseInlets(Inlets):
    service = SinglePhase

    @classmethod
    def needs(cls, model: Exchanger, available: Collection[str]) -> tuple[str, ...]:
        return "t_tube_in", "flow_tube", "t_annulus_in", "flow_annulus"

    @classmethod
    def targets(cls, available: Collection[str]) -> tuple[str, ...]:
        return "t_annulus_out", "t_tube_out"

    def _sides(self) -> tuple[Entering, Entering]:
        return self._carrier("tube"), self._carrier("annulus")
