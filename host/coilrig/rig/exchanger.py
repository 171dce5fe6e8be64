"""From a rig file's sections to the exchanger that they describe."""

from dataclasses import replace

from coilrig.physics.exchanger import Exchanger, Side
from coilrig.physics.films import catalogue
from coilrig.physics.films.laws import FilmLaw, PhaseChangeLaw, SinglePhaseLaw
from coilrig.physics.films.single_phase import GNIELINSKI, MANLAPAZ_CHURCHILL
from coilrig.physics.fluids.base import Volatile
from coilrig.physics.services.catalogue import service_of
from coilrig.physics.streams import SideName
from coilrig.physics.surfaces.catalogue import surface_of
from coilrig.rig.fields import KeyProblem
from coilrig.rig.fluids import FluidsSection
from coilrig.rig.geometry import GeometrySection
from coilrig.rig.method import MethodSection

_MOST_GLIDE_K = 0.5


def build_exchanger(
    service: str,
    changing: SideName,
    geometry: GeometrySection,
    fluids: FluidsSection,
    method: MethodSection,
) -> Exchanger:
    """Raises KeyProblem where the sections do not go together."""
    fouling = 0.0 if method.fouling == "fit" else method.fouling
    zone_film = catalogue.named(method.zone_film)
    assert isinstance(zone_film, SinglePhaseLaw)
    exchanger = Exchanger(
        service_of(service, changing),
        surface_of(replace(geometry.dimensions(), fouling=fouling)),
        geometry.passes(),
        Side(fluids.tube),
        Side(fluids.annulus),
        method.duty,
        method.superheated_inlet,
        method.heat_balance_limit,
        zone_film,
        geometry.heat_loss,
        method.pressure_tap,
        fits_fouling=method.fouling == "fit",
        wall_face=method.wall_face,
    )
    if zone_film.coiled_only and not geometry.coil_diameter:
        raise KeyProblem(
            "method.zone_film",
            f"{zone_film.name} is for coils; give geometry.coil_diameter, or choose another law",
        )
    if exchanger.service.changing:
        _check_volatile(exchanger.side(changing), changing)
    film = _usual_film(exchanger) if method.annulus is None else _chosen_film(exchanger, method)
    return replace(exchanger, annulus=Side(fluids.annulus, film))


def _check_volatile(side: Side, name: str) -> None:
    fluid = side.fluid
    if not isinstance(fluid, Volatile):
        raise KeyProblem(
            f"fluids.{name}",
            f"{fluid.name} has no saturation line, so it cannot condense or boil. Name a pure "
            'fluid, or say with phase_change = "tube" or "annulus" which side does',
        )
    if not fluid.glide <= _MOST_GLIDE_K:
        raise KeyProblem(
            f"fluids.{name}",
            f"{fluid.name} changes phase over a glide of {fluid.glide:.1f} K, and the method needs "
            'one Tsat. If it is the other side that does, say so with phase_change = "tube" or '
            '"annulus"',
        )


def _usual_film(exchanger: Exchanger) -> FilmLaw | None:
    if setting := exchanger.service.settings.get("annulus"):
        laws: list[FilmLaw] = [*catalogue.phase_change(setting)]
    else:
        laws = [MANLAPAZ_CHURCHILL, GNIELINSKI] if exchanger.surface.plain else []
    return next((law for law in laws if not _lack(exchanger, law)), None)


def _chosen_film(exchanger: Exchanger, method: MethodSection) -> FilmLaw | None:
    if method.annulus == "fit":
        return None
    stated = method.annulus_power_law
    law = stated.build().as_law() if stated else catalogue.named(str(method.annulus))
    if lack := _lack(exchanger, law):
        fitting = [name for name, each in catalogue.laws().items() if not _lack(exchanger, each)]
        raise KeyProblem(
            "method.annulus", f"{law.name} {lack}, or choose {' or '.join([*fitting, 'fit'])}"
        )
    return law


def _lack(exchanger: Exchanger, law: FilmLaw) -> str | None:
    """Why this law cannot give the annulus's film."""
    surface, fluid = exchanger.surface, exchanger.annulus.fluid
    setting = exchanger.service.settings.get("annulus")
    if isinstance(law, PhaseChangeLaw) and setting not in law.settings:
        return f"is for {law.settings[0]} the tube; check service and phase_change"
    if isinstance(law, SinglePhaseLaw) and setting:
        return "is for a stream that does not change phase; check service and phase_change"
    if not {"viscosity", "conductivity"} <= fluid.known:
        return f"needs the viscosity and conductivity of {fluid.name}; state them in fluids.annulus"
    if isinstance(law, PhaseChangeLaw):
        if not (surface.bank and surface.area):
            return "needs the tubes' size; give geometry.tube_outer_diameter and length"
        return None if law.suits(fluid) else f"is not for {fluid.name}; check fluids.annulus"
    if surface.annulus is None:
        return (
            "needs the annulus's size; give geometry.shell_inner_diameter and tube_outer_diameter"
        )
    return None if law.suits(surface.annulus) else "is for coils; give geometry.coil_diameter"
