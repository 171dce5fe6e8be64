"""What a device can predict U from."""

from dataclasses import dataclass, field

from coilrig.physics.films.laws import Span


@dataclass(frozen=True)
class Coefficients:
    """The tube side's Nu = a Re^b Pr^c, with the annulus film that goes with it.

    That is the rig's own law times `annulus_factor`, or else a fitted `annulus` law: the a, b
    and c of its Nu, or where the annulus has no Re, of alpha = a flow^b in W/(m2 K) and kg/s.
    """

    a: float
    b: float
    c: float
    annulus_factor: float = 1.0
    re_range: Span | None = None
    fit: str = "rig file"  # where they come from
    annulus: tuple[float, float, float] | None = None
    fouling: float = 0.0  # as fitted, in m2 K/W on the outer area


@dataclass(frozen=True)
class OverallCoefficients:
    """1/UA = r0 + r_tube flow_tube^-n + r_annulus flow_annulus^-n, in K/W with flows in kg/s.

    `ranges` are those of the flows, the inlets and `t_sat_c` that it was fitted on.
    """

    r0_k_w: float
    r_tube: float
    r_annulus: float
    exponent: float
    ranges: dict[str, Span] = field(default_factory=dict)
    fit: str = "overall"


Law = Coefficients | OverallCoefficients
