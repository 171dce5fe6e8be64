"""Analyses of every shape that a report must cope with."""

from functools import cache, partial
from pathlib import Path

import numpy as np

import coilrig
from coilrig.rig.loader import parse_rig, preset_text
from tests.cases import test_exchangers as cases
from tests.host.analysis import biased, campaigns

THESIS = Path(__file__).parents[4] / "examples" / "evaporator-2020-measured.csv"
LABELS = (
    "<script>alert(1)</script>",
    r"$\frac{a$ and $b^$",
    '" id="x" xmlns="y" &amp;',
    "bell\x07\x1b[31m\nnext\u202e",
    "_冷却水 " + "long " * 60,
)
RIG_NAME = "</title><img src=x onerror=alert(1)> {{ 7 * 7 }}"


def measured(table, **noise):
    table = {key: values for key, values in table.items() if not key.startswith("true_")}
    return campaigns.noisy(table, np.random.default_rng(1), **noise)


def condenser(table=None, rig="helical-condenser", **options):
    return coilrig.analyze(rig, table or measured(campaigns.condenser()), **options)


def first(count):
    return {key: values[:count] for key, values in measured(campaigns.condenser()).items()}


def log_of(rig, table):
    return coilrig.analyze(rig, campaigns.logged(table, np.random.default_rng(2)))


def faulty_log():
    """A spike, a sensor out for a whole point, and a pause of an hour."""
    log = campaigns.logged(campaigns.condenser(), np.random.default_rng(2))
    log["t_annulus_out"][400] += 25
    log["t_tube_out"][900:990] = np.nan
    log["time"][1800:] += 3600
    return condenser(log)


def all_flagged():
    table = first(6)
    return condenser(table | {"t_annulus_out": table["t_annulus_out"] + 40})


def mixed_points():
    """Distillate and COP, with one point missing a reading, one excluded and one an outlier."""
    table = measured(campaigns.condenser(), kelvin=0.005, share=0.002)
    table["distillate"] = 0.9 * campaigns.condenser()["true_steam"]
    table |= {f"q_{name}": np.full(30, 900.0) for name in ("absorber", "generator", "evaporator")}
    table["t_tube_out"][3], table["distillate"][4] = np.nan, np.nan
    table["t_annulus_out"][14] += 0.5
    return condenser(table, exclude=[9], monte_carlo=200, wilson_exponent="fit")


def solutions():
    pressures = (5.7, 6.8, 8.9)
    laws = (campaigns.FLORES, (1.2, 0.6897, 1.5398))
    parts = [measured(campaigns.condenser(pressures, law=law)) for law in laws]
    table = {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}
    return condenser(table | {"solution": ["water"] * 18 + ["Carrol-water"] * 18})


def awkward_labels():
    name = 'name = "Helical double-pipe condenser"'
    rig = campaigns.edited_rig("helical-condenser", (name, f'name = "{RIG_NAME}"  # </pre><b>'))
    labels = {"series": [label for label in LABELS for _ in range(6)], "solution": ["=1+1"] * 30}
    return condenser(measured(campaigns.condenser()) | labels, rig)


def no_limits():
    lines = preset_text("helical-condenser").splitlines()
    return condenser(rig=parse_rig("\n".join(x for x in lines if not x.startswith("limit ="))))


def many_points(repeats=100, names=None):
    table = measured({key: np.tile(x, repeats) for key, x in campaigns.condenser().items()})
    return condenser(table | ({"series": names} if names else {}))


def annulus_held():
    table = campaigns.liquid(tube_litres=(1.5, 2.0, 2.7, 3.5, 4.5), litres=(6.5,))
    return coilrig.analyze("double-pipe", measured(table))


def weighed(**options):
    return condenser(measured(biased.weighed()), biased.rig(biased.WEIGHED), **options)


def distributed(case, added="", **options):
    folder = cases.CASES.with_name("distributed") / case
    text = (folder / "rig.toml").read_text() + added
    return coilrig.analyze(parse_rig(text), folder / "data.csv", **options)


def with_friction():
    """Blasius's pressure drop in the double pipe, for water of 992 kg/m3 and 0.6 mPa s."""
    table, surface = measured(campaigns.liquid()), coilrig.load_rig("double-pipe").exchanger
    flux, bore = table["flow_tube"] / surface.tube.flow_area, surface.tube.hydraulic_diameter
    drop = 0.3164 * (flux * bore / 6e-4) ** -0.25 * surface.length / bore * flux**2 / (2 * 992)
    table |= {"p_tube": np.full(len(flux), 300.0), "p_tube_out": 300 - drop / 1e3}
    return coilrig.analyze("double-pipe", table, method="marching")


def liquid_rig(geometry):
    return parse_rig(f'format = 1\nid = "bench"\nservice = "liquid"\n[geometry]\n{geometry}')


def without(*keys):
    """The double pipe's campaign, for a user who does not know these of its dimensions."""
    geometry = preset_text("double-pipe").partition("[geometry]")[2].partition("\n[")[0]
    known = [line for line in geometry.splitlines() if not line.startswith(keys)]
    return coilrig.analyze(liquid_rig("\n".join(known)), measured(campaigns.liquid()))


EXCHANGERS = {
    path.name: partial(cases.analysed, path.name) for path in sorted(cases.CASES.iterdir())
}
SHAPES = {
    "free-annulus": cache(lambda: without("shell_inner_diameter")),
    "ua-only": cache(lambda: without("tube", "shell", "length", "wall")),
    "condenser-log": cache(faulty_log),
    "evaporator-log": cache(lambda: log_of("helical-evaporator", campaigns.evaporator())),
    "liquid-log": cache(lambda: log_of("double-pipe", campaigns.liquid())),
    "redundant": cache(weighed),
    "reconciled": cache(lambda: weighed(reconcile=True)),
    "marched": cache(lambda: distributed("wide-bore-two-taps", method="marching")),
    "marched-evaporator": cache(lambda: distributed("evaporator-two-taps", method="marching")),
    "friction": cache(with_friction),
    "apparent": cache(lambda: distributed("narrow-bore")),
    "fouled": cache(lambda: distributed("fouled", '\n[method]\nfouling = "fit"\n')),
    "table": cache(condenser),
    "one-point": cache(lambda: condenser(first(1))),
    "two-points": cache(lambda: condenser(first(2))),
    "all-flagged": cache(all_flagged),
    "mixed-points": cache(mixed_points),
    "solutions": cache(solutions),
    "labels": cache(awkward_labels),
    "no-limits": cache(no_limits),
    "annulus-held": cache(annulus_held),
    "published-condenser": cache(lambda: condenser(method="published")),
    "thesis": cache(lambda: coilrig.analyze("helical-evaporator", THESIS)),
    "thesis-published": cache(
        lambda: coilrig.analyze("helical-evaporator", THESIS, method="published")
    ),
    "many-series": cache(lambda: many_points(6, [f"day {row // 6}" for row in range(180)])),
    "many-points": cache(many_points),
}
