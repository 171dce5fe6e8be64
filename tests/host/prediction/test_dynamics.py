import json
from math import pi

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from iapws import IAPWS97
from scipy.integrate import solve_ivp

import coilrig
from coilrig import CoilrigError
from coilrig.physics.fluids.water import WATER
from coilrig.prediction.dynamics import replay
from tests.host.analysis import campaigns
from tests.host.analysis.campaigns import D_I, D_O, FLOW_AREA, water
from tests.host.prediction.cases import (
    FAILURES,
    LAWS,
    NOMINAL,
    both_arrangements,
    conditions,
    every_service,
    rig_of,
    wild_conditions,
    wild_laws,
)

BORE = pi / 4 * D_I**2
FINE = {"duration": 20.0, "interval": 0.002}  # fine enough for the trapezoid rule


def simulate(service, step, before=None, **options):
    at = before or NOMINAL[service]
    return coilrig.simulate(rig_of(service), at, LAWS[service], step=step, **options)


def rating(service, at):
    return coilrig.rate(rig_of(service), at, LAWS[service])


def test_a_condensers_coolant_answers_in_first_order():
    step = {"flow_annulus": 0.05}
    run = simulate("condenser", step, duration=30, interval=2.5)
    before, after = (rating("condenser", NOMINAL["condenser"] | change) for change in ({}, step))
    start, end = before["t_annulus_out"], after["t_annulus_out"]
    capacity = water(start).rho * FLOW_AREA * 3.5 * water(end).cp * 1e3
    tau = capacity / (0.05 * water(end).cp * 1e3 + after["ua_total_w_k"])
    expected = end + (start - end) * np.exp(-np.maximum(run.time, 0) / tau)
    assert run.model["t_annulus_out"] == pytest.approx(expected, abs=2e-3)
    assert run.response["t_annulus_out"]["t63_s"] == pytest.approx(tau, rel=0.01)
    assert run.response["t_annulus_out"]["settling_s"] == pytest.approx(tau * np.log(50), rel=0.01)


@every_service
def test_the_published_form_is_the_printed_equation(service):
    step = {"t_annulus_in": NOMINAL[service]["t_annulus_in"] + 3}
    run = simulate(service, step, form="published", duration=40, interval=4)
    state, length = rating(service, NOMINAL[service] | step), rig_of(service).exchanger.length
    t_tube_in = state.get("t_tube_in") or state["t_sat_c"]
    tube = IAPWS97(T=(t_tube_in + state["t_tube_out"]) / 2 + 273.15, x=0)
    annulus = water((state["t_annulus_in"] + state["t_annulus_out"]) / 2)
    sides = (
        (tube, state["flow_tube"], BORE, t_tube_in, state["alpha_tube_w_m2k"] * pi * D_I),
        (
            *(annulus, state["flow_annulus"], FLOW_AREA, state["t_annulus_in"]),
            state["alpha_annulus_w_m2k"] * pi * D_O,
        ),
    )

    def slopes(_, temperatures):
        return [
            flow / fluid.rho / (area * length) * (inlet - own)
            + film * length * (other - own) / (fluid.rho * fluid.cp * 1e3 * area * length)
            for (fluid, flow, area, inlet, film), own, other in zip(
                sides, temperatures, temperatures[::-1], strict=True
            )
        ]

    ours = np.array([run.model[key][run.time >= 0] for key in ("t_tube_out", "t_annulus_out")])
    times = run.time[run.time >= 0]
    solved = solve_ivp(slopes, (0, 40), ours[:, 0], "LSODA", times, rtol=1e-9, atol=1e-9)
    assert ours == pytest.approx(solved.y, abs=1e-4)
    assert "published-form" in [entry["code"] for entry in run.warnings]


