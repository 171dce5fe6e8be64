"""The distributed plant against closed forms, and against campaigns from another model."""

import csv
from dataclasses import replace
from math import exp, log, pi
from pathlib import Path

import pytest
from ht import effectiveness_from_NTU
from iapws import IAPWS97
from scipy.optimize import brentq

from coilrig.emulator.distributed import laws
from coilrig.emulator.distributed.effects import Effects
from coilrig.emulator.distributed.steady import distributed_state
from coilrig.errors import CoilrigError
from coilrig.physics.films.laws import PowerLaw
from coilrig.rig.loader import load_rig, parse_rig

CASES = Path(__file__).parents[3] / "cases" / "distributed"
BOILING = PowerLaw(0.5, 0.8, 0.333)
DROP = Effects(pressure_drop=True)

# Constant properties, and films of Nu 50 and 40, so that every conductance is known by hand.
OIL = '{ density = "900 kg/m3", heat_capacity = "2000 J/(kg K)", viscosity = "0.02 Pa s", '
OIL += 'conductivity = "0.2 W/(m K)" }'
FILM = PowerLaw(50, 0, 0)
D_I, D_O, SHELL, LENGTH = 0.010, 0.012, 0.020, 4.0
WALL = log(D_O / D_I) / (2 * pi * 16)  # K m/W
OUTER = 1 / (40 * 0.2 / (SHELL - D_O) * pi * D_O)
INNER = 1 / (50 * 0.2 * pi)
OILS = {"t_tube_in": 80.0, "t_annulus_in": 20.0, "flow_tube": 0.03, "flow_annulus": 0.05}
STEAM = {"p_tube": 30.0, "t_annulus_in": 20.0, "flow_annulus": 0.1}


def rig(service="liquid", *, top="", tube=OIL, annulus=OIL, geometry="", method=None):
    if method is None:
        method = 'annulus = "power-law"\nannulus_power_law = { a = 40, b = 0, c = 0 }'
    return parse_rig(f"""
        id = "test"
        service = "{service}"
        {top}
        [fluids]
        tube = {tube}
        annulus = {annulus}
        [geometry]
        tube_inner_diameter = "10 mm"
        tube_outer_diameter = "12 mm"
        shell_inner_diameter = "20 mm"
        length = "4 m"
        wall_conductivity = "16 W/(m K)"
        {geometry}
        [method]
        {method}
    """)


def case(name, row):
    def rows(file):
        with (CASES / name / file).open(newline="", encoding="utf-8") as opened:
            return list(csv.DictReader(opened))

    read = {key.split()[0]: float(value) for key, value in rows("data.csv")[row].items()}
    inlets = {key: value for key, value in read.items() if not key.endswith("_out")}
    truth = float(rows("truth.csv")[row]["alpha_tube_w_m2k"])
    return load_rig(CASES / name / "rig.toml"), inlets, read, truth


def rise(state):
    return state["t_annulus_out"] - state["t_annulus_in"]


@pytest.mark.parametrize("fouling", [0.0, 5e-4])
@pytest.mark.parametrize(("pattern", "subtype"), [("counter", "counterflow"), ("parallel",) * 2])
def test_two_liquids_follow_effectiveness_and_ntu(pattern, subtype, fouling):
    exchanger = rig(geometry=f'arrangement = "{pattern}"')
    found = distributed_state(exchanger, OILS, Effects(film=FILM, fouling=fouling))
    ua = LENGTH / (INNER + fouling / (pi * D_O) + WALL + OUTER)
    duty = 60 * 60 * effectiveness_from_NTU(ua / 60, 0.6, subtype)
    assert found.duty == pytest.approx(duty, rel=2e-5)
    assert found.state["t_tube_out"] == pytest.approx(80 - duty / 60, abs=1e-3)
    assert found.state["t_annulus_out"] == pytest.approx(20 + duty / 100, abs=1e-3)
    assert (found.film, found.ua) == pytest.approx((1000, ua))


def test_a_shell_loses_heat_as_a_bare_pipe_does():
    inlets = OILS | {"t_annulus_in": 70.0, "t_ambient": 10.0}
    found = distributed_state(rig(), inlets, Effects(film=PowerLaw(1e-7, 0, 0), heat_loss=5.0))
    assert found.state["t_annulus_out"] == pytest.approx(10 + 60 * exp(-5 * 4 / 100), abs=1e-3)


def test_laminar_friction_is_poiseuilles():
    state = distributed_state(rig(), OILS | {"p_tube": 300.0}, DROP).state
    drop = 128 * 0.02 * LENGTH * (0.03 / 900) / (pi * D_I**4)
    assert 300 - state["p_tube_out"] == pytest.approx(drop / 1e3, rel=1e-6)


