"""The speed of the dynamic model on a day's log, beside solving each sample on its own."""

import numpy as np

import coilrig
from coilrig.emulator.forward import steady_state
from coilrig.emulator.plant import Plant
from tools.benchmarks.cost import cpu_seconds
from tools.benchmarks.figure import Figure

PRESETS = ("helical-condenser", "helical-evaporator", "double-pipe")  # one for each service
DAY = 86_400
SOLVED_ALONE = 30  # the cost of a sample does not depend on their number
TARGET_S = 10.0


def run() -> list[Figure]:
    return [_day_of(preset) for preset in PRESETS]


def _day_of(preset: str) -> Figure:
    plant = Plant(coilrig.load_rig(preset))
    states = [plant.target(index) for index in range(len(plant.points))]
    point = np.arange(DAY) // 900 % len(states)
    random = np.random.default_rng(0)
    log = {
        name: np.array([state[name] for state in states])[point] * random.normal(1, 0.001, DAY)
        for name in plant.rig.required
    }
    law = {"a": plant.truth.a, "b": plant.truth.b, "c": plant.truth.c}
    ours, _ = cpu_seconds(lambda: coilrig.simulate(plant.rig, log | {"time": np.arange(DAY)}, law))
    few = [plant.points[index % len(states)] for index in range(SOLVED_ALONE)]
    solving, _ = cpu_seconds(lambda: [steady_state(plant.rig, plant.truth, at) for at in few])
    alone = solving * DAY / SOLVED_ALONE
    return Figure(
        f"simulate a day at 1 Hz, {preset} (CPU time)",
        f"{ours:.1f} s",
        f"{alone:.0f} s for a root search a sample, scaled from {SOLVED_ALONE}",
        f"under {TARGET_S:g} s",
        ours < TARGET_S,
    )
