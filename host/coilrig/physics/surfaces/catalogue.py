"""The surface that some dimensions describe."""

from collections.abc import Callable

from coilrig.physics.surfaces.base import Dimensions, Surface
from coilrig.physics.surfaces.bundle import bundle
from coilrig.physics.surfaces.pipe import pipe

# Each gives None for dimensions that are not of its kind.
KINDS: tuple[Callable[[Dimensions], Surface | None], ...] = (bundle,)


def surface_of(given: Dimensions) -> Surface:
    return next((found for kind in KINDS if (found := kind(given))), None) or pipe(given)
