"""One tube, straight or coiled, inside a shell or not."""

from math import log, pi

from coilrig.physics.surfaces.base import Bank, Dimensions, Duct, Surface, Wall


def pipe(given: Dimensions) -> Surface:
    """Each part that the dimensions fix. With none, it is an area alone, or nothing at all.

    A = pi d_o L,  R_w = (d_o/2) ln(d_o/d_i) / k_w + R_f,  d_h = D_shell - d_o

    >>> coil = pipe(Dimensions(6.22e-3, 9.52e-3, 15.75e-3, 3.5, 16.3))
    >>> f"{coil.wall_resistance:.3e} {coil.annulus.flow_area:.4e}"
    '1.243e-04 1.2365e-04'
    """
    d_i, d_o, shell = (
        given.tube_inner_diameter,
        given.tube_outer_diameter,
        given.shell_inner_diameter,
    )
    coil, area, length = (given.coil_diameter, given.coil_pitch), given.area, given.length
    if d_o and length:
        area = pi * d_o * length * given.tubes
    elif d_o and area:
        length = area / (pi * d_o * given.tubes)
    conductivity = given.wall_conductivity
    return Surface(
        given,
        area,
        length,
        Duct(d_i, pi / 4 * d_i**2, *coil) if d_i else None,
        Duct(shell - d_o, pi / 4 * (shell**2 - d_o**2), *coil) if shell and d_o else None,
        Wall(d_o / 2 * log(d_o / d_i) / conductivity + given.fouling, d_o / d_i)
        if d_i and d_o and conductivity
        else None,
        Bank(d_o, length) if d_o else None,
    )
