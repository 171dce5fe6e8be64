"""A rating's flags in words: what was found, and what to do."""

from collections.abc import Mapping

import numpy as np

from coilrig.analysis.points.findings import Finding, extent, finding
from coilrig.physics.arrays import Array
from coilrig.physics.films.laws import ANY, PhaseChangeLaw, Span
from coilrig.physics.solve import rating
from coilrig.physics.solve.conductance import (
    FAILURES,
    AnnulusByFlow,
    AnnulusByReynolds,
    Films,
    OverallLaw,
    Rated,
)
from coilrig.physics.solve.inlets.base import Inlets
from coilrig.physics.solve.outlets import Drawn, celsius
from coilrig.physics.surfaces.arrangement import LOWEST_SOUND_F
from coilrig.prediction.rating.case import Case, in_default_units
from coilrig.rig.measurements import Level

_NOTES = ("pinch", "no-subcooling")
_PLAIN = {
    "missing-input": "An inlet has no value.",
    "no-duty": "A flow is not above zero, or heat would pass the wrong way.",
    "temperature-cross": "The streams' temperatures would cross.",
    "correction-range": "The crossflow F is known only up to what counterflow does at an NTU of 5, "
    "and this is beyond it; --arrangement counter gives a bound.",
    "no-solution": "At no steam flow does the correlation give a film good enough to condense it; "
    "an exponent of Re above 1 does that. Check the correlation.",
    "choked": "The tube cannot pass the flow that the duty needs, as its pressure runs out. Raise "
    "p_tube, or lower the duty or the flow.",
    "no-march": "The march finds no state in which the tube's stream all condenses, starts to boil "
    "or stays in range, as its service has it; --method consistent rates more states.",
    "pinch": "The streams reach each other's temperature before the tube ends, so more length "
    "adds nothing, and the zones' lengths leave out the idle part.",
    "no-subcooling": "The tube's liquid is given above Tsat, and is taken as saturated.",
    "varying-cp": "A heat capacity changes so much along the exchanger that the LMTD is only "
    "approximate.",
    "vapor-temperature": "The vapour's temperature is over 1 K from the Tsat of p_annulus, and "
    "it is the pressure that is used. Leave one of them out.",
    "critical-flux": "The mean heat flux is above Zuber's critical one, so the tubes would be "
    "blanketed with vapour and pass far less. Lower t_tube_in, or raise p_annulus.",
}


def findings(
    case: Case, rated: Rated, columns: Mapping[str, Array], noun: str | None = None
) -> list[Finding]:
    """With `noun`, each message says at how many of the rows it applies."""
    found, values = list(case.warnings), {**columns, **in_default_units(rated.values)}
    for code, where in rated.flags.items():
        if not where.any():
            continue
        message = _PLAIN.get(code) or _with_figures(
            case, code, {key: column[where] for key, column in values.items()}
        )
        if noun:
            outcome = " have no result" if code in FAILURES else ""
            message = f"{where.sum():,} of {len(where):,} {noun}{outcome}: {message}"
        boils = code == "wet-outlet" and case.model.service.hot == "annulus"
        level: Level = "note" if code in _NOTES or boils else "warning"
        found.append(finding(code, message, level=level))
    return found


def assumptions(inlets: Inlets) -> list[Finding]:
    """What was taken for granted where the conditions are silent."""
    found, given, model = [], inlets.given, inlets.model
    if inlets.film_follows_duty and not given.keys() & {"flow_tube", "t_tube_out"}:
        message = (
            "With neither t_tube_out nor flow_tube given, the condensate is taken to leave "
            "saturated, so the whole tube condenses."
        )
        found.append(finding("saturated-condensate", message, level="note"))
    if inlets.by_temperature:
        side = model.service.changing
        read = [name for name in inlets.needs(model, given) if name.startswith(f"t_{side}")]
        name = model.service.vapor_thermometer if len(read) > 1 else read[0]
        message = f"With no p_{side} given, Tsat is taken from {name}."
        found.append(finding("saturation-by-temperature", message, level="note"))
    return found


