"""Many tubes in one shell."""

from dataclasses import replace
from math import pi, sqrt

from coilrig.physics.surfaces.base import Dimensions, Duct, Surface
from coilrig.physics.surfaces.pipe import pipe


def bundle(given: Dimensions) -> Surface | None:
    """N tubes in n passes, so that N/n of them share the flow.

    The shell's passage is the one along the tubes, with d_h = (D^2 - N d_o^2) / (D + N d_o).
    Baffles make the real flow another, so no published law is taken to describe it.

    >>> round(bundle(Dimensions(6e-3, 8e-3, 0.06, 0.4, tubes=19)).area, 4)
    0.191
    """
    if given.tubes == 1:
        return None
    one, sharing = pipe(given), given.tubes / given.tube_passes
    tube, annulus, bank = one.tube, None, one.bank
    if tube:
        tube = replace(tube, flow_area=sharing * tube.flow_area, passages=sharing)
    if (shell := given.shell_inner_diameter) and (d_o := given.tube_outer_diameter):
        free = shell**2 - given.tubes * d_o**2
        annulus = Duct(free / (shell + given.tubes * d_o), pi / 4 * free)
    if bank:
        bank = replace(bank, rows=sqrt(given.tubes))
    return replace(one, tube=tube, annulus=annulus, bank=bank, plain=False)
