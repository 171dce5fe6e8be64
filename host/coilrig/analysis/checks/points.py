"""What the points' flags mean, in words, and what to do about each."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from math import inf

import numpy as np

from coilrig.analysis.points.findings import Finding, extent, finding, named_points
from coilrig.analysis.points.operating import OperatingPoints
from coilrig.analysis.points.reduction import Points
from coilrig.analysis.points.steady import Index
from coilrig.analysis.uncertainty.propagation import MANY_POINTS
from coilrig.physics.arrays import ZERO_CELSIUS, Array
from coilrig.physics.films import boiling
from coilrig.physics.films import single_phase as films
from coilrig.physics.flags import MEANINGLESS, Flag
from coilrig.physics.fluids import water
from coilrig.rig.model import Rig

_NOTES = Flag.EXCLUDED | Flag.NO_SUBCOOLING | Flag.WET_OUTLET
_FLUX_MISMATCH = 1.5  # Rohsenow's duty over the measured one, or the reverse


@dataclass(frozen=True)
class _Flagged:
    """The points that share a flag."""

    rig: Rig
    operating: OperatingPoints
    points: Points
    rows: Index

    def __getitem__(self, key: str) -> Array:
        return np.asarray(self.points[key][self.rows])


def _missing_input(at: _Flagged) -> str:
    names = ", ".join(name for name in at.rig.required if not np.isfinite(at[name]).all())
    cure = "fill in the table's empty cells"
    if at.operating.windows:
        cure = 'list the windows, and give this one its value: --window "START..END,NAME=VALUE"'
    return f"there is no reading of {names}. Check the sensor, or {cure}."


def _heat_balance(at: _Flagged) -> str:
    return (
        f"the tube stream's duty is {extent(100 * at['heat_balance'], '.0f')} % of the annulus "
        f"duty, where the two should agree within {100 * at.rig.method.heat_balance_limit:g} %. "
        "Insulate the exchanger, weigh both flows, and compare the thermometers in one bath."
    )


def _sonic_inlet(at: _Flagged) -> str:
    return (
        f"saturated steam at this flow would enter at Mach {extent(at['mach_inlet'], '.2f')}, so "
        "the pressure, and Tsat with it, cannot be uniform along the tube. Treat alpha_tube as an "
        "apparent value; measure the pressure at both ends, or condense less steam."
    )


def _out_of_range(at: _Flagged) -> str:
    film = at.rig.annulus_film
    low, high = films.re_range(film, at.rig.exchanger.annulus)
    valid = f"from {low:.0f} to {high:.0f}" if low else f"up to {high:.0f}"
    return (
        f"the annulus Re is {extent(at['re_annulus'], '.0f')}, and "
        f"{film if isinstance(film, str) else 'the power law'} holds "
        f"{f'from {low:.0f}' if high == inf else valid}. It was used all the same; choose another "
        "correlation as method.annulus in the rig file, or leave these out with --exclude."
    )


def _vapor_temperature(at: _Flagged) -> str:
    superheat = at["superheat_k"]
    vapor = water.saturation_at_temperature(at["t_sat_c"] + superheat + ZERO_CELSIUS)
    offset = at["p_tube"] - vapor.pressure / 1e3
    name = "t_tube_in" if at.rig.service == "condenser" else "t_tube_out"
    found = f"{name} is {extent(superheat, '+.1f')} K from Tsat, beyond the sensors' limits."
    if not np.isfinite(offset).all():
        return f"{found} Check that thermometer and the pressure transducer."
    zero = "check the transducer's zero and the barometer"
    if np.median(superheat) > 0:
        return (
            f"{found} Either the steam is superheated (set method.superheated_inlet = true) "
            f"or p_tube reads {extent(np.abs(offset), '.2g')} kPa low ({zero})."
        )
    other = "air makes up that much of it (purge, and test for leaks)"
    if at.rig.service == "evaporator":
        other += ", or the water leaves without boiling"
    return (
        f"{found} Either p_tube reads {extent(np.abs(offset), '.2g')} kPa high ({zero}) or {other}."
    )


def _unsteady(at: _Flagged) -> str:
    names = dict.fromkeys(name for row in at.rows for name in at.operating.unsteady[row])
    return (
        f"{', '.join(names)} did not keep within the steadiness limits over the whole window. "
        "Narrow it with --window, or leave the point out with --exclude."
    )


def _no_subcooling(at: _Flagged) -> str:
    liquid = "condensate" if at.rig.service == "condenser" else "feed"
    return (
        f"the {liquid} reads at or above Tsat and was taken as saturated liquid. If it reads well "
        "above, check p_tube, and that no steam passes that thermometer."
    )


_EXPLANATIONS: dict[Flag, str | Callable[[_Flagged], str]] = {
    Flag.MISSING_INPUT: _missing_input,
    Flag.PROPERTY_RANGE: "a temperature or pressure lies outside the water properties (0 to 200 "
    "degC, 0.61 to 1555 kPa), or a liquid stream would boil. Check the units, gauge against "
    "absolute pressure, and p_annulus.",
    Flag.NO_DUTY: "a flow is not above zero, or a stream's temperature changes the wrong way. "
    "Check the flow meter, and that inlet and outlet are not swapped.",
    Flag.NO_BOILING: "the annulus does not bring the feed to the boil. Check p_tube and flow_tube, "
    "or heat more.",
    Flag.TEMPERATURE_CROSS: "the stream that gives heat is not the warmer one all along the tube, "
    "so there is no LMTD. Check the channel assignment, counter against parallel flow, and "
    "gauge against absolute pressure.",
    Flag.ZONE_LENGTH: "the single-phase zones alone would need more than the whole tube. Check "
    "t_tube_out, the length and the annulus flow.",
    Flag.FILM_RESISTANCE: "the wall and the known film already exceed the measured resistance, "
    "which leaves none for the other film. Check the annulus correlation, the flow and the "
    "pressure.",
    Flag.EXCLUDED: "left out of the fits on request. Drop --exclude to use them again.",
    Flag.NO_SUBCOOLING: _no_subcooling,
    Flag.WET_OUTLET: "the outlet is not measurably superheated, so its quality comes from the duty "
    "and the heat balance cannot be checked. Lower flow_tube for a point that checks it.",
    Flag.SONIC_INLET: _sonic_inlet,
    Flag.HEAT_BALANCE: _heat_balance,
    Flag.OUT_OF_RANGE: _out_of_range,
    Flag.VAPOR_TEMPERATURE: _vapor_temperature,
    Flag.UNDEFINED_COP: "there is no COP, as a duty is missing or q_generator + q_evaporator is "
    "not above zero. Check those three columns.",
    Flag.UNSTEADY: _unsteady,
    Flag.OUTLIER: "further from the fit than the other points' scatter explains, and "
    "still in it. Look for a cause, then repeat the point or use --exclude.",
}


def check_points(rig: Rig, operating: OperatingPoints, points: Points) -> Iterator[Finding]:
    for flag in Flag:
        rows = np.flatnonzero(points.flagged(flag))
        if len(rows):
            words = _EXPLANATIONS[flag]
            text = (
                words if isinstance(words, str) else words(_Flagged(rig, operating, points, rows))
            )
            fate = ", left out of the fits" if flag & MEANINGLESS else ""
            message = f"{named_points(rows).capitalize()}{fate}: {text}"
            yield finding(flag.code, message, rows, "note" if flag & _NOTES else "warning")
    if "heat_flux_w_m2" in points.results:
        yield from _check_boiling(points)
    if len(operating) > MANY_POINTS:
        yield finding(
            "many-points",
            f"With {len(operating):,} points, only the film, the duty and U have uncertainties. If "
            "they are repeated samples, the fits' intervals are too narrow; add a time column.",
        )


def _check_boiling(points: Points) -> Iterator[Finding]:
    rows = np.flatnonzero(points.usable)
    flux = points["heat_flux_w_m2"][rows]
    if points.network is None:
        area = points.geometry.outer_area / points.geometry.diameter_ratio
        ratio = flux * area / points["q_w"][rows]
        if (off := np.abs(np.log(ratio)) > np.log(_FLUX_MISMATCH)).any():
            message = (
                f"{named_points(rows[off]).capitalize()}: Rohsenow's flux over the tube's surface "
                f"is {extent(ratio[off], '.2g')} times the measured duty, so neither film "
                "coefficient describes this exchanger. Use --method consistent."
            )
            yield finding("flux-mismatch", message, rows[off])
    elif (
        over := flux > boiling.critical_flux(water.saturation(points["p_tube"][rows] * 1e3))
    ).any():
        message = (
            f"{named_points(rows[over]).capitalize()}: the heat flux is above the critical flux "
            "of pool boiling, so the wall may be dry. Do not fit them with nucleate-boiling points."
        )
        yield finding("critical-flux", message, rows[over])
