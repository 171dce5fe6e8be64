"""Chips that give a temperature."""

from collections.abc import Iterator
from typing import ClassVar, Literal

from pydantic import NonNegativeInt

from coilrig.rig.source_kinds.base import Claim, Pin, SourceSection


class Max31856Source(SourceSection):
    signals = ("thermocouple",)
    needs: ClassVar = {"pin": "the pin that goes to this chip's CS"}

    driver: Literal["max31856"]
    spi: NonNegativeInt = 0
    sck: Pin = 18
    mosi: Pin = 19
    miso: Pin = 16
    mains_hz: Literal[50, 60] = 50
    averages: Literal[1, 2, 4, 8, 16] = 1

    def claims(self) -> Iterator[Claim]:
        return self._bus("spi", "sck", "mosi", "miso", shared=True)
