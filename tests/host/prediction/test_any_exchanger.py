import json
from math import exp, log, pi

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from iapws import IAPWS97
from scipy.optimize import brentq

import coilrig
from coilrig import CoilrigError
from coilrig.analysis.result.pushable import FITS
from coilrig.views.rating import rating_lines, simulation_lines
from tests.cases.test_exchangers import CASES, analysed
from tests.host.analysis import campaigns
from tests.host.prediction import cases
from tests.host.prediction.exchangers import (
    BUNDLE,
    COLBURN,
    D_I,
    D_O,
    INLETS,
    LENGTH,
    OUTSIDE,
    PIPE,
    SHELL,
    STATED,
    WALL,
    bundle_analysis,
    bundle_ua,
    duty,
    rig,
)

OIL_IN_THE_TUBE = STATED.splitlines()[0]
TWO_POINTS = "vapour-warning-sign"
STEAM = {"t_tube_in": 20.0, "flow_tube": 0.1, "p_annulus": 200.0}


def outside(service="condenser", geometry=PIPE, more=""):
    return rig(geometry, OIL_IN_THE_TUBE, service, OUTSIDE, more)


def codes(found):
    return [entry["code"] for entry in found.warnings]


@pytest.mark.parametrize(
    ("geometry", "subtype", "shells"),
    [
        ("", "counterflow", None),
        ('arrangement = "parallel"', "parallel", None),
        ('arrangement = "cross"', "crossflow", None),
        ("tube_passes = 2", "S&T", None),
        ("tube_passes = 4\nshell_passes = 2", "S&T", 2),
    ],
)
def test_every_arrangement_follows_effectiveness_and_ntu(geometry, subtype, shells):
    flows = [0.1, 0.3, 0.9]
    expected = [duty(700, INLETS | {"flow_tube": flow}, subtype, shells) for flow in flows]
    at = INLETS | {"flow_tube": flows}
    assert coilrig.rate(rig(geometry), at, "UA=700")["q_w"] == pytest.approx(expected, rel=2e-5)
    sized = coilrig.rate(rig(geometry), at, {"ua": 1}, duty=expected)
    assert sized["ua_total_w_k"] == pytest.approx(700, rel=2e-4)
    assert sized.document["sought"] == "ua"


def test_an_oil_cooler_is_sized_as_by_hand():
    # 0.3 * 2000 * 30 = 18 kW warms the brine to 40.571 degC; the ends differ by 49.429 and 40 K.
    area = 18000 / (400 * 9.4286 / log(49.4286 / 40))
    at = INLETS | {"t_tube_out": 60}
    by_area = coilrig.rate(rig('area = "2 m2"'), at, "u=400")
    assert (by_area["area_m2"], by_area.document["sought"]) == (pytest.approx(area, 1e-5), "area")
    by_length = coilrig.rate(rig('tube_outer_diameter = "25 mm"'), at, "u=400")
    assert by_length["length_m"] == pytest.approx(area / (pi * 0.025), 1e-5)
    resized = coilrig.rate(rig('area = "2 m2"'), INLETS, "ua=800", area=f"{area} m2")
    assert resized["t_tube_out"] == pytest.approx(60, abs=1e-3)


def test_passes_are_flagged_where_f_is_low_and_crossflow_where_it_ends():
    assert coilrig.rate(rig("tube_passes = 2"), INLETS, "ua=3000")["flags"] == ["low-correction"]
    beyond = coilrig.rate(
        rig('arrangement = "cross"'), INLETS | {"flow_tube": [0.3, 0.01]}, "ua=700"
    )
    assert beyond["flags"] == [[], ["correction-range"]]
    assert np.isnan(beyond["q_w"][1])


def steam_film(drop, constant, size):
    """Nusselt's at 200 kPa, with the liquid at the film's mean temperature."""
    vapor, saturated = IAPWS97(P=0.2, x=1), IAPWS97(P=0.2, x=0)
    film = IAPWS97(T=vapor.T - drop / 2, x=0)
    weight = 9.80665 * film.rho * (film.rho - vapor.rho) * (vapor.h - saturated.h) * 1e3
    return constant * (weight * film.k**3 / (film.mu * size * drop)) ** 0.25