@pytest.mark.extended
@every_service
@both_arrangements
@settings(max_examples=5)
@given(data=st.data())
def test_the_default_form_conserves_energy_and_settles_on_the_rating(service, arrangement, data):
    rig, law = rig_of(service, arrangement), LAWS[service]
    inlets = conditions(service, metered=data.draw(st.booleans()))
    before = data.draw(inlets)
    after = data.draw(inlets.filter(lambda drawn: drawn != before))
    run = coilrig.simulate(rig, before, law, step=after, **FINE)

    model, since = run.model, run.time > 0
    sign = np.sign(after.get("t_tube_in", np.inf) - after["t_annulus_in"])
    net = sign * (model["q_tube_w"] - model["q_annulus_w"])[since]
    gained = model["stored_j"][since][-1] - model["stored_j"][since][0]
    through = np.trapezoid(np.abs(model["q_annulus_w"][since]), run.time[since])
    assert np.trapezoid(net, run.time[since]) == pytest.approx(gained, abs=1e-5 * through)

    for moment, at in (("before", before), ("after", after)):
        rated = coilrig.rate(rig, at, law)
        for key, figures in run.response.items():
            assert figures[moment] == pytest.approx(rated[key], rel=1e-6, abs=1e-9)


def test_the_outlet_temperatures_alone_account_for_the_energy():
    run = simulate("liquid", {"t_tube_in": 70.0, "flow_annulus": 0.1}, **FINE)
    since, net, stored = run.time >= 0, 0.0, 0.0
    for side, flow, t_in, area in (("tube", 0.05, 70, BORE), ("annulus", 0.1, 20, FLOW_AREA)):
        outlet = WATER.liquid(run.model[f"t_{side}_out"][since] + 273.15, 101325.0)
        net += flow * np.trapezoid(water(t_in).h * 1e3 - outlet.enthalpy, run.time[since])
        stored += outlet.density[0] * area * 3.5 * (outlet.enthalpy[-1] - outlet.enthalpy[0])
    assert stored > 5000
    assert net == pytest.approx(stored, rel=0.005)


def test_an_evaporator_stays_at_saturation_until_its_outlet_has_dried():
    fine, coarse = (
        simulate("evaporator", {"flow_tube": 2e-4}, duration=300, interval=each)
        for each in (0.1, 30)
    )
    quality, t_out = fine.model["quality_out"], fine.model["t_tube_out"]
    assert t_out[quality < 1] == pytest.approx(IAPWS97(P=0.0215, x=0).T - 273.15, abs=1e-4)
    assert fine.time[quality < 1].max() > 10
    assert 70 < t_out[-1] <= 79.5
    sampled = np.interp(coarse.time, fine.time, quality)
    assert coarse.model["quality_out"] == pytest.approx(sampled, abs=2e-3)


@pytest.mark.parametrize("interval", [0.1, 2.0])
def test_steam_that_dries_for_a_moment_stays_below_the_heating_water(interval):
    before = NOMINAL["evaporator"] | {"t_tube_in": 61.0, "t_annulus_in": 95.0, "flow_tube": 15e-4}
    step = {"t_annulus_in": 66.0, "flow_tube": 1e-4, "flow_annulus": 0.01}
    run = simulate("evaporator", step, before, duration=60, interval=interval)
    assert run.model["quality_out"][0] < 1
    assert 66 < run.model["t_tube_out"].max() < 95


def test_crossed_outlets_stay_between_the_inlets():
    before = NOMINAL["liquid"] | {"t_tube_in": 21.0, "flow_tube": 0.02, "flow_annulus": 0.03}
    run = simulate("liquid", {"t_tube_in": 90.0}, before, length="60 m")
    assert run.model["t_tube_out"][-1] < run.model["t_annulus_out"][-1]
    for key in ("t_tube_out", "t_annulus_out"):
        assert run.model[key].min() >= 20 - 0.01
        assert run.model[key].max() <= 90


@pytest.mark.extended
@every_service
@settings(max_examples=8)
@given(data=st.data())
def test_no_finite_input_gives_an_unflagged_non_finite_result(service, data):
    rig, law = rig_of(service), data.draw(st.just(LAWS[service]) | wild_laws)
    rows = data.draw(wild_conditions(service))
    form = data.draw(st.sampled_from(["consistent", "published"]))
    time = np.arange(len(rows) + 1) * data.draw(st.floats(0, 1e300) | st.just(1.0))
    nominal = NOMINAL[service]
    log = campaigns.columns([{key: (nominal | row)[key] for key in nominal} for row in ({}, *rows)])
    for inlets, step in ((log | {"time": time}, None), (rows[0], rows[1])):
        try:
            run = coilrig.simulate(rig, inlets, law, step=step, form=form)
        except CoilrigError:
            continue
        flagged = np.zeros(len(run.time), bool)
        for code in (FAILURES | {"overflow"}) & run.flags.keys():
            flagged |= run.flags[code]
        for values in run.model.values():
            assert (np.isfinite(values) != flagged).all()
        assert all(np.isfinite([*figures.values()]).all() for figures in run.response.values())
        json.dumps(run.document, allow_nan=False)