def _with_figures(case: Case, code: str, values: Mapping[str, Array]) -> str:
    def span(key: str, form: str = ",.0f", scale: float = 1.0) -> str:
        return extent([values[key].min() * scale, values[key].max() * scale], form)

    law, model = case.correlation.law, case.model
    if code == "property-range":
        return f"A fluid would boil or freeze, or a value is out of range: {_limits(case)}."
    if code == "low-correction":
        return (
            f"F is {span('f_lmtd', '.2f')}; below {LOWEST_SOUND_F} much of the area is idle, and "
            "the result hangs on how the flow really divides. More shell passes would help."
        )
    if code.startswith("sonic-") and case.marches:
        return "The vapour is at the speed of sound, where the friction laws do not hold."
    if code.startswith("sonic-"):
        end = code.removeprefix("sonic-")
        return (
            f"The steam at the {end} is at Mach {span(f'mach_{end}', '.2f')}, so the pressure "
            "cannot be uniform along the tube, as the model takes it to be. Trust the duty only "
            "if the correlation was fitted at such flows."
        )
    if code == "no-boiling":
        how = f"as liquid by the law {model.zone_film.name}, without the correlation"
        if isinstance(law, OverallLaw):
            how = "by a UA that is meant for boiling, which overstates the duty"
        return (
            f"The feed does not reach saturation, so it is rated {how}. Lower p_tube or "
            "flow_tube, or heat more."
        )
    if code == "wet-outlet" and model.service.hot == "annulus":
        return f"The outlet is wet, at a quality of {span('quality_out', '.3f')}."
    if code == "wet-outlet":
        return (
            f"{span('quality_out', '.3g', 100)} % of the steam is not condensed; in a closed "
            "system the pressure would rise. The film is that of the condensed flow."
        )
    if isinstance(law, OverallLaw):
        beyond = (
            f"{key} is {span(key, '.4g')}, and was measured at {_between(law.ranges[key], '.4g')} "
            + ("kg/s" if key.startswith("flow") else "degC")
            for key, where in law.beyond(values).items()
            if where.any()
        )
        return f"The overall law is extrapolated: {'; '.join(beyond)}. Measure a point there."
    if code == "annulus-out-of-range":
        return _annulus_range(case, law, values)
    ranges = (("Re", law.tube.re_range, ",.0f"), ("Pr", law.pr_range, ".3g"))
    covered = (f"{name} {_between(ends, form)}" for name, ends, form in ranges if ends != ANY)
    return (
        f"The tube is at Re {span('re_tube')} and Pr {span('pr_tube', '.3g')}, and the "
        f"correlation covers {' and '.join(covered)}, so this is an extrapolation."
    )


def _annulus_range(case: Case, law: Films, values: Mapping[str, Array]) -> str:
    film, duct, fitted = case.model.annulus.film, case.model.surface.annulus, law.annulus
    if isinstance(fitted, AnnulusByFlow):
        return (
            f"flow_annulus is {extent(values['flow_annulus'], '.4g')}, and the annulus film was "
            f"fitted at {_between(fitted.flow_range, '.4g')} kg/s, so this is an extrapolation."
        )
    other = "Choose another under [method] in the rig file."
    if isinstance(film, PhaseChangeLaw):
        holds = _between(film.reduced_pressures, "g")
        return f"The annulus's correlation holds for p/p_crit {holds}, and not here. {other}"
    at = f"The annulus is at Re {extent(values['re_annulus'], ',.0f')}"
    if isinstance(fitted, AnnulusByReynolds):
        holds = _between(fitted.law.re_range, ",.0f")
        return f"{at}, and its film was fitted at {holds}, so this is an extrapolation."
    assert film and duct
    return f"{at}, and its correlation holds for {_between(film.re_range(duct), ',.0f')}. {other}"


def _between(ends: Span, form: str) -> str:
    return f"{ends[0]:{form}} and above" if np.isinf(ends[1]) else extent(ends, form)


def _limits(case: Case) -> str:
    fluids = dict.fromkeys((case.model.tube.fluid, case.model.annulus.fluid))
    return "; ".join(f"{fluid.name} {fluid.limits}" for fluid in fluids)


def refusal(case: Case, inlets: Inlets, rated: Rated, row: int, duty: Array | None = None) -> str:
    """Why this row has no result. `duty` is what a sizing was asked for."""
    inlets = inlets.take(slice(row, row + 1))
    code = next(code for code in FAILURES if rated.flags[code][row])
    with np.errstate(all="ignore"):
        if fault := next(inlets.faults(), None):
            return fault
        if code == "correction-range":
            return f"these conditions cannot be rated. {_PLAIN[code]}"
        if (
            duty is not None
            and not case.marches
            and (limit := _limit(case, inlets, float(duty[row])))
        ):
            return limit
    if code == "property-range":
        pressures = " or ".join(f"p_{carrier.side}" for carrier in inlets.carriers[::-1])
        return (
            "a fluid would boil, freeze or leave its range before its outlet, or the flows or the "
            f"correlation are beyond all reason ({_limits(case)}); raise {pressures}, or check "
            "the amounts and their units"
        )
    return f"these conditions have no steady state. {_PLAIN[code]}"


def _limit(case: Case, inlets: Inlets, duty: float) -> str | None:
    law = case.correlation.law
    most = rating.greatest_duty(law, inlets)
    if not np.isfinite(most[0]) or 0 < duty < most[0]:
        return None
    ends = inlets.streams(most)
    outlets = (
        f"t_{side.side}_out at {celsius(t_out)}"
        for side in (inlets.tube, inlets.annulus)
        if not isinstance(side, Drawn) and (t_out := ends[side.side].t_out) is not None
    )
    length = case.model.surface.length
    if duty > 0:
        asked = f"no {'length' if length else 'size'} passes {duty:.5g} W"
    else:
        asked = "that duty or outlet needs heat to stand still or pass the wrong way"
    present = rating.rate(law, inlets).values["q_w"][0] if case.has_size else np.nan
    now = f"; the present {f'{length:g} m pass' if length else 'one passes'} {present:.5g} W"
    return (
        f"{asked}. The most that these inlets can exchange is {most[0]:.5g} W, with "
        f"{' and '.join(outlets)}{now if np.isfinite(present) else ''}. Ask for something in "
        "that range, or change the inlets"
    )