@pytest.mark.parametrize("law", ["nusselt", "nusselt-vertical", "cooper"])
def test_a_film_outside_the_tube_follows_the_flux(law):
    boils, length = law == "cooper", 4.0
    t_sat, t_in = IAPWS97(P=0.2, x=1).T - 273.15, 170.0 if boils else 20.0
    area, reduced = pi * D_O * length, 0.2 / 22.064
    inner = 0.023 * (0.4 / (pi * D_I * 2e-3)) ** 0.8 * (4 / 0.14) ** 0.3 * 0.14 / D_I

    def outer(drop):
        if boils:
            level = 55 * reduced**0.12 * (-np.log10(reduced)) ** -0.55 / 18.015**0.5
            return (level * drop**0.67) ** (1 / 0.33)
        return steam_film(drop, *((0.728, D_O) if law == "nusselt" else (0.943, length)))

    def heat(drop):
        ua = area / (1 / outer(drop) + WALL + D_O / D_I / inner)
        return 200 * abs(t_sat - t_in) * (1 - exp(-ua / 200))

    q = heat(brentq(lambda drop: heat(drop) - outer(drop) * area * drop, 0.5, 40))
    bench = outside("evaporator" if boils else "condenser", more=f'[method]\nannulus = "{law}"')
    at = STEAM | {"t_tube_in": t_in}
    rating = coilrig.rate(bench, at, COLBURN, length=length)
    assert rating["q_w"] == pytest.approx(q, rel=1e-4)
    assert rating["flow_annulus"] == pytest.approx(q / 2201.6e3, rel=2e-4)  # steam tables' h_fg
    assert "t_annulus_out" not in rating
    # The rig's own tube is 1.5 m long, so the film has to be found at another flux and height.
    sized = coilrig.rate(bench, at, COLBURN, duty=[q, q])
    assert sized["length_m"] == pytest.approx(length, rel=2e-4)
    by_flow = coilrig.rate(bench, at | {"flow_shell": rating["flow_annulus"]}, COLBURN)
    assert by_flow["length_m"] == pytest.approx(length, rel=1e-6)


def test_a_flux_beyond_the_critical_one_is_flagged():
    at = {"t_tube_in": 400.0, "flow_tube": 1.0, "p_annulus": 10.0}
    assert "critical-flux" in coilrig.rate(outside("evaporator"), at, "u=3000")["flags"]
    assert "critical-flux" not in coilrig.rate(outside("evaporator"), at, "u=300")["flags"]


def test_steam_is_known_by_its_temperature_on_either_side():
    by_pressure = coilrig.rate(outside(), STEAM, COLBURN)
    rating = coilrig.rate(
        outside(), {"t_cold_in": 20, "Cold flow": 0.1, "t_steam": 120.21}, COLBURN
    )
    assert (rating["q_w"], rating["p_sat_kpa"]) == pytest.approx((by_pressure["q_w"], 200), 1e-4)
    assert codes(rating) == ["saturation-by-temperature"]
    both = coilrig.rate(outside(), STEAM | {"t_steam": 130.0}, COLBURN)
    assert (both["q_w"], both["flags"]) == (by_pressure["q_w"], ["vapor-temperature"])

    for service, thermometer in (("condenser", "t_tube_in"), ("evaporator", "t_tube_out")):
        at, bench, law = dict(cases.NOMINAL[service]), cases.rig_of(service), cases.LAWS[service]
        expected = coilrig.rate(bench, at, law)["q_w"]
        at[thermometer] = IAPWS97(P=at.pop("p_tube") / 1e3, x=0).T - 273.15
        assert coilrig.rate(bench, at, law)["q_w"] == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("service", "fluid", "at"),
    [
        ("condenser", "R134a", {"p_tube": 1000, "t_tube_in": 60, "t_annulus_in": 15}),
        ("evaporator", "R134a", {"p_tube": 300, "t_tube_in": -10, "t_annulus_in": 70}),
        ("liquid", "CO2", {"p_tube": 8500, "t_tube_in": 70, "t_annulus_in": 30}),
    ],
)
def test_any_fluid_leaves_with_the_enthalpy_that_the_duty_gives_it(service, fluid, at):
    more = "[method]\nsuperheated_inlet = true" * (service == "condenser")
    bench = rig(PIPE + 'shell_inner_diameter = "16 mm"', f'tube = "{fluid}"', service, more=more)
    at = at | {"flow_tube": 0.003, "flow_annulus": 0.1}
    rating = coilrig.rate(bench, at, {"a": 0.3, "b": 0.7, "c": 0.4})
    ends = [rating[key] + 273.15 for key in ("t_tube_in", "t_tube_out")]
    h_in, h_out = PropsSI("H", "T", ends, "P", at["p_tube"] * 1e3, fluid)
    assert rating["q_w"] == pytest.approx(0.003 * abs(h_in - h_out), rel=1e-3)
    points = coilrig.reduce(
        bench, {key: rating[key] for key in (*at, "t_tube_out", "t_annulus_out")}
    )
    assert points["nu_tube"][0] == pytest.approx(rating["nu_tube"], rel=2e-3)


