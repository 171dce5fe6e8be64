"""What a point costs with another fluid in the tube, beside water."""

import numpy as np

import coilrig
from coilrig.rig.loader import parse_rig, preset_text
from tools.benchmarks.cost import cpu_seconds
from tools.benchmarks.figure import Figure

POINTS = 600_000

_OIL = (
    '{ temperature = ["20 degC", "100 degC"], density = "860 kg/m3", conductivity = "0.14 W/(m K)"'
    ', heat_capacity = ["1.9 kJ/(kg K)", "2.2 kJ/(kg K)"], viscosity = ["80 cP", "5 cP"] }'
)
# The fluid as a rig file has it, and its pressure in kPa.
_FLUIDS = {
    "air": ('"air"', 150.0),
    "liquid R134a": ('"R134a"', 2500.0),
    "30 % glycol": ('"INCOMP::MEG-30%"', 150.0),
    "an oil's table": (_OIL, 150.0),
}


def _seconds(fluid: str, kpa: float) -> tuple[float, float]:
    """The first time, with the set-up, and afterwards."""
    random = np.random.default_rng(0)
    table = {
        "t_tube_in": random.uniform(55, 65, POINTS),
        "t_tube_out": random.uniform(35, 45, POINTS),
        "t_annulus_in": random.uniform(15, 20, POINTS),
        "t_annulus_out": random.uniform(22, 27, POINTS),
        "flow_tube": random.uniform(0.02, 0.07, POINTS),
        "flow_annulus": random.uniform(0.1, 0.2, POINTS),
        "p_tube": kpa * random.uniform(0.98, 1.02, POINTS),
    }
    text = f"{preset_text('double-pipe')}\n[fluids]\ntube = {fluid}\n"
    first, points = cpu_seconds(lambda: coilrig.reduce(parse_rig(text), table))
    assert np.isfinite(points["u_w_m2k"]).all()
    rig = parse_rig(text)
    return first, cpu_seconds(lambda: coilrig.reduce(rig, table), repeats=5)[0]


def run() -> list[Figure]:
    _, water = _seconds('"water"', 150.0)
    figures = []
    for name, given in _FLUIDS.items():
        first, seconds = _seconds(*given)
        figures.append(
            Figure(
                f"Reduce {POINTS:,} points of {name}",
                f"{seconds:.2f} s ({first:.1f} s at first): {seconds / water:.2f} times water",
                f"{water:.2f} s for water",
                "2 times",
                seconds <= 2 * water,
            )
        )
    return figures
