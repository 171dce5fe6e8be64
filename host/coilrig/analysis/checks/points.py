"""What the points' flags mean, in words, and what to do about each."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from math import inf

import numpy as np

from coilrig.analysis.points.findings import Finding, extent, finding, named_points
from coilrig.analysis.points.operating import OperatingPoints
from coilrig.analysis.points.reduction import Points
from coilrig.analysis.points.steady import Index
from coilrig.analysis.uncertainty.budgets import MANY_POINTS
from coilrig.physics.arrays import ZERO_CELSIUS, Array, Mask
from coilrig.physics.exchanger import Exchanger
from coilrig.physics.films import boiling
from coilrig.physics.films.laws import SinglePhaseLaw
from coilrig.physics.flags import NO_FILM, NO_U, Flag
from coilrig.physics.streams import SIDES, SideName
from coilrig.physics.surfaces.arrangement import LOWEST_SOUND_F

_NOTES = Flag.EXCLUDED | Flag.NO_SUBCOOLING | Flag.WET_OUTLET
_FAR_ABOVE_K = 3.0
_FLUX_MISMATCH = 1.5  # Rohsenow's duty over the measured one, or the reverse


@dataclass(frozen=True)
class _Flagged:
    """The points that share a flag."""

    operating: OperatingPoints
    points: Points
    rows: Index

    @property
    def exchanger(self) -> Exchanger:
        return self.points.exchanger

    def __getitem__(self, key: str) -> Array:
        return np.asarray(self.points[key][self.rows])


def _missing_input(at: _Flagged) -> str:
    lacking = [name for name in at.points.needed if not np.isfinite(at[name]).all()]
    for side in SIDES:
        alone = [name for name in lacking if side in name] == [f"flow_{side}"]
        if alone and side != at.exchanger.service.changing and (text := _outside(at, side)):
            return f"there is no mass flow, as {text}"  # a volume flow without a density
    if not (names := ", ".join(lacking)):
        return (
            "the outlet is not measurably superheated, so the tube shows neither its flow nor its "
            "duty. Measure both flows, and take the duty from the annulus."
        )
    cure = "fill in the table's empty cells"
    if at.operating.windows:
        cure = 'list the windows, and give this one its value: --window "START..END,NAME=VALUE"'
    return f"there is no reading of {names}. Check the sensor, or {cure}."


def _property_range(at: _Flagged) -> str:
    exchanger, inputs = at.exchanger, at.points.inputs
    for side in SIDES:
        fluid, pressure = exchanger.side(side).fluid, f"p_{side}"
        if side == exchanger.service.changing:
            line = exchanger.volatile.saturation_at_temperature(at["t_sat_c"] + ZERO_CELSIUS)
            if np.isnan(line.pressure).any():
                low, high = (end / 1e3 for end in exchanger.volatile.pressures)
                name = pressure if pressure in inputs else exchanger.service.vapor_thermometer
                return (
                    f"{name} is off the saturation line of {fluid.name}, which is known from "
                    f"{low:.3g} to {high:.4g} kPa. Check its unit, gauge against absolute "
                    f"pressure, and fluids.{side}."
                )
        elif text := _outside(at, side):
            return text
    return (
        "a temperature lies outside its fluid's properties, such as a vapour far above Tsat. "
        "Check the units, and gauge against absolute pressure."
    )


def _outside(at: _Flagged, side: SideName) -> str | None:
    fluid, inputs, name = at.exchanger.side(side).fluid, at.points.inputs, f"p_{side}"
    ends = [at[key] for key in (f"t_{side}_in", f"t_{side}_out") if key in inputs]
    pressure = at[name] if name in inputs else np.full(len(at.rows), np.nan)
    _, cp = fluid.stream(ends[0] + ZERO_CELSIUS, ends[-1] + ZERO_CELSIUS, pressure * 1e3)
    if not (bad := np.isnan(cp)).any():
        return None
    stated = np.isfinite(pressure[bad]).all()
    where = f"{name} {extent(pressure[bad], '.4g')} kPa" if stated else "101.325 kPa"
    cure = (
        f"check {name}, and gauge against absolute" if stated else f"state {name} if it is another"
    )
    return (
        f"the {side} is at {extent(np.concatenate([end[bad] for end in ends]), '.4g')} degC and "
        f"{where}, where its stream would boil or condense, or has no properties: {fluid.name} "
        f"{fluid.limits}. Check the units and fluids.{side}, and {cure}."
    )


def _duties(at: _Flagged) -> str:
    return (
        f"the tube stream's duty is {extent(100 * at['heat_balance'], '.0f')} % of the annulus duty"
    )


def _heat_balance(at: _Flagged) -> str:
    if at.exchanger.duty in SIDES:
        return (
            f"{_duties(at)}. Q and U are from the {at.exchanger.duty}'s, as method.duty says; the "
            "other side's Re and film still rest on its own flow meter."
        )
    return (
        f"{_duties(at)}, where the two should agree within "
        f"{100 * at.exchanger.heat_balance_limit:g} %. "
        "Insulate the exchanger, weigh both flows, and compare the thermometers in one bath."
    )


def _duty_mismatch(at: _Flagged) -> str:
    return (
        f"{_duties(at)}, so a sensor is dead, or a unit or a fluid is wrong, and U with it. Check "
        'them; if you know which stream is right, say so as method.duty = "tube" or "annulus".'
    )


def _temperature_cross(at: _Flagged) -> str:
    if "f_lmtd" in at.points.results and np.isfinite(at["lmtd_k"]).all():
        return (
            f"no exchanger with {at.exchanger.arrangement} can give these outlets, so there is no "
            "F factor. Check the thermometers, and the passes and arrangement in the rig file."
        )
    return (
        "the stream that gives heat is not the warmer one all along the tube, so there is no LMTD. "
        "Check the channel assignment, counter against parallel flow, and gauge against absolute "
        "pressure."
    )


def _film_resistance(at: _Flagged) -> str:
    if at.exchanger.service.solves_for == "annulus" or (law := at.exchanger.annulus.film) is None:
        return (
            "the wall and Rohsenow's film exceed the measured resistance. Use --method consistent."
        )
    return (
        f"the wall and the annulus film of {law.source} already exceed the measured resistance, so "
        "that film is better than the correlation says, or a dimension is wrong. Q and U do not "
        "rest on it, and the Wilson and joint fits use these points. Take the tube's film from "
        "those, or choose another method.annulus."
    )


def _sonic_inlet(at: _Flagged) -> str:
    return (
        f"saturated vapour at this flow would enter at Mach {extent(at['mach_inlet'], '.2f')}, so "
        "the pressure, and Tsat with it, cannot be uniform along the tube. Treat alpha_tube as an "
        "apparent value; measure the pressure at both ends, or condense less."
    )


def _out_of_range(at: _Flagged) -> str:
    law, duct = at.exchanger.annulus.film, at.exchanger.surface.annulus
    assert law is not None
    if isinstance(law, SinglePhaseLaw) and duct:
        low, high = law.re_range(duct)
        valid = f"from {low:.0f} to {high:.0f}" if low else f"up to {high:.0f}"
        found = (
            f"the annulus Re is {extent(at['re_annulus'], '.0f')}, and "
            f"{law.source if law.constants else law.name} holds "
            f"{f'from {low:.0f}' if high == inf else valid}"
        )
    else:
        found = f"the annulus's pressure is outside the range of {law.name}"
    return (
        f"{found}. It was used all the same; choose another correlation as method.annulus in the "
        "rig file, or leave these out with --exclude."
    )


def _vapor_temperature(at: _Flagged) -> str:
    """For points that lie on one side of Tsat."""
    service, superheat = at.exchanger.service, at["superheat_k"]
    pressure, condenses = f"p_{service.changing}", service.hot == service.changing
    vapor = at.exchanger.volatile.saturation_at_temperature(
        at["t_sat_c"] + superheat + ZERO_CELSIUS
    )
    offset = np.abs(at[pressure] - vapor.pressure / 1e3)
    found = (
        f"{service.vapor_thermometer} is {extent(superheat, '+.1f')} K from Tsat, beyond the "
        "sensors' limits."
    )
    if not np.isfinite(offset).all():
        return f"{found} Check that thermometer and the pressure transducer."
    by = extent(offset, ".2g" if offset.max() < 99 else ".0f")
    zero = "check the transducer's zero and the barometer"
    if superheat[0] > 0:
        return (
            f"{found} Either the vapour is superheated (set method.superheated_inlet = true) "
            f"or {pressure} reads {by} kPa low ({zero})."
        )
    other = "air makes up that much of it (purge, and test for leaks)"
    other += ", or the liquid leaves without boiling" * (not condenses)
    return f"{found} Either {pressure} reads {by} kPa high ({zero}) or {other}."


def _saturation_doubt(at: _Flagged) -> str:
    if "p_annulus" in at.points.inputs:
        read = next(name for name in ("t_annulus_in", "t_annulus_out") if name in at.points.inputs)
        return _above_saturation(read, at[read] - at["t_sat_c"], "p_annulus")
    if not {"t_annulus_in", "t_annulus_out"} <= at.points.inputs.keys():
        return (
            "Tsat was taken from the liquid's thermometer, which reads too low if that is "
            "subcooled, and U is then wrong. Give p_annulus, or the vapour's temperature."
        )
    apart = np.abs(at["t_annulus_in"] - at["t_annulus_out"])
    return (
        f"t_annulus_in and t_annulus_out are {extent(apart, '.2g')} K apart, so they cannot both "
        f"be Tsat, which was taken as {extent(at['t_sat_c'], '.1f')} degC. Each kelvin of error in "
        f"it moves U by about {extent(100 / at['lmtd_k'], '.2g')} %. Give p_annulus to settle it."
    )


def _above_saturation(name: str, excess: Array, pressure: str) -> str:
    return (
        f"{name} is {extent(excess, '.1f')} K above Tsat, where no liquid can be. If {pressure} "
        "is a gauge pressure that was taken as absolute, Tsat and U are wrong: say gauge in its "
        "unit, and give p_ambient. Otherwise check that thermometer, and that no vapour passes it."
    )


def _unsteady(at: _Flagged) -> str:
    names = dict.fromkeys(name for row in at.rows for name in at.operating.unsteady[row])
    whole, cure = "window", "Narrow it with --window"
    if at.operating.basis == "files":
        whole, cure = "file", "Cut the file down to its steady rows"
    return (
        f"{', '.join(names)} did not keep within the steadiness limits over the whole {whole}. "
        f"{cure}, or leave the point out with --exclude."
    )


def _too_hot(points: Points) -> Mask:
    """Where a condensate in the tube reads so far above Tsat that one of the two is wrong."""
    if points.exchanger.service.hot != "tube" or not {"t_tube_out", "p_tube"} <= set(points.inputs):
        return np.zeros(len(points.mask), np.bool_)
    return np.asarray(points["t_tube_out"] - points["t_sat_c"] > _FAR_ABOVE_K)


def _no_subcooling(at: _Flagged) -> str:
    if _too_hot(at.points)[at.rows].any():
        return _above_saturation("t_tube_out", at["t_tube_out"] - at["t_sat_c"], "p_tube")
    liquid = "condensate" if at.exchanger.service.hot == "tube" else "feed"
    return (
        f"the {liquid} reads at or above Tsat and was taken as saturated liquid. If it reads well "
        "above, check p_tube, and that no vapour passes that thermometer."
    )


_EXPLANATIONS: dict[Flag, str | Callable[[_Flagged], str]] = {
    Flag.MISSING_INPUT: _missing_input,
    Flag.PROPERTY_RANGE: _property_range,
    Flag.NO_DUTY: "a flow is not above zero, or a stream's temperature changes the wrong way. "
    "Check the flow meter, and that inlet and outlet are not swapped.",
    Flag.NO_BOILING: "the annulus does not bring the feed to the boil. Check p_tube and flow_tube, "
    "or heat more.",
    Flag.TEMPERATURE_CROSS: _temperature_cross,
    Flag.ZONE_LENGTH: "the single-phase zones alone would need more than the whole tube. Check "
    "t_tube_out, the length and the annulus flow.",
    Flag.FILM_RESISTANCE: _film_resistance,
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
    Flag.DUTY_MISMATCH: _duty_mismatch,
    Flag.UNKNOWN_FLOW: "one stream has no flow that is measured, or that follows from its change "
    "of temperature, so it has no Re or film. Q and U stand. Measure that flow.",
    Flag.SATURATION_DOUBT: _saturation_doubt,
    Flag.LOW_CORRECTION: f"the F factor is below {LOWEST_SOUND_F}, where a small error of "
    "temperature moves it, and U, a long way. Raise the flows, so that the outlets cross less.",
    Flag.VARYING_CP: "a stream's heat capacity changes so much along the exchanger that the LMTD "
    "does not hold, as near a critical point. Q stands, but U is only an apparent one. Keep that "
    "stream's change of temperature smaller.",
    Flag.CHOKED: "the tube cannot pass this flow at this pressure: the vapour would reach the "
    "speed of sound, or friction would bring Tsat down to the coolant's temperature. Check the "
    "pressure and method.pressure_tap, and measure p_tube_out; or use a wider tube or a higher "
    "pressure.",
    Flag.NOT_CONVERGED: "the march along the tube did not settle, as happens close to choking or "
    "where the two streams nearly meet. Measure both pressures, and keep the streams further "
    "apart.",
    Flag.STATED_OUTLET: "an outlet temperature was stated as a constant, but an outlet changes "
    "from point to point, so U is wrong wherever the constant is. Give its readings. If it was "
    "not measured, leave the constant out: coilrig then does without it, or says that it cannot.",
}


def check_points(operating: OperatingPoints, points: Points) -> Iterator[Finding]:
    notes = _NOTES | Flag.HEAT_BALANCE if points.exchanger.duty in SIDES else _NOTES
    for flag in Flag:
        for rows in _alike(points, flag):
            words = _EXPLANATIONS[flag]
            text = words if isinstance(words, str) else words(_Flagged(operating, points, rows))
            fate = ", left out of the fits" if flag & NO_U else ""
            if flag & NO_FILM and "alpha_tube_w_m2k" in points.results:
                fate = ", left out of the energy-balance fit"
            message = f"{named_points(rows).capitalize()}{fate}: {text}"
            grave = flag == Flag.NO_SUBCOOLING and _too_hot(points)[rows].any()
            harmless = flag & notes and not grave
            yield finding(flag.code, message, rows, "note" if harmless else "warning")
    if "heat_flux_w_m2" in points.results:
        yield from _check_boiling(points)
    if len(operating) > MANY_POINTS:
        yield finding(
            "many-points",
            f"With {len(operating):,} points, only the film, the duty and U have uncertainties. If "
            "they are repeated samples, the fits' intervals are too narrow; add a time column.",
        )


def _alike(points: Points, flag: Flag) -> list[Index]:
    """The flagged rows, parted where one advice would not serve them all."""
    flagged = points.flagged(flag)
    parts = [flagged]
    if flag == Flag.VAPOR_TEMPERATURE and flagged.any():
        parts = [flagged & (sign * points["superheat_k"] > 0) for sign in (-1, 1)]
    elif flag == Flag.NO_SUBCOOLING and flagged.any():
        parts = [flagged & _too_hot(points), flagged & ~_too_hot(points)]
    elif flag == Flag.HEAT_BALANCE:  # to insulate is no cure for a dead sensor
        parts = [flagged & ~points.flagged(Flag.DUTY_MISMATCH)]
    return [np.flatnonzero(part) for part in parts if part.any()]


def _check_boiling(points: Points) -> Iterator[Finding]:
    rows = np.flatnonzero(points.usable)
    flux = points["heat_flux_w_m2"][rows]
    surface = points.exchanger.surface
    line = points.exchanger.volatile.saturation_at_temperature(
        points["t_sat_c"][rows] + ZERO_CELSIUS
    )
    if points.exchanger.service.solves_for == "annulus" and surface.area and surface.wall:
        area = surface.area / surface.wall.ratio
        ratio = flux * area / points["q_w"][rows]
        if (off := np.abs(np.log(ratio)) > np.log(_FLUX_MISMATCH)).any():
            message = (
                f"{named_points(rows[off]).capitalize()}: Rohsenow's flux over the tube's surface "
                f"is {extent(ratio[off], '.2g')} times the measured duty, so neither film "
                "coefficient describes this exchanger. Use --method consistent."
            )
            yield finding("flux-mismatch", message, rows[off])
    elif (over := flux > boiling.critical_flux(line)).any():
        message = (
            f"{named_points(rows[over]).capitalize()}: the heat flux is above the critical flux "
            "of pool boiling, so the wall may be dry. Do not fit them with nucleate-boiling points."
        )
        yield finding("critical-flux", message, rows[over])