@pytest.mark.parametrize(
    ("geometry", "fit"),
    [(BUNDLE + SHELL, "joint"), (BUNDLE, "joint"), ("tube_passes = 2", "overall")],
    ids=["shell known", "shell unknown", "nothing known"],
)
def test_a_bundles_result_predicts_a_point_that_it_never_saw(geometry, fit):
    at = {"t_tube_in": 90.0, "flow_tube": 0.65, "t_annulus_in": 20.0, "flow_annulus": 0.4}
    result = json.loads(json.dumps(bundle_analysis(geometry).document))
    rating = coilrig.rate(None, at, result)
    assert rating["q_w"] == pytest.approx(duty(bundle_ua(at), at), 1e-5 if fit == "joint" else 5e-3)
    assert (rating["flags"], rating.document["correlation"]["fit"]) == ([], fit)
    assert rating.document["correlation"]["annulus_factor"] is None
    assert f"({fit} fit)" in "\n".join(rating_lines(rating))
    far = coilrig.rate(None, at | {"flow_annulus": 1.0}, result)
    assert far["flags"] == ["annulus-out-of-range" if fit == "joint" else "out-of-range"]


def test_an_overall_law_holds_only_where_and_for_what_it_was_measured():
    analysis = bundle_analysis("tube_passes = 2")
    warm = coilrig.rate(None, INLETS | {"t_tube_in": 120.0}, analysis)
    assert "t_tube_in is 120, and was measured at 90 degC" in warm.warnings[0]["message"]
    with pytest.raises(CoilrigError, match="only for the fluids"):
        coilrig.rate(rig("tube_passes = 2", ""), INLETS, analysis)
    with pytest.raises(CoilrigError, match="only for the exchanger"):
        coilrig.rate(rig(BUNDLE), INLETS, analysis)
    with pytest.raises(CoilrigError, match="no area"):
        coilrig.rate(None, INLETS, analysis, area="1 m2")


def inlets_of(analysis):
    points, changing = analysis.points, analysis.rig.model.service.changing
    names = [f"flow_{side}" for side in ("tube", "annulus") if side != changing]
    names += [name for name in points.inputs if name.startswith("p_") or name.endswith("_in")]
    return {name: points.quantity(name)[points.has_u] for name in names}


@pytest.mark.parametrize("case", sorted({path.name for path in CASES.iterdir()} - {TWO_POINTS}))
def test_each_kind_of_exchanger_gives_back_its_measured_duties(case):
    analysis = analysed(case)
    measured, at = analysis.points["q_w"][analysis.points.has_u], inlets_of(analysis)
    rating = coilrig.rate(None, at, analysis)
    fit = analysis[FITS[rating.document["correlation"]["fit"]]]
    # The cases' U follow no power law exactly, and a duty errs by less than what it is rated by.
    assert rating["q_w"] == pytest.approx(measured, rel=min(fit["max_deviation"], 0.02))
    assert not any(rating["flags"])
    # So sizing finds the fit's own residuals, unless it moves a flux or an untrusted outlet.
    if analysis.rig.model.service.changing or analysis.rig.model.duty:
        return
    sized = coilrig.rate(None, at, analysis, duty=measured)
    if "ua_available_w_k" in sized:
        needed = sized["ua_total_w_k"] / sized["ua_available_w_k"]
    else:
        needed = sized["length_m"] / analysis.rig.exchanger.length
    if fit is analysis["correlation"]:
        assert needed == pytest.approx(measured / analysis["duty"]["simulated_w"], rel=3e-4)
    else:
        assert np.abs(needed - 1).max() == pytest.approx(fit["max_deviation"], abs=3e-4)


