"""The scenarios by name, and playing them."""

import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from coilrig.bench import bundle_scenarios, link_scenarios, sensor_scenarios
from coilrig.bench.session import Failed, Session, Skipped
from coilrig.bench.targets import Target
from coilrig.errors import CoilrigError, suggest

Outcome = Literal["passed", "failed", "skipped"]


@dataclass(frozen=True)
class Scenario:
    play: Callable[[Session], str]
    config: Mapping[str, int] = field(default_factory=dict)  # for the emulator's config.json

    @property
    def name(self) -> str:
        return self.play.__name__.replace("_", "-")

    @property
    def description(self) -> str:
        return self.play.__doc__ or ""


@dataclass(frozen=True)
class Verdict:
    name: str
    outcome: Outcome
    detail: str
    seconds: float


SCENARIOS = {
    scenario.name: scenario
    for scenario in (
        Scenario(sensor_scenarios.nominal),
        Scenario(sensor_scenarios.open_thermocouple),
        Scenario(sensor_scenarios.broken_transducer),
        Scenario(sensor_scenarios.daq_silent),
        Scenario(sensor_scenarios.daq_restart),
        Scenario(sensor_scenarios.split_replies),
        Scenario(link_scenarios.bit_errors),
        Scenario(link_scenarios.unplugged),
        Scenario(link_scenarios.host_stalls),
        Scenario(link_scenarios.device_reset),
        Scenario(link_scenarios.spool_overflow, link_scenarios.SMALL_SPOOL),
        Scenario(bundle_scenarios.air_leak),
        Scenario(bundle_scenarios.push_rollback),
        Scenario(bundle_scenarios.bad_push),
        Scenario(bundle_scenarios.damaged_bundle),
    )
}

TargetFor = Callable[[Scenario], AbstractContextManager[Target]]


def choose(names: Sequence[str]) -> list[Scenario]:
    """All of them, if none is named."""
    for name in names:
        if name not in SCENARIOS:
            raise CoilrigError(f"there is no scenario {name!r}; {suggest(name, SCENARIOS)}")
    return [SCENARIOS[name] for name in dict.fromkeys(names or SCENARIOS)]


def play(scenario: Scenario, target_for: TargetFor, folder: Path) -> Verdict:
    """The scenario's run file is left in `folder`."""
    began = time.monotonic()
    outcome: Outcome
    with target_for(scenario) as target:
        try:
            with Session(target, folder / f"{scenario.name}.db") as session:
                outcome, detail = "passed", scenario.play(session)
        except Skipped as reason:
            outcome, detail = "skipped", str(reason)
        except (Failed, CoilrigError) as error:
            crash = target.firmware.output()[-300:].strip() if target.firmware else ""
            outcome, detail = "failed", f"{error}. {crash}".strip()
    return Verdict(scenario.name, outcome, detail, time.monotonic() - began)
