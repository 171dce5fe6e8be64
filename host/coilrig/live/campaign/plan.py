"""The rig file's plan, and which of its conditions the rig is at."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from coilrig.analysis.reconciliation.balances import condensate
from coilrig.errors import CoilrigError
from coilrig.live.campaign.no_heat import checked_thermometers
from coilrig.live.recent import Means
from coilrig.live.wording import amount_text, figures, from_default, label, to_default
from coilrig.rig.identity import wired_signals
from coilrig.rig.model import Rig
from coilrig.rig.units import Amount

_KELVIN, _SHARE = 1.0, 0.03  # the tolerance where the rig file states none


@dataclass(frozen=True)
class Condition:
    """`key` names it in the run file, and outlasts a change in the order or size of the plan."""

    number: int
    key: str
    settings: Mapping[str, Amount]

    def __str__(self) -> str:
        return ", ".join(map(amount_text, self.settings.values())) or "any steady state"


class Plan:
    def __init__(self, rig: Rig) -> None:
        if rig.campaign is None:
            raise CoilrigError(
                "the rig file has no plan to follow; add [campaign.settings] with a line such as "
                'flow_annulus = ["4 L/min", "5 L/min", "6 L/min"]'
            )
        self._rig = rig
        self._tolerance, self._settings = rig.campaign.tolerance, rig.campaign.settings
        self.conditions: list[Condition] = []
        seen: Counter[str] = Counter()
        for number, settings in enumerate(rig.campaign.points(), 1):
            key = ", ".join(f"{name}={settings[name]}" for name in sorted(settings)) or "steady"
            seen[key] += 1
            repeat = f" (repeat {seen[key]})" * (seen[key] > 1)
            self.conditions.append(Condition(number, key + repeat, settings))
        self.measured = [name for name in self._settings if name in wired_signals(rig)]
        self.unmeasured = [name for name in self._settings if name not in self.measured]
        flow = condensate(rig.model)
        self.weighable = None if flow in wired_signals(rig) else flow
        self.asks_weight = self.weighable in rig.channels  # the rig file states its limit
        self.can_check = bool(checked_thermometers(rig))
        self.starts_with_check = self.can_check and rig.campaign.no_heat is not None
        gauge = [name for name in self.measured if any(x.unit.gauge for x in self._settings[name])]
        if gauge and "p_ambient" not in {*wired_signals(rig), *rig.constants}:
            raise CoilrigError(
                f"campaign.settings.{gauge[0]} is a gauge pressure and the rig has no p_ambient; "
                "give absolute pressures, or state p_ambient under [constants]"
            )

    def at(self, means: Means) -> list[Condition]:
        """The nearest condition within tolerance, or several that readings cannot tell apart."""
        misses = {
            (name, amount): self._miss(name, amount, means)
            for name in self.measured
            for amount in self._settings[name]
        }
        near = []
        for condition in self.conditions:
            own = [misses[name, condition.settings[name]] for name in self.measured]
            if all(miss <= 1 for miss in own):
                near.append((sum(miss**2 for miss in own), condition))
        least = min((distance for distance, _ in near), default=0.0)
        return [condition for distance, condition in near if distance == least]

    def instruction(self, condition: Condition, means: Means) -> str:
        """As in "set 5.5 L/min annulus flow (now 5.02)"."""
        misses = {name: self._miss(name, condition.settings[name], means) for name in self.measured}
        off = [name for name, miss in misses.items() if not miss <= 1]
        parts = []
        for name in off or sorted(misses, key=misses.__getitem__)[-1:]:
            amount = condition.settings[name]
            now = from_default(self._rig, name, means[name], amount.unit, means)
            reading = f"now {figures(now, 3)}" if now == now else "no reading"
            parts.append(f"{amount_text(amount)} {label(name)} ({reading})")
        return f"set {' and '.join(parts)}"

    def _miss(self, name: str, amount: Amount, means: Means) -> float:
        """How far the reading is from a setting, in tolerances."""
        wanted = to_default(self._rig, name, amount, means)
        if stated := self._tolerance.get(name):
            tolerance = to_default(self._rig, name, stated, means | {name: wanted}, difference=True)
        else:
            tolerance = _KELVIN if amount.unit.dimension == "temperature" else _SHARE * abs(wanted)
        return abs(means[name] - wanted) / (tolerance or 1e-12)