def test_two_points_give_no_fit_but_each_comes_back_from_its_own_film():
    analysis = analysed(TWO_POINTS)
    with pytest.raises(CoilrigError, match="no fit, as its points are too few"):
        coilrig.rate(None, inlets_of(analysis), analysis)
    for point in analysis["points"]:
        at = {name: point[name] for name in cases.NOMINAL["condenser"]}
        rating = coilrig.rate(analysis.rig, at, {"a": point["nu_tube"], "b": 0, "c": 0})
        assert rating["q_w"] == pytest.approx(point["q_w"], rel=1e-5)  # the search stops there


def test_an_outlet_among_the_rig_files_constants_does_not_ask_for_a_size():
    bench = rig(more='[constants]\nt_annulus_out = "25 degC"')
    assert coilrig.rate(bench, INLETS, "ua=700")["q_w"] == pytest.approx(
        duty(700, INLETS, "counterflow")
    )


def test_each_row_may_have_its_own_arrangement():
    rating = coilrig.rate(rig(), INLETS | {"counterflow": [1, 0]}, "ua=700")
    assert rating["q_w"] == pytest.approx(
        [duty(700, INLETS, way) for way in ("counterflow", "parallel")]
    )


def test_a_condenser_of_unknown_size_is_rated_by_its_ua():
    at = {"p_tube": 101.325, "t_annulus_in": 20.0, "flow_annulus": 0.25}
    bench = rig("", STATED.splitlines()[1], "condenser")
    expected = 875 * (99.974 - 20) * (1 - exp(-700 / 875))
    assert coilrig.rate(bench, at, "ua=700")["q_w"] == pytest.approx(expected, rel=1e-5)


def test_an_evaporator_of_unknown_size_gives_back_its_duty_and_flags_another_feed():
    at = {"p_tube": 101.325, "t_tube_in": 90.0, "t_annulus_in": 140.0, "flow_annulus": 0.25}
    table = at | {"flow_tube": 0.01, "t_tube_out": 100.0, "t_annulus_out": 125.0}
    analysis = coilrig.analyze(rig("", STATED.splitlines()[1], "evaporator"), table)
    rating = coilrig.rate(None, at | {"flow_tube": [0.01, 0.02]}, analysis)
    assert rating["q_w"][0] == pytest.approx(875 * 15, rel=1e-5)
    assert rating["flags"] == [["wet-outlet"], ["out-of-range", "wet-outlet"]]
    assert "too few points" in rating.uncertainty.basis


@cases.every_service
def test_an_inlet_may_be_at_exactly_zero(service):
    name = "t_tube_in" if service == "evaporator" else "t_annulus_in"
    at = cases.NOMINAL[service] | {"flow_annulus": "5 L/min", name: [0.0, 0.02, 0.04]}
    at_zero, *above = coilrig.rate(cases.rig_of(service), at, cases.LAWS[service])["q_w"]
    assert at_zero == pytest.approx(2 * above[0] - above[1], rel=1e-6)


def test_the_zones_film_is_the_rig_files():
    film = ("[method]", '[method]\nzone_film = "manlapaz-churchill"')
    bench = campaigns.edited_rig("helical-evaporator", film)
    at = cases.NOMINAL["evaporator"] | {"t_annulus_in": 55.0, "flow_tube": 0.005}
    cold = coilrig.rate(bench, at, cases.LAWS["evaporator"])
    helical = cold["re_tube"] * (6.22 / 240) ** 0.5 / np.hypot(1, 75 / pi / 240)
    x3, x4 = (1 + 1342 / cold["pr_tube"] / helical**2) ** 2, 1 + 1.15 / cold["pr_tube"]
    nu = ((4.364 + 4.636 / x3) ** 3 + 1.816 * (helical / x4) ** 1.5) ** (1 / 3)
    assert (cold["nu_tube"], cold["flags"]) == (pytest.approx(nu), ["no-boiling"])

    bench, at = campaigns.edited_rig("helical-condenser", film), cases.NOMINAL["condenser"]
    rating = coilrig.rate(bench, at, cases.LAWS["condenser"])
    points = coilrig.reduce(bench, at | {"t_annulus_out": rating["t_annulus_out"]})
    assert rating["l_subcool_m"] == pytest.approx(points["l_subcool_m"][0], rel=1e-6)
    assert rating["l_subcool_m"] < 0.45  # 0.563 m at Nu 3.66