@pytest.mark.parametrize(
    ("step", "options", "message"),
    [
        ({"flow_annulus": 0.083224}, {}, "nothing changes"),
        ({"t_annulus_in": "50 degC"}, {}, "after the step, nothing condenses"),
        ({"flow_tube": 1e-3}, {}, "no value before the step"),
        ({"p_tube": 9}, {"form": "printed"}, "no form 'printed'"),
        ({"p_tube": 9}, {"duration": "1 d", "interval": "1 ms"}, "1,000,000"),
        ({"p_tube": 9}, {"duration": "60"}, "the duration: .* unit"),
    ],
)
def test_a_bad_step_is_refused(step, options, message):
    with pytest.raises(CoilrigError, match=message):
        simulate("condenser", step, **options)


class TestDrivenByALog:
    @pytest.fixture
    def truth(self):
        return campaigns.condenser(pressures=(5.7, 8.2), litres=(4.0, 5.0, 6.5))

    @pytest.fixture
    def log(self, truth):
        """Each steady state for 20 samples, five minutes apart."""
        names = (*NOMINAL["condenser"], "t_annulus_out")
        return {"time": np.arange(120) * 300.0} | {key: truth[key].repeat(20) for key in names}

    def test_the_misfit_is_the_model_minus_the_measurement(self, log):
        log["t_annulus_out"] += np.tile([0.1, 0.5], 60)
        misfit = coilrig.simulate("helical-condenser", log, LAWS["condenser"]).misfit
        expected = {"samples": 120, "bias": -0.3, "rms": np.sqrt(0.13), "largest": -0.5}
        assert misfit == {"t_annulus_out": pytest.approx(expected, abs=1e-3)}

    def test_gaps_stay_gaps(self, log, truth):
        log["time"] = np.arange(120.0) + 60 * (np.arange(120) >= 40)
        log["p_tube"][59] = log["t_annulus_out"][5] = np.nan
        log["flow_annulus"][100:103] = 0.0
        run = coilrig.simulate("helical-condenser", log, LAWS["condenser"])
        modelled = run.model["t_annulus_out"]
        assert np.flatnonzero(np.isnan(modelled)).tolist() == [59, 100, 101, 102]
        assert run.misfit["t_annulus_out"]["samples"] == 115
        assert np.isnan(run.trace(modelled)[1][40])
        assert modelled[[40, 60]] == pytest.approx(truth["t_annulus_out"][[2, 3]], abs=1e-3)
        assert abs(modelled[20] - truth["t_annulus_out"][1]) > 0.3  # no gap there, so it lags

    def test_a_rig_at_rest_is_refused_with_the_reason(self, log):
        log["flow_annulus"][:] = 0.0
        with pytest.raises(CoilrigError, match=r"no sample .* flow_annulus is 0"):
            coilrig.simulate("helical-condenser", log, LAWS["condenser"])

    def test_an_analysis_is_replayed_on_a_bounded_number_of_samples(self, truth):
        log = campaigns.logged(truth, np.random.default_rng(1), interval=0.5)
        run = replay(coilrig.analyze("helical-condenser", log))
        assert 1500 < len(run.time) <= 3000 < len(log["time"])
        assert abs(run.misfit["t_annulus_out"]["bias"]) < 0.05

    def test_a_log_that_cannot_be_replayed_gives_the_reason(self, truth, monkeypatch):
        log = campaigns.logged(truth, np.random.default_rng(1))
        no_shell = campaigns.edited_rig(
            "helical-condenser",
            ("shell_inner_diameter", "# "),
            ('annulus = "manlapaz-churchill"', ""),
        )
        analysis = coilrig.analyze(no_shell, log)
        assert "give shell_inner_diameter in [geometry]" in replay(analysis).reason
        monkeypatch.setattr("coilrig.prediction.dynamics.driven", lambda *_: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            replay(analysis)

    def test_a_table_has_no_replay(self, truth):
        assert replay(coilrig.analyze("helical-condenser", truth)) is None
