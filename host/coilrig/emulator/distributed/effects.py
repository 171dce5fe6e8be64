"""The switches of the distributed plant."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeVar

from coilrig.emulator.distributed import laws
from coilrig.errors import CoilrigError, suggest
from coilrig.physics.films.laws import PowerLaw
from coilrig.rig.model import Rig

Law = TypeVar("Law")


@dataclass(frozen=True)
class Effects:
    """What is true of the plant, whatever the rig file believes. All are off by default.

    `film` is the tube's local law where it condenses or boils, or along its whole length if it
    does neither. None is Shah's, Liu and Winterton's, or the one for the flow's regime. A
    `PowerLaw` is a film that does not change with the quality: its Re and Pr are those of the
    whole flow as vapour in a condenser, and as liquid in an evaporator.
    """

    pressure_drop: bool = False
    heat_loss: float = 0.0  # W/(m K) from the shell to `t_ambient`
    fouling: float = 0.0  # m2 K/W on the outer area; it lies inside the tube
    film: str | PowerLaw | None = None
    film_factor: float = 1.0
    zone_film: str = "by-regime"  # of condensate, feed and superheated vapour
    annulus_factor: float = 1.0  # on the law that the rig file names
    friction: str = "muller-steinhagen-heck"  # of two phases
    friction_factor: float = 1.0
    void: str = "zivi"

    def __post_init__(self) -> None:
        for name in ("heat_loss", "fouling", "friction_factor"):
            if not getattr(self, name) >= 0:
                raise CoilrigError(f"the plant's {name.replace('_', ' ')} must be zero or more")
        for name in ("film_factor", "annulus_factor"):
            if not getattr(self, name) > 0:
                raise CoilrigError(f"the plant's {name.replace('_', ' ')} must be above zero")
        chosen(laws.FRICTION, self.friction, "friction law")
        chosen(laws.VOID, self.void, "void fraction")
        chosen(laws.SINGLE_PHASE, self.zone_film, "single-phase film")


def likely_effects(rig: Rig) -> Effects:
    """Pressure drop, and the loss and fouling that the rig file states.

    The laws are on purpose not those that the marching method starts from.
    """
    model = rig.model
    condenses = model.service.changing == model.service.hot == "tube"
    film = "cavallini" if condenses else None
    return Effects(True, model.heat_loss, model.fouling, film, friction="chisholm")


def chosen(table: Mapping[str, Law], name: str | None, what: str) -> Law:
    """Without a name, the table's first."""
    if name is not None and name not in table:
        raise CoilrigError(f"the plant has no {what} {name!r}; {suggest(name, table)}")
    return table[name or next(iter(table))]