def test_the_wall_behind_fouling_is_where_the_resistances_put_it():
    inlets = OILS | {"flow_tube": 1e3, "flow_annulus": 1e3}
    found = distributed_state(rig(), inlets, Effects(film=FILM, fouling=1e-3))
    inside = INNER + 1e-3 / (pi * D_O)
    expected = 80 - 60 * inside / (inside + WALL + OUTER)
    assert found.state["t_wall"] == pytest.approx(expected, abs=0.005)


@pytest.mark.parametrize("pattern", ["counter", "parallel"])
def test_a_condenser_closes_its_energy_and_regains_its_momentum(pattern):
    exchanger = rig("condenser", tube='"water"', geometry=f'arrangement = "{pattern}"')
    found = distributed_state(exchanger, STEAM, replace(DROP, friction_factor=0.0))
    state, vapor = found.state, IAPWS97(P=0.03, x=1)
    liquid = IAPWS97(T=state["t_tube_out"] + 273.15, P=state["p_tube_out"] / 1e3)
    assert state["flow_tube"] * (vapor.h - liquid.h) * 1e3 == pytest.approx(found.duty, rel=1e-4)
    assert 200 * rise(state) == pytest.approx(found.duty, rel=1e-4)
    regained = (state["flow_tube"] / (pi / 4 * D_I**2)) ** 2 * (vapor.v - liquid.v)
    assert (state["p_tube_out"] - 30) * 1e3 == pytest.approx(regained, rel=0.01)


def test_a_condensing_zone_warms_its_coolant_exponentially():
    exchanger = rig("condenser", tube='"water"', geometry='arrangement = "parallel"')
    found = distributed_state(exchanger, STEAM, Effects(film=PowerLaw(2000, 0, 0)))
    vapor, liquid = IAPWS97(P=0.03, x=1), IAPWS97(P=0.03, x=0)
    assert found.film == pytest.approx(2000 * vapor.k / D_I, rel=1e-4)
    ua = found.film_length / (1 / (found.film * pi * D_I) + WALL + OUTER)
    latent = 200 * (vapor.T - 293.15) * (1 - exp(-ua / 200))
    assert found.state["flow_tube"] * (vapor.h - liquid.h) * 1e3 == pytest.approx(latent, rel=1e-4)


@pytest.mark.parametrize("film", laws.BOILING)
@pytest.mark.parametrize("pattern", ["counter", "parallel"])
def test_an_evaporator_closes_its_energy(pattern, film):
    exchanger = rig("evaporator", tube='"water"', geometry=f'arrangement = "{pattern}"')
    inlets = {"p_tube": 30, "t_tube_in": 40, "flow_tube": 2e-4, "t_annulus_in": 110}
    effects = Effects(pressure_drop=True, film=film)
    state = distributed_state(exchanger, inlets | {"flow_annulus": 0.1}, effects).state
    steam = IAPWS97(T=state["t_tube_out"] + 273.15, P=state["p_tube_out"] / 1e3)
    taken = 2e-4 * (steam.h - IAPWS97(T=313.15, P=0.03).h) * 1e3
    assert -200 * rise(state) == pytest.approx(taken, rel=2e-4)


def test_steam_outside_gives_nusselts_film():
    """The tube's stream is so large that its temperature, and so the flux, is uniform."""
    exchanger = rig("condenser", top='phase_change = "annulus"', annulus='"water"', method="")
    inlets = {"t_tube_in": 60.0, "flow_tube": 1e3, "p_annulus": 101.325}
    found = distributed_state(exchanger, inlets, Effects(film=FILM))
    vapor = IAPWS97(P=0.101325, x=1)
    latent = (vapor.h - IAPWS97(P=0.101325, x=0).h) * 1e3

    def per_metre(drop):
        film = IAPWS97(T=vapor.T - drop / 2, x=0)
        group = 9.80665 * film.rho * (film.rho - vapor.rho) * latent * film.k**3 / film.mu
        return 0.728 * (group / (D_O * drop)) ** 0.25 * pi * D_O * drop

    drop = brentq(lambda d: per_metre(d) * (INNER + WALL) + d - (vapor.T - 333.15), 0.01, 30)
    assert found.duty == pytest.approx(per_metre(drop) * LENGTH, rel=1e-4)
    assert found.state["flow_annulus"] == pytest.approx(found.duty / latent, rel=1e-4)


