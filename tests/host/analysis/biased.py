"""The campaigns of known truth, as sensors with biases read them."""

from functools import cache

import numpy as np

from coilrig.analysis.points.operating import OperatingPoints
from coilrig.analysis.points.reduction import exchanger_of
from coilrig.analysis.reconciliation.estimate import Estimate
from coilrig.rig.loader import parse_rig, preset_text
from tests.host.analysis import campaigns

FILM = "alpha_tube_w_m2k"
THERMOMETERS = ("t_tube_in", "t_tube_out", "t_annulus_in", "t_annulus_out")
WEIGHED = '\n[channels.flow_tube]\nunit = "g/s"\nlimit = "1 %"\n'
MATCHED = f'\n[[matched]]\nchannels = {list(THERMOMETERS)}\nlimit = "0.02 K"\n'
FLOW_LIMIT = campaigns.mass_flow(0.45, 17.5)


@cache
def rig(*added, preset="helical-condenser"):
    return parse_rig(preset_text(preset) + "".join(added))


def weighed(**truth):
    table = campaigns.condenser(**truth)
    return table | {"flow_tube": table["true_steam"]}


def drawn(random, matched=False):
    """Within the preset's limits; the condensate's is a share of the reading."""
    biases = {name: random.uniform(-0.2, 0.2) for name in THERMOMETERS}
    if matched:  # any two within 0.02 K
        shared = random.uniform(-0.19, 0.19)
        biases = {name: shared + random.uniform(-0.01, 0.01) for name in THERMOMETERS}
    return biases | {
        "p_tube": random.uniform(-0.512, 0.512),
        "flow_annulus": random.uniform(-FLOW_LIMIT, FLOW_LIMIT),
        "flow_tube": random.uniform(-0.01, 0.01),
    }


def read(table, biases, random=None):
    """With `random`, the scatter of ten minutes' means, and of a weighing by hand."""
    table = dict(table)
    for name, bias in biases.items():
        table[name] = table[name] * (1 + bias) if name == "flow_tube" else table[name] + bias
    if random is not None:
        table = campaigns.noisy(table, random, kelvin=0.005, share=0.001, kpa=0.003)
        if "flow_tube" in table:
            size = len(table["flow_tube"])
            table["flow_tube"] = table["flow_tube"] * random.normal(1, 0.002, size)
    return table


def estimate(rig_, table, method=None):
    means = {name: values for name, values in table.items() if not name.startswith("true_")}
    points = OperatingPoints("rows", means, {"series": [""] * len(table["p_tube"])})
    with np.errstate(all="ignore"):
        return Estimate(rig_, exchanger_of(rig_, method), points)


def expanded(analysis, key=FILM):
    return np.array([x["uncertainty"][key]["expanded"] / x[key] for x in analysis["points"]])


def holds(analysis, truth, key=FILM):
    """Whether each point's interval holds the truth."""
    low, high = np.array([x["uncertainty"][key]["interval"] for x in analysis["points"]]).T
    return (low <= truth) & (truth <= high)


def messages(analysis, code):
    return [each["message"] for each in analysis["warnings"] if each["code"] == code]
