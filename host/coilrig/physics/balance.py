"""What a service's balance gives: results by point key, and flags."""

from dataclasses import dataclass, field

import numpy as np

from coilrig.physics.arrays import Array, Mask, positive
from coilrig.physics.flags import Flag
from coilrig.physics.network import Network

_DEAD_SENSOR = 2.0  # the factor between two duties that no heat loss explains


@dataclass
class Balance:
    """`temperatures` are in kelvin. A key that the exchanger cannot give is absent."""

    values: dict[str, Array] = field(default_factory=dict)
    temperatures: dict[str, Array] = field(default_factory=dict)
    flags: dict[Flag, Mask] = field(default_factory=dict)
    network: Network | None = None
    outer_conduction: Array | None = None  # for the network, from the annulus stream

    def flag(self, flag: Flag, where: Mask) -> None:
        self.flags[flag] = self.flags[flag] | where if flag in self.flags else where

    def compare_duties(self, q_tube: Array, q_annulus: Array, limit: float, *, both: bool) -> None:
        """`both` is false where the user has chosen one of them to trust."""
        ratio = q_tube / positive(q_annulus)
        self.values |= {"q_tube_w": q_tube, "q_annulus_w": q_annulus, "heat_balance": ratio}
        self.flag(Flag.HEAT_BALANCE, apart := np.abs(ratio - 1) > limit)
        if (share := self.values.get("effectiveness")) is not None:
            self.values["effectiveness"] = np.where(apart & (share > 1), np.nan, share)
        if both:
            dead = (ratio > _DEAD_SENSOR) | (ratio < 1 / _DEAD_SENSOR)
            self.flag(Flag.DUTY_MISMATCH, dead)
            for key in self.values.keys() & {"effectiveness", "ntu", "capacity_ratio"}:
                self.values[key] = np.where(dead, np.nan, self.values[key])

    def add_effectiveness(
        self, duty: Array, ua: Array, span: Array, least: Array, most: Array | float = np.inf
    ) -> None:
        """From the difference of the inlets and the two m cp. Changing phase, m cp has no end.

        effectiveness = Q / (C_min span),  NTU = UA / C_min,  capacity ratio = C_min / C_max
        """
        self.values |= {
            "effectiveness": duty / (least * positive(span)),
            "ntu": ua / least,
            "capacity_ratio": least / most,
        }