def test_a_pool_outside_gives_coopers_film():
    exchanger = rig("evaporator", top='phase_change = "annulus"', annulus='"water"', method="")
    inlets = {"t_tube_in": 140.0, "flow_tube": 1e3, "p_annulus": 101.325}
    per_metre = distributed_state(exchanger, inlets, Effects(film=FILM)).duty / LENGTH
    flux, reduced = per_metre / (pi * D_O), 101.325 / 22064
    alpha = 55 * reduced**0.12 * (-log(reduced, 10)) ** -0.55 * 18.015**-0.5 * flux**0.67
    assert per_metre * (INNER + WALL) + flux / alpha == pytest.approx(140 - 99.974, rel=1e-4)


def test_a_tap_at_the_outlet_gives_the_same_exchanger():
    inlet = distributed_state(rig(), OILS | {"p_tube": 300.0}, DROP)
    tapped = rig(method='pressure_tap = "outlet"\n' + "annulus = 'laminar'")
    outlet = distributed_state(tapped, OILS | {"p_tube": inlet.state["p_tube_out"]}, DROP)
    assert outlet.state["p_tube"] == inlet.state["p_tube_out"]
    exchanger, inlets, _, _ = case("wide-range", 0)
    inlet = distributed_state(exchanger, inlets, DROP)
    text = exchanger.text.split("[channels.p_tube_out]")[0]
    tapped = parse_rig(text.replace("[method]", '[method]\npressure_tap = "outlet"'))
    outlet = distributed_state(tapped, inlets | {"p_tube": inlet.state["p_tube_out"]}, DROP)
    assert outlet.duty == pytest.approx(inlet.duty, rel=1e-4)


@pytest.mark.parametrize("row", [0, 19])
@pytest.mark.parametrize(
    ("name", "effects", "within"),
    [
        ("fouled", Effects(film="dittus-boelter", fouling=1.53e-4), 0.001),
        ("transition", Effects(), 0.025),  # its laminar entry term is another than Hausen's
        ("bare-evaporator", Effects(film=BOILING, heat_loss=0.6), 0.001),
        ("wide-range", DROP, 0.015),
        ("wide-bore-one-tap", DROP, 0.025),
    ],
)
def test_the_campaigns_of_another_model(name, effects, within, row):
    exchanger, inlets, read, truth = case(name, row)
    found = distributed_state(exchanger, inlets, effects)
    assert found.film == pytest.approx(truth, rel=within)
    assert rise(found.state) == pytest.approx(rise(read), rel=within)


@pytest.mark.extended
@pytest.mark.parametrize(
    ("name", "film"), [("wide-bore-two-taps", None), ("evaporator-two-taps", BOILING)]
)
def test_with_friction_scaled_to_the_other_models_drop(name, film):
    exchanger, inlets, read, truth = case(name, 5)

    def run(factor):
        effects = Effects(True, heat_loss=0.6, film=film, friction_factor=factor)
        return distributed_state(exchanger, inlets, effects)

    factor = brentq(lambda f: run(f).state["p_tube_out"] - read["p_tube_out"], 0.6, 1.0, xtol=0.01)
    found = run(factor)
    assert found.film == pytest.approx(truth, rel=0.015)
    assert rise(found.state) == pytest.approx(rise(read), rel=0.015)


@pytest.mark.extended
def test_in_a_narrow_bore_tsat_falls_almost_to_the_coolant():
    exchanger, inlets, read, truth = case("narrow-bore", 11)
    found = distributed_state(exchanger, inlets, DROP)
    assert found.state["p_tube_out"] < inlets["p_tube"] / 3
    # Friction alone sets the flow here, and the two models' laws for a coil differ.
    assert rise(found.state) == pytest.approx(rise(read), rel=0.2)
    assert found.film == pytest.approx(truth, rel=0.2)


@pytest.mark.parametrize(
    ("name", "change", "effects", "said"),
    [
        ("bare-evaporator", {"flow_tube": 0.001}, DROP, "cannot pass this flow"),
        ("bare-evaporator", {"t_annulus_in": 50}, Effects(), "does not boil"),
        ("wide-range", {"t_annulus_in": 70}, DROP, "no colder"),
        ("wide-range", {"p_tube": 0.1}, DROP, "saturation line"),
        ("wide-range", {}, Effects(film="sha"), "shah"),
        ("fouled", {"flow_tube": 0}, DROP, "does not flow"),
        ("fouled", {"t_tube_in": 120}, Effects(), "range of its fluid"),
        ("fouled", {}, Effects(film="xin-ebadian"), "for coils"),
    ],
)
def test_what_cannot_exist_is_refused_with_its_cause(name, change, effects, said):
    exchanger, inlets, _, _ = case(name, 0)
    with pytest.raises(CoilrigError, match=said):
        distributed_state(exchanger, inlets | change, effects)