@pytest.mark.parametrize(
    ("bench", "at", "law", "options", "message"),
    [
        (rig(), INLETS, COLBURN, {}, "needs the tube's size; give tube_inner_diameter.*ua=500"),
        (rig(BUNDLE), INLETS, COLBURN, {}, "no law gives this rig's annulus film"),
        (rig(), INLETS, "u=400", {}, "a U needs an area"),
        (rig(), INLETS, "u=400,b=1", {}, "give it alone"),
        (rig('area = "1 m2"'), INLETS, "u=400", {"length": "2 m"}, "give --area"),
        (rig('tube_outer_diameter = "1 cm"'), INLETS, "u=400", {}, "gives no length"),
        (rig(BUNDLE), INLETS, "u=400", {"arrangement": "parallel"}, "fixed by 1 shell pass"),
        (rig(), {"t_hot_in": 90}, "ua=700", {}, "which side is hot"),
        (rig(), INLETS | {"t_shell_in": 9}, "ua=700", {}, "both give t_annulus_in"),
        (rig("tube_passes = 2"), INLETS, "ua=1", {"duty": 35000}, "no size passes.* is 28983 W"),
        (outside(), STEAM | {"t_tube_in": 130}, COLBURN, {}, "nothing condenses.*120.21"),
        (
            outside(),
            {"t_tube_in": 20, "flow_tube": 1, "t_steam": 400},
            COLBURN,
            {},
            "beyond the sat",
        ),
        (
            rig(PIPE, "", "condenser", OUTSIDE),
            STEAM | {"flow_tube": 1e-3},
            "ua=50",
            {},
            "boil.*raise p_tube",
        ),
    ],
)
def test_what_cannot_be_rated_says_why(bench, at, law, options, message):
    with pytest.raises(CoilrigError, match=message):
        coilrig.rate(bench, at, law, **options)


class TestDynamics:
    def test_a_bundle_under_steam_answers_in_first_order(self):
        run = coilrig.simulate(outside(geometry=BUNDLE), STEAM, "ua=150", step={"p_shell": 300.0})
        capacity = 850 * 2000 * 12 * pi / 4 * D_I**2 * LENGTH
        answer = run.response["t_tube_out"]
        assert answer["t63_s"] == pytest.approx(capacity / (200 + 150), rel=0.01)
        assert answer["after"] == pytest.approx(133.525 - 113.525 * exp(-150 / 200), abs=2e-3)
        assert run.model["flow_annulus"][-1] == pytest.approx(run.model["q_w"][-1] / 2163.5e3, 1e-4)
        assert "vapour flow" in "\n".join(simulation_lines(run))

    def test_a_log_of_steam_known_by_its_temperature_is_followed(self, tmp_path):
        steam = np.repeat([110.0, 130.0], 5)
        log = {"time": np.arange(10) * 600.0, "t_tube_in": 20, "flow_tube": 0.1}
        log |= {"t_annulus_in": steam, "t_tube_out": steam - (steam - 20) * exp(-150 / 200)}
        run = coilrig.simulate(outside(), log, "ua=150", out=tmp_path)
        assert run.misfit["t_tube_out"]["rms"] < 1e-4
        assert "model_flow_annulus" in (tmp_path / "simulation.csv").read_text()

    def test_a_gas_is_said_to_answer_too_fast(self):
        bench = rig(PIPE, 'tube = "air"', "condenser", OUTSIDE)
        run = coilrig.simulate(bench, STEAM | {"flow_tube": 2e-3}, COLBURN, step={"t_tube_in": 30})
        assert "wall-capacity" in codes(run)

    @pytest.mark.parametrize(
        ("geometry", "form", "message"),
        [
            ("", "consistent", "volume of each stream; give tube_inner_diameter, .*length"),
            (BUNDLE, "consistent", r"give shell_inner_diameter in \[geometry\]"),
            (BUNDLE + SHELL, "published", "use --form consistent"),
        ],
    )
    def test_what_cannot_be_simulated_says_why(self, geometry, form, message):
        with pytest.raises(CoilrigError, match=message):
            coilrig.simulate(rig(geometry), INLETS, "ua=700", step={"t_tube_in": 80}, form=form)
