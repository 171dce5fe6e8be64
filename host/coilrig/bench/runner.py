"""The scenarios by name, and playing them."""

import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from coilrig.bench.scenarios import bundles, links, sensors
from coilrig.bench.session import Failed, Session, Skipped, expect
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
        Scenario(sensors.nominal),
        Scenario(sensors.open_thermocouple),
        Scenario(sensors.broken_transducer),
        Scenario(sensors.daq_silent),
        Scenario(sensors.daq_restart),
        Scenario(sensors.split_replies),
        Scenario(links.bit_errors),
        Scenario(links.unplugged),
        Scenario(links.host_stalls),
        Scenario(links.device_reset),
        Scenario(links.spool_overflow, links.SMALL_SPOOL),
        Scenario(bundles.air_leak),
        Scenario(bundles.push_rollback),
        Scenario(bundles.bad_push),
        Scenario(bundles.damaged_bundle),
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
            disturbed = target.rack.disturbed()
            expect(not disturbed, f"the 34970A's channels {disturbed}, not the rig's, were changed")
        except Skipped as reason:
            outcome, detail = "skipped", str(reason)
        except (Failed, CoilrigError) as error:
            crash = target.firmware.output()[-300:].strip() if target.firmware else ""
            outcome, detail = "failed", f"{error}. {crash}".strip()
    return Verdict(scenario.name, outcome, detail, time.monotonic() - began)
