"""Correlations that others fitted on the helical rig, for the tube's own Re and Pr."""

from dataclasses import dataclass

from coilrig.physics.films.laws import PowerLaw, Setting


@dataclass(frozen=True)
class Fitted:
    source: str
    law: PowerLaw
    setting: Setting = "condensing inside"
    fluid: str = "water"
    published_only: bool = False  # its Re and Pr are those of the published method


_2015 = "Hernández et al. (2015)"
FITTED = (
    Fitted("Flores et al. (2013)", PowerLaw(1.6840, 0.6897, 1.5398, (7200, 23200))),
    Fitted(f"{_2015}, water 1", PowerLaw(0.0088, 0.7037, 1.9875, (6400, 23500))),
    Fitted(f"{_2015}, water 2", PowerLaw(0.0387, 0.6709, 1.0875, (6400, 23500))),
    Fitted(f"{_2015}, Carrol-water 1", PowerLaw(1.975e-5, 1.8914, 1.8322, (5550, 22000))),
    Fitted(f"{_2015}, Carrol-water 2", PowerLaw(6.294e-6, 1.938, 2.432, (5550, 22000))),
    Fitted(
        "Villegas Marbán (2020)",
        PowerLaw(17.6, -0.5525, 3.241),
        "boiling inside",
        published_only=True,
    ),
)
